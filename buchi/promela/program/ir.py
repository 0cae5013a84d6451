"""The small language that statements are lowered to: 32-bit expressions and effects on a state vector.

Channels, arrays and processes are gone at this level. Both the compiler and the interpreter take it as it is.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from buchi.parsers.promela.arithmetic import calculate
from buchi.promela.program.variables import MessageField, Region, Scalar

COMPARISONS = ("==", "!=", "<", "<=", ">", ">=")


class Fault(NamedTuple):
    violation: str
    cause: str


class Expression:
    __slots__ = ()
    __match_args__: tuple[str, ...] = ()


@dataclass(slots=True, eq=False, repr=False)
class Const(Expression):
    value: int
    location: object = None
    """The location whose number this is, in a remote reference."""


class Temp(Expression):
    """A value that something else binds. Each is its own name."""

    __slots__ = ()


PID, FRAME, TIMEOUT = Temp(), Temp(), Temp()
TELLTALES = PID_NUMBER, CHANNEL_NUMBER, HEAD_COUNT = Temp(), Temp(), Temp()
"""Each is zero, and is added to the values that it names so that a reduction can see where those go: the pid of a
process that `run` has started, the id of a channel that is taken for a number, and `_nr_pr`."""
TRUE, FALSE = Const(1), Const(0)


@dataclass(slots=True, eq=False, repr=False)
class Load(Expression):
    type: Scalar
    address: Expression
    region: Region


@dataclass(slots=True, eq=False, repr=False)
class Operation(Expression):
    symbol: str
    left: Expression
    right: Expression


@dataclass(slots=True, eq=False, repr=False)
class Select(Expression):
    """Evaluates only the side that is chosen."""

    test: Expression
    then: Expression
    otherwise: Expression


@dataclass(slots=True, eq=False, repr=False)
class Check(Expression):
    test: Expression
    fault: Fault
    value: Expression


@dataclass(slots=True, eq=False, repr=False)
class Let(Expression):
    temp: Temp
    value: Expression
    body: Expression


@dataclass(slots=True, eq=False, repr=False)
class Search(Expression):
    """The first `temp` below `count` that passes the test, or else `count`."""

    temp: Temp
    count: Expression
    test: Expression


@dataclass(slots=True, eq=False, repr=False)
class Lookup(Expression):
    table: list[int]
    index: Expression


@dataclass(slots=True, eq=False, repr=False)
class Offered(Expression):
    """Part of the rendezvous under way: 0 is its channel, and then come the fields."""

    part: int
    field: MessageField | None = None


@dataclass(slots=True, eq=False, repr=False)
class Enabled(Expression):
    pid: Expression


class Effect:
    __slots__ = ()
    __match_args__: tuple[str, ...] = ()


@dataclass(slots=True, eq=False, repr=False)
class Store(Effect):
    type: Scalar
    address: Expression
    region: Region
    value: Expression


@dataclass(slots=True, eq=False, repr=False)
class Copy(Effect):
    """Move `count` bytes within one region; they may overlap. With no source, clear them."""

    address: Expression
    region: Region
    source: Expression | None
    count: Expression


@dataclass(slots=True, eq=False, repr=False)
class Bind(Effect):
    """Evaluate now, for the effects that follow."""

    temp: Temp
    value: Expression


@dataclass(slots=True, eq=False, repr=False)
class Offer(Effect):
    part: int
    value: Expression
    field: MessageField | None = None


@dataclass(slots=True, eq=False, repr=False)
class AsProcess(Effect):
    """Effects that set up another process, with its PID and FRAME."""

    pid: Expression
    frame: Expression
    effects: Sequence[Effect]


def operation(symbol: str, left: Expression | int, right: Expression | int) -> Expression:
    """An operation, folded where that is easy. A divisor must already be checked."""
    left, right = _expression(left), _expression(right)
    if isinstance(left, Const):
        if isinstance(right, Const) and (right.value or symbol not in "/%"):
            return Const(calculate(symbol, left.value, right.value))
        if symbol in ("&&", "||"):
            return truth(right) if bool(left.value) == (symbol == "&&") else truth(left)
        if symbol == "+":
            left, right = right, left
    if isinstance(right, Const):
        if (symbol, right.value) in (("+", 0), ("-", 0), ("*", 1)):
            return left
        if symbol == "+" and isinstance(left, Operation) and left.symbol == "+" and isinstance(left.right, Const):
            return operation("+", left.left, calculate("+", left.right.value, right.value))
    return Operation(symbol, left, right)


def chain(symbol: str, operands: Sequence[Expression]) -> Expression:
    """Operands joined by an associative operator, as a balanced tree."""
    if len(operands) <= 1:
        return operands[0] if operands else Const(int(symbol == "&&"))
    half = (len(operands) + 1) // 2
    return operation(symbol, chain(symbol, operands[:half]), chain(symbol, operands[half:]))


def is_boolean(value: Expression) -> bool:
    return isinstance(value, Operation) and value.symbol in (*COMPARISONS, "&&", "||")


def truth(value: Expression) -> Expression:
    return value if is_boolean(value) else operation("!=", value, 0)


def select(test: Expression, then: Expression, otherwise: Expression) -> Expression:
    return (then if test.value else otherwise) if isinstance(test, Const) else Select(test, then, otherwise)


def check(test: Expression, fault: Fault, value: Expression = TRUE) -> Expression:
    return value if isinstance(test, Const) and test.value else Check(test, fault, value)


def let(value: Expression, body: Callable[[Expression], Expression]) -> Expression:
    """Evaluate `value` once, and first."""
    if isinstance(value, Const | Temp):
        return body(value)
    temp = Temp()
    return Let(temp, value, body(temp))


def search(count: Expression, test: Callable[[Expression], Expression]) -> Expression:
    temp = Temp()
    return Search(temp, count, test(temp))


def bound(value: Expression, effects: list[Effect]) -> Expression:
    """Append the effect that evaluates `value` now, and return what stands for it later."""
    if isinstance(value, Const):
        return value
    temp = Temp()
    effects.append(Bind(temp, value))
    return temp


def within(value: Expression, end: Expression | int) -> Expression:
    """Is 0 <= value < end?"""
    return operation("&&", operation(">=", value, 0), operation("<", value, end))


def upper_bound(value: Expression) -> int | None:
    """The most that a value can be, if it is plain that it is never negative."""
    match value:
        case Const() if value.value >= 0:
            return value.value
        case Load() if not value.type.signed and value.type.bits < 31:
            return (1 << value.type.bits) - 1
        case Operation("%", left, Const(divisor)) if divisor > 0 and upper_bound(left) is not None:
            return divisor - 1
        case Operation("+", left, right) if right in TELLTALES:
            return upper_bound(left)
        case Operation("+", left, right) if (first := upper_bound(left)) is not None:
            second = upper_bound(right)
            return first + second if second is not None and first + second < 1 << 31 else None
    return None


def parts(roots: Iterable[Expression | Effect]) -> Iterator[Expression | Effect]:
    """Every expression and effect in these."""
    stack = list(roots)
    while stack:
        part = stack.pop()
        yield part
        for slot in part.__match_args__:
            if isinstance(inner := getattr(part, slot), Expression):
                stack.append(inner)
        if isinstance(part, AsProcess):
            stack += part.effects


def operands(roots: Iterable[Expression | Effect]) -> Iterator[Expression]:
    """What is left of these when effects and operators are taken apart. Each can be evaluated on its own."""
    stack = list(roots)
    while stack:
        part = stack.pop()
        if isinstance(part, Bind):
            stack.append(part.value)
        elif isinstance(part, Effect | Operation | Select | Check):
            stack += [inner for slot in part.__match_args__ if isinstance(inner := getattr(part, slot), Expression)]
        else:
            yield part


def may_fail(*roots: Expression | Effect) -> bool:
    return any(isinstance(part, Check | Enabled) for part in parts(roots))


def _expression(value: Expression | int) -> Expression:
    return Const(value) if isinstance(value, int) else value
