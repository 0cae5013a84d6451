# cython: language_level=3
"""The graph of a model that changes. Every change is told to an observer."""

from __future__ import annotations

import cython
from cython import size_t
from cython.cimports.buchi.automata.graph import Graph
from cython.cimports.buchi.kernel.edge import MAX_STATES, OFF_CYCLE, Row
from cython.cimports.buchi.kernel.vectors import Bytes, Ids, Words
from cython.cimports.buchi.space.base import too_many_states
from cython.cimports.buchi.space.transition import Transition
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
    """A blocked state keeps its transitions, switched off. A transition's marks do not include its state's."""

    def __init__(self, graph: Graph) -> None:
        self.first_out = Ids()
        self.first_in = Ids()
        self.blocked = Bytes()
        self.state_marks = Words()
        self._pool = Bytes()
        self._pool.reserve((graph.edges.size + 1) * cython.sizeof(Transition))
        self._pool.extend_to(cython.sizeof(Transition))
        self.transitions = cython.cast(cython.pointer[Transition], self._pool.data)
        self._free = 0
        self.weighted = False
        self.edited = Bytes()
        self.transition_count = 0
        self.state_count = 0
        self.grow_to(graph.spans.size)
        state: uint32_t
        at: size_t
        for state in range(graph.spans.size):
            self.state_marks.data[state] = graph.state_marks.get(state)
            row: Row = graph.row(state)
            last: uint32_t = 0
            for at in range(row.count):
                label: uint32_t = row.edges[at].tag & ~OFF_CYCLE
                marks: uint64_t = row.edges[at].marks & ~self.state_marks.data[state]
                weight: cython.double = graph.weight_of(row.edges + at)
                last = self._link(Transition(state, row.edges[at].target, label, 0, 0, 0, marks, weight), last)

    def grow_to(self, state_count: size_t) -> None:
        self.first_out.extend_to(state_count)
        self.first_in.extend_to(state_count)
        self.blocked.extend_to(state_count)
        self.state_marks.extend_to(state_count)
        self.state_count = self.first_out.size

    def outgoing(self, source: uint32_t, only_to: cython.long = -1) -> list[tuple[int, int, int, float]]:
        """The (target, label, marks, weight) of a state's transitions, switched off or not."""
        self._check(source)
        found = []
        number: uint32_t = self.first_out.data[source]
        while number:
            transition: Transition = self.transitions[number]
            if only_to < 0 or transition.target == only_to:
                found.append((transition.target, transition.label, transition.marks, transition.weight))
            number = transition.next_out
        return found

    def is_blocked(self, state: uint32_t) -> bool:
        return self.blocked.get(state) != 0

    def marks_of(self, state: uint32_t) -> int:
        return self.state_marks.get(state)

    def add(
        self, source: uint32_t, target: uint32_t, label: uint32_t, marks: uint64_t, weight: float, observer: Observer
    ) -> None:
        self._check(max(source, target))
        last: uint32_t = self.first_out.data[source]
        while self.transitions[last].next_out:
            last = self.transitions[last].next_out
        self._link(Transition(source, target, label, 0, 0, 0, marks, weight), last)
        self.edited.put(source, True)
        observer.gained(source)

    def set_weight(self, source: uint32_t, position: size_t, weight: cython.double, observer: Observer) -> None:
        """Change the weight of the transition at this position of `outgoing(source)`."""
        self._check(source)
        number: uint32_t = self.first_out.data[source]
        while position and number:
            number, position = self.transitions[number].next_out, position - 1
        if not number:
            raise IndexError(f"state {source} has no such transition")
        cheaper: cython.bint = weight < self.transitions[number].weight
        self.transitions[number].weight = weight
        self.weighted |= weight != 1
        self.edited.put(source, True)
        observer.reweighed(source, cheaper)

    def targets(self, source: uint32_t, targets: Ids) -> cython.int:
        """Push the targets of a state's transitions, switched off or not."""
        number: uint32_t = self.first_out.data[source]
        while number:
            targets.push(self.transitions[number].target)
            number = self.transitions[number].next_out
        return 0

    def position_of(self, number: uint32_t) -> size_t:
        """Return where a transition stands among those of its source."""
        position: size_t = 0
        other: uint32_t = self.first_out.data[self.transitions[number].source]
        while other != number:
            other, position = self.transitions[other].next_out, position + 1
        return position

    def labels_between(self, source: uint32_t, target: uint32_t, labels: Ids) -> cython.int:
        """Push the labels of the transitions from source to target that are switched on."""
        number: uint32_t = 0 if self.blocked.data[source] or self.blocked.data[target] else self.first_out.data[source]
        while number:
            if self.transitions[number].target == target:
                labels.push(self.transitions[number].label)
            number = self.transitions[number].next_out
        return 0

    def remove(self, source: uint32_t, target: uint32_t, label: uint32_t, marks: uint64_t, observer: Observer) -> None:
        """Remove one transition that is like this."""
        self._check(source)
        link: cython.pointer[uint32_t] = self.first_out.data + source
        while link[0]:
            number: uint32_t = link[0]
            gone: Transition = self.transitions[number]
            if gone.target == target and gone.label == label and gone.marks == marks:
                link[0] = gone.next_out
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
            link = cython.address(self.transitions[number].next_out)

    def set_blocked(self, state: uint32_t, blocked: cython.bint, observer: Observer) -> bool:
        """Block or unblock a state, and return whether that changed anything."""
        self._check(state)
        if self.blocked.data[state] == blocked:
            return False
        self.blocked.data[state] = blocked
        self._renew(state, blocked, not blocked, observer)
        number: uint32_t = self.first_in.data[state]
        while number:
            if blocked:
                observer.lost(self.transitions[number].source, state)
            else:
                observer.gained(self.transitions[number].source)
            number = self.transitions[number].next_in
        return True

    def set_marks(self, state: uint32_t, marks: uint64_t, observer: Observer) -> None:
        self._check(state)
        self.state_marks.data[state] = marks
        self.edited.put(state, True)
        self._renew(state, True, True, observer)

    def set_labels(self, state: uint32_t, label: uint32_t, observer: Observer) -> None:
        """Give all transitions of the state this label."""
        self._check(state)
        number: uint32_t = self.first_out.data[state]
        while number:
            self.transitions[number].label = label
            number = self.transitions[number].next_out
        self.edited.put(state, True)
        self._renew(state, True, True, observer)

    def _renew(self, state: uint32_t, lost: cython.bint, gained: cython.bint, observer: Observer) -> cython.int:
        number: uint32_t = self.first_out.data[state] if lost else 0
        while number:
            observer.lost(state, self.transitions[number].target)
            number = self.transitions[number].next_out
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
            number = self._pool.size // cython.sizeof(Transition)
            if number >= MAX_STATES:
                too_many_states()
            self._pool.extend_to(self._pool.size + cython.sizeof(Transition))
            self.transitions = cython.cast(cython.pointer[Transition], self._pool.data)
        fresh.next_in = self.first_in.data[fresh.target]
        self.transitions[number] = fresh
        self.transitions[fresh.next_in].previous_in = number
        self.first_in.data[fresh.target] = number
        if after:
            self.transitions[after].next_out = number
        else:
            self.first_out.data[fresh.source] = number
        self.transition_count += 1
        self.weighted |= fresh.weight != 1
        return number
