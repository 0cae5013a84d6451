"""The text of a never claim to statements whose guards are formulas of a label table."""

from __future__ import annotations

from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from lark import Lark, Token, UnexpectedInput, v_args
from lark.visitors import Transformer_NonRecursive

from buchi.automata.circuit import FALSE, TRUE
from buchi.automata.labels import LabelTable
from buchi.automata.spelling import unquote
from buchi.base.errors import InputError

_CONSTANTS = {"true": TRUE, "skip": TRUE, "false": FALSE}


class Statement(NamedTuple):
    kind: str
    """guard, assert, else, goto, break, if, do or atomic"""
    content: Any = None
    """A literal, a token, a list of options, or the sequence of an atomic block."""
    labels: tuple[Token, ...] = ()


class _Formula(NamedTuple):
    literal: int | None
    """None for a proposition, which is not declared until it is known not to be part of a comparison."""
    start_pos: int
    end_pos: int
    name: str = ""


def parse(text: str, file: str, labels: LabelTable) -> list[Statement]:
    try:
        tree = _parser().parse(text)
    except UnexpectedInput as error:
        token = getattr(error, "token", None)
        if token is not None and token.type == "$END":
            raise InputError("the claim is not closed; is the file cut short?", file, text.count("\n") + 1, 1) from None
        found = str(token or getattr(error, "char", ""))
        raise InputError(f"unexpected {found!r} in the never claim", file, error.line, error.column) from None
    return _Statements(text, labels).transform(tree)


@cache
def _parser() -> Lark:
    return Lark(Path(__file__).with_name("never.lark").read_text(encoding="utf-8"), parser="lalr")


@v_args(inline=True)
class _Statements(Transformer_NonRecursive[Token, Any]):
    def __init__(self, text: str, labels: LabelTable) -> None:
        super().__init__()
        self._text = text
        self._labels = labels

    def _literal(self, formula: _Formula) -> int:
        if formula.literal is not None:
            return formula.literal
        return self._labels.variable(formula.name or " ".join(self._text[formula.start_pos : formula.end_pos].split()))

    def start(self, *parts: Any) -> list[Statement]:
        return parts[-1]

    def sequence(self, *statements: Statement) -> list[Statement]:
        return list(statements)

    def run_on(self, *parts: Any) -> list[Statement]:
        return [*parts[:-1], *parts[-1]]

    def option(self, sequence: list[Statement]) -> list[Statement]:
        return sequence

    def labelled(self, name: Token, statement: Statement) -> Statement:
        return statement._replace(labels=(name, *statement.labels))

    def choice(self, *options: list[Statement]) -> Statement:
        return Statement("if", options)

    def loop(self, *options: list[Statement]) -> Statement:
        return Statement("do", options)

    def atomic(self, sequence: list[Statement]) -> Statement:
        return Statement("atomic", sequence)

    def goto(self, _: Token, name: Token) -> Statement:
        return Statement("goto", name)

    def leave(self, word: Token) -> Statement:
        return Statement("break", word)

    def otherwise(self, word: Token) -> Statement:
        return Statement("else", word)

    def assertion(self, formula: _Formula) -> Statement:
        return Statement("assert", self._literal(formula))

    def guard(self, formula: _Formula) -> Statement:
        return Statement("guard", self._literal(formula))

    def either(self, left: _Formula, right: _Formula) -> _Formula:
        literal = self._labels.circuit.disjoin(self._literal(left), self._literal(right))
        return _Formula(literal, left.start_pos, right.end_pos)

    def both(self, left: _Formula, right: _Formula) -> _Formula:
        literal = self._labels.circuit.conjoin(self._literal(left), self._literal(right))
        return _Formula(literal, left.start_pos, right.end_pos)

    def negation(self, sign: Any, operand: _Formula) -> _Formula:
        return _Formula(self._literal(operand) ^ 1, sign.start_pos, operand.end_pos)

    def opaque(self, *parts: Any) -> _Formula:
        return _Formula(None, parts[0].start_pos, parts[-1].end_pos)

    def group(self, opening: Any, inner: _Formula, closing: Any) -> _Formula:
        name = inner.name or " ".join(self._text[inner.start_pos : inner.end_pos].split())
        return _Formula(inner.literal, opening.start_pos, closing.end_pos, name if inner.literal is None else "")

    def name(self, word: Any) -> _Formula:
        return _Formula(_CONSTANTS.get(word), word.start_pos, word.end_pos)

    def number(self, digits: Any) -> _Formula:
        return _Formula(TRUE if digits.strip("0") else FALSE, digits.start_pos, digits.end_pos)

    def string(self, word: Any) -> _Formula:
        return _Formula(None, word.start_pos, word.end_pos, unquote(str(word)))
