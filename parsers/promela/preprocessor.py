"""The directives of the C preprocessor: definitions, conditions and included files."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

from buchi.base.errors import InputError, UsageError
from buchi.base.limits import Budget
from buchi.parsers.promela.arithmetic import constant
from buchi.parsers.promela.grammar import parse_tokens
from buchi.parsers.promela.macros import PLACE_MACROS, Expander, Macro, definition
from buchi.parsers.promela.tokens import Allowance, Token, scan, spelled
from buchi.parsers.source import Source

MAX_INCLUDE_DEPTH = 64
MAX_INCLUDES = 4096


@dataclass(slots=True)
class _Conditional:
    opening: Token
    active: bool
    settled: bool
    """No later branch may be taken."""
    in_else: bool = False


class Preprocessor:
    """Keeps the macros from one text to the next, so that a formula can use those of its model."""

    def __init__(self, macros: Mapping[str, Macro] | None = None, budget: Budget | None = None) -> None:
        self.macros = dict(macros or {})
        self.files: dict[str, str] = {}
        self.warnings: list[str] = []
        self.allowance = Allowance(budget)
        self._expander = Expander(self.macros, self.allowance)
        self._includes = 0

    def define(self, name: str, value: str) -> None:
        """Act as `-D name=value`."""
        tokens = [token for line in scan(f"{name} {value}", "-D", self.allowance) for token in line]
        if not name.strip() or not tokens or tokens[0].type != "NAME":
            raise UsageError(f"-D needs NAME or NAME=VALUE, and {name!r} is no name")
        self.macros[tokens[0].text] = definition(tokens[0], tokens[1:])

    def tokens(self, source: Source, depth: int = 0) -> list[Token]:
        """The tokens that are left of a text when its directives have been obeyed."""
        self.files[source.name] = source.text
        done: list[Token] = []
        plain: list[Token] = []
        conditionals: list[_Conditional] = []
        for line in scan(source.text, source.name, self.allowance):
            active = not conditionals or conditionals[-1].active
            if line[0].text != "#":
                plain.extend(line if active else ())
            elif len(line) > 1:
                done.extend(self._expander.expand(plain))
                plain = []
                word, rest = line[1], line[2:]
                if word.text in ("if", "ifdef", "ifndef"):
                    taken = active and self._holds(word, rest)
                    conditionals.append(_Conditional(word, taken, taken or not active))
                elif word.text in ("elif", "else", "endif"):
                    self._next_branch(conditionals, word, rest)
                elif active and word.text == "include":
                    done.extend(self._include(source, word, rest, depth))
                elif active:
                    self._obey(word, rest)
        if conditionals:
            raise conditionals[-1].opening.error(f"this #{conditionals[-1].opening.text} has no #endif")
        return done + self._expander.expand(plain)

    def _next_branch(self, conditionals: list[_Conditional], word: Token, rest: list[Token]) -> None:
        if not conditionals:
            raise word.error(f"#{word.text} without #if")
        current = conditionals[-1]
        if word.text == "endif":
            conditionals.pop()
        elif current.in_else:
            raise word.error(f"#{word.text} after #else")
        else:
            current.in_else = word.text == "else"
            current.active = not current.settled and (current.in_else or self._holds(word, rest))
            current.settled |= current.active

    def _obey(self, word: Token, rest: list[Token]) -> None:
        if word.text == "define":
            name = _name_after(word, rest)
            self.macros[name] = definition(rest[0], rest[1:])
        elif word.text == "undef":
            self.macros.pop(_name_after(word, rest), None)
        elif word.text == "error":
            raise word.error(f"#error {spelled(rest)}")
        elif word.text in ("warning", "pragma"):
            effect = " has no effect" if word.text == "pragma" else ""
            self.warnings.append(str(word.error(f"#{word.text} {spelled(rest)}{effect}")))
        elif word.text == "line" or word.type == "NUMBER":
            self._renumber(word, self._expander.expand(rest) if word.text == "line" else [word, *rest])
        elif word.text != "ident":
            raise word.error(f"unknown directive #{word.text}")

    def _renumber(self, word: Token, place: list[Token]) -> None:
        """Only `__LINE__` and `__FILE__` follow `#line`; messages name the place that the user can open."""
        if place and place[0].text.isdecimal():
            self._expander.line_shift = int(place[0].text[:9]) - word.line - 1
        if len(place) > 1 and place[1].type == "STRING":
            self._expander.file_name = place[1].text

    def _is_defined(self, name: str) -> bool:
        return name in self.macros or name in PLACE_MACROS

    def _holds(self, word: Token, rest: list[Token]) -> bool:
        if word.text in ("ifdef", "ifndef"):
            return self._is_defined(_name_after(word, rest)) == (word.text == "ifdef")
        decided: list[Token] = []
        pending = rest[::-1]
        while pending:
            token = pending.pop()
            if token.text == "defined":
                if len(pending) > 2 and (pending[-1].text, pending[-3].text) == ("(", ")"):
                    pending[-3:] = [pending[-2]]
                token = token.replaced("NUMBER", str(int(self._is_defined(_name_after(word, pending[-1:])))))
                pending.pop()
            decided.append(token)
        expanded = self._expander.expand(decided)
        numeric = [token.replaced("NUMBER", "0") if token.type == "NAME" else token for token in expanded]
        return constant(parse_tokens(numeric, "expression", word)) != 0

    def _include(self, source: Source, word: Token, rest: list[Token], depth: int) -> list[Token]:
        quoted = spelled(self._expander.expand(rest) if rest and rest[0].type == "NAME" else rest)
        if len(quoted) < 3 or quoted[0] + quoted[-1] not in ('""', "<>"):
            raise word.error('#include needs a file name in quotes, as in #include "defs.h"')
        self._includes += 1
        if depth >= MAX_INCLUDE_DEPTH:
            raise word.error(f"#include is nested more than {MAX_INCLUDE_DEPTH} deep, which is the limit")
        if self._includes > MAX_INCLUDES:
            raise word.error(f"files are included more than {MAX_INCLUDES:,} times, which is the limit")
        path = quoted[1:-1]
        try:
            included = source.open_beside(path)
        except InputError as error:
            raise word.error(f"cannot include {path}: {error.cause}") from None
        self.warnings += included.warnings
        expander = self._expander
        outer, (expander.line_shift, expander.file_name) = (expander.line_shift, expander.file_name), (0, None)
        tokens = self.tokens(included, depth + 1)
        expander.line_shift, expander.file_name = outer
        return tokens


def _name_after(word: Token, rest: list[Token]) -> str:
    if not rest or rest[0].type != "NAME":
        raise word.error(f"#{word.text} needs the name of a macro here")
    return rest[0].text
