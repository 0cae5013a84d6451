# cython: language_level=3
"""The interface that all algorithms for listing cycles share."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import cython
from cython.cimports.buchi.kernel.vectors import Ids


class CycleFinder:
    def __init__(self) -> None:
        self.cycle = Ids()

    def advance(self) -> cython.int:
        """Put the next cycle in `cycle`; returns False if there is none."""
        raise NotImplementedError


class Generated(CycleFinder):
    """An algorithm that is a Python generator."""

    def __init__(self, cycles: Iterator[Sequence[int]]) -> None:
        super().__init__()
        self._cycles = cycles

    def advance(self) -> cython.int:
        self.cycle.size = 0
        for state in next(self._cycles, ()):
            self.cycle.push(state)
        return self.cycle.size > 0
