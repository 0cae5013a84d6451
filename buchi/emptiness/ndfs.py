# cython: language_level=3
"""Nested depth-first search with four colours and early detection; for one acceptance set.

Schwoon and Esparza, "A Note on On-the-Fly Verification Algorithms", 2005. Here edges accept, so the
red search starts at the target of an accepting edge, once the blue search is back from it.
"""

from __future__ import annotations

import cython
from cython import size_t
from cython.cimports.buchi.emptiness.stacks import Arrival, Arrivals, Frames
from cython.cimports.buchi.kernel.edge import Row
from cython.cimports.buchi.kernel.meter import Meter
from cython.cimports.buchi.kernel.vectors import Bytes, Ids
from cython.cimports.buchi.space.base import StateSpace
from cython.cimports.libc.stdint import uint8_t, uint32_t

from buchi.emptiness.witness import Witness

WHITE = cython.declare(cython.const[uint8_t], 0)  # not yet entered
CYAN = cython.declare(cython.const[uint8_t], 1)  # on the path
BLUE = cython.declare(cython.const[uint8_t], 2)  # finished by the blue search
RED = cython.declare(cython.const[uint8_t], 3)  # met by a red search too


def ndfs(space: StateSpace, mark: int, meter: Meter) -> Witness | None:
    """Look for a cycle with an edge that has `mark`; if that is 0, for any cycle."""
    search: _NestedSearch = _NestedSearch(space, mark, meter)
    found: cython.int
    with cython.nogil:
        found = search.blue()
    if not found:
        return None
    depth: size_t
    for depth in range(search.path.size):
        search.reddened.push(search.path.at(depth).arrival.state)
    return Witness(search.reddened, search.colour)


class _NestedSearch:
    def __init__(self, space: StateSpace, mark: int, meter: Meter) -> None:
        self.space = space
        self.meter = meter
        self.mark = mark
        self.colour = Bytes()
        self.path = Frames()
        self.pending = Arrivals(reversed(space.initial_states()))
        self.reddened = Ids()

    def blue(self) -> cython.int:
        arrival: Arrival
        while self.pending.size or self.path.size:
            if self.path.size and self.pending.size == self.path.top().pending_below:
                arrival = self.path.pop().arrival
                assert self.colour.data[arrival.state] == CYAN, "the states on the path are cyan"
                self.colour.data[arrival.state] = BLUE
            else:
                arrival = self.pending.pop()
                if self.colour.get(arrival.state) == WHITE:
                    if self.enter(arrival):
                        return True
                    continue
            if arrival.accepting and self.red(arrival.state):
                return True
        return False

    def enter(self, arrival: Arrival) -> cython.int:
        state: uint32_t = arrival.state
        row = cython.declare(Row)
        self.space.successors(state, cython.address(row))
        self.meter.visit(row.count)
        self.colour.put(state, CYAN)
        self.path.push(arrival, self.pending.size)
        at: size_t
        for at in range(row.count, 0, -1):
            target: uint32_t = row.edges[at - 1].target
            accepting: cython.bint = row.edges[at - 1].marks & self.mark == self.mark
            colour: uint8_t = self.colour.get(target)
            if colour == CYAN and (accepting or (arrival.accepting and target != state)):
                self.reddened.size = 0
                return True
            if colour == WHITE or (colour == BLUE and accepting):
                self.pending.push(target, accepting)
                self.space.expect(target)
        return False

    def red(self, seed: uint32_t) -> cython.int:
        """Does the seed lead back to the path? The order of this inner search does not matter."""
        if self.colour.data[seed] == RED:
            return False
        assert self.colour.data[seed] == BLUE, "a red search starts only where the blue one has finished"
        row = cython.declare(Row)
        self.colour.data[seed] = RED
        self.reddened.size = 0
        self.reddened.push(seed)
        done: size_t = 0
        while done < self.reddened.size:
            self.space.successors(self.reddened.data[done], cython.address(row))
            self.meter.work(row.count)
            done += 1
            for edge in row.edges[: row.count]:
                assert self.colour.get(edge.target) != WHITE, "the blue search has entered all that a red one meets"
                if self.colour.data[edge.target] == CYAN:
                    return True
                if self.colour.data[edge.target] == BLUE:
                    self.colour.data[edge.target] = RED
                    self.reddened.push(edge.target)
        return False
