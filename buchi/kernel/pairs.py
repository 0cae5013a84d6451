# cython: language_level=3
"""A hash table that numbers pairs of integers, usable without the GIL."""

from __future__ import annotations

import cython
from cython import size_t
from cython.cimports.buchi.kernel.vectors import Edges, Ids
from cython.cimports.libc.stdint import uint32_t
from cython.cimports.libc.string import memset

# One page of memory. It is a power of two, as a hash is masked to find its slot.
FIRST_SLOTS = cython.declare(cython.const[size_t], 1024)


class PairNumbers:
    """Numbers pairs of integers in the order in which they first come."""

    def __init__(self) -> None:
        self.pairs = Edges()
        self._slots = Ids()
        self._slots.extend_to(FIRST_SLOTS)

    def _grow(self) -> cython.int:
        memset(self._slots.data, 0, self._slots.size * cython.sizeof(uint32_t))
        self._slots.extend_to(4 * self._slots.size)
        number: size_t
        for number in range(self.pairs.size):
            at: size_t = self._slot_of(self.pairs.data[number].target, self.pairs.data[number].marks)  # type: ignore[attr-defined]
            while self._slots.data[at]:
                at = (at + 1) & (self._slots.size - 1)
            self._slots.data[at] = number + 1
        return 0

    def clear(self) -> cython.int:
        memset(self._slots.data, 0, self._slots.size * cython.sizeof(uint32_t))
        self.pairs.size = 0
        return 0
