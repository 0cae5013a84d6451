# cython: language_level=3
"""The stacks of a depth-first search for one acceptance set. stacks.pxd describes their entries."""

from __future__ import annotations

from collections.abc import Iterable

import cython
from cython.cimports.buchi.emptiness.stacks import Arrival, Frame
from cython.cimports.buchi.kernel.vectors import Vector


class Arrivals(Vector):
    """The edges that a search has seen and has yet to follow."""

    def __cinit__(self) -> None:
        self.typed = cython.cast(cython.pp_void, cython.address(self.data))
        self.item_bytes = cython.sizeof(Arrival)

    def __init__(self, states: Iterable[int] = ()) -> None:
        for state in states:
            self.push(state, False)


class Frames(Vector):
    """The path from the state where a search began to the state where it is now."""

    def __cinit__(self) -> None:
        self.typed = cython.cast(cython.pp_void, cython.address(self.data))
        self.item_bytes = cython.sizeof(Frame)
