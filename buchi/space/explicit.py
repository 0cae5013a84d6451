# cython: language_level=3
"""A graph in memory as a state space. Its rows are handed out without being copied, unless they are packed."""

from __future__ import annotations

from collections.abc import Sequence

import cython
from cython import size_t
from cython.cimports.buchi.automata.graph import Graph
from cython.cimports.buchi.automata.packed import PackedGraph
from cython.cimports.buchi.kernel.edge import Row
from cython.cimports.buchi.kernel.machine import prefetch
from cython.cimports.buchi.kernel.vectors import Edges
from cython.cimports.buchi.space.base import StateSpace
from cython.cimports.libc.stdint import uint32_t


class ExplicitSpace(StateSpace):
    def __init__(self, graph: Graph | PackedGraph, initial: Sequence[int]) -> None:
        self._packed: PackedGraph = graph if isinstance(graph, PackedGraph) else None
        self._graph: Graph = graph if self._packed is None else None
        self._spans = self._graph.spans if self._packed is None else self._packed.spans  # type: ignore[union-attr]
        self._room = Edges()
        self._initial = initial
        self.stored = True

    @property
    def lazy(self) -> bool:
        return False

    def initial_states(self) -> Sequence[int]:
        return self._initial

    def fork(self) -> ExplicitSpace:
        return self if self._packed is None else ExplicitSpace(self._packed, self._initial)

    def successors(self, state: uint32_t, row: cython.pointer[Row]) -> cython.int:
        if self._packed is None:
            row[0] = self._graph.row(state)
            return 0
        first: size_t = self._spans.data[state] >> 32
        count: size_t = cython.cast(uint32_t, self._spans.data[state])
        self._room.reserve(count)
        self._packed.unpack_row(first, count, self._room.data)
        row[0] = Row(self._room.data, count)
        return 0

    def expect(self, state: uint32_t) -> cython.void:
        first: size_t = self._spans.data[state] >> 32
        end: size_t = first + cython.cast(uint32_t, self._spans.data[state])
        if self._packed is None:
            prefetch(self._graph.edges.data + first)
            prefetch(self._graph.edges.data + end - 1)
        else:
            prefetch(self._packed.edges.data + first)
            prefetch(self._packed.edges.data + end - 1)

    def expect_later(self, state: uint32_t) -> cython.void:
        prefetch(self._spans.data + state)
