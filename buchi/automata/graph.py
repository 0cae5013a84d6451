# cython: language_level=3
"""A graph stored as one row of edges per state, and a builder for edges that come in any order."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import cython
from cython import size_t
from cython.cimports.buchi.kernel.edge import OFF_CYCLE, Edge, Row
from cython.cimports.buchi.kernel.vectors import Bytes, Edges, Ids, Words
from cython.cimports.libc.stdint import uint32_t, uint64_t
from cython.cimports.libc.string import memcpy, memset


class Graph:
    """A graph whose states are numbered from 0. The marks of a state are repeated on each edge that leaves it."""

    def __init__(self) -> None:
        self.spans = Words()
        self.edges = Edges()
        self.state_marks = Words()
        self.weights = Words()

    def __len__(self) -> int:
        return self.spans.size

    @property
    def edge_count(self) -> int:
        return self.edges.size

    @property
    def weighted(self) -> bool:
        return self.weights.size > 0

    def _checked_row(self, state: uint32_t) -> Row:
        if state >= self.spans.size:
            raise IndexError(f"there is no state {state}")
        return self.row(state)  # type: ignore[attr-defined]

    def edges_of(self, state: uint32_t) -> list[tuple[int, int, int, float]]:
        """The (target, label, marks, weight) that leave a state; without weights, each weighs 1."""
        row: Row = self._checked_row(state)
        return [_as_tuple(self, row.edges + position) for position in range(row.count)]

    def edge(self, state: uint32_t, position: size_t) -> tuple[int, int, int, float]:
        row: Row = self._checked_row(state)
        if position >= row.count:
            raise IndexError(f"state {state} has no edge {position}")
        return _as_tuple(self, row.edges + position)

    def all_states(self) -> Bytes:
        """The set of all states."""
        states: Bytes = Bytes()
        states.extend_to(self.spans.size + 1)
        memset(states.data, True, self.spans.size)
        return states

    def dead_ends(self) -> Ids:
        """The states without edges."""
        found: Ids = Ids()
        state: uint32_t
        for state in range(self.spans.size):
            if not self._checked_row(state).count:
                found.push(state)
        return found

    def marks_of(self, state: uint32_t) -> int:
        """The marks that were put on the state itself."""
        return self.state_marks.get(state)

    def set_weights(self, weights: Sequence[float]) -> None:
        """Weigh all edges, in the order in which they are stored."""
        if len(weights) != self.edge_count:
            raise ValueError(f"{len(weights)} weights for {self.edge_count} edges")
        self.weights.extend_to(self.edges.size)
        for at, weight in enumerate(weights):
            cython.cast(cython.p_double, self.weights.data)[at] = weight


@cython.cfunc
def _as_tuple(graph: Graph, edge: cython.pointer[Edge]) -> Any:
    return edge.target, edge.tag & ~OFF_CYCLE, edge.marks, graph.weight_of(edge)  # type: ignore[attr-defined]


class GraphBuilder:
    def __init__(self) -> None:
        self._sources = Ids()
        self._edges = Edges()
        self._weights = Words()
        self._state_marks = Words()
        self._state_count = 0
        self._weighted = False

    def add(self, source: uint32_t, target: uint32_t, label: uint32_t, marks: uint64_t, weight: float) -> cython.int:
        bits: uint64_t = 0
        memcpy(cython.address(bits), cython.address(weight), 8)
        self._sources.push(source)
        self._edges.push(target, label, marks)
        self._weights.push(bits)
        self._weighted |= weight != 1
        self._state_count = max(self._state_count, cython.cast(size_t, max(source, target)) + 1)
        return 0

    def mark_state(self, state: uint32_t, marks: uint64_t) -> None:
        """Put marks on a state, and so on all its edges."""
        self._state_marks.put(state, marks)

    def build(self, state_count: size_t) -> Graph:
        """The graph; each row keeps the order in which its edges were added."""
        graph: Graph = Graph()
        graph.spans.extend_to(max(state_count, self._state_count))
        graph.edges.extend_to(self._edges.size)
        graph.weights.extend_to(self._edges.size if self._weighted else 0)
        graph.state_marks = self._state_marks
        spans: cython.pointer[uint64_t] = graph.spans.data
        at: size_t
        start: uint64_t = 0
        for at in range(self._sources.size):
            spans[self._sources.data[at]] += 1
        for at in range(graph.spans.size):
            spans[at], start = start << 32, start + spans[at]
        for at in range(self._sources.size):
            source: uint32_t = self._sources.data[at]
            place: size_t = (spans[source] >> 32) + cython.cast(uint32_t, spans[source])
            spans[source] += 1
            graph.edges.data[place] = self._edges.data[at]
            graph.edges.data[place].marks |= self._state_marks.get(source)
            if self._weighted:
                graph.weights.data[place] = self._weights.data[at]
        return graph
