# cython: language_level=3
"""The stacks of a depth-first search for one acceptance set. stacks.pxd describes their entries."""

from __future__ import annotations

from collections.abc import Iterable

import cython
from cython.cimports.buchi.kernel.vectors import Vector
from cython.cimports.libc.stdint import uint32_t, uint64_t


class Arrivals(Vector):
    """The edges that a search has seen and has yet to follow."""

    def __cinit__(self) -> None:
        self.typed = cython.cast(cython.pp_void, cython.address(self.data))
        self.item_bytes = cython.sizeof(uint32_t)

    def __init__(self, states: Iterable[int] = ()) -> None:
        for state in states:
            self.push(state, False)


class Frames(Vector):
    """The path from the state where a search began to the state where it is now."""

    def __cinit__(self) -> None:
        self.typed = cython.cast(cython.pp_void, cython.address(self.data))
        self.item_bytes = cython.sizeof(uint64_t)
