"""Runs lark's LALR parser for promela.lark over prepared tokens, and explains its failures."""

from __future__ import annotations

import os
import sys
from collections import deque
from contextlib import suppress
from functools import cache
from typing import Any

from lark import Lark, UnexpectedToken
from lark.lexer import Lexer

from buchi.parsers.promela import syntax
from buchi.parsers.promela.builder import Builder
from buchi.parsers.promela.tokens import Token

_DESCRIPTIONS = {"NAME": "a name", "NUMBER": "a number", "STRING": "a string", "IN": "'in'", "$END": "the end"}
_LIKELY = (";", ")", "]", "fi", "od", "}")


class _NoLexer(Lexer):
    """Tokens are fed to the parser one by one, so lark need not build a lexer."""

    def __init__(self, _configuration: Any) -> None:
        pass

    def lex(self, *_: Any) -> Any:
        return iter(())


@cache
def _parser() -> tuple[Lark, dict[str, str]]:
    """The parser, and the terminal for each keyword and symbol."""
    folder = os.path.dirname(__file__)
    # Building the parser's tables takes longer than checking a small model, so they are cached. Loading them can run
    # code, so they are kept beside Python's own bytecode and never in a shared folder.
    bytecode = os.path.join(folder, "__pycache__")
    tables = os.path.join(bytecode, f"promela.{sys.implementation.cache_tag}.tables")
    with suppress(OSError):
        os.makedirs(bytecode, exist_ok=True)
    with open(os.path.join(folder, "promela.lark"), encoding="utf-8") as file:
        parser = Lark(
            file.read(),
            parser="lalr",
            lexer=_NoLexer,
            start=["program", "expression"],
            transformer=Builder(),
            cache=tables if os.access(bytecode, os.W_OK) or os.path.exists(tables) else False,
        )
    return parser, {terminal.pattern.value: terminal.name for terminal in parser.terminals}


def parse_tokens(tokens: list[Token], start: str, origin: Token) -> syntax.Node:
    """The tree of a "program" or an "expression". Errors in an empty one are placed at `origin`."""
    parser, terminals = _parser()
    state: Any = parser.parse_interactive("", start).parser_state
    last = tokens[-1] if tokens else origin
    token = last
    try:
        for token in tokens:
            if token.type in ("NAME", "symbol"):
                token.type = terminals.get(token.text, token.type)
            state.feed_token(token)
        token = last.replaced("$END", "")
        parsed = state.feed_token(token, True)
    except UnexpectedToken as error:
        raise token.error(_complaint(token, error.expected, terminals)) from None
    tree: syntax.Node = syntax.Program(origin, parsed) if start == "program" else parsed
    deque(syntax.walk(tree), maxlen=0)  # refuses deep nesting
    return tree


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
