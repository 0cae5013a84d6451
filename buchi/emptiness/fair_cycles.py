# cython: language_level=3
"""Accepting cycles that are strongly fair, by refining components.

If a component offers a demand that none of its edges takes, no fair cycle has an edge that offers it. So those edges
are removed, and what is left is split into components again. A component that starves nothing has a fair cycle: the
one through all its edges. Each round removes a demand for good, so the time is at most edges times demands.

Lichtenstein and Pnueli, "Checking That Finite State Concurrent Programs Satisfy Their Linear Specification", 1985.
"""

from __future__ import annotations

import cython
from cython import size_t
from cython.cimports.buchi.automata.graph import Graph
from cython.cimports.buchi.kernel.edge import Edge, Row
from cython.cimports.buchi.kernel.machine import NO_ID
from cython.cimports.buchi.kernel.meter import Meter
from cython.cimports.buchi.kernel.vectors import Bytes, Ids, Words
from cython.cimports.buchi.space.demands import Demands, after_list
from cython.cimports.libc.stdint import uint32_t, uint64_t

from buchi.automata.acceptance import Acceptance, Formula, within
from buchi.automata.path import SpaceEdge
from buchi.emptiness.emerson_lei import cuts
from buchi.space.components import Components
from buchi.space.exploration import Exploration

# What is known of a demand among some edges.
OFFERED = cython.declare(cython.const[cython.int], 1)
TAKEN = cython.declare(cython.const[cython.int], 2)


@cython.final
@cython.cclass
class FairCycles:
    """Searches a ball that may grow between searches. A set of edges is a list of their numbers, by source."""

    _ball: Exploration
    _graph: Graph
    _demands: Demands
    _acceptance: Acceptance
    _meter: Meter
    _sources: Ids
    # The lists of `Demands.write`; and where those of each state and each edge begin, or 0 if not yet asked for.
    _lists: Ids
    _of_state: Words
    _of_edge: Words
    _status: Bytes
    _places: Ids  # by state: its number among the edges at hand

    def __init__(self, ball: Exploration, demands: Demands, acceptance: Acceptance, meter: Meter) -> None:
        self._ball, self._graph, self._demands = ball, ball.graph, demands
        self._acceptance, self._meter = acceptance, meter
        self._sources, self._lists, self._places = Ids(), Ids([0]), Ids()
        self._of_state, self._of_edge, self._status = Words(), Words(), Bytes()

    def search(self) -> Ids | None:
        """Return edges that are strongly connected, fair and accepting; or None."""
        edges: Ids = self._all_edges()
        tasks: list[tuple[Ids, Formula]] = [(edges, self._acceptance.formula)]
        while tasks:
            edges, formula = tasks.pop()
            for component, marks in self._components(edges, formula):
                fair: Ids = self._without_starving(component)
                if len(fair) < len(component):
                    tasks.append((fair, formula))
                elif self._acceptance.accepts(marks):
                    return component
                else:
                    tasks += [(self._without(component, cut), rest) for cut, rest in cuts(formula, marks)]
        return None

    def cycle(self, edges: Ids, meter: Meter) -> list[SpaceEdge]:
        """A fair, accepting cycle of edges that `search` has given. It goes to the nearest that it lacks, in turn."""
        self._meter = meter
        graph: Graph = self._subgraph(edges)
        marks: uint64_t = 0
        for edge in edges.data[: edges.size]:
            marks |= self._graph.edges.data[edge].marks
        marks = self._acceptance.needed(marks)
        self._status = Bytes()
        cycle: list[int] = []
        place: uint32_t = 0  # the state that is nearest to the start
        while True:
            leg = self._leg(graph, place, marks, NO_ID) or (self._leg(graph, place, 0, 0) if place or not cycle else [])
            if not leg:
                return [(self._sources.data[edge], edge - self._first_edge(self._sources.data[edge])) for edge in cycle]
            for edge in leg:
                self._note(edge)
                marks &= ~self._graph.edges.data[edge].marks
                place = self._places.data[self._graph.edges.data[edge].target]
            cycle += leg

    @cython.cfunc
    def _leg(self, graph: Graph, start: uint32_t, marks: uint64_t, goal: uint32_t) -> list:  # type: ignore[type-arg]
        """The shortest way into `goal`; with none, over an edge that has one of the marks or takes a starved demand."""
        queue: Ids = Ids([start])
        reached_by: Ids = Ids()  # by place: the edge, plus one
        at: size_t = 0
        row: Row
        while at < queue.size:
            row, at = graph.row(queue.data[at]), at + 1
            self._meter.work(row.count)
            for edge in row.edges[: row.count]:
                if edge.target == goal or (goal == NO_ID and (edge.marks & marks or self._feeds(edge.tag))):
                    leg = [edge.tag]
                    while self._places.data[self._sources.data[leg[-1]]] != start:
                        leg.append(reached_by.data[self._places.data[self._sources.data[leg[-1]]]] - 1)
                    return leg[::-1]
                if edge.target != start and not reached_by.get(edge.target):
                    reached_by.put(edge.target, edge.tag + 1)
                    queue.push(edge.target)
        return []

    @cython.cfunc
    def _all_edges(self) -> Ids:
        edges: Ids = Ids()
        state: uint32_t
        edge: size_t
        for state in range(self._graph.spans.size):
            for edge in range(self._first_edge(state), self._first_edge(state) + self._graph.row(state).count):
                edges.push(edge)
                self._sources.put(edge, state)
        return edges

    @cython.cfunc
    def _subgraph(self, edges: Ids) -> Graph:
        """The graph of their sources, without the edges that leave those. The tag of an edge is its number."""
        states: Ids = Ids()
        self._places.extend_to(self._graph.spans.size)
        for edge in edges.data[: edges.size]:
            if not states.size or states.last() != self._sources.data[edge]:
                self._places.data[self._sources.data[edge]] = states.size
                states.push(self._sources.data[edge])
        graph: Graph = Graph()
        at: size_t = 0
        place: uint32_t
        whole: Edge
        for place in range(states.size):
            start: size_t = graph.edges.size
            while at < edges.size and self._sources.data[edges.data[at]] == states.data[place]:
                whole = self._graph.edges.data[edges.data[at]]
                target: uint32_t = self._places.data[whole.target]
                if target < states.size and states.data[target] == whole.target:  # else it is left from other edges
                    graph.edges.push(target, edges.data[at], whole.marks)
                at += 1
            graph.close_row(place, start)
        self._meter.work(edges.size)
        return graph

    def _components(self, edges: Ids, formula: Formula) -> list[tuple[Ids, int]]:
        """The edges and the marks of each component in which some cycle might satisfy the formula."""
        graph: Graph = self._subgraph(edges)
        components = Components(graph, self._meter)
        numbers: Ids = components.of
        cyclic: Bytes = components.cyclic
        inner_marks: Words = components.inner_marks
        may_accept: dict[int, bool] = {}
        slots: Ids = Ids()  # by component: its place in `found`, plus one
        found: list[tuple[Ids, int]] = []
        place: uint32_t
        for place in range(cyclic.size):
            if cyclic.data[place]:
                marks = inner_marks.data[place]
                if marks not in may_accept:
                    may_accept[marks] = within(formula, marks) is not False
                if may_accept[marks]:
                    found.append((Ids(), marks))
                    slots.put(place, len(found))
        row: Row
        inner: Ids
        for place in range(graph.spans.size):
            if slots.get(numbers.data[place]):
                row, inner = graph.row(place), found[slots.data[numbers.data[place]] - 1][0]
                for edge in row.edges[: row.count]:
                    if numbers.data[edge.target] == numbers.data[place]:
                        inner.push(edge.tag)
        return found[::-1]

    @cython.cfunc
    def _without(self, edges: Ids, marks: uint64_t) -> Ids:
        kept: Ids = Ids()
        for edge in edges.data[: edges.size]:
            if not self._graph.edges.data[edge].marks & marks:
                kept.push(edge)
        return kept

    @cython.cfunc
    def _without_starving(self, edges: Ids) -> Ids:
        """The edges that offer only what one of these edges takes."""
        self._status = Bytes()
        for edge in edges.data[: edges.size]:
            self._note(edge)
        kept: Ids = Ids()
        for edge in edges.data[: edges.size]:
            starves_first: cython.bint = self._has_starved(self._of_state.data[self._sources.data[edge]])
            if not starves_first and not self._has_starved(after_list(self._lists, self._of_edge.data[edge])):
                kept.push(edge)
        return kept

    @cython.cfunc
    @cython.exceptval(-1, check=False)
    def _note(self, edge: uint32_t) -> cython.int:
        """Count what an edge offers and takes."""
        state: uint32_t = self._sources.data[edge]
        if not self._of_state.get(state):
            self._ask_about(state)
        self._mark(self._of_state.data[state], OFFERED)
        self._mark(self._of_edge.data[edge], TAKEN)
        return self._mark(after_list(self._lists, self._of_edge.data[edge]), OFFERED)

    @cython.cfunc
    @cython.exceptval(-1, check=False)
    def _ask_about(self, state: uint32_t) -> cython.int:
        at: size_t = self._lists.size
        origin: Ids = self._ball.origin
        self._demands.write(origin.data[state], self._lists)
        self._of_state.put(state, at)
        at = after_list(self._lists, at)
        edge: size_t
        for edge in range(self._first_edge(state), self._first_edge(state) + self._graph.row(state).count):
            self._of_edge.put(edge, at)
            at = after_list(self._lists, after_list(self._lists, at))
        assert at == self._lists.size, "each edge has two lists"
        return self._meter.work(self._graph.row(state).count)

    @cython.cfunc
    @cython.exceptval(-1, check=False)
    def _mark(self, start: size_t, status: cython.int) -> cython.int:
        for demand in self._lists.data[start + 1 : after_list(self._lists, start)]:
            self._status.put(demand, self._status.get(demand) | status)
        return 0

    @cython.cfunc
    @cython.exceptval(check=False)
    def _has_starved(self, start: size_t) -> cython.bint:
        """Has this list a demand that has been offered, and not taken?"""
        for demand in self._lists.data[start + 1 : after_list(self._lists, start)]:
            if self._status.get(demand) == OFFERED:
                return True
        return False

    @cython.cfunc
    @cython.exceptval(check=False)
    def _feeds(self, edge: uint32_t) -> cython.bint:
        return self._has_starved(self._of_edge.data[edge])

    @cython.cfunc
    @cython.exceptval(check=False)
    def _first_edge(self, state: uint32_t) -> size_t:
        return self._graph.spans.data[state] >> 32
