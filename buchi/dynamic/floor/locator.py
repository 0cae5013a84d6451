"""From measured poses to the steps of a run: what maps and graphs have in common."""

from __future__ import annotations

from typing import NamedTuple

from buchi.automata.geometry import Point
from buchi.dynamic.floor.parts import Parts
from buchi.problems.histories import progress_on

# If two readings are more metres apart, the robot may have been carried, or its pose corrected.
MOST_DRIVEN = 3.0


class Reading(NamedTuple):
    """A pose, and what was made of it."""

    pose: Point
    state: int
    way: list[Point]
    """The corners of the way from the pose to the state. The first is the pose, or beside the wall that it is in."""
    lane_to: int | None = None
    """On a graph, the far end of the lane, if the robot is between two nodes."""


class Locator:
    def __init__(self, parts: Parts) -> None:
        self._world, self._letters, self._driver = parts.world, parts.letters, parts.driver
        self._table, self._recollection = parts.robot.labels, parts.recollection

    def locate(self, pose: Point, level: str | None, before: Reading | None) -> Reading:
        """Move the robot, or raise InputError before anything has changed. `before` is the last reading, if any."""
        raise NotImplementedError

    def revisit(self, reading: Reading) -> Reading:
        """The obstacles have changed, so perhaps the same pose now means another state."""
        raise NotImplementedError

    def lead_in(self, reading: Reading, next_state: int) -> list[Point]:
        """Return the points that bring the robot from its pose onto a plan with this next state."""
        raise NotImplementedError

    def _breaks(self, letter: int) -> bool:
        """Would it end the mission, or a wish, if the robot went on to a place with this letter?"""
        driver, mission = self._driver, self._driver.trackers[0]
        here = tuple({self._letters[state] for state in driver.current})
        if mission.question.mission is None or here == (letter,):
            return False
        for monitor, now in self._recollection().progresses(mission.progress, driver.history):
            after = progress_on(monitor, now, here)
            if after and not progress_on(monitor, after, (letter,)):
                return True
        return False

    def _step_to(self, state: int) -> None:
        driver = self._driver
        if not driver.move(state):
            driver.jump(state, {self._letters[one] for one in driver.current})

    def _read_here(self, letter: int) -> None:
        """The robot is on ground that is no state, and has this letter. That is one more step."""
        self._driver.jump(self._driver.current[0], [letter])
