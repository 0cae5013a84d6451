# cython: language_level=3
"""Where the robot is, and the calls that it makes on every turn."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Any

import cython
from cython.cimports.buchi.dynamic.tracker import Tracker
from cython.cimports.buchi.kernel.vectors import Ids
from cython.cimports.buchi.space.world import Observer, World
from cython.cimports.libc.stdint import uint32_t

from buchi.problems.histories import History

# The history is condensed whenever it has grown by so many stretches.
STRETCHES_BETWEEN_CONDENSING = 128


class Driver(Observer):
    """It passes each edit and move on to all `trackers`. The first gives the verdict, and the `lead` gives the steps.

    The lead is the first tracker, or one for the mission together with some wishes.
    """

    def __init__(self, world: World, name_of: Callable[[int], str]) -> None:
        self.trackers: list[Tracker] = []
        self.current: list[int] = []
        self.put_here: tuple[str, ...] = ()  # the labels that edits have put under the robot since it arrived
        self._world = world
        self._name_of = name_of
        self._labels = Ids()
        self._next_state = -1
        self.lead: Any = None
        self.condense: Any = None
        self.history = ()

    @property
    def history(self) -> History:
        """What the monitors have read since the mission began, or a shorter history that has the same effect."""
        return (*self._earlier, ((self._label,), self._repeats)) if self._repeats else self._earlier

    @history.setter
    def history(self, history: History) -> None:
        self._earlier, self._repeats = history, 0
        if history and len(history[-1][0]) == 1:
            self._earlier, ((self._label,), self._repeats) = history[:-1], history[-1]
        self._longest_history = (len(history) // STRETCHES_BETWEEN_CONDENSING + 1) * STRETCHES_BETWEEN_CONDENSING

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
        first: Tracker = self.trackers[0]
        # A plan for the mission and some wishes is one for the mission too.
        if self.lead is not first and self.lead.guide is not None and not self.lead.empty and not self.lead.settle():
            return False
        return first.settle()

    def next_step(self) -> str | None:
        state: cython.long = self.lead.next_state()
        if state != self._next_state:
            self._next_name = None if state < 0 else self._name_of(state)
            self._next_state = state
        return self._next_name

    def follow(self, name: object) -> bool:
        """Move, if this is the step that was last given out and it can still be taken. That saves looking it up."""
        return self._next_state >= 0 and type(name) is str and name == self._next_name and self.move(self._next_state)

    def can_move(self, target: uint32_t) -> cython.bint:
        """Does a transition that is switched on lead to the target? The labels of all such are kept for `_go`."""
        self._labels.size = 0
        for source in self.current:
            self._world.labels_between(source, target, self._labels)
        return self._labels.size != 0

    def move(self, target: uint32_t) -> cython.bint:
        """Take a transition to the target. If there is none, change nothing and return False."""
        if not self.can_move(target):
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
        self.current, self.put_here = [target], ()
        if self._repeats and self._labels.size == 1 and self._labels.data[0] == self._label:
            self._repeats += 1
            return 0
        return self._remember()

    def _remember(self) -> cython.int:
        """Begin a new stretch of the history, with the labels that were just read."""
        self._earlier, self._repeats = self.history, 0
        if self._labels.size == 1:
            self._label, self._repeats = self._labels.data[0], 1
        else:
            self._earlier += ((tuple(sorted(set(self._labels))), 1),)
        if len(self._earlier) >= self._longest_history:
            self.history = self.condense(self.history)
        return 0
