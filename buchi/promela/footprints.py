"""What each action reads and writes, as bit masks over the cells of a state."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

from buchi.promela import ir
from buchi.promela.program import Action, Proctype, Program
from buchi.promela.variables import Variable

SHARED = 1
"""The cell that stands for buffers, the table of processes, `timeout` and rendezvous."""
SPLIT_BYTES = 4096
"""The first globals have a cell for each byte, so that `a[0]` and `a[1]` do not conflict."""


class Footprint(NamedTuple):
    reads: int
    writes: int
    overwrites: int
    """The variables that are wholly assigned before anything reads them."""
    may_fail: bool


class Footprints:
    def __init__(self, program: Program) -> None:
        self._program = program
        self.cells: dict[Variable, int] = {}
        used = 1
        for area in (program.area, *(proctype.area for proctype in program.with_claim())):
            for variable in area.variables:
                count = variable.size if self._is_split(variable) else 1
                self.cells[variable] = ((1 << count) - 1) << used
                used += count
        self.globals = self.of_variables(program.area.variables)
        self.of = {
            action: self._footprint(action, proctype)
            for proctype in program.with_claim()
            for action in proctype.actions()
        }

    def of_variables(self, variables: Iterable[Variable]) -> int:
        return sum(self.cells[variable] for variable in variables)

    def reads(self, *roots: ir.Expression | ir.Effect) -> int:
        cells = 0
        for part in ir.parts(roots):
            if isinstance(part, ir.Load):
                cells |= self._touched(part)
            elif part is ir.TIMEOUT or isinstance(part, ir.Enabled | ir.Offered):
                cells |= SHARED
        return cells

    def _is_split(self, variable: Variable) -> bool:
        return variable.area is self._program.area and variable.offset + variable.size <= SPLIT_BYTES

    def _touched(self, access: ir.Load | ir.Store | ir.Copy) -> int:
        variable = access.variable
        if variable is None:
            return SHARED
        cells = self.cells[variable]
        if self._is_split(variable) and isinstance(access.address, ir.Const) and not isinstance(access, ir.Copy):
            return (cells & -cells) * ((1 << access.type.size) - 1) << (access.address.value - variable.offset)
        return cells

    def _footprint(self, action: Action, proctype: Proctype) -> Footprint:
        reads, writes, overwrites = self.reads(action.guard, proctype.provided), 0, 0
        for effect in action.effects:
            read = self.reads(effect)
            if isinstance(effect, ir.AsProcess):
                read = read & self.globals | SHARED  # the locals that it names are the new process's
            written = self._touched(effect) if isinstance(effect, ir.Store | ir.Copy) else 0
            variable = effect.variable if isinstance(effect, ir.Store) else None
            # `count++` alone does not make a hidden variable matter.
            own = read & written if variable and variable.hidden and not ir.may_fail(effect) else 0
            reads |= read & ~own & ~overwrites
            if written:
                writes |= written
                if isinstance(effect, ir.Store) and variable and not own and self._is_whole(effect, variable):
                    overwrites |= written
            elif not isinstance(effect, ir.Bind):
                writes |= SHARED
        return Footprint(reads, writes, overwrites, ir.may_fail(action.guard, proctype.provided, *action.effects))

    def _is_whole(self, store: ir.Store, variable: Variable) -> bool:
        return variable.size == store.type.size or (self._is_split(variable) and isinstance(store.address, ir.Const))
