# cython: language_level=3
"""One Way Catch Them Young: reachability and peeling in turn, to a fixed point; for any condition without Fin.

Černá and Pelánek, "Distributed Explicit Fair Cycle Detection (Set Based Approach)", 2003. The peeling is
algorithm A of Leifman and Petrova, "Некоторые алгоритмы для анализа ориентированных графов", 1964.
It needs the whole graph, so it is not on the fly.
"""

from __future__ import annotations

import cython
from cython import size_t
from cython.cimports.buchi.automata.graph import Graph
from cython.cimports.buchi.kernel.edge import Row
from cython.cimports.buchi.kernel.meter import Meter
from cython.cimports.buchi.kernel.vectors import Bytes, Ids
from cython.cimports.libc.stdint import uint32_t, uint64_t

from buchi.automata.acceptance import Acceptance, numbers
from buchi.emptiness.witness import Witness
from buchi.space.base import StateSpace
from buchi.space.exploration import Exploration


def owcty(space: StateSpace, acceptance: Acceptance, meter: Meter) -> Witness | None:
    explored = Exploration(space, meter).expand()
    for need in acceptance.clauses() or ():
        candidates: _Candidates = _Candidates(explored.graph, meter)
        before: size_t = 0
        while candidates.states.size not in (before, 0):
            before = candidates.states.size
            for mark in [1 << number for number in numbers(need)] or [0]:
                candidates.keep_reachable_from(mark)
                candidates.peel()
        if candidates.states.size:
            origin: Ids = explored.origin
            for at in range(candidates.states.size):
                candidates.states.data[at] = origin.data[candidates.states.data[at]]
            return Witness(candidates.states, origin.as_set())
    return None


class _Candidates:
    """The states that may be on an accepting cycle, or reachable from one. No edge leads out of this set."""

    def __init__(self, graph: Graph, meter: Meter) -> None:
        self.graph = graph
        self.meter = meter
        self.states = Ids(range(len(graph)))
        self.spare = Ids()
        self.reached = Bytes()
        self.in_degrees = Ids()
        self.reached.extend_to(len(graph))
        self.in_degrees.extend_to(len(graph))

    def keep_reachable_from(self, mark: uint64_t) -> cython.int:
        """Keep only the states reachable over an edge with the mark, and count the edges into each of them."""
        self.spare.size = 0
        row: Row
        for state in self.states.data[: self.states.size]:
            self.reached.data[state] = self.in_degrees.data[state] = 0
        for state in self.states.data[: self.states.size]:
            row = self.graph.row(state)
            self.meter.work(row.count)
            for edge in row.edges[: row.count]:
                if edge.marks & mark == mark:
                    self.reach(edge.target)
        done: size_t = 0
        while done < self.spare.size:
            row = self.graph.row(self.spare.data[done])
            self.meter.work(row.count)
            done += 1
            for edge in row.edges[: row.count]:
                self.in_degrees.data[edge.target] += 1
                self.reach(edge.target)
        self.states, self.spare = self.spare, self.states
        return 0

    def reach(self, state: uint32_t) -> cython.int:
        if not self.reached.data[state]:
            self.reached.data[state] = True
            self.spare.push(state)
        return 0

    def peel(self) -> cython.int:
        """Drop states without predecessors, until there are none."""
        self.spare.size = 0
        for state in self.states.data[: self.states.size]:
            if not self.in_degrees.data[state]:
                self.spare.push(state)
        while self.spare.size:
            row: Row = self.graph.row(self.spare.pop())
            self.meter.work(row.count)
            for edge in row.edges[: row.count]:
                self.in_degrees.data[edge.target] -= 1
                if not self.in_degrees.data[edge.target]:
                    self.spare.push(edge.target)
        for state in self.states.data[: self.states.size]:
            if self.in_degrees.data[state]:
                self.spare.push(state)
        self.states, self.spare = self.spare, self.states
        return 0
