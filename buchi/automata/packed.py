# cython: language_level=3
"""A graph with four bytes to an edge instead of sixteen.

A large automaton usually has few kinds of edges, a kind being a label together with marks. Then the number of the kind
fits into the bits that the number of the target leaves free.
"""

from __future__ import annotations

import cython
from cython import size_t
from cython.cimports.buchi.automata.graph import Graph
from cython.cimports.buchi.kernel.edge import Edge
from cython.cimports.buchi.kernel.pairs import PairNumbers
from cython.cimports.buchi.kernel.vectors import Edges, Ids, Words
from cython.cimports.libc.stdint import uint32_t, uint64_t


class PackedGraph:
    """It has what a search and its lasso need of a Graph, and no weights."""

    def __init__(self) -> None:
        self.spans = Words()
        self.state_marks = Words()
        self.edges = Ids()
        self.kind_bits = 0
        self.kinds = Edges()
        self._kind_numbers = PairNumbers()

    def __len__(self) -> int:
        return self.spans.size

    @property
    def edge_count(self) -> int:
        return self.edges.size

    @property
    def weighted(self) -> bool:
        return False

    def kind_of(self, label: uint32_t, marks: uint64_t) -> cython.long:
        """Return the number of a kind, which is added if it is new. Call `make_room` before storing such an edge."""
        kind: size_t = self._kind_numbers.number(label, marks)
        if kind == self.kinds.size:
            self.kinds.push(0, label, marks)
        return kind

    def make_room(self, highest_state: uint32_t) -> cython.bint:
        """Give the kinds as many bits as they need, or return False if that would leave the targets too few."""
        bits: uint32_t = self.kind_bits
        while self.kinds.size > cython.cast(size_t, 1) << bits:
            bits += 1
        if bits > 31 or cython.cast(uint64_t, highest_state) << bits >> 32:
            return False
        at: size_t
        for at in range(self.edges.size if bits > self.kind_bits else 0):
            target: uint32_t = self.edges.data[at] >> self.kind_bits
            self.edges.data[at] += (target << bits) - (target << self.kind_bits)
        self.kind_bits = bits
        return True

    def edges_of(self, state: uint32_t) -> list[tuple[int, int, int, float]]:
        """The (target, label, marks, weight) that leave a state."""
        return [self.edge(state, position) for position in range(self._degree(state))]

    def edge(self, state: uint32_t, position: size_t) -> tuple[int, int, int, float]:
        if position >= self._degree(state):
            raise IndexError(f"state {state} has no edge {position}")
        edge: Edge = self.unpacked((self.spans.data[state] >> 32) + position)  # type: ignore[attr-defined]
        return edge.target, edge.tag, edge.marks, 1.0

    def _degree(self, state: uint32_t) -> int:
        if state >= self.spans.size:
            raise IndexError(f"there is no state {state}")
        return cython.cast(uint32_t, self.spans.data[state])

    def marks_of(self, state: uint32_t) -> int:
        """The marks that were put on the state itself."""
        return self.state_marks.get(state)

    def stored(self) -> Graph:
        """The same graph with its edges at full size."""
        graph: Graph = Graph()
        graph.spans, graph.state_marks = self.spans, self.state_marks
        graph.edges.extend_to(self.edges.size)
        at: size_t
        for at in range(self.edges.size):
            graph.edges.data[at] = self.unpacked(at)  # type: ignore[attr-defined]
        return graph
