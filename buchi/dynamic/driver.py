# cython: language_level=3
"""Where the robot is, and the calls that it makes on every turn."""

from __future__ import annotations

from collections.abc import Callable, Iterable

import cython
from cython.cimports.buchi.dynamic.tracker import Tracker
from cython.cimports.buchi.kernel.vectors import Ids
from cython.cimports.buchi.space.world import Observer, World
from cython.cimports.libc.stdint import uint32_t


class Driver(Observer):
    """It passes each edit and move on to all `trackers`. The first of them gives the verdict and the steps."""

    def __init__(self, world: World, name_of: Callable[[int], str]) -> None:
        self.trackers: list[Tracker] = []
        self.current: list[int] = []
        self._world = world
        self._name_of = name_of
        self._labels = Ids()
        self._next_state = -1

    def lost(self, source: uint32_t, target: uint32_t) -> cython.int:
        tracker: Tracker
        for tracker in self.trackers:
            tracker.lost(source, target)
        return 0

    def gained(self, source: uint32_t) -> cython.int:
        tracker: Tracker
        for tracker in self.trackers:
            tracker.gained(source)
        return 0

    def reweighed(self, source: uint32_t, cheaper: cython.bint) -> cython.int:
        tracker: Tracker
        for tracker in self.trackers:
            tracker.reweighed(source, cheaper)
        return 0

    def settle(self) -> bool:
        """Return whether the product is empty now."""
        return cython.cast(Tracker, self.trackers[0]).settle()

    def next_step(self) -> str | None:
        state: cython.long = cython.cast(Tracker, self.trackers[0]).next_state()
        if state != self._next_state:
            self._next_name = None if state < 0 else self._name_of(state)
            self._next_state = state
        return self._next_name

    def follow(self, name: object) -> bool:
        """Move, if this is the step that was last given out and it can still be taken. That saves looking it up."""
        return self._next_state >= 0 and type(name) is str and name == self._next_name and self.move(self._next_state)

    def move(self, target: uint32_t) -> cython.bint:
        """Take a transition to the target. If there is none, change nothing and return False."""
        self._labels.size = 0
        for source in self.current:
            self._world.labels_between(source, target, self._labels)
        if not self._labels.size:
            return False
        self._go(target, False)
        return True

    def jump(self, target: uint32_t, labels: Iterable[int]) -> None:
        """Go to the target without a transition; the monitors read any one of the labels."""
        self._labels = Ids(labels)
        self._go(target, True)

    def _go(self, target: uint32_t, jumps: cython.bint) -> cython.int:
        tracker: Tracker
        for tracker in self.trackers:
            tracker.move(self._labels, target, jumps)
        self.current = [target]
        return 0
