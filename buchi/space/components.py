# cython: language_level=3
"""The strong components of a graph in memory.

Pearce, "A space-efficient algorithm for finding strongly connected components", 2016.
"""

from __future__ import annotations

import cython
from cython import size_t
from cython.cimports.buchi.automata.graph import Graph
from cython.cimports.buchi.kernel.edge import Row
from cython.cimports.buchi.kernel.machine import NO_ID, prefetch
from cython.cimports.buchi.kernel.meter import Meter
from cython.cimports.buchi.kernel.vectors import Bytes, Ids, Words
from cython.cimports.libc.stdint import uint32_t


@cython.cclass
class Components:
    """The strong components of a graph. `of[state]` is a component's number; no edge leads to a higher number."""

    of = cython.declare(Ids, visibility="readonly")
    count = cython.declare(size_t, visibility="readonly")
    cyclic = cython.declare(Bytes, visibility="readonly")
    inner_marks = cython.declare(Words, visibility="readonly")

    def __init__(self, graph: Graph, meter: Meter | None = None) -> None:
        self.of = Ids()
        self.cyclic = Bytes()
        self.inner_marks = Words()
        self.count = 0
        self._number(graph, Meter() if meter is None else meter)
        self._summarize(graph)

    def marks(self, component: uint32_t) -> int | None:
        """The marks on the edges inside a component, or None if it has no cycle."""
        return self.inner_marks.get(component) if self.cyclic.get(component) else None

    @cython.cfunc
    @cython.exceptval(-1, check=False)
    def _number(self, graph: Graph, meter: Meter) -> cython.int:
        self.of.extend_to(graph.spans.size)
        # This holds a state's rank until its component is complete, and then a number for that component. Those numbers
        # count down from the top, so they are above every rank.
        rank: cython.pointer[uint32_t] = self.of.data
        frames: Ids = Ids()  # state, next edge and first rank of each caller
        waiting: Ids = Ids()
        next_rank: uint32_t = 1
        start: uint32_t
        state: uint32_t
        target: uint32_t
        position: uint32_t
        first_rank: uint32_t
        row: Row
        for start in range(graph.spans.size):
            if rank[start]:
                continue
            state, position, first_rank = start, 0, next_rank
            rank[state] = next_rank
            next_rank += 1
            while True:
                row = graph.row(state)
                if position == 0:
                    meter.work(row.count)
                    for edge in row.edges[: row.count]:
                        prefetch(rank + edge.target)
                        prefetch(graph.row(edge.target).edges)
                while position < row.count and rank[row.edges[position].target]:
                    rank[state] = min(rank[state], rank[row.edges[position].target])
                    position += 1
                if position < row.count:
                    frames.push(state)
                    frames.push(position + 1)
                    frames.push(first_rank)
                    state, position, first_rank = row.edges[position].target, 0, next_rank
                    rank[state] = next_rank
                    next_rank += 1
                    continue
                if rank[state] < first_rank:
                    waiting.push(state)
                else:
                    while waiting.size and rank[waiting.last()] >= first_rank:
                        rank[waiting.pop()] = NO_ID - self.count
                    rank[state] = NO_ID - self.count
                    self.count += 1
                if not frames.size:
                    break
                target = state
                first_rank = frames.pop()
                position = frames.pop()
                state = frames.pop()
                rank[state] = min(rank[state], rank[target])
        for state in range(graph.spans.size):
            rank[state] = NO_ID - rank[state]
        return 0

    @cython.cfunc
    @cython.exceptval(-1, check=False)
    def _summarize(self, graph: Graph) -> cython.int:
        self.cyclic.extend_to(self.count)
        self.inner_marks.extend_to(self.count)
        state: uint32_t
        for state in range(graph.spans.size):
            row: Row = graph.row(state)
            component: uint32_t = self.of.data[state]
            for edge in row.edges[: row.count]:
                if self.of.data[edge.target] == component:
                    self.cyclic.data[component] = True
                    self.inner_marks.data[component] |= edge.marks
        return 0
