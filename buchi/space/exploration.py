# cython: language_level=3
"""Copy a state space into memory breadth first, all of it or only the part near its start."""

from __future__ import annotations

import cython
from cython import size_t
from cython.cimports.buchi.automata.graph import Graph
from cython.cimports.buchi.kernel.edge import MAX_STATES, Row
from cython.cimports.buchi.kernel.lookahead import FIRST_FETCH, SECOND_FETCH
from cython.cimports.buchi.kernel.machine import NO_ID
from cython.cimports.buchi.kernel.meter import Meter
from cython.cimports.buchi.kernel.vectors import Ids
from cython.cimports.buchi.space.base import BATCH, StateSpace, too_many_states
from cython.cimports.libc.stdint import uint32_t

from buchi.space.explicit import ExplicitSpace

# Each of a series of balls is so many times as large as the last, so all the smaller ones add a third to the work.
BALL_GROWTH = 4


@cython.cclass
class Exploration:
    """`graph` numbers the states by distance, and `origin` gives their ids in the space.

    Rows keep their order. A state that has been met but not yet expanded has no edges.
    """

    graph = cython.declare(Graph, visibility="readonly")
    origin = cython.declare(Ids, visibility="readonly")
    initial = cython.declare(list, visibility="readonly")
    expanded = cython.declare(size_t, visibility="readonly")
    radius = cython.declare(size_t, visibility="readonly")  # all states nearer than this are expanded
    _layer_end: size_t
    _space: StateSpace
    _meter: Meter
    _numbers: Ids

    def __init__(self, space: StateSpace, meter: Meter) -> None:
        self._space = space
        self._meter = meter
        self._numbers = Ids()
        self.graph = Graph()
        self.origin = Ids()
        self.expanded = 0
        self.initial = [self._number(state) for state in space.initial_states()]
        self.graph.spans.extend_to(self.origin.size)
        self.radius, self._layer_end = 0, self.origin.size

    @property
    def complete(self) -> bool:
        return self.expanded == self.origin.size

    def as_space(self) -> ExplicitSpace:
        return ExplicitSpace(self.graph, self.initial)

    def expand(self, limit: size_t = MAX_STATES) -> Exploration:
        """Go on until so many states in all are expanded, or there are no more."""
        row = cython.declare(Row)
        start: size_t
        prepared: size_t = self.expanded
        with cython.nogil:
            while self.expanded < min(limit, self.origin.size):
                if not self._space.stored and self.expanded == prepared:
                    prepared = min(self.expanded + BATCH, limit, self.origin.size)
                    self._space.prepare(self.origin.data + self.expanded, prepared - self.expanded)
                elif self._space.stored and self.expanded + FIRST_FETCH < self.origin.size:
                    self._space.expect_later(self.origin.data[self.expanded + FIRST_FETCH])
                    self._space.expect(self.origin.data[self.expanded + SECOND_FETCH])
                self._space.successors(self.origin.data[self.expanded], cython.address(row))
                self._meter.visit(row.count)
                start = self.graph.edges.size
                if start + row.count >= NO_ID:
                    too_many_states()
                for edge in row.edges[: row.count]:
                    self.graph.edges.push(self._number(edge.target), edge.tag, edge.marks)
                self.graph.close_row(self.expanded, start)
                self.expanded += 1
                if self.expanded == self._layer_end:
                    self.radius, self._layer_end = self.radius + 1, self.origin.size
            self.graph.spans.extend_to(self.origin.size)
        return self

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(-1, check=False)
    def _number(self, state: uint32_t) -> cython.long:
        if not self._numbers.get(state):
            self.origin.push(state)
            self._numbers.put(state, self.origin.size)
        return self._numbers.data[state] - 1
