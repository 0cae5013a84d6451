# cython: language_level=3
"""The acyclic graph of the strong components, and its levels.

The levels are algorithm C of Leifman and Petrova, "Некоторые алгоритмы для анализа ориентированных
графов", 1964: a component's level is the longest path to it, and an edge has the level of its source.
"""

from __future__ import annotations

import cython
from cython import size_t
from cython.cimports.buchi.automata.graph import Graph
from cython.cimports.buchi.kernel.edge import Row
from cython.cimports.buchi.kernel.vectors import Ids
from cython.cimports.libc.stdint import uint32_t

from buchi.space.components import Components
from buchi.structure.grouping import sorted_by


@cython.cclass
class Condensation:
    """Components are numbered in topological order, and `order` has the states in that order."""

    component_of = cython.declare(Ids, visibility="readonly")
    order = cython.declare(Ids, visibility="readonly")
    # The edges between components, each once.
    tails = cython.declare(Ids, visibility="readonly")
    heads = cython.declare(Ids, visibility="readonly")
    _graph: Graph
    _levels: Ids

    def __init__(self, graph: Graph, components: Components) -> None:
        self._graph = graph
        self.component_of, self.tails, self.heads, self._levels = Ids(), Ids(), Ids(), Ids()
        backward: Ids = components.of
        count: size_t = components.count
        for number in backward.data[: backward.size]:
            self.component_of.push(count - 1 - number)
        self.order = sorted_by(self.component_of)
        self._levels.extend_to(count)
        last_tail: Ids = Ids()  # for each head, its latest tail plus one
        for state in self.order.data[: self.order.size]:
            tail: uint32_t = self.component_of.data[state]
            row: Row = graph.row(state)
            for edge in row.edges[: row.count]:
                head: uint32_t = self.component_of.data[edge.target]
                if head != tail and last_tail.get(head) != tail + 1:
                    last_tail.put(head, tail + 1)
                    self.tails.push(tail)
                    self.heads.push(head)
                    self._levels.data[head] = max(self._levels.data[head], self._levels.data[tail] + 1)

    def edge_levels(self) -> tuple[Ids, Ids, Ids]:
        """The level, source and target of each edge between components."""
        levels: Ids = Ids()
        sources: Ids = Ids()
        targets: Ids = Ids()
        last_source: Ids = Ids()  # for each target, its latest source plus one
        state: uint32_t
        for state in range(self._graph.spans.size):
            component: uint32_t = self.component_of.data[state]
            row: Row = self._graph.row(state)
            for edge in row.edges[: row.count]:
                if self.component_of.data[edge.target] != component and last_source.get(edge.target) != state + 1:
                    last_source.put(edge.target, state + 1)
                    levels.push(self._levels.data[component])
                    sources.push(state)
                    targets.push(edge.target)
        return levels, sources, targets
