"""Promela text as tokens that remember their place in the user's own file."""

from __future__ import annotations

import re
from dataclasses import dataclass

from buchi.base.errors import InputError
from buchi.base.limits import Budget

MAX_TOKENS = 1_000_000
MAX_NESTING = 128
TOKENS_BETWEEN_CHECKS = 4096

_LEXEME = re.compile(
    r"""(?P<newline>\n)
    |(?P<blank>[^\S\n]+|//[^\n]*|\\[^\S\n]*\n)
    |(?P<comment>/\*.*?(?:\*/|\Z))
    |(?P<NAME>[^\W\d]\w*)
    |(?P<NUMBER>[0-9]\w*|'(?:\\[^\n]|[^'\\\n])')
    |(?P<STRING>"[^"\\\n]*(?:\\.[^"\\\n]*)*")
    |(?P<symbol>\*/(?![*/])|::|->|--|\+\+|<<|>>|<=|>=|==|!=|!!|\?\?|&&|\|\||\.\.\.?|\#\#|.)""",
    re.VERBOSE | re.DOTALL,
)


@dataclass(slots=True, eq=False, repr=False)
class Token:
    type: str
    """NAME, NUMBER, STRING or "symbol"; on its way to the grammar, the name of a terminal."""
    text: str
    file: str
    line: int
    column: int
    starts_line: bool = False
    spaced: bool = False
    made_by: frozenset[str] = frozenset()
    """The macros and inlines whose expansion this came from, which must not expand it again."""

    def error(self, cause: str) -> InputError:
        return InputError(cause, self.file, self.line, self.column)

    def replaced(self, kind: str, text: str) -> Token:
        """Return another token with the same position in the source."""
        return Token(kind, text, self.file, self.line, self.column, self.starts_line, self.spaced, self.made_by)


class Allowance:
    """Counts the tokens that are read or made by expansion, and refuses to go past the limit."""

    def __init__(self, budget: Budget | None = None) -> None:
        self.left = MAX_TOKENS
        self._budget = budget

    def spend(self, count: int, at: Token) -> None:
        if self._budget and self.left % TOKENS_BETWEEN_CHECKS < count:
            self._budget.check()
        self.left -= count
        if self.left < 0:
            raise at.error(f"the model expands to more than {MAX_TOKENS:,} tokens, which is the limit")


def scan(text: str, file: str, allowance: Allowance) -> list[list[Token]]:
    """The logical lines of a text, without the empty ones."""
    lines: list[list[Token]] = [[]]
    line, line_start = 1, 0
    starts_line, spaced = True, False
    for found in _LEXEME.finditer(text):
        kind, lexeme = found.lastgroup or "", found.group()
        column = found.start() - line_start + 1
        if kind == "newline":
            starts_line = spaced = True
            if lines[-1]:
                lines.append([])
        elif kind in ("blank", "comment"):
            spaced = True
            if kind == "comment" and (len(lexeme) < 4 or not lexeme.endswith("*/")):
                raise InputError("this comment is never closed", file, line, column)
        else:
            token = Token(kind, lexeme, file, line, column, starts_line, spaced)
            allowance.spend(1, token)
            lines[-1].append(token)
            starts_line = spaced = False
        if "\n" in lexeme:
            line, line_start = line + lexeme.count("\n"), found.start() + lexeme.rindex("\n") + 1
            starts_line |= kind == "comment"
    return lines if lines[-1] else lines[:-1]


def take_arguments(pending: list[Token], call: Token) -> list[list[Token]]:
    """Take `(a, b)` off a reversed token list, and return the arguments."""
    pending.pop()
    arguments: list[list[Token]] = [[]]
    depth = 0
    while pending:
        token = pending.pop()
        if depth == 0 and token.text == ")":
            return arguments
        if depth == 0 and token.text == ",":
            arguments.append([])
        else:
            depth += (token.text == "(") - (token.text == ")")
            arguments[-1].append(token)
    raise call.error(f"the arguments of {call.text} are never closed")


def spelled(tokens: list[Token]) -> str:
    return "".join(" " * token.spaced + token.text for token in tokens).strip()
