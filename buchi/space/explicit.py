# cython: language_level=3
"""A graph in memory as a state space. Its rows are handed out without being copied."""

from __future__ import annotations

from collections.abc import Sequence

import cython
from cython.cimports.buchi.automata.graph import Graph
from cython.cimports.buchi.kernel.edge import Row
from cython.cimports.buchi.kernel.machine import prefetch
from cython.cimports.buchi.space.base import StateSpace
from cython.cimports.libc.stdint import uint32_t


class ExplicitSpace(StateSpace):
    def __init__(self, graph: Graph, initial: Sequence[int]) -> None:
        self._graph = graph
        self._initial = initial
        self.stored = True

    @property
    def lazy(self) -> bool:
        return False

    def initial_states(self) -> Sequence[int]:
        return self._initial

    def fork(self) -> ExplicitSpace:
        return self

    def successors(self, state: uint32_t, row: cython.pointer[Row]) -> cython.int:
        row[0] = self._graph.row(state)
        return 0

    def expect(self, state: uint32_t) -> cython.void:
        row: Row = self._graph.row(state)
        prefetch(row.edges)
        prefetch(row.edges + row.count - 1)

    def expect_later(self, state: uint32_t) -> cython.void:
        prefetch(self._graph.spans.data + state)
