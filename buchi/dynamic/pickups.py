"""What a mission makes of a change to the labels under the robot.

Labels are read when the robot leaves a state. One that is taken from under it, as by a pickup, must still count. So the
mission may read the state as it was, as if the robot had waited there for a step.
"""

from __future__ import annotations

from typing import NamedTuple

from buchi.automata.labels import LabelTable
from buchi.dynamic.driver import Driver
from buchi.dynamic.prospects import has_run
from buchi.dynamic.recollection import Recollection
from buchi.problems.histories import progress_after, progress_on
from buchi.space.properties import Property


class Pickup(NamedTuple):
    """The labels of the robot's state before and after one update."""

    before: frozenset[str]
    after: frozenset[str]
    table: LabelTable
    driver: Driver
    recollection: Recollection

    @property
    def put_here(self) -> tuple[str, ...]:
        """The labels that the state has now, and that were put there since the robot arrived."""
        return tuple(sorted(self.after - self.before.difference(self.driver.put_here)))

    def letter_to_read(self) -> int | None:
        """Return the letter of the extra step, or None if there is to be none."""
        if self.before <= self.after and not self._takes_done_back():
            return None
        letter = self.table.letter(self.before)
        letter_read = letter if self._is_worth_reading(letter) else None
        doubtful = (self.before - self.after).intersection(self.driver.put_here)  # they may have been a mistake
        if not doubtful:
            return letter_read
        cautious = self._replace(before=self.before - doubtful).letter_to_read()
        return letter if letter_read is not None and self._costs_nothing(letter, cautious) else cautious

    def _takes_done_back(self) -> bool:
        tracker = self.driver.trackers[0]
        if not tracker.finishing.is_possible:
            return False
        was_done, is_done = (
            any(
                map(
                    tracker.finishing.is_finished,
                    progress_on(tracker.space.monitor, tuple(tracker.progress), (letter,)),
                )
            )
            for letter in map(self.table.letter, (self.before, self.after))
        )
        return was_done and not is_done

    def _is_worth_reading(self, old: int) -> bool:
        """The mission decides, or else the first wish to which the extra step makes a difference.

        The answer is no if the step would break it, or would only be one step more.
        """
        new, driver = self.table.letter(self.after), self.driver
        for monitor, now in self.recollection.progresses(driver.trackers[0].progress, driver.history):
            after_old, after_new = progress_on(monitor, now, (old,)), progress_on(monitor, now, (new,))
            after_both = progress_on(monitor, after_old, (new,))
            if after_both != after_new:
                return bool(after_both) and after_old != after_new
        return False

    def _costs_nothing(self, letter: int, instead: int | None) -> bool:
        """Is the mission feasible after a step with this letter, and each wish that would be otherwise?"""
        return self._has_run(self.driver.trackers[0].space.monitor, letter) and all(
            self._has_run(monitor, letter) or not self._has_run(monitor, instead)
            for monitor in self.recollection.wishes_with_mission
        )

    def _has_run(self, monitor: Property, letter: int | None) -> bool:
        """Could the robot go on to satisfy the monitor, after an extra step with this letter if there is one?"""
        tracker = self.driver.trackers[0]
        is_own = monitor is tracker.space.monitor
        progress = tracker.progress if is_own else progress_after(monitor, self.driver.history)
        after = progress if letter is None else progress_on(monitor, tuple(progress), (letter,))
        return has_run(tracker.space.world, self.driver.current, monitor, after)
