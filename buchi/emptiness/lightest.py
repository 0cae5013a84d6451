# cython: language_level=3
"""The lasso of least weight, prefix plus cycle, in a graph; for a set of marks that the cycle must see.

Some edge of the cycle has the rarest needed mark. For each state that such an edge leaves, the anchor,
one run of Dijkstra's algorithm goes round to it again, over triples of a state, the marks seen so far,
and whether the prefix has been paid for; a state pays its distance from the start to be where the prefix
joins. A lasso weighs at least as much as the way to its anchor, which prunes most runs early. Where there are
several anchors, one backward search finds what it costs at least to end on any of them, which guides all runs as in A*.

This is the one solver for cheapest lassos. `--shortest` gives it a product, and the planner its overview of one.
"""

from __future__ import annotations

from typing import Any

import cython
from cython import double, size_t
from cython.cimports.buchi.automata.graph import Graph, GraphBuilder
from cython.cimports.buchi.emptiness.frontier import Frontier
from cython.cimports.buchi.kernel.edge import Edge, Row
from cython.cimports.buchi.kernel.machine import NO_ID, bit_count
from cython.cimports.buchi.kernel.meter import Meter
from cython.cimports.buchi.kernel.pairs import PairNumbers
from cython.cimports.buchi.kernel.vectors import Bytes, Ids, Words
from cython.cimports.buchi.space.base import too_many_states
from cython.cimports.libc.math import INFINITY
from cython.cimports.libc.stdint import uint32_t, uint64_t

from buchi.automata.acceptance import numbers
from buchi.automata.path import Path
from buchi.space.components import Components

# The backward search takes 8 bytes for each of its nodes.
MOST_NODES_TO_GUIDE = 1 << 26


class LightestLasso:
    """`path` is the best so far, if any has beaten the bound, and `weight` is its weight or that bound."""

    def __init__(self, graph: Graph, initial: list[int], bound: float, meter: Meter) -> None:
        self.path: Any = None
        self.weight, self.exact = bound, True
        self._sets, self._followed = PairNumbers(), Words()
        self._graph = graph
        self._meter = meter
        self._components = Components(graph, meter)
        self._component_of = self._components.of
        self._from_start = Frontier()
        self._round = Frontier()
        self._by_distance = Ids()
        for start in initial:
            self._from_start.offer(start, 0, NO_ID, 0, 0)
        at: size_t
        state: uint32_t = self._from_start.take()
        while state != NO_ID:
            self._by_distance.push(state)
            row: Row = graph.row(state)
            meter.work(row.count)
            for at in range(row.count):
                further: double = self._from_start.cost(state) + graph.weight_of(row.edges + at)
                self._from_start.offer(row.edges[at].target, further, state, at, 0)
            state = self._from_start.take()

    def search(
        self,
        need: uint64_t,
        avoid: uint64_t,
        prefix_share: double = 1,
        width: double = INFINITY,
        patience: double = INFINITY,
    ) -> None:
        """Minimise the cycle plus this share of the prefix. With a share of 0, the prefix leads to the nearest state.

        Of the sets of marks that have one size, only the first `width` are followed. Once there is a lasso, no further
        anchor is tried after `patience` steps of work. If either limit takes effect, `exact` is false.
        """
        self._avoid, self._prefix_share, self._width = avoid, prefix_share, width
        self._done = Bytes()
        anchors = {mark: self._anchors(mark, need) for mark in [1 << number for number in numbers(need)] or [0]}
        self._anchor_mark = min(anchors, key=lambda mark: len(anchors[mark]))
        self._others = need & ~self._anchor_mark
        rarest, started = anchors[self._anchor_mark], self._meter.steps
        sets = pow(2.0, bit_count(self._others))
        self._is_guided = len(rarest) > 2 and sets <= 4 * width and 2 * sets * len(self._graph) <= MOST_NODES_TO_GUIDE
        if self._is_guided:
            self._measure_what_is_left(rarest)
        # The nearest gives a good bound. Then the farthest go first, so that the edges of anchors
        # that are done, which no better cycle has, cut the later runs short.
        for anchor in rarest[:1] + rarest[:0:-1]:
            if self.path is not None and self._meter.steps - started > patience:
                self.exact = False
                return
            self._go_round(anchor)
            self._done.put(anchor, True)

    def farthest(self) -> float:
        """Return the greatest distance of a state from the start."""
        return self._from_start.cost(self._by_distance.last()) if self._by_distance.size else 0

    def _anchors(self, mark: uint64_t, need: uint64_t) -> list[int]:
        inner_marks: Words = self._components.inner_marks
        found = []
        for state in self._by_distance.data[: self._by_distance.size]:
            if inner_marks.data[self._component_of.data[state]] & need != need:
                continue
            row: Row = self._graph.row(state)
            for edge in row.edges[: row.count]:
                if edge.marks & mark == mark and self._is_usable(state, edge):
                    found.append(state)
                    break
        return found

    def _measure_what_is_left(self, anchors: list[int]) -> None:
        """Search backwards from all anchors at once. Here a set of marks is numbered by its bits, side by side."""
        builder: GraphBuilder = GraphBuilder()
        states: uint32_t = self._graph.spans.size
        state: uint32_t
        at: size_t
        for state in range(states):
            row: Row = self._graph.row(state)
            for at in range(row.count):
                if self._is_usable(state, row.edges[at]):
                    marks: uint32_t = _packed(row.edges[at].marks, self._others)
                    builder.add(row.edges[at].target, state, marks, 0, self._graph.weight_of(row.edges + at))
        backwards: Graph = builder.build(states)
        left: Frontier = Frontier(keeps_ways=False)
        for state in anchors:
            left.offer_in_line((2 * _packed(self._others, self._others) + 1) * states + state, 0, NO_ID, 0, 0)
        node: uint32_t
        while (node := left.take()) != NO_ID:
            layer: uint32_t = node // states
            if layer & 1 and self._prefix_share:
                prefix: double = self._prefix_share * self._from_start.cost(node % states)
                left.offer(node - states, left.cost(node) + prefix, NO_ID, 0, 0)
            row = backwards.row(node % states)
            self._meter.work(row.count)
            for at in range(row.count):
                cost: double = left.cost(node) + backwards.weight_of(row.edges + at)
                new: uint32_t = row.edges[at].tag  # in turn, each subset of the marks is taken to be new here
                while not row.edges[at].tag & ~(layer >> 1):
                    left.offer_in_line((layer - 2 * new) * states + row.edges[at].target, cost, NO_ID, 0, 0)
                    if not new:
                        break
                    new = (new - 1) & row.edges[at].tag
        self._left = left

    def _is_usable(self, state: uint32_t, edge: Edge) -> cython.bint:
        if edge.marks & self._avoid or self._component_of.data[edge.target] != self._component_of.data[state]:
            return False
        return not (self._done.get(state) and edge.marks & self._anchor_mark == self._anchor_mark)

    def _go_round(self, anchor: uint32_t) -> cython.int:
        """Node 0 is the anchor before it is left. The others are `1 + layer * states + state`.

        A layer is twice the number of a set of marks seen, plus one if the prefix is paid for.
        """
        states: uint32_t = self._graph.spans.size
        to_anchor: double = self._from_start.cost(anchor)
        self._sets.clear()
        self._sets_of_size, self._followed.size = Ids(), 0
        self._layer_of(0)
        self._round.clear()
        self._round.offer(0, 0, NO_ID, 0, 0)
        at: size_t
        node: uint32_t
        while (node := self._round.take()) != NO_ID:
            state: uint32_t = (node - 1) % states if node else anchor
            layer: uint32_t = (node - 1) // states if node else self._prefix_share == 0
            seen: uint64_t = self._followed.data[layer >> 1]
            if node and state == anchor and layer & 1 and seen == self._others:
                return self._keep(anchor, node)
            so_far: double = self._round.cost(node)
            if node and not layer & 1:
                paid: double = so_far + self._prefix_share * self._from_start.cost(state)
                self._offer(layer | 1, state, paid, to_anchor, node, NO_ID)
            row: Row = self._graph.row(state)
            self._meter.work(row.count)
            for at in range(row.count):
                edge: Edge = row.edges[at]
                if self._is_usable(state, edge) and (node or edge.marks & self._anchor_mark == self._anchor_mark):
                    more: uint64_t = edge.marks & self._others & ~seen
                    following: cython.long = self._layer_of(seen | more) if more else layer
                    if following != NO_ID:
                        weight: double = so_far + self._graph.weight_of(row.edges + at)
                        self._offer(following | layer & 1, edge.target, weight, to_anchor, node, at)
        return 0

    def _layer_of(self, seen: uint64_t) -> cython.long:
        """Return the first layer of a set of marks, or NO_ID if there is no room for one more of its size."""
        count: size_t = self._sets.pairs.size
        number: size_t = self._sets.number(0, seen)
        if number == count:
            size: size_t = bit_count(seen)
            if self._sets_of_size.get(size) >= self._width:
                self._sets.pairs.data[number].tag, self.exact = NO_ID, False
                return NO_ID
            self._sets_of_size.put(size, self._sets_of_size.get(size) + 1)
            self._sets.pairs.data[number].tag = 2 * self._followed.size
            self._followed.push(seen)
            if 2 * self._followed.size * self._graph.spans.size >= NO_ID:
                too_many_states()
        return self._sets.pairs.data[number].tag

    def _offer(
        self, layer: uint32_t, state: uint32_t, weight: double, to_anchor: double, parent: uint32_t, position: uint32_t
    ) -> cython.int:
        to_go: double = (
            max(to_anchor - self._from_start.cost(state), 0) if layer & 1 else self._prefix_share * to_anchor
        )
        states: uint32_t = self._graph.spans.size
        node: uint32_t = 1 + layer * states + state
        if not weight < self._round.cost(node):
            return 0
        left: double = 0
        if self._is_guided:
            left = self._left.cost(
                (2 * _packed(self._followed.data[layer >> 1], self._others) + (layer & 1)) * states + state
            )
        return self._round.offer(node, weight, parent, position, left) if weight + max(to_go, left) < self.weight else 0

    def _keep(self, anchor: uint32_t, goal: uint32_t) -> cython.int:
        states: uint32_t = self._graph.spans.size
        steps = [((node - 1) % states if node else anchor, position) for node, position in self._round.way_to(goal)]
        if self._prefix_share:
            joint = [position for _, position in steps].index(NO_ID)
            start = steps.pop(joint)[0]
        else:
            _, joint, start = min([(self._from_start.cost(step[0]), at, step[0]) for at, step in enumerate(steps)])
        self.path = Path(self._from_start.way_to(start), steps[joint:] + steps[:joint])
        self.weight = self._round.cost(goal)
        return 0


def _packed(marks: uint64_t, among: uint64_t) -> uint32_t:
    """The bits of `marks` that `among` selects, side by side."""
    packed: uint32_t = 0
    while among:
        packed = packed << 1 | (marks & among & ~(among - 1) != 0)
        among &= among - 1
    return packed
