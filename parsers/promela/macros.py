"""Macros of the C preprocessor, expanded by Prosser's algorithm: each token knows the macros that made it."""

from __future__ import annotations

from typing import NamedTuple

from buchi.automata.spelling import quote
from buchi.parsers.promela.tokens import MAX_NESTING, Allowance, Token, scan, spelled, take_arguments

REST = "__VA_ARGS__"
PLACE_MACROS = ("__LINE__", "__FILE__")
MAX_PASTED_LENGTH = 10_000


class Macro(NamedTuple):
    parameters: list[str] | None
    body: list[Token]


def definition(name: Token, rest: list[Token]) -> Macro:
    """The macro that `#define name rest` defines."""
    if not rest or rest[0].text != "(" or rest[0].spaced:
        return Macro(None, rest)
    pending = rest[::-1]
    listed = take_arguments(pending, name)
    if listed == [[]]:
        listed = []
    if any(len(tokens) != 1 or (tokens[0].type != "NAME" and tokens[0].text != "...") for tokens in listed):
        raise name.error(f"the parameters of the macro {name.text} must be names")
    return Macro([REST if token.text == "..." else token.text for (token,) in listed], pending[::-1])


class Expander:
    def __init__(self, macros: dict[str, Macro], allowance: Allowance) -> None:
        self.macros = macros
        self.allowance = allowance
        self.line_shift = 0  # these two are what `#line` has made of the place
        self.file_name: str | None = None

    def expand(self, tokens: list[Token], depth: int = 0) -> list[Token]:
        """The tokens with all macros replaced; what a macro makes takes the place of its call."""
        done: list[Token] = []
        pending = tokens[::-1]
        while pending:
            call = pending.pop()
            macro = self.macros.get(call.text)
            is_called = macro is not None and (macro.parameters is None or (pending and pending[-1].text == "("))
            if macro is None and call.text in PLACE_MACROS:
                done.append(self._place(call))
            elif macro is None or not is_called or call.text in call.made_by:
                done.append(call)
            else:
                if max(depth, len(call.made_by)) >= MAX_NESTING:
                    raise call.error(f"macros are nested more than {MAX_NESTING} deep, which is the limit")
                arguments = {} if macro.parameters is None else self._arguments(macro.parameters, pending, call)
                made = self._placed(self._substitute(macro.body, arguments, call, depth), call)
                if not made and pending and call.starts_line:
                    pending[-1].starts_line = True
                pending.extend(reversed(made))
        return done

    def _place(self, call: Token) -> Token:
        if call.text == "__LINE__":
            return call.replaced("NUMBER", str(call.line + self.line_shift))
        return call.replaced("STRING", self.file_name or quote(call.file))

    def _arguments(self, parameters: list[str], pending: list[Token], call: Token) -> dict[str, list[Token]]:
        given = take_arguments(pending, call)
        self.allowance.spend(sum(map(len, given)), call)
        if parameters[-1:] == [REST]:
            named, comma = len(parameters) - 1, call.replaced("symbol", ",")
            given[named:] = [[token for argument in given[named:] for token in (comma, *argument)][1:]]
        if len(given) != len(parameters) and (parameters or given != [[]]):
            raise call.error(f"the macro {call.text} takes {len(parameters)} arguments, not {len(given)}")
        return dict(zip(parameters, given, strict=False))

    def _substitute(self, body: list[Token], arguments: dict[str, list[Token]], call: Token, depth: int) -> list[Token]:
        made: list[Token] = []
        expanded: dict[str, list[Token]] = {}
        part: list[Token] = []
        for at, token in enumerate(body):
            before = body[at - 1].text if at else ""
            after = body[at + 1].text if at + 1 < len(body) else ""
            if token.text == "##" or (token.text == "#" and after in arguments):
                continue
            pastes = before == "##" and bool(part)
            if token.text not in arguments:
                part = [token]
            elif before == "#":
                escaped = spelled(arguments[token.text]).replace("\\", "\\\\").replace('"', '\\"')
                part = [self._joined(f'"{escaped}"', call)]
            elif "##" in (before, after):
                part = arguments[token.text]
            else:
                if token.text not in expanded:
                    expanded[token.text] = self.expand(arguments[token.text], depth + 1)
                part = expanded[token.text]
            if pastes and part:
                part = [self._joined(made.pop().text + part[0].text, call), *part[1:]]
            self.allowance.spend(len(part) + 1, call)
            made.extend(part)
        return made

    def _joined(self, text: str, call: Token) -> Token:
        if len(text) > MAX_PASTED_LENGTH:
            raise call.error(f"# or ## makes a token of over {MAX_PASTED_LENGTH:,} characters, which is the limit")
        lines = [] if text.startswith("/*") else scan(text, call.file, self.allowance)
        if len(lines) != 1 or len(lines[0]) != 1:
            raise call.error(f"## in the macro {call.text} makes {text}, which is not one token")
        return lines[0][0]

    @staticmethod
    def _placed(made: list[Token], call: Token) -> list[Token]:
        unions = {known: known | call.made_by | {call.text} for known in {token.made_by for token in made}}
        place = (call.file, call.line, call.column)
        placed = [Token(old.type, old.text, *place, False, old.spaced, unions[old.made_by]) for old in made]
        if placed:
            placed[0].starts_line, placed[0].spaced = call.starts_line, call.spaced
        return placed
