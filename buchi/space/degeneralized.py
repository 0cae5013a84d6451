# cython: language_level=3
"""A view of a generalised Büchi space that has one acceptance set."""

from __future__ import annotations

from collections.abc import Sequence

import cython
from cython.cimports.buchi.kernel.edge import MAX_STATES, OFF_CYCLE, Row
from cython.cimports.buchi.kernel.machine import bit_count, lowest_bit
from cython.cimports.buchi.kernel.vectors import Bytes, Edges
from cython.cimports.buchi.space.base import StateSpace, too_many_states
from cython.cimports.libc.stdint import uint32_t, uint64_t


class Degeneralized(StateSpace):
    """Pairs each state of a space with a level, which says what needed mark it is waiting for.

    The pair's id is `state * levels + level`. An edge that passes the last level has the one mark of this view.
    """

    def __init__(self, inner: StateSpace, need: uint64_t) -> None:
        self._inner = inner
        self._need = need
        self._row = Edges()
        self.levels = max(bit_count(need), 1)
        level: uint32_t
        for level in range(self.levels):
            self._awaited[level] = cython.cast(uint64_t, 1) << lowest_bit(need) if need else 0
            need &= need - 1

    def initial_states(self) -> Sequence[int]:
        states = [state * self.levels for state in self._inner.initial_states()]
        if max(states, default=0) >= MAX_STATES:
            too_many_states()
        return states

    def fork(self) -> Degeneralized | None:
        inner = self._inner.fork()
        return None if inner is None else Degeneralized(inner, self._need)

    def project(self, states: Bytes) -> Bytes:
        """Turn a set of this view's states into the set of the inner space's states that they stand for."""
        inner: Bytes = Bytes()
        state: cython.size_t
        for state in range(states.size):
            if states.data[state]:
                inner.put(state // self.levels, True)
        return inner

    def successors(self, state: uint32_t, row: cython.pointer[Row]) -> cython.int:
        self._inner.successors(state // self.levels, row)
        self._row.size = 0
        level: uint32_t
        target: uint64_t
        for edge in row.edges[: row.count]:
            level = state % self.levels
            while level < self.levels and edge.marks & self._awaited[level] == self._awaited[level]:
                level += 1
            target = cython.cast(uint64_t, edge.target) * self.levels
            if level < self.levels and not edge.tag & OFF_CYCLE:
                target += level
            if target >= MAX_STATES:
                too_many_states()
            self._row.push(target, edge.tag, level == self.levels)
        row.edges = self._row.data
        return 0

    def expect(self, state: uint32_t) -> cython.void:
        self._inner.expect(state // self.levels)

    def expect_later(self, state: uint32_t) -> cython.void:
        self._inner.expect_later(state // self.levels)
