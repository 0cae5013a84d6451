# cython: language_level=3
# mypy: disable-error-code="attr-defined, has-type"
"""The cost from any state to a goal, worked out and mended only as far from the goal as it is asked for.

This is Koenig and Likhachev's "D* Lite", 2002, without a heuristic: an edit behind the robot costs nothing, and one
ahead of it costs what it changes between there and the robot.
"""

from __future__ import annotations

from collections.abc import Iterable

import cython
from cython import double, size_t
from cython.cimports.buchi.automata.lattice import DIRECTIONS, Lattice, opposite
from cython.cimports.buchi.emptiness.frontier import Frontier, number_of
from cython.cimports.buchi.kernel.heap import Heap
from cython.cimports.buchi.kernel.machine import NO_ID, prefetch
from cython.cimports.buchi.kernel.vectors import Bytes, Ids
from cython.cimports.buchi.planning.costs import further
from cython.cimports.buchi.planning.roads import Links, Roads
from cython.cimports.buchi.space.transition import IMPLIED
from cython.cimports.buchi.space.world import World
from cython.cimports.libc.math import INFINITY
from cython.cimports.libc.stdint import uint32_t

# To mend a state costs about as much as to reach so many afresh.
MENDING_COST = cython.declare(cython.const[size_t], 16)
# Whoever asks is told after so many states, since its limit may have fallen.
STATES_AT_A_TIME = cython.declare(cython.const[size_t], 16)
# Memory is fetched in two stages, for the states that are so far and twice as far down the queue.
AHEAD = cython.declare(cython.const[size_t], 8)


class Field:
    """Only transitions with `passable` labels count. The answers depend on the present model, not on past edits.

    The costs in `search` are exact up to the least key in its queue and in that of the doubts.
    """

    def __init__(self, roads: Roads, goals: Iterable[int], passable: Iterable[int]) -> None:
        self._roads = roads
        self._goals = Ids(goals)
        self.passable = Ids(passable).as_set()
        self._links = Links()
        self._begin()

    def cost(self, state: uint32_t) -> double:
        """Return the cost from a state. Those of all cheaper states are then exact too."""
        self.catch_up()
        while self.advance(self.search.cost(state)):
            pass
        return self.search.cost(state)

    def complete(self) -> None:
        """Work out all costs now, so that no later question has to wait for that."""
        self.catch_up()
        while self.advance(INFINITY):
            pass

    def cheapest_paths(self, start: uint32_t, only_one: bool) -> list[int]:
        """Return the states on all cheapest paths from a state, which must lead to a goal, or those on one in order."""
        self.cost(start)
        found: Ids = Ids([start])
        is_found: Bytes = Bytes()
        at: size_t = 0
        while at < found.size:
            here: double = self.search.cost(found.data[at])
            self._roads.out_of(found.data[at], self._links)
            at += 1
            for link in self._links.data[: self._links.size]:
                is_cheapest: cython.bint = further(self.search.cost(link.other), link.cost) <= here
                if is_cheapest and self.passable.get(link.label) and not is_found.get(link.other):
                    found.push(link.other)
                    if only_one:
                        break
                    is_found.put(link.other, True)
        return list(found)

    def catch_up(self) -> cython.int:
        """Put the states that edits have touched in doubt."""
        roads: Roads = self._roads
        self._patience = roads.world.state_count // MENDING_COST + STATES_AT_A_TIME
        if self._read == roads.touches():
            return 0
        if self._read < roads.forgotten:
            return self._begin()
        at: size_t
        for at in range(self._read - roads.forgotten, roads.touched.size):
            self._examine(roads.touched.data[at], -1)
        self._read = roads.read_to_end()
        return 0

    def advance(self, limit: double) -> cython.bint:
        """Do some of the work that makes the costs up to a limit exact. Return False if there is none left."""
        done: size_t
        for done in range(STATES_AT_A_TIME):
            waiting: double = self.search.least_key()
            doubt: double = number_of(self._doubts._keys.data[0]) if self._doubts.items.size else INFINITY
            if doubt > waiting:
                if waiting >= limit and doubt > limit:
                    return done > 0
                self._spread(self.search.take())
            elif doubt > limit or doubt == INFINITY:
                return done > 0
            elif self._patience:
                self._patience -= 1
                self._examine(self._doubts.pop(), doubt)
            else:
                self._begin()
        self._roads.meter.work(4 * STATES_AT_A_TIME)
        return True

    def _begin(self) -> cython.int:
        self.search, self._doubts = Frontier(keeps_ways=False), Heap()
        self._read = self._roads.read_to_end()
        for goal in self._goals.data[: self._goals.size]:
            self.search.offer_in_line(goal, 0, NO_ID, 0, 0)
        return 0

    def _spread(self, state: uint32_t) -> cython.int:
        here: double = self.search.cost(state)
        if self._spread_on_grid(state, here):
            return 0
        self._roads.into(state, self._links)
        for link in self._links.data[: self._links.size]:
            cost: double = further(here, link.cost)
            if cost < self.search.cost(link.other) and self.passable.get(link.label):
                self.search.offer_in_line(link.other, cost, NO_ID, 0, 0)
        return 0

    def _spread_on_grid(self, state: uint32_t, here: double) -> cython.bint:
        """Do the same for the moves that a grid implies, where nearly all time goes. Return whether that was all."""
        world: World = self._roads.world
        if state >= world.cell_count or world.blocked.data[state]:
            return False
        lattice: Lattice = world.grid.lattice
        square: cython.pointer[uint32_t] = lattice.states.data + lattice.squares.data[state]
        search: Frontier = self.search
        if search._front + 2 * AHEAD < search._line.size:  # a wave has each of its cells in another row of memory
            coming: cython.pointer[uint32_t] = search._line.data + search._front
            prefetch(lattice.squares.data + coming[2 * AHEAD])
            prefetch(lattice.states.data + lattice.squares.get(coming[AHEAD]))
            prefetch(search._costs.data + coming[2 * AHEAD])
            prefetch(world.grid.letters.data + coming[2 * AHEAD])
            prefetch(world.blocked.data + coming[2 * AHEAD])
        is_all: cython.bint = not world.first_in.data[state]
        direction: size_t
        for direction in range(lattice.directions):
            source: uint32_t = square[lattice.offsets[direction]] - 1
            if source == NO_ID or direction == DIRECTIONS - 1:
                continue
            if not world.is_plain(source):
                is_all = False
            elif search.cost(source) > here + 1 and not world.blocked.data[source]:  # no implied move costs less
                if direction >= DIRECTIONS and not (
                    lattice.step(state, direction) and world.is_free_diagonal(state, direction)
                ):
                    continue
                label: uint32_t = 0 if self._roads.monitor is None else world.grid.letters.data[source]
                number: uint32_t = IMPLIED | source << 4 | opposite(direction)
                cost: double = further(here, self._roads.cost_of(number, label))
                if self.passable.get(label):
                    search.offer_in_line(source, cost, NO_ID, 0, 0)
        return is_all

    def _examine(self, state: uint32_t, reached: double) -> cython.int:
        """Compare a state's cost with what its successors offer. The costs below `reached` are exact."""
        old: double = self.search.cost(state)
        least: double = self._least(state) if old else 0
        if least == old:
            return 0
        if min(least, old) > reached:
            return self._doubts.push(min(least, old), state)
        if least < old:
            return self.search.offer_in_line(state, least, NO_ID, 0, 0)
        self.search.forget(state)
        if least < INFINITY:
            self._doubts.push(least, state)
        self._roads.into(state, self._links)
        for link in self._links.data[: self._links.size]:
            if further(old, link.cost) <= self.search.cost(link.other) < INFINITY:
                self._doubts.push(self.search.cost(link.other), link.other)
        return 0

    def _least(self, state: uint32_t) -> double:
        least: double = INFINITY
        self._roads.out_of(state, self._links)
        for link in self._links.data[: self._links.size]:
            if link.other != state and self.passable.get(link.label):
                least = min(least, further(self.search.cost(link.other), link.cost))
        return least
