# cython: language_level=3
"""The one interface between all models and all searches."""

from __future__ import annotations

from collections.abc import Sequence

import cython
from cython import size_t
from cython.cimports.buchi.kernel.edge import MAX_STATES, OFF_CYCLE, Row
from cython.cimports.libc.stdint import uint32_t

from buchi.base.errors import LimitReached


def too_many_states() -> cython.int:
    with cython.gil:
        raise LimitReached(f"reached the {MAX_STATES:,} states that one search can number")


class StateSpace:
    """A graph whose states are small integers and whose edges carry acceptance marks."""

    @property
    def lazy(self) -> bool:
        """Are successors computed on demand, rather than read from memory?"""
        return True

    @property
    def unbounded(self) -> bool:
        """May there be infinitely many states, so that a depth-first search could never come back?"""
        return False

    def initial_states(self) -> Sequence[int]:
        raise NotImplementedError

    def fork(self) -> StateSpace | None:
        """A view with the same ids for another thread, or None if this space cannot be shared."""
        return None

    def successors(self, state: uint32_t, row: cython.pointer[Row]) -> cython.int:
        """Point `row` at the edges that leave `state`: the same each time, valid until the next call."""
        with cython.gil:
            raise NotImplementedError

    def prepare(self, states: cython.pointer[uint32_t], count: size_t) -> cython.int:
        """The successors of these states will be asked for next. Working on them together overlaps the cache misses."""
        for state in states[:count]:
            self.expect_later(state)
        for state in states[:count]:
            self.expect(state)
        return 0

    def expect(self, state: uint32_t) -> cython.void:
        """A hint that the successors of `state` will be asked for soon."""

    def expect_later(self, state: uint32_t) -> cython.void:
        """Hint that `expect` may soon be called for this state, so that what it reads can be fetched now."""

    def edges(self, state: uint32_t) -> list[tuple[int, int, int]]:
        """The (target, tag, marks) that leave a state which this space has handed out."""
        row = cython.declare(Row)
        self.successors(state, cython.address(row))
        return [(edge.target, edge.tag & ~OFF_CYCLE, edge.marks) for edge in row.edges[: row.count]]
