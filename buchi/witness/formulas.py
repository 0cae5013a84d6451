"""LTL in Spot's and Spin's spellings, parsed without Spot."""

from __future__ import annotations

import re
from typing import NamedTuple

from buchi.automata.spelling import QUOTED, unquote
from buchi.errors import InputError

MOST_REPEATS = 10_000
_SPELLINGS = {
    "!": "! ~ ¬",
    "&": "& && /\\ * ∧",
    "|": "| || \\/ + ∨",
    "->": "-> => --> →",
    "<->": "<-> <=> <--> ↔",
    "xor": "xor ^ ⊕",
    "X": "X () X[!] ○",
    "F": "F <> ◇",
    "G": "G [] □",
    "U": "U",
    "W": "W",
    "M": "M",
    "R": "R V",
}
_OPERATORS = {spelling: operator for operator, spellings in _SPELLINGS.items() for spelling in spellings.split()}
_BINDING = {"->": 1, "<->": 1, "|": 2, "xor": 3, "&": 4, "U": 5, "W": 5, "M": 5, "R": 5, "F": 6, "G": 6, "X": 6, "!": 6}
_UNARY, _TO_THE_LEFT = ("F", "G", "X", "!"), ("xor", "|", "&")
_CONSTANTS = {"1": "true", "true": "true", "0": "false", "false": "false"}
_SYMBOLS = sorted((spelling for spelling in _OPERATORS if not spelling.isalpha()), key=len, reverse=True)
_REPEATED = r"[FGX]\[\s*\d+\s*(?:(?:\.\.|[:,]|to)\s*(?:\d*|\$|inf)\s*)?!?\]"
# As in Spot, `GFa` is G F a, but `F1` is a name.
_TOKEN = re.compile("|".join([QUOTED, _REPEATED, *map(re.escape, _SYMBOLS), r"[FGX](?!\d)|=\s*[01]|[\w.]+|\S"]))


class Node(NamedTuple):
    """Operands are places in the list of nodes, which has the whole formula last."""

    operator: str
    operands: tuple[int, ...]
    start: int
    end: int
    name: str = ""


class Formula:
    def __init__(self, text: str) -> None:
        self.text = text
        self.nodes: list[Node] = []
        self._operands: list[int] = []
        self._waiting: list[tuple[str, re.Match[str]]] = []
        wants_operand = True
        for token in _TOKEN.finditer(text):
            wants_operand = self._operand(token) if wants_operand else self._operator(token)
        if not wants_operand:
            self._reduce(1)
        if wants_operand or self._waiting:
            raise InputError(f"the formula {text[:200]!r} is not complete")

    @property
    def propositions(self) -> list[str]:
        return list(dict.fromkeys(node.name for node in self.nodes if node.operator == "atom"))

    def text_of(self, place: int) -> str:
        return self.text[self.nodes[place].start : self.nodes[place].end]

    def _operand(self, token: re.Match[str]) -> bool:
        word = token[0]
        operator = word[0] if re.fullmatch(_REPEATED, word) else _OPERATORS.get(word)
        if word == "(" or operator in _UNARY:
            self._waiting.append((operator or word, token))
            return True
        if operator or not (word in _CONSTANTS or re.match(r'(?s)[^\W\d]|\.|".', word)):
            raise self._unexpected(token)
        self._operands.append(self._add(_CONSTANTS.get(word.lower(), "atom"), (), *token.span(), unquote(word)))
        return False

    def _operator(self, token: re.Match[str]) -> bool:
        operator, last = _OPERATORS.get(token[0]), self._operands[-1]
        if token[0] == ")":
            self._reduce(1)
            if not self._waiting:
                raise self._unexpected(token)
            inner = self._operands[-1]
            self.nodes[inner] = self.nodes[inner]._replace(start=self._waiting.pop()[1].start(), end=token.end())
        elif re.fullmatch(r"=\s*[01]", token[0]) and self.nodes[last].operator == "atom":
            if token[0].endswith("0"):
                self._operands[-1] = self._add("!", (last,), self.nodes[last].start, token.end())
        elif operator and operator not in _UNARY:
            self._reduce(_BINDING[operator] + (operator not in _TO_THE_LEFT))
            self._waiting.append((operator, token))
            return True
        else:
            raise self._unexpected(token)
        return False

    def _reduce(self, binding: int) -> None:
        while self._waiting and _BINDING.get(self._waiting[-1][0], 0) >= binding:
            (operator, token), right = self._waiting.pop(), self._operands.pop()
            end = self.nodes[right].end
            if operator not in _UNARY:
                left = self._operands.pop()
                self._operands.append(self._add(operator, (left, right), self.nodes[left].start, end))
            elif bounds := re.findall(r"\d+", token[0]):
                self._operands.append(self._repeat(operator, token, [int(bound[:9]) for bound in bounds], right))
            else:
                self._operands.append(self._add(operator, (right,), token.start(), end))

    def _repeat(self, operator: str, token: re.Match[str], bounds: list[int], operand: int) -> int:
        """X[n], and F and G with a range of steps, written out."""
        if max(bounds) + len(self.nodes) > MOST_REPEATS or bounds != sorted(bounds):
            raise InputError(f"the range {token[0]} is reversed, or past the limit of {MOST_REPEATS:,} steps")
        span, result = (token.start(), self.nodes[operand].end), operand
        if len(bounds) == 1 and re.search(r"\.\.|[:,]|to", token[0]):
            result = self._add(operator, (result,), *span)
        for _ in range(bounds[-1] - bounds[0]):
            result = self._add("|" if operator == "F" else "&", (operand, self._add("X", (result,), *span)), *span)
        for _ in range(bounds[0]):
            result = self._add("X", (result,), *span)
        return result

    def _add(self, operator: str, operands: tuple[int, ...], start: int, end: int, name: str = "") -> int:
        self.nodes.append(Node(operator, operands, start, end, name))
        return len(self.nodes) - 1

    def _unexpected(self, token: re.Match[str]) -> InputError:
        hint = "; validate takes LTL, not PSL" if token[0] == "{" else ""
        return InputError(
            f"in the formula {self.text[:200]!r}, column {token.start() + 1}: unexpected {token[0]!r}{hint}"
        )
