# cython: language_level=3
"""The cyclic core, and circuits to break: algorithms A and B.

Leifman and Petrova, "Некоторые алгоритмы для анализа ориентированных графов", 1964. Their repeated
passes over the edge list become one pass here, with the same results.
"""

from __future__ import annotations

from collections.abc import Iterator

import cython
from cython.cimports.buchi.automata.graph import Graph
from cython.cimports.buchi.kernel.edge import Row
from cython.cimports.buchi.kernel.machine import NO_ID
from cython.cimports.buchi.kernel.vectors import Bytes, Ids
from cython.cimports.libc.stdint import uint8_t, uint32_t

from buchi.structure.digraph import transposed
from buchi.structure.reachability import others

ON_PATH = cython.declare(cython.const[uint8_t], 1)
PEELED = cython.declare(cython.const[uint8_t], 2)


def cyclic_core(graph: Graph) -> Ids:
    """The states on a cycle or between two: what is left when sources and sinks are peeled off."""
    peeled: Ids = _peel_sources(graph)
    sinks: Ids = _peel_sources(transposed(graph))
    peeled.append(sinks, 0, sinks.size)
    return others(graph, peeled)


@cython.cfunc
def _peel_sources(graph: Graph) -> Ids:
    in_degrees: Ids = Ids()
    in_degrees.extend_to(graph.spans.size)
    for edge in graph.edges.data[: graph.edges.size]:
        in_degrees.data[edge.target] += 1
    peeled: Ids = Ids()
    state: uint32_t
    for state in range(graph.spans.size):
        if not in_degrees.data[state]:
            peeled.push(state)
    done: cython.size_t = 0
    while done < peeled.size:
        row: Row = graph.row(peeled.data[done])
        done += 1
        for edge in row.edges[: row.count]:
            in_degrees.data[edge.target] -= 1
            if not in_degrees.data[edge.target]:
                peeled.push(edge.target)
    return peeled


@cython.cclass
class Circuits:
    """Breaks edges until the graph is acyclic.

    It follows the first remaining edge of each state until a state repeats, and breaks the edge that closed that
    circuit. A state with no edge left is removed.

    Without the edges from `tails[i]` to `heads[i]` the graph is acyclic.
    """

    tails = cython.declare(Ids, visibility="readonly")
    heads = cython.declare(Ids, visibility="readonly")
    _parents: Ids

    def __init__(self, graph: Graph) -> None:
        self.tails, self.heads, self._parents = Ids(), Ids(), Ids()
        status: Bytes = Bytes()
        positions: Ids = Ids()
        last_tail: Ids = Ids()  # for each head, its latest tail plus one; so parallel edges break as one
        status.extend_to(graph.spans.size)
        positions.extend_to(graph.spans.size)
        self._parents.extend_to(graph.spans.size)
        start: uint32_t
        for start in range(graph.spans.size):
            if status.data[start]:
                continue
            state: uint32_t = start
            self._parents.data[start] = NO_ID
            while state != NO_ID:
                row: Row = graph.row(state)
                position: uint32_t = positions.data[state]
                if not status.data[state]:
                    status.data[state] = ON_PATH
                    for edge in row.edges[: row.count]:
                        if status.data[edge.target] == ON_PATH and last_tail.get(edge.target) != state + 1:
                            last_tail.put(edge.target, state + 1)
                            self.tails.push(state)
                            self.heads.push(edge.target)
                while position < row.count and status.data[row.edges[position].target]:
                    position += 1
                if position == row.count:
                    status.data[state] = PEELED
                    state = self._parents.data[state]
                else:
                    positions.data[state] = position + 1
                    self._parents.data[row.edges[position].target] = state
                    state = row.edges[position].target

    def __iter__(self) -> Iterator[list[int]]:
        """The circuit of each broken edge, from its head round to its tail."""
        for tail, head in zip(self.tails, self.heads, strict=True):
            circuit = [tail]
            while circuit[-1] != head:
                circuit.append(self._parents[circuit[-1]])
            yield circuit[::-1]
