"""Evaluates lowered expressions and effects in Python, for the few states that a person will look at."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

from buchi.parsers.promela.arithmetic import calculate, wrapped
from buchi.promela.program import ir
from buchi.promela.program.variables import Scalar

_TELLTALES: dict[ir.Expression, int] = dict.fromkeys(ir.TELLTALES, 0)
CIRCULAR = ir.Fault("enabled", "enabled() asks about a process whose own guard depends on the answer")
Question = Callable[[bytes, int, bool, int], bool]
"""`enabled`: of a state, a pid, whether `timeout` holds, and how many such questions are open."""


class Failure(Exception):
    def __init__(self, fault: ir.Fault) -> None:
        super().__init__(fault.cause)
        self.fault = fault


def read(vector: bytes | bytearray, address: int, scalar: Scalar) -> int:
    if scalar.size == 1:
        return vector[address]
    return wrapped(int.from_bytes(vector[address : address + scalar.size], "little", signed=scalar.signed))


class Interpreter:
    """One process's view of one state. A failed check raises Failure."""

    def __init__(self, vector: bytes, pid: int, frame: int, timeout: bool, depth: int, is_enabled: Question) -> None:
        self.vector = vector
        self.pid, self.frame, self.timeout = pid, frame, timeout
        self.offered: dict[int, int] = {}
        self._depth = depth
        self._is_enabled = is_enabled
        self._memory: Any = vector
        self._bound: dict[ir.Expression, int] = {ir.PID: pid, ir.FRAME: frame, ir.TIMEOUT: timeout}
        self._bound |= _TELLTALES

    def value(self, node: ir.Expression) -> int:
        return node.value if type(node) is ir.Const else _EVALUATORS[type(node)](self, node)

    def after(self, effects: Sequence[ir.Effect], before: bytes) -> bytearray:
        """What the effects make of a vector."""
        self._memory = result = bytearray(before)
        try:
            for effect in effects:
                self.perform(effect)
        finally:
            self._memory = self.vector
        return result

    def load(self, address: int, scalar: Scalar) -> int:
        return read(self._memory, address, scalar)

    def perform(self, effect: ir.Effect) -> None:
        """Only while `after` runs."""
        match effect:
            case ir.Store():
                value = self.value(effect.value) & ((1 << effect.type.bits) - 1)
                self._write(self.value(effect.address), value.to_bytes(effect.type.size, "little"))
            case ir.Bind():
                self._bound[effect.temp] = self.value(effect.value)
            case ir.Offer():
                self.offered[effect.part] = self.value(effect.value)
            case ir.Copy():
                content = bytes(self.value(effect.count))
                if effect.source:
                    start = self.value(effect.source)
                    content = bytes(self._memory[start : start + len(content)])
                self._write(self.value(effect.address), content)
            case ir.AsProcess():
                own = self.pid, self.frame
                self._become(self.value(effect.pid), self.value(effect.frame))
                try:
                    for inner in effect.effects:
                        self.perform(inner)
                finally:
                    self._become(*own)

    def _become(self, pid: int, frame: int) -> None:
        self.pid, self.frame = self._bound[ir.PID], self._bound[ir.FRAME] = pid, frame

    def _write(self, address: int, content: bytes) -> None:
        """The frame of a new process is cleared first, which makes the vector longer."""
        self._memory[address : address + len(content)] = content

    def _operation(self, node: ir.Operation) -> int:
        left = self.value(node.left)
        if node.symbol == ("||" if left else "&&"):
            return int(left != 0)
        return calculate(node.symbol, left, self.value(node.right))

    def _check(self, node: ir.Check) -> int:
        if not self.value(node.test):
            raise Failure(node.fault)
        return self.value(node.value)

    def _let(self, node: ir.Let) -> int:
        self._bound[node.temp] = self.value(node.value)
        return self.value(node.body)

    def _search(self, node: ir.Search) -> int:
        count = self.value(node.count)
        for position in range(count):
            self._bound[node.temp] = position
            if self.value(node.test):
                return position
        return count


_EVALUATORS: dict[type, Callable[[Interpreter, Any], int]] = {
    ir.Temp: lambda self, node: self._bound[node],
    ir.Load: lambda self, node: read(self._memory, self.value(node.address), node.type),
    ir.Operation: Interpreter._operation,
    ir.Select: lambda self, node: self.value(node.then if self.value(node.test) else node.otherwise),
    ir.Check: Interpreter._check,
    ir.Let: Interpreter._let,
    ir.Search: Interpreter._search,
    ir.Lookup: lambda self, node: int(node.table[self.value(node.index)]),
    ir.Offered: lambda self, node: self.offered[node.part],
    ir.Enabled: lambda self, node: int(
        self._is_enabled(bytes(self._memory), self.value(node.pid), self.timeout, self._depth)
    ),
}
