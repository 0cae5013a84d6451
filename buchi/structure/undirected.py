# cython: language_level=3
"""A graph without directions, self-loops or parallel edges, as a list of edges."""

from __future__ import annotations

import cython
from cython import size_t
from cython.cimports.buchi.automata.graph import Graph, GraphBuilder
from cython.cimports.buchi.kernel.edge import Row
from cython.cimports.buchi.kernel.vectors import Ids, Words
from cython.cimports.libc.stdint import uint32_t


class Undirected:
    """Edge e joins `lows[e]` and `highs[e]`, and weighs as much as the lightest transition between them."""

    def __init__(self, graph: Graph) -> None:
        self.vertex_count = graph.spans.size
        self.lows, self.highs, self.weights = Ids(), Ids(), Words()
        builder: GraphBuilder = GraphBuilder()
        vertex: uint32_t
        at: size_t
        row: Row
        for vertex in range(self.vertex_count):
            row = graph.row(vertex)
            for at in range(row.count):
                other: uint32_t = row.edges[at].target
                if other != vertex:
                    builder.add(min(vertex, other), max(vertex, other), 0, 0, graph.weight_of(row.edges + at))
        upward: Graph = builder.build(self.vertex_count)
        self.weights.reserve(upward.edges.size)
        weights: cython.p_double = cython.cast(cython.p_double, self.weights.data)
        places: Ids = Ids()  # for each vertex, the index of the latest edge to it, plus one
        for vertex in range(self.vertex_count):
            first: size_t = self.lows.size
            row = upward.row(vertex)
            for at in range(row.count):
                high: uint32_t = row.edges[at].target
                weight: cython.double = upward.weight_of(row.edges + at)
                if places.get(high) > first:
                    weight = min(weight, weights[places.data[high] - 1])
                else:
                    self.lows.push(vertex)
                    self.highs.push(high)
                    places.put(high, self.lows.size)
                weights[places.data[high] - 1] = weight

    def __len__(self) -> int:
        return self.lows.size

    def weight_of(self, edges: Ids) -> float:
        total: cython.double = 0
        for edge in edges.data[: edges.size]:
            total += cython.cast(cython.p_double, self.weights.data)[edge]
        return total
