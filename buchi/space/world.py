# cython: language_level=3
# mypy: disable-error-code="attr-defined, name-defined"
# ruff: noqa: F821
"""The graph of a model that changes. Every change is told to an observer."""

from __future__ import annotations

from typing import Any

import cython
from cython import size_t
from cython.cimports.buchi.automata.graph import Graph
from cython.cimports.buchi.automata.lattice import DIRECTIONS, GridGraph, Lattice, length_of
from cython.cimports.buchi.kernel.edge import OFF_CYCLE, Row
from cython.cimports.buchi.kernel.machine import NO_ID
from cython.cimports.buchi.kernel.vectors import Bytes, Ids, Words
from cython.cimports.buchi.space.base import too_many_states
from cython.cimports.buchi.space.transition import IMPLIED, Transition
from cython.cimports.libc.stdint import uint32_t, uint64_t


class Observer:
    """An observer is told of every change, and at times of one that did not happen."""

    def lost(self, source: uint32_t, target: uint32_t) -> cython.int:
        """A transition is gone, or no longer what it was."""
        return 0

    def gained(self, source: uint32_t) -> cython.int:
        """The state has a transition that it did not have."""
        return 0

    def reweighed(self, source: uint32_t, cheaper: cython.bint) -> cython.int:
        """A transition of the state has another weight."""
        return 0


class World:
    """A blocked state keeps its transitions, switched off. A transition's marks do not include its state's.

    It is made from a Graph or a GridGraph. The moves of a grid's cell are stored only once an edit changes them, and
    they are never in a list of incoming transitions, since the grid says where they come from. On a grid with
    diagonals, one is also switched off while a cell beside it is blocked.
    """

    def __init__(self, graph: Any) -> None:
        self.first_out = Ids()
        self.first_in = Ids()
        self.blocked = Bytes()
        self.tolls = Bytes()
        self.touched: Any = None
        self.states_at, self.squares = Ids(), Ids()
        self.state_marks = Words()
        self._pool = Bytes()
        self._pool.extend_to(cython.sizeof(Transition))
        self.transitions = cython.cast(cython.pointer[Transition], self._pool.data)
        self._free = 0
        self.weighted = False
        self.edited = Bytes()
        self.transition_count = 0
        self.state_count = 0
        self.grid: Any = graph if isinstance(graph, GridGraph) else None
        self.cell_count = 0 if self.grid is None else len(self.grid.lattice)
        self._spelled = Ids()
        self._spelled.extend_to(self.cell_count)
        self.grow_to(len(graph))
        state: uint32_t
        if self.grid is None:
            self._pool.reserve((graph.edge_count + 1) * cython.sizeof(Transition))
            self._allot(0)
            for state in range(self.state_count):
                self._copy_row(state, graph, state)
            return
        lattice: Lattice = self.grid.lattice
        self.states_at, self.squares, self.stride = lattice.states, lattice.squares, lattice.width + 2
        self.weighted = self.has_diagonals = lattice.directions > DIRECTIONS
        none_left: uint32_t = self._allot(lattice.directions)
        for state in range(none_left, none_left + lattice.directions):
            self.transitions[state].target = NO_ID
        for state in self.grid.irregular():
            self._spelled.put(state, none_left)
            self._copy_row(state, self.grid.listed, self.grid.listed_at.data[state] - 1)
        self.transition_count = self.grid.edge_count

    def _copy_row(self, state: uint32_t, graph: Graph, row_number: uint32_t) -> cython.int:
        if graph.state_marks.get(row_number):
            self.state_marks.data[state] = graph.state_marks.data[row_number]
        row: Row = graph.row(row_number)
        last: uint32_t = 0
        at: size_t
        for at in range(row.count):
            label: uint32_t = row.edges[at].tag & ~OFF_CYCLE
            marks: uint64_t = row.edges[at].marks & ~self.state_marks.data[state]
            weight: cython.double = graph.weight_of(row.edges + at)
            last = self._link(Transition(state, row.edges[at].target, label, 0, 0, 0, marks, weight), last)
        return 0

    def first_from(self, state: uint32_t) -> uint32_t:
        """Return the number of the state's first transition, or 0 if it has none."""
        return self._implied_from(state, 0) if self.is_plain(state) else self.first_out.data[state]

    def transition(self, number: uint32_t) -> Transition:
        """Return a copy of the transition with this number."""
        if self.is_stored(number):
            return self.stored(number)[0]
        source: uint32_t = (number ^ IMPLIED) >> 4
        target: uint32_t = self.grid.lattice.beside(source, number & 15) - 1
        following: uint32_t = self._implied_from(source, (number & 15) + 1)
        return Transition(source, target, self.grid.letters.data[source], following, 0, 0, 0, length_of(number & 15))

    def _implied_from(self, state: uint32_t, direction: size_t) -> uint32_t:
        """Return the number of a cell's first move in this direction or a later one, or 0."""
        while direction < self.grid.lattice.directions and not self.grid.lattice.step(state, direction):
            direction += 1
        return IMPLIED | state << 4 | direction if direction < self.grid.lattice.directions else 0

    def _spell_out(self, state: uint32_t) -> cython.int:
        """Store the moves of a cell, so that they can be changed. They keep their numbers."""
        if self.is_plain(state):
            first: uint32_t = self._allot(self.grid.lattice.directions)
            number: uint32_t = self.first_from(state)
            self.first_out.data[state] = number
            while number:
                self.transitions[first + (number & 15)] = self.transition(number)
                number = self.transitions[first + (number & 15)].next_out
            self._spelled.data[state] = first
        return 0

    def _allot(self, count: size_t) -> uint32_t:
        """Make room for so many transitions at the end of the pool, and return the place of the first."""
        first: size_t = self._pool.size // cython.sizeof(Transition)
        if first + count >= IMPLIED:
            too_many_states()
        self._pool.extend_to(self._pool.size + count * cython.sizeof(Transition))
        self.transitions = cython.cast(cython.pointer[Transition], self._pool.data)
        return first

    def grow_to(self, state_count: size_t) -> None:
        self.first_out.extend_to(state_count)
        self.first_in.extend_to(state_count)
        self.blocked.extend_to(state_count)
        self.state_marks.extend_to(state_count)
        self.state_count = self.first_out.size

    def set_cell(self, state: uint32_t, cell: tuple[int, int] | None) -> None:
        """Say which wall of the grid a state stands for, or that it no longer stands for any."""
        if self.squares is self.grid.lattice.squares:
            self.states_at, self.squares = Ids(), Ids()
            self.states_at.append(self.grid.lattice.states, 0, self.grid.lattice.states.size)
            self.squares.append(self.grid.lattice.squares, 0, self.cell_count)
        self.states_at.data[self.squares.get(state)] = 0
        self.squares.put(state, 0 if cell is None else (cell[1] + 1) * self.stride + cell[0] + 1)
        if cell is not None:
            self.states_at.data[self.squares.data[state]] = state + 1

    def cell_of(self, state: uint32_t) -> tuple[int, int] | None:
        """Return the column and row of a state, if it is a cell."""
        square: cython.long = self.squares.get(state)
        return (square % self.stride - 1, square // self.stride - 1) if square else None

    def outgoing(self, source: uint32_t, only_to: cython.long = -1) -> list[tuple[int, int, int, float]]:
        """The (target, label, marks, weight) of a state's transitions, switched off or not."""
        self._check(source)
        found = []
        number: uint32_t = self.first_from(source)
        while number:
            transition: Transition = self.transition(number)
            if only_to < 0 or transition.target == only_to:
                found.append((transition.target, transition.label, transition.marks, transition.weight))
            number = transition.next_out
        return found

    def stored_sources(self, target: uint32_t) -> set[int]:
        """The states with a transition to this one, switched off or not, other than by the moves of a grid."""
        self._check(target)
        found = set()
        number: uint32_t = self.first_in.data[target]
        while number:
            found.add(self.transitions[number].source)
            number = self.transitions[number].next_in
        return found

    def is_blocked(self, state: uint32_t) -> bool:
        return self.blocked.get(state) != 0

    def is_blocked_by_edit(self, state: uint32_t) -> bool:
        """Would the state be blocked even if there were no obstacles?"""
        return self.blocked.get(state) & BY_EDIT != 0

    def is_switched_on(self, source: uint32_t, target: uint32_t) -> bool:
        self._check(max(source, target))
        return self.is_on(source, target)

    def marks_of(self, state: uint32_t) -> int:
        return self.state_marks.get(state)

    def add(
        self, source: uint32_t, target: uint32_t, label: uint32_t, marks: uint64_t, weight: float, observer: Observer
    ) -> None:
        self._check(max(source, target))
        self._spell_out(source)
        last: uint32_t = self.first_out.data[source]
        while self.stored(last).next_out:
            last = self.stored(last).next_out
        self._link(Transition(source, target, label, 0, 0, 0, marks, weight), last)
        self.edited.put(source, True)
        observer.gained(source)

    def set_weight(self, source: uint32_t, position: size_t, weight: cython.double, observer: Observer) -> None:
        """Change the weight of the transition at this position of `outgoing(source)`."""
        self._check(source)
        self._spell_out(source)
        number: uint32_t = self.first_out.data[source]
        while position and number:
            number, position = self.stored(number).next_out, position - 1
        if not number:
            raise IndexError(f"state {source} has no such transition")
        cheaper: cython.bint = weight < self.stored(number).weight
        self.stored(number).weight = weight
        self.weighted |= weight != 1
        self.edited.put(source, True)
        observer.reweighed(source, cheaper)

    def targets(self, source: uint32_t, targets: Ids) -> cython.int:
        """Push the targets of a state's transitions, switched off or not."""
        number: uint32_t = self.first_from(source)
        while number:
            targets.push(self.transition(number).target)
            number = self.transition(number).next_out
        return 0

    def position_of(self, number: uint32_t) -> size_t:
        """Return where a transition stands among those of its source."""
        position: size_t = 0
        other: uint32_t = self.first_from(self.transition(number).source)
        while other != number:
            other, position = self.transition(other).next_out, position + 1
        return position

    def labels_between(self, source: uint32_t, target: uint32_t, labels: Ids) -> cython.int:
        """Push the labels of the transitions from source to target that are switched on."""
        number: uint32_t = self.first_from(source) if self.is_on(source, target) else 0
        while number:
            if self.transition(number).target == target:
                labels.push(self.transition(number).label)
            number = self.transition(number).next_out
        return 0

    def remove(self, source: uint32_t, target: uint32_t, label: uint32_t, marks: uint64_t, observer: Observer) -> None:
        """Remove one transition that is like this."""
        self._check(source)
        self._spell_out(source)
        link: cython.pointer[uint32_t] = self.first_out.data + source
        while link[0]:
            number: uint32_t = link[0]
            gone: Transition = self.stored(number)[0]
            if gone.target == target and gone.label == label and gone.marks == marks:
                link[0] = gone.next_out
                if number >= IMPLIED:
                    self.stored(number).target = NO_ID
                else:
                    if gone.previous_in:
                        self.transitions[gone.previous_in].next_in = gone.next_in
                    else:
                        self.first_in.data[target] = gone.next_in
                    self.transitions[gone.next_in].previous_in = gone.previous_in
                    self.transitions[number].next_out, self._free = self._free, number
                self.transition_count -= 1
                self.edited.put(source, True)
                observer.lost(source, target)
                return
            link = cython.address(self.stored(number).next_out)

    def set_blocked(self, state: uint32_t, blocked: cython.bint, observer: Observer) -> bool:
        """Block or unblock a state, whatever obstacles are near it, and return whether that changed anything."""
        self._check(state)
        return self.block_by(state, BY_EDIT, blocked, observer)

    def block_by(self, state: uint32_t, cause: uint32_t, blocked: cython.bint, observer: Observer) -> cython.bint:
        before: uint32_t = self.blocked.data[state]
        self.blocked.data[state] = before | cause if blocked else before & ~cause
        if (before != 0) == (self.blocked.data[state] != 0):
            return before != self.blocked.data[state]
        if self.touched is not None:
            self.touched.push(state)
        self._renew(state, blocked, not blocked, observer)
        number: uint32_t = self.first_in.data[state]
        while number:
            self._tell(self.transitions[number].source, state, blocked, observer)
            number = self.transitions[number].next_in
        at: size_t
        for at in range(self.grid.lattice.directions if state < self.cell_count else 0):
            if self.grid.lattice.step(state, at):
                self._tell(self.grid.lattice.step(state, at) - 1, state, blocked, observer)
        ends = cython.declare(uint32_t[8])
        count: size_t = self.diagonals_past(state, ends)
        for at in range(count):
            self._tell(ends[at], ends[at ^ 1], blocked, observer)
        return True

    def diagonals_past(self, state: uint32_t, ends: cython.pointer[uint32_t]) -> cython.int:
        """Write the pairs of free cells between which a diagonal would pass this one. Return how many cells that is."""
        square: cython.long = self.squares.get(state)
        count: cython.int = 0
        direction: size_t
        for direction in range(4 if self.has_diagonals and square else 0):
            first: uint32_t = self.states_at.data[square + self.grid.lattice.offsets[direction]]
            second: uint32_t = self.states_at.data[square + self.grid.lattice.offsets[(direction + 1) & 3]]
            if first and second and not self.blocked.data[first - 1] and not self.blocked.data[second - 1]:
                ends[count], ends[count + 1] = first - 1, second - 1
                count += 2
        return count

    def _tell(self, source: uint32_t, target: uint32_t, lost: cython.bint, observer: Observer) -> cython.int:
        return observer.lost(source, target) if lost else observer.gained(source)

    def set_toll(self, state: uint32_t, toll: uint32_t, observer: Observer) -> cython.int:
        before: uint32_t = self.tolls.get(state)
        if toll == before:
            return 0
        self.tolls.put(state, toll)
        return observer.reweighed(state, toll < before)

    def set_marks(self, state: uint32_t, marks: uint64_t, observer: Observer) -> None:
        self._check(state)
        self.state_marks.data[state] = marks
        self.edited.put(state, True)
        self._renew(state, True, True, observer)

    def set_labels(self, state: uint32_t, label: uint32_t, by_target: dict[int, int], observer: Observer) -> None:
        """Give the transitions of the state this label, unless `by_target` has another for them."""
        self._check(state)
        self._spell_out(state)
        number: uint32_t = self.first_out.data[state]
        while number:
            self.stored(number).label = by_target.get(self.stored(number).target, label)
            number = self.stored(number).next_out
        self.edited.put(state, True)
        if self.touched is not None:
            self.touched.push(state)
        self._renew(state, True, True, observer)

    def _renew(self, state: uint32_t, lost: cython.bint, gained: cython.bint, observer: Observer) -> cython.int:
        number: uint32_t = self.first_from(state) if lost else 0
        while number:
            observer.lost(state, self.transition(number).target)
            number = self.transition(number).next_out
        return observer.gained(state) if gained else 0

    def _check(self, state: uint32_t) -> cython.int:
        if state >= self.state_count:
            raise IndexError(f"there is no state {state}")
        return 0

    def _link(self, fresh: Transition, after: uint32_t) -> uint32_t:
        number: uint32_t = self._free
        if number:
            self._free = self.transitions[number].next_out
        else:
            number = self._allot(1)
        fresh.next_in = self.first_in.data[fresh.target]
        self.transitions[number] = fresh
        self.transitions[fresh.next_in].previous_in = number
        self.first_in.data[fresh.target] = number
        if after:
            self.stored(after).next_out = number
        else:
            self.first_out.data[fresh.source] = number
        self.transition_count += 1
        self.weighted |= fresh.weight != 1
        return number
