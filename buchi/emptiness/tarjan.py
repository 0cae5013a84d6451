# cython: language_level=3
"""Tarjan's components, stopping at the first accepting cycle; for one acceptance set.

Geldenhuys and Valmari, "Tarjan's Algorithm Makes On-the-Fly LTL Verification More Efficient", 2004.
A cycle accepts once an edge leads back to a live state older than the last accepting edge of the path.
"""

from __future__ import annotations

import cython
from cython import size_t
from cython.cimports.buchi.emptiness.stacks import Arrival, Arrivals
from cython.cimports.buchi.kernel.edge import Row
from cython.cimports.buchi.kernel.machine import NO_ID
from cython.cimports.buchi.kernel.meter import Meter
from cython.cimports.buchi.kernel.vectors import Ids
from cython.cimports.buchi.space.base import StateSpace
from cython.cimports.libc.stdint import uint32_t

from buchi.emptiness.witness import Witness


def tarjan(space: StateSpace, mark: int, meter: Meter) -> Witness | None:
    """Look for a cycle with an edge that has `mark`; if that is 0, for any cycle."""
    search: _TarjanSearch = _TarjanSearch(space, mark, meter)
    found: cython.int
    with cython.nogil:
        found = search.run()
    return Witness(search.live, search.rank.nonzero()) if found else None


class _TarjanSearch:
    def __init__(self, space: StateSpace, mark: int, meter: Meter) -> None:
        self.space = space
        self.meter = meter
        self.mark = mark
        self.rank = Ids()
        self.live = Ids()
        self.pending = Arrivals(reversed(space.initial_states()))
        self.path = Ids()
        self.lowlinks = Ids([0])
        self.heights = Ids()
        self.goals = Ids([0])

    def run(self) -> cython.int:
        while self.pending.size or self.path.size:
            if self.path.size and self.pending.size == self.heights.last():
                self.leave()
                continue
            arrival: Arrival = self.pending.pop()
            rank: uint32_t = self.rank.get(arrival.state)
            if not rank:
                if self.enter(arrival):
                    return True
            elif self.follow_back(rank, arrival.accepting):
                return True
        return False

    def enter(self, arrival: Arrival) -> cython.int:
        state: uint32_t = arrival.state
        row = cython.declare(Row)
        self.space.successors(state, cython.address(row))
        self.meter.visit(row.count)
        self.live.push(state)
        self.rank.put(state, self.live.size)
        self.path.push(self.live.size)
        self.lowlinks.push(self.live.size)
        self.heights.push(self.pending.size)
        if arrival.accepting:
            self.goals.push(self.live.size)
        at: size_t
        for at in range(row.count, 0, -1):
            target: uint32_t = row.edges[at - 1].target
            accepting: cython.bint = row.edges[at - 1].marks & self.mark == self.mark
            if not self.rank.get(target):
                self.pending.push(target, accepting)
                self.space.expect(target)
            elif self.follow_back(self.rank.data[target], accepting):
                return True
        return False

    def follow_back(self, rank: uint32_t, accepting: cython.bint) -> cython.bint:
        if rank == NO_ID:
            return False
        self.lowlinks.data[self.lowlinks.size - 1] = min(self.lowlinks.last(), rank)
        return accepting or rank < self.goals.last()

    def leave(self) -> cython.void:
        rank: uint32_t = self.path.pop()
        lowlink: uint32_t = self.lowlinks.pop()
        self.heights.pop()
        if self.goals.last() == rank:
            self.goals.pop()
        if lowlink == rank:
            while self.live.size >= rank:
                self.rank.data[self.live.pop()] = NO_ID
        else:
            self.lowlinks.data[self.lowlinks.size - 1] = min(self.lowlinks.last(), lowlink)
