# cython: language_level=3
"""Biconnected components from any spanning tree, as the connected components of a graph on its edges.

Tarjan and Vishkin, "An Efficient Parallel Biconnectivity Algorithm", 1985, after Mráz, "Paralelné
algoritmy, časť č. 7", 2011, whose rule (iii) must join its two tests with "or". The tree and the two
hooking rules run on all cores; numbering the tree is a few sequential passes, in place of an Euler tour.
"""

from __future__ import annotations

import cython
from cython import size_t
from cython.cimports.buchi.kernel.machine import NO_ID
from cython.cimports.buchi.kernel.vectors import Bytes, Ids
from cython.cimports.buchi.structure.hooking import Stars
from cython.cimports.buchi.structure.undirected import Undirected
from cython.cimports.libc.stdint import uint32_t

from buchi.kernel.bulk import in_parallel
from buchi.structure.hooking import connect


class Biconnectivity:
    """The blocks of an undirected graph. Each tree edge is represented by the vertex at its lower end."""

    def __init__(self, graph: Undirected) -> None:
        self._graph = graph
        self._in_tree = connect(graph)[1]
        self._parent, self._preorder, self._size, self._low, self._high = (self._table() for _ in range(5))
        upward: Ids = self._root_the_tree()
        self._number(upward)
        self._find_extremes(upward)
        self._blocks = Stars(graph.vertex_count)
        in_parallel(self._hook_across, graph.lows.size)
        in_parallel(self._hook_upward, graph.vertex_count)
        self._blocks.jump()

    def articulation_points(self) -> Ids:
        """The vertices whose tree edges are in more than one block."""
        block: cython.pointer[uint32_t] = self._blocks.parents.data
        first_seen: Ids = self._table()
        points: Bytes = Bytes()
        vertex: uint32_t
        for vertex in range(self._graph.vertex_count):
            parent: uint32_t = self._parent.data[vertex]
            if parent == NO_ID:
                continue
            if not first_seen.data[parent]:
                first_seen.data[parent] = 1 + block[vertex if self._parent.data[parent] == NO_ID else parent]
            if first_seen.data[parent] != 1 + block[vertex]:
                points.put(parent, True)
        return points.members()

    def bridges(self) -> tuple[Ids, Ids]:
        """Return the smaller and the larger ends of the bridges: the tree edges whose subtree no other edge leaves."""
        lows: Ids = Ids()
        highs: Ids = Ids()
        vertex: uint32_t
        for vertex in range(self._graph.vertex_count):
            if self._parent.data[vertex] != NO_ID and not self._escapes(vertex, vertex):
                lows.push(min(vertex, self._parent.data[vertex]))
                highs.push(max(vertex, self._parent.data[vertex]))
        return lows, highs

    def blocks(self) -> tuple[Ids, Ids]:
        """Pairs of a block's number and one of its vertices."""
        block: cython.pointer[uint32_t] = self._blocks.parents.data
        keys: Ids = Ids()
        members: Ids = Ids()
        has_top: Bytes = Bytes()
        vertex: uint32_t
        for vertex in range(self._graph.vertex_count):
            parent: uint32_t = self._parent.data[vertex]
            if parent == NO_ID:
                continue
            keys.push(block[vertex])
            members.push(vertex)
            if block[parent] != block[vertex] and not has_top.get(block[vertex]):
                has_top.put(block[vertex], True)
                keys.push(block[vertex])
                members.push(parent)
        return keys, members

    def _table(self) -> Ids:
        table: Ids = Ids()
        table.extend_to(self._graph.vertex_count)
        return table

    def _root_the_tree(self) -> Ids:
        """Find each vertex's parent by removing leaves, and return the vertices with children before parents.

        A vertex keeps the exclusive or of its remaining neighbours. Once it is a leaf, that is its parent.
        """
        degree: Ids = self._table()
        parent: cython.pointer[uint32_t] = self._parent.data
        edge: size_t
        for edge in range(self._graph.lows.size):
            if self._in_tree.data[edge]:
                low, high = self._graph.lows.data[edge], self._graph.highs.data[edge]
                degree.data[low] += 1
                degree.data[high] += 1
                parent[low] ^= high
                parent[high] ^= low
        upward: Ids = Ids()
        vertex: uint32_t
        for vertex in range(self._graph.vertex_count):
            if degree.data[vertex] <= 1:
                upward.push(vertex)
        done: size_t = 0
        while done < upward.size:
            vertex = upward.data[done]
            done += 1
            if degree.data[vertex] == 0:
                parent[vertex] = NO_ID
                continue
            parent[parent[vertex]] ^= vertex
            degree.data[parent[vertex]] -= 1
            if degree.data[parent[vertex]] == 1:
                upward.push(parent[vertex])
        return upward

    def _number(self, upward: Ids) -> None:
        size: cython.pointer[uint32_t] = self._size.data
        preorder: cython.pointer[uint32_t] = self._preorder.data
        in_other_trees: uint32_t = 0
        for vertex in upward.data[: upward.size]:
            size[vertex] += 1
            parent: uint32_t = self._parent.data[vertex]
            if parent == NO_ID:
                preorder[vertex], in_other_trees = in_other_trees, in_other_trees + size[vertex]
            else:
                preorder[vertex] = 1 + size[parent]  # for now, counted from the parent
                size[parent] += size[vertex]
        at: size_t
        for at in range(upward.size, 0, -1):
            vertex = upward.data[at - 1]
            if self._parent.data[vertex] != NO_ID:
                preorder[vertex] += preorder[self._parent.data[vertex]]
            self._low.data[vertex] = self._high.data[vertex] = preorder[vertex]

    def _find_extremes(self, upward: Ids) -> None:
        """The least and the greatest number that an edge outside the tree reaches from each subtree."""
        preorder: cython.pointer[uint32_t] = self._preorder.data
        edge: size_t
        for edge in range(self._graph.lows.size):
            if not self._in_tree.data[edge]:
                first, second = self._graph.lows.data[edge], self._graph.highs.data[edge]
                self._widen(first, preorder[second], preorder[second])
                self._widen(second, preorder[first], preorder[first])
        for vertex in upward.data[: upward.size]:
            if self._parent.data[vertex] != NO_ID:
                self._widen(self._parent.data[vertex], self._low.data[vertex], self._high.data[vertex])

    def _widen(self, vertex: uint32_t, low: uint32_t, high: uint32_t) -> cython.void:
        self._low.data[vertex] = min(self._low.data[vertex], low)
        self._high.data[vertex] = max(self._high.data[vertex], high)

    def _is_under(self, number: uint32_t, top: uint32_t) -> cython.bint:
        return self._preorder.data[top] <= number < self._preorder.data[top] + self._size.data[top]

    def _escapes(self, vertex: uint32_t, top: uint32_t) -> cython.bint:
        return not self._is_under(self._low.data[vertex], top) or not self._is_under(self._high.data[vertex], top)

    def _hook_across(self, first: size_t, end: size_t) -> None:
        """Rule (ii): an edge between unrelated vertices joins their tree edges."""
        edge: size_t
        with cython.nogil:
            for edge in range(first, end):
                one, other = self._graph.lows.data[edge], self._graph.highs.data[edge]
                if not (
                    self._is_under(self._preorder.data[one], other) or self._is_under(self._preorder.data[other], one)
                ):
                    self._blocks.hook(one, other)

    def _hook_upward(self, first: size_t, end: size_t) -> None:
        """Rule (iii): if an edge leads from a vertex's subtree out of its parent's, join their two tree edges."""
        vertex: uint32_t
        with cython.nogil:
            for vertex in range(first, end):
                if self._parent.data[vertex] != NO_ID and self._escapes(vertex, self._parent.data[vertex]):
                    self._blocks.hook(vertex, self._parent.data[vertex])
