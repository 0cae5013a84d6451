"""Parses prepared tokens by the LALR tables of promela.lark, and explains its failures."""

from __future__ import annotations

from collections import deque
from functools import cache
from typing import Any

from buchi.parsers.promela import syntax
from buchi.parsers.promela.builder import Builder
from buchi.parsers.promela.tokens import Token
from buchi.parsers.tables import Part, load_tables

_DESCRIPTIONS = {"NAME": "a name", "NUMBER": "a number", "STRING": "a string", "IN": "'in'", "$END": "the end"}
_LIKELY = (";", ")", "]", "fi", "od", "}")
_tables = cache(load_tables)


def parse_tokens(tokens: list[Token], start: str, origin: Token) -> syntax.Node:
    """The tree of a "program" or an "expression". Errors in an empty one are placed at `origin`."""
    _, terminals, actions, rules, ends = _tables("promela", ("program", "expression"))
    first, last = ends[start]
    builder, states = Builder(), [first]
    values: list[Any] = []
    for token in [*tokens, (tokens[-1] if tokens else origin).replaced("$END", "")]:
        if token.type in ("NAME", "symbol"):
            token.type = terminals.get(token.text, token.type)
        while not (token.type == "$END" and states[-1] == last):
            action = actions[states[-1]].get(token.type)
            if action is None:
                raise token.error(
                    _complaint(token, {name for name in actions[states[-1]] if name.isupper()}, terminals)
                )
            if action >= 0:
                states.append(action)
                values.append(token)
                break
            derived, size, method, may_pass, parts = rules[~action]
            children = _children(values[len(values) - size :], parts)
            del states[len(states) - size :], values[len(values) - size :]
            states.append(actions[states[-1]][derived])
            if may_pass and len(children) == 1:
                values.append(children[0])
            else:
                values.append(getattr(builder, method)(children) if method else children)
    parsed = values[-1]
    tree: syntax.Node = syntax.Program(origin, parsed) if start == "program" else parsed
    deque(syntax.walk(tree), maxlen=0)  # refuses deep nesting
    return tree


def _children(values: list[Any], parts: list[Part]) -> list[Any]:
    children: list[Any] = []
    for part in parts:
        if part is None or not part[1]:
            children.append(part and values[part[0]])
        elif children:
            children += values[part[0]]
        else:
            children = values[part[0]]  # a list that grows to the left is not copied each time
    return children


def _complaint(token: Token, expected: set[str], terminals: dict[str, str]) -> str:
    found = "the text ends too soon" if token.type == "$END" else f"unexpected {token.text[:40]!r}"
    names = {**{name: repr(text) for text, name in terminals.items()}, **_DESCRIPTIONS}
    if len(expected) <= 4:
        return f"{found}; expected {' or '.join(sorted(names[name] for name in expected if name in names))}"
    if "NUMBER" in expected:
        return f"{found}; expected {'a statement' if terminals['if'] in expected else 'an expression'}"
    if terminals["proctype"] in expected and terminals["+"] not in expected and terminals["}"] not in expected:
        return f"{found}; expected a declaration, proctype, init, never or ltl"
    closers = [repr(text) for text in _LIKELY if terminals[text] in expected]
    return f"{found}; is {' or '.join(closers[:2])} missing before it?" if closers and token.text else found
