# cython: language_level=3
"""Resume without cleaning: what a search found is declared outdated by (timestamp, iteration).

Bendík, "Detekce cyklů v dynamických grafech", 2014, section 4.1. Every resumption is
recorded, and replaces the records that it subsumes, so the records stay sorted and few.
"""

from __future__ import annotations

import cython
from cython import size_t
from cython.cimports.buchi.dynamic.engines.resume import Resume
from cython.cimports.buchi.kernel.meter import Meter
from cython.cimports.buchi.kernel.vectors import Ids, Words
from cython.cimports.buchi.space.live_space import LiveSpace
from cython.cimports.libc.stdint import uint32_t, uint64_t


class ResumeLazy(Resume):
    """A vertex counts as white again if a later resumption has gone back to before it was found."""

    def __init__(self, space: LiveSpace, meter: Meter) -> None:
        super().__init__(space, meter)
        self._iteration = 0
        self._found_in = Words()
        self._outdated_from = Ids()
        self._outdated_before = Words()

    def is_white(self, vertex: uint32_t) -> cython.bint:
        found_in: uint64_t = self._found_in.get(vertex)
        if found_in == 0 or found_in == self._iteration:
            return found_in == 0
        low: size_t = 0
        high: size_t = self._outdated_from.size
        while high - low > 1:
            middle: size_t = (low + high) // 2
            if self._outdated_from.data[middle] <= self.timestamps.data[vertex]:
                low = middle
            else:
                high = middle
        return found_in < self._outdated_before.data[low]

    def discover(self, vertex: uint32_t) -> cython.int:
        return self._found_in.put(vertex, self._iteration)

    def forget_from(self, timestamp: uint32_t) -> cython.int:
        self._iteration += 1
        while self._outdated_from.size and self._outdated_from.last() >= timestamp:
            self._outdated_from.pop()
            self._outdated_before.pop()
        self._outdated_from.push(timestamp)
        return self._outdated_before.push(self._iteration)

    def restart_is_cheaper(self, timestamp: uint32_t) -> cython.bint:
        return False
