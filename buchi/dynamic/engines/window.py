# cython: language_level=3
"""The part of the product that is out of order, as a state space, and a search that lists its components."""

from __future__ import annotations

import cython
from cython import size_t
from cython.cimports.buchi.emptiness.couvreur import ComponentSearch
from cython.cimports.buchi.kernel.edge import Row
from cython.cimports.buchi.kernel.meter import Meter
from cython.cimports.buchi.kernel.vectors import Edges, Ids, Words
from cython.cimports.buchi.space.base import StateSpace
from cython.cimports.buchi.space.live_space import LiveSpace
from cython.cimports.libc.stdint import int64_t, uint32_t, uint64_t


class Window(StateSpace):
    """A window holds the nodes whose key, multiplied by `direction`, is at most `limit`.

    The direction is 1, or -1 for edges turned round. Going forward, nodes without a group belong to it too.
    A search leaves in `bound` the least key, multiplied likewise, that it saw outside the window.
    The group `pivot_group` appears as the one node `pivot`, with the edges `pivot_row`. Past the
    deadline, nodes have no edges and `overran` is set.
    """

    def __init__(self, space: LiveSpace, meter: Meter, group_of: Ids, keys: Words) -> None:
        self.space = space
        self.meter = meter
        self.group_of = group_of
        self.keys = keys
        self.pivot_row = Edges()
        self.entered = Ids()
        self._row = Edges()
        self.everything = False
        self.overran = False
        self.direction = self.limit = self.bound = self.deadline = self.pivot = self.pivot_group = 0

    def successors(self, node: uint32_t, row: cython.pointer[Row]) -> cython.int:
        self.entered.push(node)
        if self.everything:
            return self.space.successors(node, row)
        if self.pivot_group and node == self.pivot:
            row[0] = Row(self.pivot_row.data, self.pivot_row.size)
            return 0
        self._row.size = 0
        if self.meter.steps > self.deadline:
            self.overran = True
            row.count = 0
        elif self.direction > 0:
            self.space.successors(node, row)
        else:
            self.space.predecessors(node, row)
        for edge in row.edges[: row.count]:
            group: uint32_t = self.group_of.get(edge.target)
            if not group:
                if self.direction > 0:
                    self._row.push(edge.target, 0, edge.marks)
            elif group == self.pivot_group:
                self._row.push(self.pivot, 0, edge.marks)
            elif self.direction * cython.cast(int64_t, self.keys.data[group]) <= self.limit:
                self._row.push(edge.target, 0, edge.marks)
            else:
                self.bound = min(self.bound, self.direction * cython.cast(int64_t, self.keys.data[group]))
        self.meter.work(row.count - self._row.size)
        row[0] = Row(self._row.data, self._row.size)
        return 0

    def expect(self, node: uint32_t) -> cython.void:
        self.space.expect(node)

    def expect_later(self, node: uint32_t) -> cython.void:
        self.space.expect_later(node)


class WindowSearch(ComponentSearch):
    """Keeps the components in the order in which they finish: their nodes, where each ends, and its marks."""

    def __init__(self, window: Window) -> None:
        super().__init__(window, window.space.acceptance, window.meter)
        self.watch_all = True
        self.nodes = Ids()
        self.ends = Ids()
        self.marks = Words()

    def finished(self, states: cython.pointer[uint32_t], count: size_t, marks: uint64_t) -> cython.int:
        for state in states[:count]:
            self.nodes.push(state)
        self.ends.push(self.nodes.size)
        self.marks.push(marks)
        return False
