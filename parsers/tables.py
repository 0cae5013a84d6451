"""The LALR tables of a lark grammar as plain data. lark builds them once, since it is slow even to import."""

from __future__ import annotations

import marshal
import os
import sys
from contextlib import suppress
from typing import NamedTuple

Part = tuple[int, bool] | None
"""A child of a rule's node: a position in the rule and whether that is a list to be spliced in; or else a gap."""
Rule = tuple[str, int, str | None, bool, list[Part]]
"""What it derives and from how many symbols, the method that builds its node, whether an only child stands for that
node, and its children. A rule with no method gives the list of its children."""


class Tables(NamedTuple):
    grammar: str
    terminals: dict[str, str]
    """The terminal of each keyword and symbol."""
    actions: list[dict[str, int]]
    """For each state and symbol: the state to shift to, or the complement of the number of the rule to reduce by."""
    rules: list[Rule]
    ends: dict[str, tuple[int, int]]
    """The first and the last state of each start."""


def load_tables(name: str, starts: tuple[str, ...]) -> Tables:
    """Return the tables of NAME/NAME.lark. They are kept beside Python's own bytecode, and never in a shared folder."""
    folder = os.path.join(os.path.dirname(__file__), name)
    with open(os.path.join(folder, f"{name}.lark"), encoding="utf-8") as file:
        grammar = file.read()
    path = os.path.join(folder, "__pycache__", f"{name}.{sys.implementation.cache_tag}.lalr.tables")
    with suppress(OSError, EOFError, ValueError, TypeError), open(path, "rb") as stored:
        tables = Tables(*marshal.loads(stored.read()))
        if tables.grammar == grammar:
            return tables
    tables = _built(grammar, starts)
    with suppress(OSError):
        os.makedirs(os.path.dirname(path), exist_ok=True)
        with open(f"{path}.{os.getpid()}", "wb") as written:
            marshal.dump(tuple(tables), written)
        os.replace(written.name, path)
    return tables


def _built(grammar: str, starts: tuple[str, ...]) -> Tables:
    from lark import Lark
    from lark.grammar import Rule as LarkRule
    from lark.parsers.lalr_analysis import Shift

    parser = Lark(grammar, parser="lalr", lexer="basic", start=list(starts))
    table = parser.parse_interactive("", starts[0]).parser_state.parse_conf.parse_table
    numbers: dict[LarkRule, int] = {rule: number for number, rule in enumerate(parser.rules)}
    actions = [
        {sys.intern(str(symbol)): to if how is Shift else ~numbers[to] for symbol, (how, to) in row.items()}
        for _, row in sorted(table.states.items())
    ]
    rules: list[Rule] = []
    for rule in parser.rules:
        symbols = enumerate(rule.expansion)
        parts: list[Part] = []
        for is_gap in rule.options.empty_indices or [False] * len(rule.expansion):
            at, symbol = (0, None) if is_gap else next(symbols)
            if symbol is None:
                parts.append(None)
            elif rule.options.keep_all_tokens or not getattr(symbol, "filter_out", False):
                parts.append((at, not symbol.is_term and symbol.name.startswith("_")))
        name = sys.intern(str(rule.origin.name))
        method = None if name.startswith("_") else str(rule.alias or name)
        rules.append((name, len(rule.expansion), method, rule.options.expand1 and not rule.alias, parts))
    terminals = {str(terminal.pattern.value): sys.intern(str(terminal.name)) for terminal in parser.terminals}
    ends = {start: (table.start_states[start], table.end_states[start]) for start in starts}
    return Tables(grammar, terminals, actions, rules, ends)
