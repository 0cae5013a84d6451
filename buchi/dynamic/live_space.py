# cython: language_level=3
"""The product of a changing model and a property. It is never stored, so an edit has nothing to update in it."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence

import cython
from cython import size_t
from cython.cimports.buchi.dynamic.transition import Transition
from cython.cimports.buchi.dynamic.world import World
from cython.cimports.buchi.kernel.edge import OFF_CYCLE, Row
from cython.cimports.buchi.kernel.machine import prefetch
from cython.cimports.buchi.kernel.vectors import Edges, Ids
from cython.cimports.buchi.space.base import StateSpace
from cython.cimports.buchi.space.monitor import Monitor
from cython.cimports.libc.stdint import uint32_t, uint64_t

from buchi.automata.acceptance import Acceptance
from buchi.automata.describer import Describer


@cython.cclass
class LiveSpace(StateSpace):
    """Node `state * width + progress` pairs a state of the model with one of the monitor. Tags are transitions."""

    def __init__(self, world: World, monitor: Monitor | None, acceptance: Acceptance) -> None:
        self.world = world
        self.monitor = monitor
        self.width = 1 if monitor is None else len(monitor.graph) or 1
        self.initial = Ids()
        self._row = Edges()
        # Where any cycle accepts, all edges get a mark, so that engines always have one to look for.
        self._added_marks = acceptance.formula is True
        self.acceptance = Acceptance.generalized_buchi(1) if self._added_marks else acceptance
        self._kept_marks = acceptance.inf_sets | acceptance.fin_sets
        self.need = self.acceptance.inf_sets

    @property
    def lazy(self) -> bool:
        return False

    def initial_states(self) -> Sequence[int]:
        return list(self.initial)

    def start_at(self, states: Iterable[int], progress: Sequence[int]) -> None:
        self.initial = Ids([state * self.width + done for state in states for done in progress])

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1, check=False)
    def successors(self, node: uint32_t, row: cython.pointer[Row]) -> cython.int:
        state: uint32_t = node // self.width
        moves = cython.declare(Row)
        self._row.size = 0
        number: uint32_t = 0 if self.world.blocked.data[state] else self.world.first_out.data[state]
        while number:
            transition: cython.pointer[Transition] = self.world.transitions + number
            if not self.world.blocked.data[transition.target]:
                marks: uint64_t = transition.marks | self.world.state_marks.data[state]
                if self.monitor is None:
                    self._row.push(transition.target, number, marks & self._kept_marks | self._added_marks)
                else:
                    self.monitor.moves(node - state * self.width, transition.label, cython.address(moves))
                    for move in moves.edges[: moves.count]:
                        shown: uint64_t = (marks | move.marks) & self._kept_marks | self._added_marks
                        self._row.push(transition.target * self.width + move.target, number, shown)
            number = transition.next_out
        row[0] = Row(self._row.data, self._row.size)
        return 0

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def expect(self, node: uint32_t) -> cython.void:
        # Until they are edited, the transitions of a state lie side by side.
        first: cython.pointer[Transition] = self.world.transitions + self.world.first_out.data[node // self.width]
        prefetch(first)
        prefetch(first + 2)
        prefetch(first + 3)
        prefetch(first + 4)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def expect_later(self, node: uint32_t) -> cython.void:
        prefetch(self.world.first_out.data + node // self.width)
        prefetch(self.world.state_marks.data + node // self.width)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1, check=False)
    def predecessors(self, node: uint32_t, row: cython.pointer[Row]) -> cython.int:
        """Like `successors`, with all edges turned round."""
        state: uint32_t = node // self.width
        moves = cython.declare(Row)
        progress: uint32_t
        self._row.size = 0
        number: uint32_t = 0 if self.world.blocked.data[state] else self.world.first_in.data[state]
        while number:
            transition: cython.pointer[Transition] = self.world.transitions + number
            marks: uint64_t = transition.marks | self.world.state_marks.data[transition.source]
            for progress in range(0 if self.world.blocked.data[transition.source] else self.width):
                if self.monitor is None:
                    self._row.push(transition.source, number, marks & self._kept_marks | self._added_marks)
                    continue
                self.monitor.moves(progress, transition.label, cython.address(moves))
                for move in moves.edges[: moves.count]:
                    if state * self.width + move.target == node:
                        shown: uint64_t = (marks | move.marks) & self._kept_marks | self._added_marks
                        self._row.push(transition.source * self.width + progress, number, shown)
            number = transition.next_in
        row[0] = Row(self._row.data, self._row.size)
        return 0

    @cython.cfunc
    @cython.exceptval(-2, check=False)
    def position_of(self, node: uint32_t, target: uint32_t, marks: uint64_t) -> cython.long:
        """Where in its row the node has an edge to the target with at least these marks; -1 if it has none."""
        row = cython.declare(Row)
        self.successors(node, cython.address(row))
        at: size_t
        for at in range(row.count):
            if row.edges[at].target == target and row.edges[at].marks & marks == marks:
                return at
        return -1

    def describe(self, steps: list[tuple[int, int]], name: Callable[[int], str], describer: Describer) -> None:
        """Write down the model's transitions that these edges stand for."""
        row, moves = cython.declare(Row), cython.declare(Row)
        node: uint32_t
        position: size_t
        for node, position in steps:
            self.successors(node, cython.address(row))
            if position >= row.count:
                raise IndexError(position)
            transition: Transition = self.world.transitions[row.edges[position].tag]
            property_label = None
            if self.monitor is not None:
                first: size_t = position  # of the edges that this transition makes
                while first and row.edges[first - 1].tag == row.edges[position].tag:
                    first -= 1
                self.monitor.moves(node % self.width, transition.label, cython.address(moves))
                property_label = moves.edges[position - first].tag & ~OFF_CYCLE
            marks = transition.marks | self.world.state_marks.data[transition.source]
            describer.add(name(transition.source), transition.label, property_label, marks, transition.weight)
