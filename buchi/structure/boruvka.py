# cython: language_level=3
"""A minimum spanning forest by Borůvka's rounds, on all cores: each component hooks along its lightest edge.

Mráz, "Paralelné algoritmy, časť č. 7", 2011. Ties go to the earlier edge, so that no round closes a cycle.
"""

from __future__ import annotations

import cython
from cython import size_t
from cython.cimports.buchi.kernel.machine import atomic_load, atomic_replace
from cython.cimports.buchi.kernel.vectors import Bytes, Ids
from cython.cimports.buchi.structure.hooking import Stars
from cython.cimports.buchi.structure.undirected import Undirected
from cython.cimports.libc.stdint import uint32_t

from buchi.kernel.bulk import in_parallel


def spanning_forest(graph: Undirected) -> Ids:
    """Return the numbers of the edges of a minimum spanning forest."""
    rounds: _Rounds = _Rounds(graph)
    while rounds.open_edges.size:
        in_parallel(rounds.choose, rounds.open_edges.size)
        in_parallel(rounds.hook, graph.vertex_count)
        rounds.stars.jump()
        rounds.drop_inner_edges()
    return rounds.chosen.members()


@cython.final
@cython.cclass
class _Rounds:
    graph: Undirected
    stars: Stars
    open_edges: Ids
    lightest: Ids  # by root: one more than its lightest edge in this round
    chosen: Bytes

    def __init__(self, graph: Undirected) -> None:
        self.graph = graph
        self.stars = Stars(graph.vertex_count)
        self.open_edges = Stars(graph.lows.size).parents
        self.lightest, self.chosen = Ids(), Bytes()
        self.lightest.extend_to(graph.vertex_count)
        self.chosen.extend_to(graph.lows.size)

    def choose(self, first: size_t, end: size_t) -> None:
        with cython.nogil:
            for edge in self.open_edges.data[first:end]:
                self.propose(self.stars.parents.data[self.graph.lows.data[edge]], edge)
                self.propose(self.stars.parents.data[self.graph.highs.data[edge]], edge)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def propose(self, root: uint32_t, edge: uint32_t) -> cython.void:
        weights: cython.p_double = cython.cast(cython.p_double, self.graph.weights.data)
        while True:
            held: uint32_t = atomic_load(self.lightest.data + root)
            if held and (weights[held - 1] < weights[edge] or (weights[held - 1] == weights[edge] and held <= edge)):
                return
            if atomic_replace(self.lightest.data + root, held, edge + 1):
                return

    def hook(self, first: size_t, end: size_t) -> None:
        root: size_t
        with cython.nogil:
            for root in range(first, end):
                if self.lightest.data[root]:
                    edge: uint32_t = self.lightest.data[root] - 1
                    self.lightest.data[root] = 0
                    if self.stars.hook(self.graph.lows.data[edge], self.graph.highs.data[edge]):
                        self.chosen.data[edge] = True

    def drop_inner_edges(self) -> None:
        roots: cython.pointer[uint32_t] = self.stars.parents.data
        kept: size_t = 0
        for edge in self.open_edges.data[: self.open_edges.size]:
            self.open_edges.data[kept] = edge
            kept += roots[self.graph.lows.data[edge]] != roots[self.graph.highs.data[edge]]
        self.open_edges.size = kept
