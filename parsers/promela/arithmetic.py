"""Promela's arithmetic, which is C's on 32-bit integers with wrap-around."""

from __future__ import annotations

import operator
from collections.abc import Callable, Mapping

from buchi.parsers.promela import syntax


def _quotient(dividend: int, divisor: int) -> int:
    return abs(dividend) // abs(divisor) * (1 if (dividend < 0) == (divisor < 0) else -1)


_OPERATIONS: dict[str, Callable[[int, int], int]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": _quotient,
    "%": lambda left, right: left - _quotient(left, right) * right,
    "&": operator.and_,
    "|": operator.or_,
    "^": operator.xor,
    "<<": lambda left, right: left << (right & 31),
    ">>": lambda left, right: left >> (right & 31),
    "==": operator.eq,
    "!=": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "&&": lambda left, right: bool(left and right),
    "||": lambda left, right: bool(left or right),
}
AS_BINARY = {"!": ("==", 0), "-": ("-", 0), "~": ("^", -1)}
"""Each unary operator as a binary one with this left operand."""


def wrapped(value: int) -> int:
    return ((value + 0x8000_0000) & 0xFFFF_FFFF) - 0x8000_0000


def calculate(symbol: str, left: int, right: int) -> int:
    """Apply a binary operator; a divisor must not be zero."""
    return wrapped(_OPERATIONS[symbol](left, right))


def constant(node: syntax.Node, names: Mapping[str, int] | None = None) -> int:
    """The value of an expression that may hold only numbers and the given names."""
    match node:
        case syntax.Number():
            return node.value
        case syntax.Name(index=None, field=None) if names and node.name in names:
            return names[node.name]
        case syntax.Unary() if node.symbol in AS_BINARY:
            return calculate(*AS_BINARY[node.symbol], constant(node.operand, names))
        case syntax.Conditional():
            return constant(node.then if constant(node.test, names) else node.otherwise, names)
        case syntax.Binary() if node.symbol in _OPERATIONS:
            value = constant(node.operands[0], names)
            for operand in node.operands[1:]:
                if node.symbol == ("||" if value else "&&"):
                    return int(value != 0)
                right = constant(operand, names)
                if right == 0 and node.symbol in "/%":
                    raise node.at.error("division by zero in a constant")
                value = calculate(node.symbol, value, right)
            return value
    raise node.at.error("a constant is needed here")
