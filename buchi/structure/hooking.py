# cython: language_level=3
"""Connected components by hooking and pointer jumping, on all cores.

Mráz, "Paralelné algoritmy, časť č. 7", 2011. A root hooks onto a smaller one by compare-and-swap, so
the rounds of the PRAM algorithm need no barriers between them and fall into one pass over the edges.
"""

from __future__ import annotations

from functools import partial

import cython
from cython import size_t
from cython.cimports.buchi.kernel.machine import atomic_load, atomic_publish, atomic_replace
from cython.cimports.buchi.kernel.vectors import Bytes, Ids
from cython.cimports.buchi.structure.undirected import Undirected
from cython.cimports.libc.stdint import uint32_t

from buchi.kernel.bulk import in_parallel


def connect(graph: Undirected) -> tuple[Stars, Bytes]:
    """The components, and the set of the edges that hooked, which are a spanning forest."""
    stars: Stars = Stars(graph.vertex_count)
    hooked: Bytes = Bytes()
    hooked.extend_to(graph.lows.size)
    in_parallel(partial(_hook_edges, stars, graph, hooked), graph.lows.size)
    stars.jump()
    return stars, hooked


def _hook_edges(stars: Stars, graph: Undirected, hooked: Bytes, first: size_t, end: size_t) -> None:
    edge: size_t
    with cython.nogil:
        for edge in range(first, end):
            hooked.data[edge] = stars.hook(graph.lows.data[edge], graph.highs.data[edge])


class Stars:
    """A forest in which parents are smaller than their children; after `jump`, every parent is a root."""

    def __init__(self, count: size_t) -> None:
        self.parents = Ids()
        self.parents.extend_to(count)
        vertex: uint32_t
        for vertex in range(count):
            self.parents.data[vertex] = vertex

    def __len__(self) -> int:
        count: size_t = 0
        vertex: uint32_t
        for vertex in range(self.parents.size):
            count += self.parents.data[vertex] == vertex
        return count

    def jump(self) -> None:
        in_parallel(self._jump, self.parents.size)

    def _jump(self, first: size_t, end: size_t) -> None:
        vertex: uint32_t
        root: uint32_t
        with cython.nogil:
            for vertex in range(first, end):
                # Each thread writes its own vertices only, or it might undo another's jump.
                root = vertex
                while root != atomic_load(self.parents.data + root):
                    root = atomic_load(self.parents.data + root)
                atomic_publish(self.parents.data + vertex, root)

    def root(self, vertex: uint32_t) -> uint32_t:
        while True:
            parent: uint32_t = atomic_load(self.parents.data + vertex)
            grandparent: uint32_t = atomic_load(self.parents.data + parent)
            if parent == grandparent:
                return parent
            atomic_publish(self.parents.data + vertex, grandparent)
            vertex = grandparent

    def hook(self, first: uint32_t, second: uint32_t) -> cython.bint:
        """Join the trees of two vertices. Return False if they were in one tree already."""
        while True:
            first, second = self.root(first), self.root(second)
            if first == second:
                return False
            if atomic_replace(self.parents.data + max(first, second), max(first, second), min(first, second)):
                return True
