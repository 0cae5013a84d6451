# cython: language_level=3
# mypy: disable-error-code="attr-defined"
"""A product in which lost transitions can be switched back on, shrunk so that searching it again costs little."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any

import cython
from cython import size_t
from cython.cimports.buchi.automata.graph import GraphBuilder
from cython.cimports.buchi.emptiness.couvreur import ComponentSearch
from cython.cimports.buchi.kernel.edge import Edge, Row
from cython.cimports.buchi.kernel.meter import Meter
from cython.cimports.buchi.kernel.vectors import Bytes, Edges, Ids, Words
from cython.cimports.buchi.space.base import StateSpace
from cython.cimports.buchi.space.live_space import LiveSpace
from cython.cimports.buchi.space.transition import Transition
from cython.cimports.buchi.space.world import World
from cython.cimports.libc.stdint import uint32_t, uint64_t

from buchi.automata.acceptance import MAX_SETS, Acceptance

# A lane may need the switches of its two ends, of the two cells beside it if it is a diagonal, and its own.
NEEDS = cython.declare(cython.const[size_t], 5)


class Shrinker(ComponentSearch):
    """It copies a product into `builder`. Under generalised Büchi, a strong component becomes one node with a loop."""

    def __init__(self, space: LiveSpace, meter: Meter) -> None:
        self._joins = space.acceptance.is_generalized_buchi and space.acceptance.width < MAX_SETS
        # No cycle may end the search, and asking for more marks than there are is the quickest way to say so.
        super().__init__(space, Acceptance.generalized_buchi(MAX_SETS) if self._joins else Acceptance(False, 0), meter)
        self.watch_all = True
        self.builder = GraphBuilder()
        self.numbers, self._last_source, self._last_marks = Ids(), Ids(), Words()
        self.count = 0
        self.copied = Ids()

    def finished(self, states: cython.pointer[uint32_t], count: size_t, marks: uint64_t) -> cython.int:
        with cython.gil:
            return self._copy(states, count)

    def _copy(self, states: cython.pointer[uint32_t], count: size_t) -> cython.int:
        row = cython.declare(Row)
        at: size_t
        for at in range(count):
            self.count += not (self._joins and at)
            self.numbers.put(states[at], self.count)
            self.copied.push(states[at])
        for at in range(count):
            source: uint32_t = self.numbers.data[states[at]]
            self.space.successors(states[at], cython.address(row))
            self.meter.work(row.count)
            for edge in row.edges[: row.count]:
                target: uint32_t = self.numbers.data[edge.target]
                if not self._joins or self._last_source.get(target) != source:
                    self._last_source.put(target, source)
                    self._last_marks.put(target, 0)
                elif not edge.marks & ~self._last_marks.data[target]:
                    continue
                self._last_marks.data[target] |= edge.marks
                self.builder.add(source, target, 0, edge.marks, 1)
        return False


class SwitchedSpace(StateSpace):
    """Add what was lost, `shrink`, and then search as often as needed with different switches on.

    The switch `state + 1` unblocks a state. The caller numbers those of lanes, above all of these.
    """

    def __init__(self, product: LiveSpace) -> None:
        self.acceptance = product.acceptance
        self._product = product
        self._sources, self._edges, self._row = Ids(), Edges(), Edges()
        self._lanes, self._switches, self._first_lane, self._next_lane = Edges(), Ids([0] * NEEDS), Ids(), Ids([0])
        self._lanes.push(0, 0, 0)

    def add_lane(
        self, source: uint32_t, target: uint32_t, label: uint32_t, marks: uint64_t, switch: uint32_t
    ) -> cython.int:
        """Add a transition that needs this switch, unless that is 0, and those of its blocked ends and sides."""
        world: World = self._product.world
        self._next_lane.push(self._first_lane.get(source))
        self._first_lane.put(source, self._lanes.size)
        self._lanes.push(target, label, marks | world.state_marks.data[source])
        self._switches.push(source + 1 if world.blocked.data[source] else 0)
        self._switches.push(target + 1 if world.blocked.data[target] else 0)
        self._switches.push(world.blocked_beside(source, target))
        self._switches.push(world.blocked_beside(target, source))
        return self._switches.push(switch)

    def add_blocked(self, state: uint32_t) -> None:
        """Add the transitions out of a blocked state, and those into it or past it from states that are not blocked."""
        world: World = self._product.world
        lane: Transition
        number: uint32_t
        for source in [state, *free_sources(world, state)]:
            number = world.first_from(source)
            while number:
                lane = world.transition(number)
                if state in (lane.source, lane.target):
                    self.add_lane(lane.source, lane.target, lane.label, lane.marks, 0)
                number = lane.next_out
        ends = cython.declare(uint32_t[8])
        at: size_t
        count: size_t = world.diagonals_past(state, ends)
        for at in range(count):
            for target, label, marks, _ in world.outgoing(ends[at], ends[at ^ 1]):
                self.add_lane(ends[at], target, label, marks, 0)

    def shrink(self, meter: Meter) -> None:
        shrinker: Shrinker = Shrinker(self._product, meter)
        starts: Ids = Ids(self._product.initial)
        at: size_t
        while starts.size:  # a property may have far more states than these lanes lead to
            shrinker.start_over(Ids(), starts)
            shrinker.run()
            known: size_t = self._edges.size
            while shrinker.copied.size:
                self._add_lanes_from(shrinker.copied.pop())
            starts = Ids([self._edges.data[at].target for at in range(known, self._edges.size)])
        for at in range(self._edges.size, 0, -1):  # the lanes of a node in the order in which they were added
            edge: Edge = self._edges.data[at - 1]
            source: uint32_t = shrinker.numbers.data[self._sources.data[at - 1]]
            shrinker.builder.add(source, shrinker.numbers.data[edge.target], edge.tag, edge.marks, 1)
        self._graph = shrinker.builder.build(shrinker.count + 1)
        self._initial = sorted({shrinker.numbers[node] for node in self._product.initial})

    def _add_lanes_from(self, node: uint32_t) -> cython.int:
        product: LiveSpace = self._product
        moves = cython.declare(Row)
        number: uint32_t = self._first_lane.get(product.state_of(node))
        while number:
            lane: Edge = self._lanes.data[number]
            product._row.size = 0
            product._moves(product.monitor, product.progress_of(node), lane.tag, cython.address(moves))
            product._push(lane.target, 0, lane.marks, moves)
            for edge in product._row.data[: product._row.size]:
                self._sources.push(node)
                self._edges.push(edge.target, number, edge.marks)
            number = self._next_lane.data[number]
        return 0

    def switch_on(self, switches: Iterable[int]) -> None:
        """Switch these on, and all others off."""
        self._is_on = Ids([0, *switches]).as_set()

    def switches_of(self, state: int, position: int) -> list[int]:
        """Return the switches that the edge at this position of a row needs."""
        tag = self.edges(state)[position][1]
        return [self._switches[at] for at in range(NEEDS * tag, NEEDS * (tag + 1)) if self._switches[at]]

    @property
    def lazy(self) -> bool:
        return False

    def initial_states(self) -> Sequence[int]:
        return self._initial

    def successors(self, state: uint32_t, row: cython.pointer[Row]) -> cython.int:
        every: Row = self._graph.row(state)
        self._row.size = 0
        for edge in every.edges[: every.count]:
            if self._is_open(edge.tag):
                self._row.push(edge.target, edge.tag, edge.marks)
        row[0] = Row(self._row.data, self._row.size)
        return 0

    def _is_open(self, lane: size_t) -> cython.bint:
        on: size_t = 0
        while on < NEEDS and self._is_on.get(self._switches.data[NEEDS * lane + on]):
            on += 1
        return on == NEEDS


class UnshrunkSpace(SwitchedSpace):
    """For one search, which may find a run long before it has seen the whole product. It needs no `shrink`."""

    def initial_states(self) -> Sequence[int]:
        return self._product.initial_states()

    def successors(self, state: uint32_t, row: cython.pointer[Row]) -> cython.int:
        moves = cython.declare(Row)
        self._product.successors(state, row)
        number: uint32_t = self._first_lane.get(self._product.state_of(state))
        progress: uint32_t = self._product.progress_of(state)
        while number:
            if self._is_open(number):
                lane: Edge = self._lanes.data[number]
                self._product._moves(self._product.monitor, progress, lane.tag, cython.address(moves))
                self._product._push(lane.target, 0, lane.marks, moves)
            number = self._next_lane.data[number]
        row[0] = Row(self._product._row.data, self._product._row.size)
        return 0


def free_sources(world: World, state: uint32_t) -> list[int]:
    """Return the states that are not blocked and have a transition to this one."""
    near = world.grid.lattice.targets(state) if state < world.cell_count else []
    near = [source for source in near if not world.blocked.data[source] and world.outgoing(source, state)]
    number: uint32_t = world.first_in.data[state]
    while number:
        if not world.blocked.data[world.transitions[number].source]:
            near.append(world.transitions[number].source)
        number = world.transitions[number].next_in
    return sorted(set(near))


def within_reach(space: LiveSpace, meter: Meter) -> tuple[bytes, Any]:
    """Return one byte for each state, which is 1 if the product can get to it, and the labels that it can read.

    A state does not count if the monitor forbids to leave it.
    """
    world: World = space.world
    states: Bytes = Bytes()
    labels: Bytes = Bytes()
    queue: Ids = Ids(space.initial)
    seen: Bytes = queue.as_set()
    states.extend_to(world.state_count)
    row = cython.declare(Row)
    while queue.size:
        node: uint32_t = queue.pop()
        space.successors(node, cython.address(row))
        meter.visit(row.count)
        if row.count or space.monitor is None:
            states.data[space.state_of(node)] = True
        for edge in row.edges[: row.count]:
            labels.put(world.label_of(edge.tag), True)
            if not seen.get(edge.target):
                seen.put(edge.target, True)
                queue.push(edge.target)
    return bytes(states), labels.members()
