# cython: language_level=3
# mypy: disable-error-code="attr-defined"
"""The model and the property as the planner reads them, and the list of states that edits have touched."""

from __future__ import annotations

from typing import Any

import cython
from cython import double, size_t
from cython.cimports.buchi.automata.lattice import DIRECTIONS, opposite
from cython.cimports.buchi.emptiness.frontier import bits_of
from cython.cimports.buchi.kernel.edge import Row
from cython.cimports.buchi.kernel.machine import NO_ID
from cython.cimports.buchi.kernel.meter import Meter
from cython.cimports.buchi.kernel.vectors import Bytes, Ids, Words
from cython.cimports.buchi.planning.roads import Link
from cython.cimports.buchi.space.properties import Property
from cython.cimports.buchi.space.transition import IMPLIED, Transition
from cython.cimports.buchi.space.world import World
from cython.cimports.libc.math import INFINITY
from cython.cimports.libc.stdint import uint8_t, uint32_t
from cython.cimports.libc.string import memmove

from buchi.automata.acceptance import Acceptance


class Links:
    """Room for the transitions at one state."""

    def __init__(self) -> None:
        self._memory = Bytes()
        self.size = self._room = 0

    def _grow(self) -> cython.int:
        self._room = 2 * self._room + 16
        self._memory.extend_to(self._room * cython.sizeof(Link))
        self.data = cython.cast(cython.pointer[Link], self._memory.data)
        return 0


class Roads:
    """Only transitions that are switched on are given. Without a property, all have the label 0.

    The acceptance condition is that of the product, and is generalised Büchi. Where any cycle accepts, all steps get a
    mark, so that a lap always has one to collect.
    """

    def __init__(self, world: World, monitor: Property | None, acceptance: Acceptance, meter: Meter) -> None:
        self.world, self.meter = world, meter
        self.monitor: Any = monitor
        self._added_marks = acceptance.formula is True
        self.need = acceptance.inf_sets or 1
        self._penalties = Words()
        self.touched, self._is_unread, self.forgotten = Ids(), Bytes(), 0

    def out_of(self, state: uint32_t, links: Links) -> cython.int:
        world: World = self.world
        blocked: cython.pointer[uint8_t] = world.blocked.data
        links.size = 0
        if blocked[state]:
            return 0
        direction: size_t
        for direction in range(world.grid.lattice.directions if world.is_plain(state) else 0):
            target: uint32_t = world.grid.lattice.step(state, direction) - 1
            if target == NO_ID or blocked[target]:
                continue
            if direction < DIRECTIONS or world.is_free_diagonal(state, direction):
                self._add(target, IMPLIED | state << 4 | direction, links)
        number: uint32_t = world.first_out.data[state]
        while number:
            transition: cython.pointer[Transition] = world.stored(number)
            if world.is_on(state, transition.target):
                self._add(transition.target, number, links)
            number = transition.next_out
        return 0

    def into(self, state: uint32_t, links: Links) -> cython.int:
        world: World = self.world
        blocked: cython.pointer[uint8_t] = world.blocked.data
        links.size = 0
        if blocked[state]:
            return 0
        number: uint32_t = world.first_in.data[state]
        while number:
            if world.is_on(world.transitions[number].source, state):
                self._add(world.transitions[number].source, number, links)
            number = world.transitions[number].next_in
        direction: size_t
        for direction in range(world.grid.lattice.directions if state < world.cell_count else 0):
            source: uint32_t = world.grid.lattice.step(state, direction) - 1
            if source == NO_ID or blocked[source]:
                continue
            number = IMPLIED | source << 4 | opposite(direction)
            is_there: cython.bint = world.is_plain(source) or world.stored(number).target == state
            if is_there and (direction < DIRECTIONS or world.is_free_diagonal(state, direction)):
                self._add(source, number, links)
        return 0

    def moves_of(self, progress: uint32_t, label: uint32_t) -> list[tuple[int, int]]:
        """Return the target and the needed marks of each move of the property beside a label."""
        row = cython.declare(Row)
        self.moves(progress, label, cython.address(row))
        return [(move.target, (move.marks | self._added_marks) & self.need) for move in row.edges[: row.count]]

    def steps_from(self, state: uint32_t, progress: uint32_t) -> list[tuple[int, int]]:
        """Return the property's next state and the marks of each step of the product from here."""
        links: Links = Links()
        row = cython.declare(Row)
        self.out_of(state, links)
        found = []
        for link in links.data[: links.size]:
            self.moves(progress, link.label, cython.address(row))
            for move in row.edges[: row.count]:
                found.append((move.target, self.marks(link.number, move)))
        return found

    def least_cost(self) -> float:
        """Return a bound that no transition's cost is below."""
        if not self.world.weighted:
            return 1
        links: Links = Links()
        least: double = INFINITY
        state: uint32_t
        for state in range(self.world.state_count):
            self.out_of(state, links)
            self.meter.work(links.size)
            for link in links.data[: links.size]:
                least = min(least, link.cost)
        return least

    def set_penalty(self, label: uint32_t, penalty: double) -> None:
        """Add this to the cost of every transition with the label. No field may have seen such a transition yet."""
        self._penalties.put(label, bits_of(penalty))

    def touch(self, state: uint32_t) -> cython.int:
        """Take note that the transitions of a state have changed."""
        if self._is_unread.get(state):
            return 0
        half: size_t = self.world.state_count // 2 + 1
        if self.touched.size > 2 * half:  # whoever is further behind than this is quicker to start afresh
            self.read_to_end()
            memmove(self.touched.data, self.touched.data + half, (self.touched.size - half) * cython.sizeof(uint32_t))
            self.touched.size -= half
            self.forgotten += half
        self._is_unread.put(state, True)
        return self.touched.push(state)

    def read_to_end(self) -> size_t:
        """Return how many touches there have been. A state that is touched from now on is listed again."""
        at: size_t = self.touched.size
        while at and self._is_unread.data[self.touched.data[at - 1]]:
            at -= 1
            self._is_unread.data[self.touched.data[at]] = False
        return self.touches()
