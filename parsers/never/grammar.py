# cython: language_level=3
"""Cuts a never claim into tokens, and parses them by the LALR tables of never.lark."""

from __future__ import annotations

import re
from functools import cache
from typing import Any

import cython
from cython import Py_ssize_t

from buchi.base.errors import InputError
from buchi.parsers.tables import load_tables

_STRING = re.compile(r'"(?:[^"\\]|\\.)*"')
_DECLARED = {
    **dict.fromkeys(["==", "!=", "<<", ">>", "<=", ">=", *"<>+*%^/-&|"], "OPERATOR"),
    **dict.fromkeys([";", "->"], "_SEPARATOR"),
    **dict.fromkeys("@.", "MEMBER"),
}
_tables = cache(load_tables)


class Span:
    def __cinit__(self) -> None:
        self.start = self.end = 0


class Token(Span):
    def __cinit__(self) -> None:
        self.text = ""


def error_at(text: str, offset: int, cause: str, file: str) -> InputError:
    return InputError(cause, file, text.count("\n", 0, offset) + 1, offset - text.rfind("\n", 0, offset))


def parse_text(text: str, file: str, builder: object) -> Any:
    """Call the builder's method for each rule as it is recognised, and return what the last one made."""
    tables = _tables("never", ("start",))
    actions: list[dict[str, int]] = tables.actions
    terminals: dict[str, str] = tables.terminals
    rules: list[_Rule] = [_Rule(builder, *fields) for fields in tables.rules]
    first, last = tables.ends["start"]
    states: list[int] = [first]
    values: list[Any] = []
    end: Py_ssize_t = 0
    while True:
        token: Token = Token.__new__(Token)
        row: dict[str, int] = actions[states[-1]]
        kind = _scan(text, end, token, terminals)
        end = token.end
        # A keyword is a name where the grammar has no use for it, and a minus is a sign where it cannot be an operator.
        if kind not in row or kind == "NAME":
            spelled = terminals.get(token.text)
            kind = spelled if spelled in row else kind
        while not (kind == "$END" and states[-1] == last):
            action = row.get(kind)
            if action is None and kind == "$END":
                raise InputError("the claim is not closed; is the file cut short?", file, text.count("\n") + 1, 1)
            if action is None:
                raise error_at(text, token.start, f"unexpected {token.text!r} in the never claim", file)
            number: Py_ssize_t = action
            if number >= 0:
                states.append(action)
                values.append(token)
                break
            rule: _Rule = rules[~number]
            if not rule.only_renames:
                rule.reduce(states, values)
            states[-1] = cython.cast(dict, actions[states[-2]])[rule.derived]
            row = actions[states[-1]]
        else:
            return values[-1]


@cython.final
@cython.cclass
class _Rule:
    derived: str
    only_renames: cython.bint  # its value is that of its one symbol
    _size: Py_ssize_t
    _method: Any
    _parts: list[tuple[int, bool]]

    def __init__(self, builder: object, derived: str, size: int, method: Any, may_pass: bool, parts: Any) -> None:
        self.derived, self._size, self._parts = derived, size, parts
        self.only_renames = may_pass and size == 1 and parts == [(0, False)]
        self._method = getattr(builder, method) if method and not self.only_renames else None

    @cython.cfunc
    def reduce(self, states: list[int], values: list[Any]) -> None:
        """Replace the rule's symbols with one. No rule of this grammar is empty."""
        first: Py_ssize_t = len(values) - self._size
        children: list[Any] = []
        at: Py_ssize_t
        for at, is_list in self._parts:
            if not is_list:
                children.append(values[first + at])
            elif children:
                children += values[first + at]
            else:
                children = values[first + at]  # a list that grows to the left is not copied each time
        for at in range(self._size - 1):  # noqa: B007
            states.pop()
            values.pop()
        values[first] = children if self._method is None else self._method(*children)


@cython.cfunc
def _scan(text: str, at: Py_ssize_t, token: Token, terminals: dict[str, str]) -> str:
    """Fill in the next token from an offset on, and return its kind. Every word is a NAME here."""
    size: Py_ssize_t = len(text)
    at = _past_blanks(text, at)
    end: Py_ssize_t = at + 1
    letter: cython.Py_UCS4 = text[at] if at < size else " "
    if at == size:
        kind = "$END"
    elif "0" <= letter <= "9":
        kind = "NUMBER"
        while end < size and "0" <= text[end] <= "9":
            end += 1
    elif letter == "_" or (letter.isalnum() and not letter.isdecimal()):
        kind = "NAME"
        while end < size and (text[end].isalnum() or text[end] == "_"):
            end += 1
    elif letter == '"' and (string := _STRING.match(text, at)):
        kind, end = "STRING", string.end()
    elif letter == "/" and text.startswith("/*", at):
        kind = ""  # a comment that is never closed
    else:
        if (
            end < size
            and text[end] in ":>=<&|"
            and (text[at : end + 1] in _DECLARED or text[at : end + 1] in terminals)
        ):
            end += 1
        kind = _DECLARED.get(text[at:end], "")
    token.start, token.end, token.text = at, end, text[at:end]
    return kind


@cython.cfunc
def _past_blanks(text: str, at: Py_ssize_t) -> Py_ssize_t:
    while at < len(text):
        close: Py_ssize_t = -1
        if text[at].isspace():
            close = at
        elif text[at] == "/" and text.startswith("//", at):
            close = text.find("\n", at)
            close = len(text) - 1 if close < 0 else close
        elif text[at] == "/" and text.startswith("/*", at):
            close = text.find("*/", at + 2)
            close += close >= 0
        if close < 0:
            break
        at = close + 1
    return at
