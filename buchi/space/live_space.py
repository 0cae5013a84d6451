# cython: language_level=3
"""The product of a changing model and a property. It is never stored, so an edit has nothing to update in it."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

import cython
from cython import size_t
from cython.cimports.buchi.automata.lattice import DIRECTIONS, opposite
from cython.cimports.buchi.kernel.edge import OFF_CYCLE, Edge, Row
from cython.cimports.buchi.kernel.machine import NO_ID, prefetch
from cython.cimports.buchi.kernel.pairs import PairNumbers
from cython.cimports.buchi.kernel.vectors import Edges, Ids
from cython.cimports.buchi.space.base import StateSpace
from cython.cimports.buchi.space.properties import Property
from cython.cimports.buchi.space.transition import IMPLIED, Transition
from cython.cimports.buchi.space.world import World
from cython.cimports.libc.stdint import uint8_t, uint32_t, uint64_t

from buchi.automata.acceptance import Acceptance
from buchi.base.errors import LimitReached

# The engines number the nodes, once for each needed mark, in 31 bits.
MOST_VERTICES = (1 << 31) - 16


class LiveSpace(StateSpace):
    """A node pairs a state of the model with a progress, which is a state of the property. Tags are transitions.

    If the property has a known number of states, that is the `width`, and the node is `state * width + progress`.
    Otherwise the width is 0, the nodes are numbered as they are met, and there are no `predecessors`.
    """

    def __init__(self, world: World, monitor: Property | None, acceptance: Acceptance) -> None:
        self.world = world
        self.monitor: Property = monitor
        self.width = 1 if monitor is None else monitor.size
        self._reversed_monitor: Property = monitor.reversed() if monitor is not None and self.width else None
        self._met, self._last_met = PairNumbers(), Ids()
        self.initial = Ids()
        self._row = Edges()
        # Where any cycle accepts, all edges get a mark, so that engines always have one to look for.
        self._added_marks = acceptance.formula is True
        self.acceptance = Acceptance.generalized_buchi(1) if self._added_marks else acceptance
        self.given_acceptance = acceptance
        self._kept_marks = acceptance.inf_sets | acceptance.fin_sets
        self.need = self.acceptance.inf_sets
        self._most_nodes = MOST_VERTICES // (self.acceptance.inf_sets.bit_count() + 1)

    @property
    def lazy(self) -> bool:
        return False

    def initial_states(self) -> Sequence[int]:
        return list(self.initial)

    def start_at(self, states: Iterable[int], progress: Sequence[int]) -> None:
        self.initial = Ids([self.node_of(state, done) for state in states for done in progress])

    def parts(self, node: uint32_t) -> tuple[int, int]:
        """Return the node's state and progress."""
        if not self.width and node >= self._met.pairs.size:
            raise IndexError(node)
        return self.state_of(node), self.progress_of(node)

    def require_room(self, state_count: int) -> None:
        """Raise LimitReached if the nodes of so many states cannot be numbered."""
        if state_count > (most := self._most_nodes // (self.width or 1)):
            raise LimitReached(f"with this property, a changing model can have at most {most:,} states")

    def _meet(self, state: uint32_t, progress: uint32_t) -> cython.long:
        known: size_t = self._met.pairs.size
        if known >= self._most_nodes:
            with cython.gil:
                raise LimitReached(f"reached the {self._most_nodes:,} states that one search can number")
        self._last_met.extend_to(state + 1)  # first, so that running out of memory leaves no node unlisted
        node: size_t = self._met.number(state, progress)
        if node == known:
            self._met.pairs.data[node].tag = self._last_met.data[state] - 1
            self._last_met.data[state] = node + 1
        return node

    def successors(self, node: uint32_t, row: cython.pointer[Row]) -> cython.int:
        state: uint32_t = self.state_of(node)
        progress: uint32_t = self.progress_of(node)
        moves = cython.declare(Row)
        self._row.size = 0
        blocked: cython.pointer[uint8_t] = self.world.blocked.data
        marks: uint64_t = self.world.state_marks.data[state]
        direction: size_t
        if self.world.is_plain(state) and not blocked[state]:
            self._moves(self.monitor, progress, self.world.grid.letters.data[state], cython.address(moves))
            for direction in range(DIRECTIONS):
                target: uint32_t = self.world.grid.lattice.beside(state, direction)
                if target and not blocked[target - 1]:
                    self._push(target - 1, IMPLIED | state << 4 | direction, marks, moves)
            for direction in range(DIRECTIONS, self.world.grid.lattice.directions):
                target = self.world.grid.lattice.step(state, direction)
                if target and self.world.is_free_diagonal(state, direction):
                    self._push(target - 1, IMPLIED | state << 4 | direction, marks, moves)
        number: uint32_t = 0 if blocked[state] else self.world.first_out.data[state]
        while number:
            transition: cython.pointer[Transition] = self.world.stored(number)
            if not blocked[transition.target] and not self.world.is_cut(state, transition.target):
                self._moves(self.monitor, progress, transition.label, cython.address(moves))
                self._push(transition.target, number, transition.marks | marks, moves)
            number = transition.next_out
        row[0] = Row(self._row.data, self._row.size)
        return 0

    def expect(self, node: uint32_t) -> cython.void:
        # Until they are edited, the transitions of a state lie side by side.
        state: uint32_t = self.state_of(node)
        if state < self.world.cell_count:
            prefetch(self.world.grid.lattice.states.data + self.world.grid.lattice.squares.data[state])
            return
        first: cython.pointer[Transition] = self.world.transitions + self.world.first_out.data[state]
        prefetch(first)
        prefetch(first + 2)
        prefetch(first + 3)
        prefetch(first + 4)

    def expect_later(self, node: uint32_t) -> cython.void:
        state: uint32_t = self.state_of(node)
        if state < self.world.cell_count:
            prefetch(self.world.grid.lattice.squares.data + state)
            prefetch(self.world.grid.letters.data + state)
        prefetch(self.world.first_out.data + state)
        prefetch(self.world.state_marks.data + state)

    def predecessors(self, node: uint32_t, row: cython.pointer[Row]) -> cython.int:
        """Like `successors`, with all edges turned round. The space must have a width."""
        state: uint32_t = node // self.width
        progress: uint32_t = node - state * self.width
        moves = cython.declare(Row)
        self._row.size = 0
        blocked: cython.pointer[uint8_t] = self.world.blocked.data
        marks: cython.pointer[uint64_t] = self.world.state_marks.data
        number: uint32_t = 0 if blocked[state] else self.world.first_in.data[state]
        while number:
            transition: cython.pointer[Transition] = self.world.transitions + number
            if not blocked[transition.source] and not self.world.is_cut(transition.source, state):
                self._moves(self._reversed_monitor, progress, transition.label, cython.address(moves))
                self._push(transition.source, number, transition.marks | marks[transition.source], moves)
            number = transition.next_in
        if state >= self.world.cell_count or blocked[state]:
            row[0] = Row(self._row.data, self._row.size)
            return 0
        label: uint32_t = NO_ID
        direction: size_t
        for direction in range(self.world.grid.lattice.directions):
            source: uint32_t = self.world.grid.lattice.step(state, direction) - 1
            if source == NO_ID or blocked[source]:
                continue
            if direction >= DIRECTIONS and not self.world.is_free_diagonal(state, direction):
                continue
            number = IMPLIED | source << 4 | opposite(direction)
            if self.world.is_plain(source) or self.world.stored(number).target == state:
                if self.world.label_of(number) != label:  # most cells have the labels of their neighbours
                    label = self.world.label_of(number)
                    self._moves(self._reversed_monitor, progress, label, cython.address(moves))
                self._push(source, number, marks[source], moves)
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
        self.monitor.moves(self.progress_of(node), self.world.label_of(edge.tag), cython.address(moves))
        own: uint64_t = self.world.marks_on(edge.tag)
        for move in moves.edges[: moves.count]:
            shown: uint64_t = (own | move.marks) & self._kept_marks | self._added_marks
            if move.target == self.progress_of(edge.target) and shown == edge.marks:
                return move.tag & ~OFF_CYCLE
        raise IndexError(node)
