# cython: language_level=3
# mypy: disable-error-code="attr-defined"
"""The upper level: the product of a model and a property, without the floor between the stations.

A node is a state of the model with one of the property. An edge is one step, and then perhaps a crossing of the floor
to a gate, during which the property stays as it is. The cost of a crossing is an estimate that is never too high.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import cython
from cython import double, size_t
from cython.cimports.buchi.automata.graph import Graph
from cython.cimports.buchi.emptiness.frontier import Frontier, bits_of, number_of
from cython.cimports.buchi.kernel.edge import Edge, Row
from cython.cimports.buchi.kernel.machine import NO_ID
from cython.cimports.buchi.kernel.pairs import PairNumbers
from cython.cimports.buchi.kernel.vectors import Bytes, Edges, Ids, Words
from cython.cimports.buchi.planning.cursor import Passage, steps_of
from cython.cimports.buchi.planning.field import Field
from cython.cimports.buchi.planning.roads import Link, Links, Roads
from cython.cimports.buchi.planning.survey import Survey
from cython.cimports.libc.math import INFINITY
from cython.cimports.libc.stdint import uint32_t, uint64_t

from buchi.planning.plan import Start, Stop

# Crossings get cheaper by this share with each depth. So of two equal plans, the one that does things sooner wins.
HEAD_START = cython.declare(cython.const[double], 1e-13)
# A field gives steps that weigh nothing a cost below this.
NEXT_TO_NOTHING = cython.declare(cython.const[double], 1e-300)
STATION = cython.declare(cython.const[cython.int], 1)
BUSY = cython.declare(cython.const[cython.int], 2)


class Hop(NamedTuple):
    """An edge: the step from `state` to `entry`, which has these marks, and the crossing from there to `end`."""

    state: int
    progress: int
    entry: int
    onward: int
    marks: int
    passes: bool
    """Could the step be part of a crossing?"""
    end: int
    crossing_marks: int
    cost: float


@cython.final
@cython.cclass
class Gate:
    """A state to cross to. It serves one overview. Each field gives a bound on the cost, by the triangle inequality.

    Goldberg and Harrelson, "Computing the Shortest Path: A* Search Meets Graph Theory", 2005.
    """

    state = cython.declare(uint32_t, visibility="readonly")
    _fields: list[Any]
    _beyond: list[Any]  # by field: the cost from the gate to its goal
    _known: Words  # by the number that an overview has given a start: one more than the bits of its estimate

    def __init__(self, state: int, fields: list[Any]) -> None:
        self.state, self._fields, self._known = state, fields, Words()
        self._beyond = [field.cost(state) for field in fields]

    @cython.cfunc
    @cython.exceptval(-1, check=False)
    def remembered(self, start: uint32_t, number: size_t) -> double:
        if not self._known.get(number):
            self._known.put(number, bits_of(self.estimate(start)) + 1)
        return number_of(self._known.data[number] - 1)

    @cython.ccall
    def estimate(self, start: uint32_t) -> double:
        bound: double = 0
        field: Field
        beyond: double
        for field, beyond in zip(self._fields, self._beyond, strict=True):
            if beyond < INFINITY:
                bound = max(bound, field.cost(start) - beyond)
        return bound


@cython.final
@cython.cclass
class _Layer:
    """A terrain in a form that is quick to read."""

    depth: size_t
    marks: uint64_t
    passable: Bytes
    stations: Bytes
    gates: list[Any]  # None if the floor is walked step by step


@cython.final
@cython.cclass
class Overview:
    """Node 0 is the start. `gates` maps a terrain to a list of `Gate`, or to None if there are to be no crossings.

    The depth of a state of the property is the number of changes that first led to it. Only the first `width` states
    of each depth are followed; `is_whole` says that none was left out. After that, the `narrow_width` applies.
    """

    graph = cython.declare(Graph, visibility="readonly")
    is_whole = cython.declare(cython.bint, visibility="readonly")
    layers = cython.declare(dict, visibility="readonly")
    _atlas: Any
    _gates: Any
    _roads: Roads
    _survey: Survey
    _width: size_t
    _narrow_width: size_t
    _at_depth: Ids
    _nodes: PairNumbers  # each is tagged with the last edge that was added towards it
    _starts: PairNumbers  # of crossings
    _steps: Edges  # by edge: where its step leads, whether that passes, and its marks
    _search: Frontier
    _links: Links
    _row_start: size_t

    def __init__(self, atlas: Any, gates: Any, width: int, narrow_width: int) -> None:
        self._atlas, self._gates, self._roads, self._survey = atlas, gates, atlas.roads, atlas.survey
        self._width, self._narrow_width, self._at_depth, self.layers = width, narrow_width, Ids(), {}
        self.graph, self.is_whole, self._starts = Graph(), True, PairNumbers()
        self._nodes, self._steps, self._search, self._links = PairNumbers(), Edges(), Frontier(), Links()

    def explore(self, start: Start, may_rest: Any) -> tuple[list[Hop], Stop] | None:
        """Add the nodes, the nearest first, until there is one where the robot can wait for ever and `may_rest`.

        Return the way there and the stop that it makes, or None once the graph is complete.
        """
        self._nodes.number(NO_ID, 0)
        self._search.offer(0, 0, NO_ID, 0, 0)
        node: uint32_t
        while (node := self._search.take()) != NO_ID:
            self._row_start = self.graph.edges.size
            state: uint32_t = self._nodes.pairs.data[node].target
            progress: uint32_t = self._nodes.pairs.data[node].marks
            onward: cython.long = -1
            if node:
                self._roads.out_of(state, self._links)
                onward = self._add_steps(state, progress, NO_ID, may_rest)
            elif isinstance(start, Stop):
                state, progress = start.state, start.progress
                self._layer(progress, 0)
                steps_of(self._roads, state, Passage(progress, start.onward, start.duty), self._links)
                onward = self._add_steps(state, progress, start.onward, may_rest)
            else:
                for state, progress in start:
                    if not self._roads.world.blocked.data[state]:
                        self._arrive(
                            Link(state, 0, NO_ID, 0), Edge(progress, False, 0), self._layer(progress, 0), False
                        )
            self.graph.close_row(node, self._row_start)
            if onward >= 0:
                return self.hops(self._search.way_to(node)), Stop(state, progress, onward)
            self._offer_row(node)
        return None

    def hops(self, edges: list[tuple[int, int]]) -> list[Hop]:
        """Describe edges, each of which is given as a node and a position. The hop from node 0 has the state NO_ID."""
        found = []
        node: uint32_t
        position: size_t
        for node, position in edges:
            at: size_t = (self.graph.spans.data[node] >> 32) + position
            source: Edge = self._nodes.pairs.data[node]
            end: Edge = self._nodes.pairs.data[self.graph.edges.data[at].target]
            step: Edge = self._steps.data[at]
            cost = number_of(self.graph.weights.data[at])
            more: uint64_t = self.graph.edges.data[at].marks & ~step.marks
            passes = step.tag != 0
            found.append(
                Hop(source.target, source.marks, step.target, end.marks, step.marks, passes, end.target, more, cost)
            )
        return found

    def least_positive_cost(self) -> float:
        least: double = INFINITY
        for bits in self.graph.weights.data[: self.graph.weights.size]:
            if number_of(bits) > NEXT_TO_NOTHING:
                least = min(least, number_of(bits))
        return least

    @cython.cfunc
    @cython.exceptval(-1, check=False)
    def _offer_row(self, node: uint32_t) -> cython.int:
        row: Row = self.graph.row(node)
        self._roads.meter.visit(row.count)
        at: size_t
        for at in range(row.count):
            cost: double = self._search.cost(node) + self.graph.weight_of(row.edges + at)
            self._search.offer_in_line(row.edges[at].target, cost, node, at, 0)
        return 0

    @cython.cfunc
    @cython.exceptval(-2, check=False)
    def _add_steps(self, state: uint32_t, progress: uint32_t, only_to: uint32_t, may_rest: Any) -> cython.long:
        """Add the edges that begin with `_links`. If the robot may rest here, return in which progress, and else -1."""
        layer: _Layer = self.layers[progress]
        moves = cython.declare(Row)
        at: size_t
        for link in self._links.data[: self._links.size]:
            self._roads.moves(progress, link.label, cython.address(moves))
            for at in range(moves.count):
                self._roads.moves(progress, link.label, cython.address(moves))  # other moves may have been added
                onward: uint32_t = moves.edges[at].target
                marks: uint64_t = self._roads.marks(link.number, moves.edges[at])
                if only_to != NO_ID and onward != only_to:
                    continue
                if link.other == state and self._accepts(link, onward) and may_rest(onward, link.label, link.cost):
                    return onward
                stays: cython.bint = onward == progress
                following: _Layer = layer if stays else self._layer(onward, layer.depth + 1)
                if following is not None:
                    step: Edge = Edge(onward, stays and layer.passable.get(link.label), marks)
                    self._arrive(link, step, following, stays)
        return -1

    @cython.cfunc
    @cython.exceptval(-1, check=False)
    def _accepts(self, wait: Link, progress: uint32_t) -> cython.bint:
        """Can the property stay as it is beside this transition, with all marks?"""
        moves = cython.declare(Row)
        self._roads.moves(progress, wait.label, cython.address(moves))
        for move in moves.edges[: moves.count]:
            if move.target == progress and self._roads.marks(wait.number, move) == self._roads.need:
                return True
        return False

    @cython.cfunc
    @cython.exceptval(-1, check=False)
    def _arrive(self, link: Link, step: Edge, layer: _Layer, stays: cython.bint) -> cython.int:
        """Add the edges that begin with a step: one that ends there if there is anything to do, and the crossings."""
        kind: uint32_t = self._survey.kinds.data[link.other]
        station: cython.int = BUSY if kind & 1 or layer.gates is None else layer.stations.get(kind >> 1)
        # To read a label again brings no more marks.
        if station == BUSY or (station == STATION and not (stays and link.label == kind >> 1)):
            self._add_edge(link, step, link.other, step.marks, link.cost)
        if layer.gates is None or not (kind & 1 or layer.passable.get(kind >> 1)):
            return 0
        # The first step of a crossing collects the floor's marks, unless it begins on a state that is a node anyway.
        marks: uint64_t = step.marks | (0 if station == BUSY else layer.marks)
        number: size_t = self._starts.number(link.other, 0)
        gate: Gate
        for gate in layer.gates:
            crossing: double = INFINITY if gate.state == link.other else gate.remembered(link.other, number)
            if crossing < INFINITY:
                cost: double = link.cost + crossing * (1 - HEAD_START * layer.depth)
                self._add_edge(link, step, gate.state, marks, cost)
        return 0

    @cython.cfunc
    @cython.exceptval(-1, check=False)
    def _add_edge(self, link: Link, step: Edge, end: uint32_t, marks: uint64_t, cost: double) -> cython.int:
        """Of edges to the same node with the same marks, only the cheapest is kept."""
        graph: Graph = self.graph
        target: uint32_t = self._nodes.number(end, step.target)
        at: size_t = self._nodes.pairs.data[target].tag
        if at <= self._row_start or graph.edges.data[at - 1].marks != marks:
            graph.edges.push(target, 0, marks)
            graph.weights.push(bits_of(INFINITY))
            self._steps.push(0, 0, 0)
            at = self._nodes.pairs.data[target].tag = graph.edges.size
        if cost < number_of(graph.weights.data[at - 1]):
            graph.weights.data[at - 1] = bits_of(cost)
            self._steps.data[at - 1] = Edge(link.other, step.tag, step.marks)
        return 0

    @cython.cfunc
    def _layer(self, progress: uint32_t, depth: size_t) -> _Layer:
        """Return the layer of a state of the property, or None if that is left out."""
        layer: _Layer = self.layers.get(progress)
        if layer is not None:
            return layer
        width: size_t = self._width if self.is_whole else self._narrow_width
        if depth and self._at_depth.get(depth) >= width:
            self.is_whole = False
            return None
        self._at_depth.put(depth, self._at_depth.get(depth) + 1)
        terrain = self._atlas.terrain(progress)
        layer = self.layers[progress] = _Layer()
        layer.depth, layer.marks, layer.gates = depth, terrain.marks, self._gates(terrain)
        layer.passable, layer.stations = Ids(terrain.passable).as_set(), Bytes()
        for label in terrain.stations:
            if label in terrain.passable or label in terrain.busy:
                layer.stations.put(label, BUSY if label in terrain.busy else STATION)
        return layer
