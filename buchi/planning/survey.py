# cython: language_level=3
# mypy: disable-error-code="attr-defined"
"""Which labels a model has, and where."""

from __future__ import annotations

from typing import Any

import cython
from cython import size_t
from cython.cimports.buchi.kernel.vectors import Ids
from cython.cimports.buchi.planning.roads import Links, Roads
from cython.cimports.buchi.space.transition import Transition
from cython.cimports.buchi.space.world import World
from cython.cimports.libc.stdint import uint32_t

# It stands among the labels for the marks that the model has on its own transitions.
MARKED = (1 << 31) - 1


class Survey:
    """A state is a member of each label that one of its transitions has, even while that is switched off.

    `labels` are those that have members, in the order of their first. The `background` is the most common.
    """

    def __init__(self, roads: Roads) -> None:
        self._roads = roads
        self.kinds, self._counts = Ids(), Ids()
        self._mixtures: list[frozenset[int]] = []
        self._mixture_numbers: dict[frozenset[int], int] = {}
        self._members: dict[int, tuple[int, ...]] = {}
        self.labels: list[int] = []
        self.background: Any = None
        self._read = roads.read_to_end()

    def refresh(self) -> cython.bint:
        """Catch up with the edits, and return whether any state has other labels now."""
        roads: Roads = self._roads
        has_changed: cython.bint = False
        at: size_t
        for at in range(0 if self._read < roads.forgotten else self.kinds.size, roads.world.state_count):
            has_changed |= self._note(at)
        for at in range(max(self._read, roads.forgotten) - roads.forgotten, roads.touched.size):
            has_changed |= self._note(roads.touched.data[at])
        self._read = roads.read_to_end()
        if has_changed:
            self._sum_up()
        return has_changed

    def labels_at(self, state: uint32_t) -> frozenset[int]:
        return self._labels_of(self.kinds.data[state])

    def is_only_at_one_state(self, label: int) -> bool:
        return label != self.background and len(self.members(label)) == 1

    def members(self, label: int) -> tuple[int, ...]:
        if label not in self._members:
            kinds: Ids = Ids([label in self._labels_of(kind) for kind in range(self._counts.size)])
            found = []
            state: uint32_t
            for state in range(self.kinds.size):
                if kinds.data[self.kinds.data[state]]:
                    found.append(state)
            self._members[label] = tuple(found)
        return self._members[label]

    def gates(self, label: uint32_t) -> list[int]:
        """Return the members at which a run can begin to read the label: those that another label leads to."""
        links: Links = Links()
        found = []
        for state in self.members(label):
            self._roads.into(state, links)
            for link in links.data[: links.size]:
                if link.label != label:
                    found.append(state)
                    break
        return found

    def _sum_up(self) -> None:
        seen: Ids = Ids()
        kinds = []
        for kind in self.kinds.data[: self.kinds.size]:
            if not seen.get(kind):
                seen.put(kind, True)
                kinds.append(kind)
        self.labels = list(dict.fromkeys([label for one in kinds for label in sorted(self._labels_of(one))]))
        plain = [one for one in kinds if not one & 1]
        self.background = max(plain, key=self._counts.__getitem__) >> 1 if plain else None
        self._members = {}

    def _labels_of(self, kind: int) -> frozenset[int]:
        if not kind & 1:
            return frozenset([kind >> 1])
        return self._mixtures[kind >> 1] if kind >> 1 < len(self._mixtures) else frozenset()

    def _note(self, state: uint32_t) -> cython.bint:
        kind: uint32_t = self._kind_of(state)
        if state < self.kinds.size:
            if kind == self.kinds.data[state]:
                return False
            self._counts.data[self.kinds.data[state]] -= 1
        self.kinds.put(state, kind)
        self._counts.put(kind, self._counts.get(kind) + 1)
        return True

    def _kind_of(self, state: uint32_t) -> cython.long:
        roads: Roads = self._roads
        world: World = roads.world
        if world.is_plain(state) and not world.state_marks.data[state]:
            return 0 if roads.monitor is None else 2 * world.grid.letters.data[state]
        first: uint32_t = world.first_from(state)
        number: uint32_t = first
        while number and roads.label_of(number) == roads.label_of(first) and not world.marks_on(number) & roads.need:
            transition: Transition = world.transition(number)
            number = transition.next_out
        if first and not number:
            return 2 * roads.label_of(first)
        labels = set()
        number = first
        while number:
            labels.add(roads.label_of(number))
            if world.marks_on(number) & roads.need:
                labels.add(MARKED)
            number = world.transition(number).next_out
        mixture = frozenset(labels)
        if mixture not in self._mixture_numbers:
            self._mixture_numbers[mixture] = len(self._mixtures)
            self._mixtures.append(mixture)
        return 2 * self._mixture_numbers[mixture] + 1
