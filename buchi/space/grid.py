# cython: language_level=3
"""A grid as a state space, without storing its edges."""

from __future__ import annotations

from collections.abc import Sequence

import cython
from cython.cimports.buchi.automata.lattice import GridGraph
from cython.cimports.buchi.kernel.edge import Row
from cython.cimports.buchi.space.base import StateSpace
from cython.cimports.libc.stdint import uint32_t


class GridSpace(StateSpace):
    def __init__(self, graph: GridGraph, initial: Sequence[int]) -> None:
        self._graph = graph
        self._initial = initial

    @property
    def lazy(self) -> bool:
        """A row costs no more to work out than to fetch, so searches may treat it as stored."""
        return False

    def initial_states(self) -> Sequence[int]:
        return self._initial

    def fork(self) -> GridSpace:
        return GridSpace(self._graph, self._initial)

    def successors(self, state: uint32_t, row: cython.pointer[Row]) -> cython.int:
        row[0] = self._graph.row(state, self._room)
        return 0
