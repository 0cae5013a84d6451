"""From measured poses to the steps of a run: what maps and graphs have in common."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from buchi.automata.geometry import Point
from buchi.dynamic.floor.parts import Parts
from buchi.dynamic.tracker import Tracker
from buchi.problems.histories import Progress, progress_on
from buchi.space.properties import Property

# If two readings are more metres apart, the robot may have been carried, or its pose corrected.
MOST_DRIVEN = 3.0
# What a step would break.
NOTHING, WISH, MISSION = range(3)


class Reading(NamedTuple):
    """A pose, and what was made of it."""

    pose: Point
    state: int
    way: list[Point]
    """The corners of the way from the pose to the state. The first is the pose, or beside the wall that it is in."""
    lane_to: int | None = None
    """On a graph, the far end of the lane, if the robot is between two nodes."""
    is_ahead: bool = False
    """Has the robot yet to come to its state, whose labels then do not count? On a lane, it has otherwise left it."""
    farthest: float = 0
    """On a lane that the mission has yet to see: how many metres from its state the robot has been."""


class Locator:
    def __init__(self, parts: Parts) -> None:
        self._world, self._letters, self._driver = parts.world, parts.letters, parts.driver
        self._table, self._recollection = parts.robot.labels, parts.recollection

    def locate(self, pose: Point, level: str | None, before: Reading | None) -> Reading:
        """Move the robot, or raise InputError before anything has changed. `before` is the last reading, if any."""
        raise NotImplementedError

    def could_give(self, reading: Reading) -> bool:
        """Is this stored reading of a kind that `locate` returns?"""
        return False

    def revisit(self, reading: Reading) -> Reading:
        """The obstacles have changed, so perhaps the same pose now means another state."""
        raise NotImplementedError

    def corners(self, states: list[int], lead: Tracker) -> list[Point]:
        """Return the route along these states of the lead's plan, without the first."""
        raise NotImplementedError

    def route(self, reading: Reading, states: list[int], points: list[Point]) -> list[Point]:
        """Return the route from the pose, given the one from its state, which passes these states."""
        raise NotImplementedError

    def leave(self, reading: Reading, word: int | None = None) -> Reading:
        """On a lane, take the step from the node that the robot has left, and return a reading that `is_ahead`.

        The mission sees the word, or by default what lies behind the robot now.
        """
        raise NotImplementedError

    def drive_to_state(self, reading: Reading) -> None:
        """On a lane, let the mission see the areas that the robot has been in, and those on the way to its state."""
        raise NotImplementedError

    def letter_under(self, reading: Reading) -> int:
        """Return what the mission would see if the robot's run went on from just here."""
        raise NotImplementedError

    def _harm(self, letter: int, is_next: bool = False) -> int:
        """Return what would break if the robot went on to a place with this letter.

        The mission sees the robot's own place first, unless the letter `is_next`.
        """
        here, mission = self._letters_here(), self._driver.trackers[0]
        if mission.question.mission is None or (here == (letter,) and not is_next):
            return NOTHING
        for at, (monitor, now) in enumerate(self._progresses()):
            after = now if is_next else progress_on(monitor, now, here)
            if after and not progress_on(monitor, after, (letter,)):
                return WISH if at else MISSION
        return NOTHING

    def _letters_here(self) -> tuple[int, ...]:
        """Return the letters that the mission may see at the robot's next step."""
        return tuple({self._letters[state] for state in self._driver.current})

    def _progresses(self) -> Iterator[tuple[Property, Progress]]:
        """Yield the monitor of the mission and then of each wish, with its progress."""
        return self._recollection().progresses(self._driver.trackers[0].progress, self._driver.history)

    def _breaks(self, letter: int) -> bool:
        return self._harm(letter) != NOTHING

    def _step_to(self, state: int) -> None:
        driver = self._driver
        if not driver.move(state):
            driver.jump(state, {self._letters[one] for one in driver.current})

    def _read_here(self, letter: int) -> None:
        """The robot is on ground that is no state, and has this letter. That is one more step."""
        self._driver.jump(self._driver.current[0], [letter])
