# cython: language_level=3
"""Finds every state in which a finite violation happens, nearest first."""

from __future__ import annotations

import cython
from cython import size_t
from cython.cimports.buchi.kernel.edge import Row
from cython.cimports.buchi.kernel.meter import Meter
from cython.cimports.buchi.kernel.vectors import Ids
from cython.cimports.buchi.promela.explore.unstored import VectorSpace
from cython.cimports.libc.stdint import uint32_t


@cython.cclass
class FailureScan:
    """A breadth-first search that can be taken up again after each find."""

    _space: VectorSpace
    _meter: Meter
    _queue: Ids
    _parents: Ids  # by id: the parent's id plus one, or zero for a state that has not been met
    _positions: Ids
    expanded = cython.declare(size_t, visibility="readonly")

    def __init__(self, space: VectorSpace, meter: Meter) -> None:
        self._space, self._meter = space, meter
        self._queue, self._parents, self._positions = Ids(space.initial_states()), Ids(), Ids()
        self._parents.put(self._queue.data[0], self._queue.data[0] + 1)
        self.expanded = 0

    @property
    def complete(self) -> bool:
        return self.expanded == self._queue.size

    def next_failure(self, limit: size_t) -> int | None:
        """Return the next failing state, or None once `limit` states, or all, have been expanded."""
        row = cython.declare(Row)
        state: uint32_t
        at: size_t
        while self.expanded < min(limit, self._queue.size):
            state = self._queue.data[self.expanded]
            self._space.successors(state, cython.address(row))
            self._meter.visit(row.count)
            self.expanded += 1
            for at in range(self._space.has_failed, row.count):
                if not self._parents.get(row.edges[at].target):
                    self._parents.put(row.edges[at].target, state + 1)
                    self._positions.put(row.edges[at].target, at)
                    self._queue.push(row.edges[at].target)
            if self._space.has_failed:
                return state
        return None

    def way_to(self, state: uint32_t) -> list[tuple[int, int]]:
        """The edges from the start to a state that has been met, each as its source and position."""
        edges = []
        while state != self._queue.data[0]:
            edges.append((self._parents.data[state] - 1, self._positions.get(state)))
            state = self._parents.data[state] - 1
        return edges[::-1]
