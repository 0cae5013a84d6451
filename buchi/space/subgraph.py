# cython: language_level=3
"""Parts of a graph in memory as graphs of their own."""

from __future__ import annotations

import cython
from cython import size_t
from cython.cimports.buchi.automata.graph import Graph
from cython.cimports.buchi.kernel.edge import Row
from cython.cimports.buchi.kernel.vectors import Ids
from cython.cimports.libc.stdint import uint64_t


@cython.cclass
class Subgraphs:
    """Cuts parts out of one graph, each in a time that depends only on the size of the part."""

    _graph: Graph
    _place_of: Ids  # by state: its place in the part at hand plus one, or 0

    def __init__(self, graph: Graph) -> None:
        self._graph, self._place_of = graph, Ids()

    def among(self, states: Ids, left_out: uint64_t) -> Graph:
        """The edges between these states that have none of the marks `left_out`. A state is numbered by its place."""
        part: Graph = Graph()
        at: size_t
        for at in range(states.size):
            self._place_of.put(states.data[at], at + 1)
        for at in range(states.size):
            start: size_t = part.edges.size
            row: Row = self._graph.row(states.data[at])
            for edge in row.edges[: row.count]:
                if self._place_of.get(edge.target) and not edge.marks & left_out:
                    part.edges.push(self._place_of.data[edge.target] - 1, edge.tag, edge.marks)
            part.close_row(at, start)
        for at in range(states.size):
            self._place_of.data[states.data[at]] = 0
        return part
