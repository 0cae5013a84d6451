# cython: language_level=3
"""The lasso of least weight, prefix plus cycle, in a graph; for a set of marks that the cycle must see.

Some edge of the cycle has the rarest needed mark. For each state that such an edge leaves, the anchor,
one run of Dijkstra's algorithm goes round to it again, over triples of a state, the marks seen so far,
and whether the prefix has been paid for; a state pays its distance from the start to be where the prefix
joins. A lasso weighs at least as much as the way to its anchor, which prunes most runs early.
"""

from __future__ import annotations

import cython
from cython import double, size_t
from cython.cimports.buchi.automata.graph import Graph
from cython.cimports.buchi.kernel.edge import Edge, Row
from cython.cimports.buchi.kernel.heap import Heap
from cython.cimports.buchi.kernel.machine import NO_ID, bit_count
from cython.cimports.buchi.kernel.meter import Meter
from cython.cimports.buchi.kernel.vectors import Bytes, Ids, Words
from cython.cimports.libc.math import INFINITY
from cython.cimports.libc.stdint import uint32_t, uint64_t

from buchi.automata.acceptance import numbers
from buchi.emptiness.witness import Path
from buchi.space.components import Components


class _Frontier:
    """The bookkeeping of Dijkstra's algorithm."""

    def __init__(self) -> None:
        self.heap = Heap()
        self.weights = Words()
        self.parents = Ids()
        self.positions = Ids()
        self.reached = Ids()

    def weight(self, node: uint32_t) -> double:
        return cython.cast(cython.p_double, self.weights.data)[node] if self.parents.get(node) else INFINITY

    def relax(self, node: uint32_t, weight: double, parent: uint32_t, position: uint32_t) -> cython.int:
        if weight < self.weight(node):
            if not self.parents.get(node):
                self.reached.push(node)
            self.parents.put(node, parent if parent == NO_ID else parent + 1)
            self.positions.put(node, position)
            self.weights.extend_to(node + 1)
            cython.cast(cython.p_double, self.weights.data)[node] = weight
            self.heap.push(weight, node)
        return 0

    def settle(self) -> uint32_t:
        """The nearest node that is not yet settled, or NO_ID."""
        while self.heap.items.size:
            node: uint32_t = self.heap.pop()
            if self.heap.key <= self.weight(node):
                return node
        return NO_ID

    def way_to(self, node: uint32_t) -> list[tuple[int, int]]:
        steps = []
        while self.parents.data[node] != NO_ID:
            steps.append((self.parents.data[node] - 1, self.positions.data[node]))
            node = self.parents.data[node] - 1
        return steps[::-1]

    def clear(self) -> cython.void:
        self.heap.items.size = 0
        while self.reached.size:
            self.parents.data[self.reached.pop()] = 0


class LightestLasso:
    """`path` is the best so far, if any has beaten the bound, and `weight` is its weight or that bound."""

    def __init__(self, graph: Graph, initial: list[int], bound: float, meter: Meter) -> None:
        self.weight = bound
        self._graph = graph
        self._meter = meter
        self._components = Components(graph, meter)
        self._component_of = self._components.of
        self._from_start = _Frontier()
        self._round = _Frontier()
        self._by_distance = Ids()
        for start in initial:
            self._from_start.relax(start, 0, NO_ID, 0)
        at: size_t
        state: uint32_t = self._from_start.settle()
        while state != NO_ID:
            self._by_distance.push(state)
            row: Row = graph.row(state)
            meter.work(row.count)
            for at in range(row.count):
                further: double = self._from_start.weight(state) + graph.weight_of(row.edges + at)
                self._from_start.relax(row.edges[at].target, further, state, at)
            state = self._from_start.settle()

    def search(self, need: uint64_t, avoid: uint64_t) -> None:
        """The graph's states times 2 ** (the number of needed marks) must fit an id."""
        self._avoid = avoid
        self._done = Bytes()
        anchors = {mark: self._anchors(mark, need) for mark in [1 << number for number in numbers(need)] or [0]}
        self._anchor_mark = min(anchors, key=lambda mark: len(anchors[mark]))
        self._others = need & ~self._anchor_mark
        rarest = anchors[self._anchor_mark]
        # The nearest gives a good bound. Then the farthest go first, so that the edges of anchors
        # that are done, which no better cycle has, cut the later runs short.
        for anchor in rarest[:1] + rarest[:0:-1]:
            self._go_round(anchor)
            self._done.put(anchor, True)

    def _anchors(self, mark: uint64_t, need: uint64_t) -> list[int]:
        inner_marks: Words = self._components.inner_marks
        found = []
        for state in self._by_distance.data[: self._by_distance.size]:
            row: Row = self._graph.row(state)
            for edge in row.edges[
                : row.count if inner_marks.data[self._component_of.data[state]] & need == need else 0
            ]:
                if edge.marks & mark == mark and self._is_usable(state, edge):
                    found.append(state)
                    break
        return found

    def _is_usable(self, state: uint32_t, edge: Edge) -> cython.bint:
        if edge.marks & self._avoid or self._component_of.data[edge.target] != self._component_of.data[state]:
            return False
        return not (self._done.get(state) and edge.marks & self._anchor_mark == self._anchor_mark)

    def _go_round(self, anchor: uint32_t) -> cython.int:
        """A node is `state << shift | seen << 1 | paid`; the one past all others is the anchor before it is left."""
        shift: cython.int = bit_count(self._others) + 1
        layers: uint32_t = (1 << shift) - 1
        goal: uint32_t = anchor << shift | layers
        origin: uint32_t = self._graph.spans.size << shift
        to_anchor: double = self._from_start.weight(anchor)
        self._round.clear()
        self._round.relax(origin, 0, NO_ID, 0)
        at: size_t
        while True:
            node: uint32_t = self._round.settle()
            if node == NO_ID:
                return 0
            if node == goal:
                return self._keep(anchor, goal, shift)
            state: uint32_t = anchor if node == origin else node >> shift
            so_far: double = self._round.weight(node)
            if node != origin and not node & 1:
                self._offer(node | 1, so_far + self._from_start.weight(state), to_anchor, shift, node, NO_ID)
            row: Row = self._graph.row(state)
            self._meter.work(row.count)
            for at in range(row.count):
                edge: Edge = row.edges[at]
                if self._is_usable(state, edge) and (
                    node != origin or edge.marks & self._anchor_mark == self._anchor_mark
                ):
                    target: uint32_t = edge.target << shift | node & layers | _packed(edge.marks, self._others) << 1
                    self._offer(target, so_far + self._graph.weight_of(row.edges + at), to_anchor, shift, node, at)

    def _offer(
        self, node: uint32_t, weight: double, to_anchor: double, shift: cython.int, parent: uint32_t, position: uint32_t
    ) -> cython.int:
        still_to_go: double = max(to_anchor - self._from_start.weight(node >> shift), 0) if node & 1 else to_anchor
        return self._round.relax(node, weight, parent, position) if weight + still_to_go < self.weight else 0

    def _keep(self, anchor: uint32_t, goal: uint32_t, shift: cython.int) -> cython.int:
        steps = [(node >> shift, position) for node, position in self._round.way_to(goal)]
        steps[0] = (anchor, steps[0][1])
        joint = [position for _, position in steps].index(NO_ID)
        self.path = Path(self._from_start.way_to(steps[joint][0]), steps[joint + 1 :] + steps[:joint])
        self.weight = self._round.weight(goal)
        return 0


def _packed(marks: uint64_t, among: uint64_t) -> uint32_t:
    """The bits of `marks` that `among` selects, side by side."""
    packed: uint32_t = 0
    while among:
        packed = packed << 1 | (marks & among & ~(among - 1) != 0)
        among &= among - 1
    return packed
