# cython: language_level=3
"""The baseline: a whole nested depth-first search after every update. It can also start midway, for `resume`.

Bendík, "Detekce cyklů v dynamických grafech", 2014, sections 2.4 and 2.5.

The thesis has one start and accepting vertices. So vertex 0 is a root above the initial nodes, and vertex
`1 + node * levels + level` has seen `level` of the needed marks; the last level accepts.
"""

from __future__ import annotations

import cython
from cython import size_t
from cython.cimports.buchi.dynamic.engines.engine import Engine
from cython.cimports.buchi.kernel.edge import Row
from cython.cimports.buchi.kernel.meter import Meter
from cython.cimports.buchi.kernel.vectors import Bytes, Ids
from cython.cimports.buchi.space.live_space import LiveSpace
from cython.cimports.libc.stdint import uint32_t

from buchi.automata.acceptance import numbers
from buchi.dynamic.engines.engine import SEARCHED
from buchi.emptiness.witness import Witness


class Scratch(Engine):
    """`trail` holds the gray vertices, then the inner search's path; its last edge leads to `closing_place`."""

    def __init__(self, space: LiveSpace, meter: Meter) -> None:
        super().__init__(space, meter)
        awaited = numbers(space.need)
        for level, number in enumerate(awaited):
            self._awaited[level] = 1 << number
        self.levels = len(awaited) + 1
        self.clock = 0
        self.timestamps = Ids()  # from 1; 0 for white
        self.trail = Ids()
        self.places = Ids()
        self.gray_count = 0
        self.closing_place = 0
        self._discovered = Ids()
        self._nested = Bytes()
        self._pending = Ids()
        self._heights = Ids()

    def witness(self, meter: Meter) -> Witness | None:
        nodes = Ids([(vertex - 1) // self.levels for vertex in self.trail if vertex])
        meter.states = self.clock
        return Witness(nodes, nodes.as_set())

    def search(self) -> cython.int:
        self.search_from(0)
        return SEARCHED

    def update(self) -> cython.int:
        return self.search()

    def is_white(self, vertex: uint32_t) -> cython.bint:
        return not self.timestamps.get(vertex)

    def discover(self, vertex: uint32_t) -> cython.int:
        return self._discovered.push(vertex)

    def forget_from(self, timestamp: uint32_t) -> cython.int:
        """Whiten by order of discovery: today's edges may no longer lead to all that was found."""
        while self._discovered.size >= timestamp:
            self.timestamps.data[self._discovered.pop()] = 0
        return 0

    def on_trail(self, vertex: uint32_t) -> cython.bint:
        place: uint32_t = self.places.get(vertex)
        return place < self.trail.size and self.trail.data[place] == vertex

    def search_from(self, place: uint32_t) -> cython.int:
        """Go back to when the gray vertex at this place was found, and search on from there."""
        vertex: uint32_t = self.trail.data[place] if place else 0
        self.clock = self.timestamps.data[vertex] - 1 if place else 0
        self.forget_from(self.clock + 1)
        self.trail.size = self._heights.size = place
        self._pending.size = 0
        self.empty = True
        while True:
            if self.is_white(vertex):
                self.clock += 1
                self.timestamps.put(vertex, self.clock)
                self.discover(vertex)
                self._nested.put(vertex, False)
                self._advance(vertex)
                self._push_successors(vertex, False)
                self.meter.visit(0)
            while self._pending.size == self._heights.last():
                vertex = self.trail.last()
                if vertex and vertex % self.levels == 0 and self._detect_cycle():
                    self.empty = False
                    return 0
                self.trail.pop()
                self._heights.pop()
                if not self.trail.size:
                    return 0
                if self.trail.size == place:
                    # An ancestor from an earlier search: its edges may have changed, so go over them all again.
                    place -= 1
                    self._heights.data[place] = 0
                    self._push_successors(self.trail.last(), False)
            vertex = self._pending.pop()

    def _advance(self, vertex: uint32_t) -> cython.int:
        self.places.put(vertex, self.trail.size)
        self.trail.push(vertex)
        return self._heights.push(self._pending.size)

    def _push_successors(self, vertex: uint32_t, nested: cython.bint) -> cython.int:
        """Last first, so that they are taken in order. The outer search wants only the white ones."""
        at: size_t
        if not vertex:
            for at in range(self.space.initial.size, 0, -1):
                self._pending.push(1 + self.space.initial.data[at - 1] * self.levels)
            return 0
        row = cython.declare(Row)
        self.space.successors((vertex - 1) // self.levels, cython.address(row))
        seen: uint32_t = (vertex - 1) % self.levels
        for at in range(row.count, 0, -1):
            level: uint32_t = seen if seen + 1 < self.levels else 0
            while level + 1 < self.levels and row.edges[at - 1].marks & self._awaited[level]:
                level += 1
            target: uint32_t = 1 + row.edges[at - 1].target * self.levels + level
            if nested or self.is_white(target):
                self._pending.push(target)
        return self.meter.work(row.count)

    def _detect_cycle(self) -> cython.int:
        """The inner search, from the last gray vertex: is there a way back to any gray one?"""
        self.gray_count = self.trail.size
        self._nested.data[self.trail.last()] = True
        self._push_successors(self.trail.last(), True)
        while True:
            while self._pending.size == self._heights.last():
                if self.trail.size == self.gray_count:
                    return False
                self.trail.pop()
                self._heights.pop()
            vertex: uint32_t = self._pending.pop()
            if self.on_trail(vertex) and self.places.data[vertex] < self.gray_count:
                self.closing_place = self.places.data[vertex]
                return True
            if not self._nested.get(vertex):
                self._nested.put(vertex, True)
                self._advance(vertex)
                self._push_successors(vertex, True)
