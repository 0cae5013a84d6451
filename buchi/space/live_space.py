# cython: language_level=3
"""The product of a changing model and a property. It is never stored, so an edit has nothing to update in it."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

import cython
from cython import size_t
from cython.cimports.buchi.kernel.edge import OFF_CYCLE, Edge, Row
from cython.cimports.buchi.kernel.machine import prefetch
from cython.cimports.buchi.kernel.vectors import Edges, Ids
from cython.cimports.buchi.space.base import StateSpace
from cython.cimports.buchi.space.monitor import Monitor
from cython.cimports.buchi.space.transition import Transition
from cython.cimports.buchi.space.world import World
from cython.cimports.libc.stdint import uint32_t, uint64_t

from buchi.automata.acceptance import Acceptance


class LiveSpace(StateSpace):
    """Node `state * width + progress` pairs a state of the model with one of the monitor. Tags are transitions."""

    def __init__(self, world: World, monitor: Monitor | None, acceptance: Acceptance) -> None:
        self.world = world
        self.monitor: Monitor = monitor
        self._reversed_monitor: Monitor = None if monitor is None else monitor.reversed()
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

    def expect(self, node: uint32_t) -> cython.void:
        # Until they are edited, the transitions of a state lie side by side.
        first: cython.pointer[Transition] = self.world.transitions + self.world.first_out.data[node // self.width]
        prefetch(first)
        prefetch(first + 2)
        prefetch(first + 3)
        prefetch(first + 4)

    def expect_later(self, node: uint32_t) -> cython.void:
        prefetch(self.world.first_out.data + node // self.width)
        prefetch(self.world.state_marks.data + node // self.width)

    def predecessors(self, node: uint32_t, row: cython.pointer[Row]) -> cython.int:
        """Like `successors`, with all edges turned round."""
        state: uint32_t = node // self.width
        moves = cython.declare(Row)
        self._row.size = 0
        number: uint32_t = 0 if self.world.blocked.data[state] else self.world.first_in.data[state]
        while number:
            transition: cython.pointer[Transition] = self.world.transitions + number
            if not self.world.blocked.data[transition.source]:
                marks: uint64_t = transition.marks | self.world.state_marks.data[transition.source]
                if self.monitor is None:
                    self._row.push(transition.source, number, marks & self._kept_marks | self._added_marks)
                else:
                    self._reversed_monitor.moves(node - state * self.width, transition.label, cython.address(moves))
                    for move in moves.edges[: moves.count]:
                        shown: uint64_t = (marks | move.marks) & self._kept_marks | self._added_marks
                        self._row.push(transition.source * self.width + move.target, number, shown)
            number = transition.next_in
        row[0] = Row(self._row.data, self._row.size)
        return 0

    def position_of(self, node: uint32_t, target: uint32_t, marks: uint64_t) -> cython.long:
        """Where in its row the node has an edge to the target with at least these marks; -1 if it has none."""
        row = cython.declare(Row)
        self.successors(node, cython.address(row))
        at: size_t
        for at in range(row.count):
            if row.edges[at].target == target and row.edges[at].marks & marks == marks:
                return at
        return -1

    def guard_of(self, node: uint32_t, edge: Edge) -> uint32_t:
        """Return the label of the monitor's edge that is part of this edge. There must be a monitor."""
        moves = cython.declare(Row)
        self.monitor.moves(node % self.width, self.world.label_of(edge.tag), cython.address(moves))
        own: uint64_t = self.world.marks_on(edge.tag)
        for move in moves.edges[: moves.count]:
            shown: uint64_t = (own | move.marks) & self._kept_marks | self._added_marks
            if move.target == edge.target % self.width and shown == edge.marks:
                return move.tag & ~OFF_CYCLE
        raise IndexError(node)
