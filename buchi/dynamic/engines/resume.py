# cython: language_level=3
"""Keep the nested search's colours and timestamps, and resume it from the first vertex that an edit could affect.

Bendík, "Detekce cyklů v dynamických grafech", 2014, chapter 3.
docs/algorithms/reverification.md lists the corrections.
"""

from __future__ import annotations

import cython
from cython.cimports.buchi.dynamic.engines.scratch import Scratch
from cython.cimports.buchi.kernel.machine import NO_ID
from cython.cimports.libc.stdint import uint32_t

from buchi.dynamic.engines.engine import CONSTANT, MENDED, SEARCHED


class Resume(Scratch):
    """The search resumes at `_resume_place` on the trail; the thesis calls the vertex there the initial vertex."""

    def restarted(self) -> cython.int:
        self.has_gained = self._is_cut = True
        self._resume_place = 0
        return 0

    def lost(self, source: uint32_t, target: uint32_t) -> cython.int:
        vertex: uint32_t = self._first_vertex(self.space.first_node(source))
        while vertex:
            if self.on_trail(vertex):
                place: uint32_t = self.places.data[vertex]
                following: uint32_t = self.trail.data[place + 1 if place + 1 < self.trail.size else self.closing_place]
                if self.space.state_of((following - 1) // self.levels) == target:
                    self._is_cut = True
                    self._resume_place = min(self._resume_place, place)
            vertex = self._next_vertex(vertex)
        return 0

    def gained(self, source: uint32_t) -> cython.int:
        vertex: uint32_t = self._first_vertex(self.space.first_node(source))
        while vertex:
            if not self.is_white(vertex):
                self.has_gained = True
                # A gray vertex has its edges gone over again anyway; a black one must be forgotten.
                if not self.empty and not (self.on_trail(vertex) and self.places.data[vertex] < self.gray_count):
                    self._resume_place = min(self._resume_place, self._nearest_gray_ancestor(vertex))
            vertex = self._next_vertex(vertex)
        return 0

    def _first_vertex(self, node: uint32_t) -> uint32_t:
        return 0 if node == NO_ID else 1 + node * self.levels

    def _next_vertex(self, vertex: uint32_t) -> uint32_t:
        """Return the next vertex of the same state of the model, or 0 after its last."""
        if vertex % self.levels:
            return vertex + 1
        return self._first_vertex(self.space.next_node((vertex - 1) // self.levels))

    def search(self) -> cython.int:
        self._resume_place = 0
        self.has_gained = self._is_cut = True
        return self.update()

    def update(self) -> cython.int:
        if not (self.has_gained if self.empty else self._is_cut):
            return CONSTANT
        place: uint32_t = 0 if self.empty else self._resume_place
        if place and self.restart_is_cheaper(self.timestamps.data[self.trail.data[place]]):
            place = 0
        self.search_from(place)
        self._resume_place, self._is_cut = self.closing_place, False
        return MENDED if place else SEARCHED

    def restart_is_cheaper(self, timestamp: uint32_t) -> cython.bint:
        return timestamp <= self.clock - timestamp

    def _nearest_gray_ancestor(self, vertex: uint32_t) -> uint32_t:
        """Return its place on the trail. It is the last gray vertex found before this one, so no parents are kept."""
        low: uint32_t = 0
        high: uint32_t = self.gray_count
        while high - low > 1:
            middle: uint32_t = (low + high) // 2
            if self.timestamps.data[self.trail.data[middle]] < self.timestamps.data[vertex]:
                low = middle
            else:
                high = middle
        return low
