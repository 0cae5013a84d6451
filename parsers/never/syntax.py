# cython: language_level=3
"""The text of a never claim to statements whose guards are formulas of a label table."""

from __future__ import annotations

from typing import Any

import cython
from cython.cimports.buchi.automata.labels import LabelTable
from cython.cimports.buchi.parsers.never.grammar import Span, Token

from buchi.automata.circuit import FALSE, TRUE
from buchi.automata.spelling import unquote
from buchi.parsers.never.grammar import parse_text

_CONSTANTS = {"true": TRUE, "skip": TRUE, "false": FALSE}


def parse(text: str, file: str, labels: LabelTable) -> list[Statement]:
    return parse_text(text, file, _Statements(text, labels))


class Statement:
    def __init__(self, kind: str, content: Any) -> None:
        self.kind = kind
        self.content = content
        self.labels: tuple[Token, ...] = ()


@cython.final
@cython.cclass
class _Formula(Span):
    literal: object  # None for a proposition, which is not declared until it is known not to be part of a comparison
    name: str


@cython.cfunc
def _formula(literal: object, first: Span, last: Span, name: str) -> _Formula:
    formula: _Formula = _Formula.__new__(_Formula)
    formula.literal, formula.start, formula.end, formula.name = literal, first.start, last.end, name
    return formula


@cython.final
@cython.cclass
class _Statements:
    """It has a method for each rule of never.lark, which is called with the rule's children."""

    _text: str
    _labels: LabelTable

    def __init__(self, text: str, labels: LabelTable) -> None:
        self._text = text
        self._labels = labels

    @cython.cfunc
    def _name(self, formula: _Formula) -> str:
        return formula.name or " ".join(self._text[formula.start : formula.end].split())

    @cython.cfunc
    def _literal(self, formula: _Formula) -> Any:
        return self._labels.variable(self._name(formula)) if formula.literal is None else formula.literal

    def start(self, *parts: Any) -> list[Statement]:
        return parts[-1]

    def sequence(self, *statements: Any) -> list[Statement]:
        return list(statements)

    def run_on(self, *parts: Any) -> list[Statement]:
        return [*parts[:-1], *parts[-1]]

    def option(self, sequence: list[Statement]) -> list[Statement]:
        return sequence

    def labelled(self, name: Token, statement: Statement) -> Statement:
        statement.labels = (name, *statement.labels)
        return statement

    def choice(self, *options: Any) -> Statement:
        return Statement("if", list(options))

    def loop(self, *options: Any) -> Statement:
        return Statement("do", list(options))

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
        first = self._literal(left)
        return _formula(self._labels.circuit.disjoin(first, self._literal(right)), left, right, "")

    def both(self, left: _Formula, right: _Formula) -> _Formula:
        first = self._literal(left)
        return _formula(self._labels.circuit.conjoin(first, self._literal(right)), left, right, "")

    def negation(self, sign: Token, operand: _Formula) -> _Formula:
        return _formula(self._literal(operand) ^ 1, sign, operand, "")

    def opaque(self, *parts: Any) -> _Formula:
        return _formula(None, parts[0], parts[-1], "")

    def group(self, opening: Token, inner: _Formula, closing: Token) -> _Formula:
        return _formula(inner.literal, opening, closing, self._name(inner) if inner.literal is None else "")

    def name(self, word: Token) -> _Formula:
        return _formula(_CONSTANTS.get(word.text), word, word, word.text)

    def number(self, digits: Token) -> _Formula:
        return _formula(TRUE if digits.text.strip("0") else FALSE, digits, digits, "")

    def string(self, word: Token) -> _Formula:
        return _formula(None, word, word, unquote(word.text))
