"""The one account of what each action reads, writes, and may fail or block on. Every reduction goes by it.

The account errs on the safe side: an expression or effect that it does not know reads and writes everything, and
may fail. Sets of cells are bit masks; see cells.py.
"""

from __future__ import annotations

from typing import NamedTuple

from buchi.promela.program import ir
from buchi.promela.program.layout import Kind
from buchi.promela.program.proctypes import Action, Location, Proctype, Program
from buchi.promela.reduce.cells import BUFFERS, PROCESSES, TELLTALES, TIMEOUT, Cells


class Dependence(NamedTuple):
    """Some cells may get a value that depends on what others held before the action."""

    sources: int
    targets: int


class Footprint(NamedTuple):
    decides: int
    """The cells that decide whether the action can run, and whether it fails."""
    dependences: list[Dependence]
    arguments: list[Dependence]
    """The dependences into the variables of a process that the action starts."""
    reads: int
    writes: int
    overwrites: int
    """The cells that are certainly assigned."""
    may_fail: bool
    """It may fail itself, or go on to a statement of the same d_step that blocks."""


class Footprints:
    """`of` has the footprint of every action of the processes and of the claim."""

    def __init__(self, program: Program) -> None:
        self.cells = Cells(program)
        self._program = program
        self.of = {
            action: self._footprint(action, proctype)
            for proctype in program.with_claim()
            for action in proctype.actions()
        }

    def reads(self, *roots: ir.Expression) -> int:
        tracer = _Tracer(self.cells)
        for root in roots:
            tracer.sources(root)
        return tracer.reads

    def resting_locations(self, proctype: Proctype) -> set[Location]:
        """Where a process may be while others move, or the claim looks."""
        resting = {proctype.locations[0]}
        may_be_stopped = proctype.provided is not ir.TRUE or "priority" in self._program.features
        for action in proctype.actions():
            target = action.target
            goes_on = target.in_d_step or not (may_be_stopped or may_block(target))
            if not action.keeps_control or action.kind is Kind.SEND or not goes_on:
                resting.add(target)
        return resting

    def _footprint(self, action: Action, proctype: Proctype) -> Footprint:
        tracer = _Tracer(self.cells)
        conditions = tracer.sources(proctype.provided) | tracer.sources(action.guard)
        for effect in action.effects:
            tracer.perform(effect)
        may_fail = tracer.checks > 0 or (action.target.in_d_step and may_block(action.target))
        return Footprint(
            conditions | tracer.decides,
            tracer.dependences,
            tracer.arguments,
            tracer.reads,
            tracer.writes,
            tracer.overwrites,
            may_fail,
        )


def may_block(location: Location) -> bool:
    return not any(map(is_unconditional, location.actions))


def is_unconditional(action: Action) -> bool:
    return action.kind in (Kind.STEP, Kind.ELSE) and isinstance(action.guard, ir.Const) and bool(action.guard.value)


class _Tracer:
    """Follows one action in order, and traces every value back to the cells as they were before it."""

    def __init__(self, cells: Cells) -> None:
        self.decides = self.reads = self.writes = self.overwrites = self.checks = 0
        self.dependences: list[Dependence] = []
        self.arguments: list[Dependence] = []
        self._cells = cells
        self._temps: dict[ir.Expression, int] = {
            ir.PID: 0,
            ir.FRAME: 0,
            **dict(zip(ir.TELLTALES, TELLTALES, strict=True)),
        }
        self._is_new_process = False

    def sources(self, node: ir.Expression) -> int:
        """The cells that a value depends on."""
        match node:
            case ir.Const():
                return 0
            case ir.Load():
                return self.sources(node.address) | self._read(self._cells.touched(node.region, node.type.size))
            case ir.Operation():
                left = self.sources(node.left)
                return self._under(left, node.right) if node.symbol in ("&&", "||") else left | self.sources(node.right)
            case ir.Temp():
                return self._read(TIMEOUT) if node is ir.TIMEOUT else self._temps[node]
            case ir.Select():
                return self._under(self.sources(node.test), node.then, node.otherwise)
            case ir.Check():
                self._may_fail_on(self.sources(node.test))
                return self.sources(node.value)
            case ir.Let():
                self._temps[node.temp] = self.sources(node.value)
                return self.sources(node.body)
            case ir.Search():
                self._temps[node.temp] = count = self.sources(node.count)
                checks = self.checks
                found = count | self.sources(node.test)
                self.decides |= found if self.checks > checks else 0
                return found
            case ir.Lookup():
                return self.sources(node.index)
            case ir.Offered():
                return self._read(BUFFERS | (self._cells.touched(node.field) if node.field else 0))
            case ir.Enabled():
                # Whatever the guards of a process read is needed wherever it stands, so that is not listed here.
                cells = self.sources(node.pid) | self._read(PROCESSES | BUFFERS | TIMEOUT)
                self._may_fail_on(cells)
                return cells
        self._may_fail_on(self._read(self._cells.everything))
        return self._cells.everything

    def perform(self, effect: ir.Effect) -> None:
        match effect:
            case ir.Store():
                sources = self.sources(effect.value) | self.sources(effect.address)
                targets = self._cells.touched(effect.region, effect.type.size)
                self._write(sources, targets)
                if self._cells.is_exact(effect.region, effect.type.size) and not self._is_new_process:
                    self.overwrites |= targets
            case ir.Copy():
                targets = self._cells.touched(effect.region)
                sources = self.sources(effect.address) | self.sources(effect.count)
                self._write(
                    sources | (self.sources(effect.source) | self._read(targets) if effect.source else 0), targets
                )
            case ir.Bind():
                self._temps[effect.temp] = self.sources(effect.value)
            case ir.Offer():
                self._write(self.sources(effect.value), self._cells.touched(effect.field) if effect.field else BUFFERS)
            case ir.AsProcess():
                self._write(self.sources(effect.pid) | self.sources(effect.frame), PROCESSES)
                self._is_new_process = True
                for inner in effect.effects:
                    self.perform(inner)
                self._is_new_process = False
            case _:
                self._may_fail_on(self._read(self._cells.everything))
                self._write(self._cells.everything, self._cells.everything)

    def _under(self, condition: int, *branches: ir.Expression) -> int:
        """The sources of a choice. A condition that leads to a check has a say in whether it fails."""
        checks, cells = self.checks, condition
        for branch in branches:
            cells |= self.sources(branch)
        if self.checks > checks:
            self.decides |= condition
        return cells

    def _may_fail_on(self, cells: int) -> None:
        self.checks += 1
        self.decides |= cells

    def _read(self, cells: int) -> int:
        sources = 0
        if self._is_new_process:
            sources = sources_of(cells, self.arguments)
            cells &= self._cells.public  # the locals that are named are those of the new process
        self.reads |= cells
        return sources | cells & ~self.overwrites | (sources_of(cells, self.dependences) if cells & self.writes else 0)

    def _write(self, sources: int, targets: int) -> None:
        if self._is_new_process and targets & ~self._cells.public:
            self.arguments.append(Dependence(sources, targets & ~self._cells.public))
            targets &= self._cells.public
        if targets:
            self.dependences.append(Dependence(sources, targets))
            self.writes |= targets


def sources_of(cells: int, dependences: list[Dependence]) -> int:
    """The cells whose values may end up in these."""
    found = 0
    for sources, targets in dependences:
        if targets & cells:
            found |= sources
    return found
