"""The edits and questions of a robot on a real floor, whether that is a map or a graph."""

from __future__ import annotations

from itertools import groupby
from typing import Any

from buchi.automata.geometry import Point
from buchi.dynamic.floor.grid_locator import GridLocator
from buchi.dynamic.floor.locator import Locator, Reading
from buchi.dynamic.floor.map_locator import MapLocator
from buchi.dynamic.floor.map_obstacles import MapObstacles
from buchi.dynamic.floor.obstacles import Obstacles
from buchi.dynamic.floor.parts import Parts
from buchi.dynamic.floor.windows import Window
from buchi.dynamic.tracker import Tracker


class Floor:
    """The last reading counts until an edit moves the robot."""

    def __init__(self, parts: Parts) -> None:
        self._parts, robot = parts, parts.robot
        self._driver, self._journal = parts.driver, parts.journal
        self._reading: Reading | None = None
        self.obstacles: Obstacles
        self._locator: Locator
        if robot.grid:
            self.obstacles = on_map = MapObstacles(parts, robot.grid)
            self._locator = MapLocator(parts, on_map.cover) if robot.grid.frame else GridLocator(parts)
        else:
            from buchi.dynamic.floor.lane_locator import LaneLocator  # these need NumPy
            from buchi.dynamic.floor.lane_obstacles import LaneObstacles

            self.obstacles = on_lanes = LaneObstacles(parts)
            self._locator = LaneLocator(parts, on_lanes)

    @property
    def reading(self) -> Reading | None:
        return self._reading if self._reading and self._driver.current == [self._reading.state] else None

    @property
    def position(self) -> Point | None:
        """Where the robot is, in metres: its last pose, or else the position of its state."""
        robot, names = self._parts.robot, self._parts.names
        return self.reading.pose if self.reading else robot.position(names.name(self._driver.current[0]))

    @property
    def is_off_state(self) -> bool:
        """Has the robot left its state, or yet to come to it?"""
        reading = self.reading
        return reading is not None and (reading.is_ahead or reading.lane_to is not None)

    def set_reading(self, reading: Reading | None) -> None:
        self._journal.note(self.set_reading, self._reading)
        self._reading = reading

    def forget_pose(self) -> None:
        self.obstacles.strand(None)
        self.set_reading(None)

    def begin_at_pose(self) -> None:
        """The mission begins afresh. Between two nodes, it has not been to either."""
        if (reading := self.reading) and reading.lane_to is not None:
            self.set_reading(reading._replace(is_ahead=True))
        self.revisit()

    def leave_node(self, word: int | None = None) -> None:
        """If the robot is between two nodes, let the mission see now that it has left the one, by this word."""
        if (reading := self.reading) and reading.lane_to is not None and not reading.is_ahead:
            self.set_reading(self._locator.leave(reading, word))

    def letter_underfoot(self) -> int | None:
        """If the robot is not at its state, return the label that stands for its place, and otherwise None."""
        return self._locator.letter_under(self.reading) if self.reading and self.is_off_state else None

    def letter_before(self, target: int) -> int | None:
        """The same for a robot that turns up on a state. At the far end of its lane, it has simply driven the lane."""
        return None if self._drives_on_to(target) else self.letter_underfoot()

    def before_move(self, target: int) -> None:
        """A transition begins at the robot's state. Unless that is its own lane, it has to get there first."""
        reading = self.reading
        if reading and reading.lane_to is not None and not self._drives_on_to(target) and self._driver.can_move(target):
            self._locator.drive_to_state(reading)

    def _drives_on_to(self, target: int) -> bool:
        """Has the robot left its state by the lane that ends at the target?"""
        reading = self.reading
        return reading is not None and not reading.is_ahead and reading.lane_to == target

    def locate(self, pose: Point, level: str | None) -> None:
        self.set_reading(self._locator.locate(pose, level, self.reading))

    def put_obstacle(self, name: str, place: str) -> None:
        self.obstacles.put(name, place)
        self.revisit()

    def clear(self, name: str) -> str | None:
        warning = self.obstacles.clear(name)
        self.revisit()
        return warning

    def observe(self, window: Window, source: str) -> None:
        self.obstacles.observe(window, source)
        self.revisit()

    def route(self, lead: Tracker) -> list[list[float]]:
        if lead.next_state() < 0:
            return []
        states = [self._driver.current[0], *lead.look_ahead(lambda guide: guide.leg(), [])]
        states = [state for state, _ in groupby(states)]
        points = self._locator.corners(states, lead)
        if reading := self.reading:
            points = self._locator.route(reading, states, points)
        return [[round(x, 9) + 0.0, round(y, 9) + 0.0] for (x, y), _ in groupby(points)]

    def state(self) -> dict[str, Any]:
        return {"obstacles": self.obstacles.state(), "reading": self.reading}

    def restore(self, state: dict[str, Any]) -> None:
        self.obstacles.restore(state["obstacles"])
        if state["reading"]:
            pose, number, way, *on_lane = state["reading"]
            pose, *way = ((float(x), float(y)) for x, y in (pose, *way))
            self._reading = reading = Reading(pose, number, way, *on_lane)
            if not (way and reading.farthest >= 0 and self._locator.could_give(reading)):
                raise ValueError("the pose lies outside the model")

    def revisit(self) -> None:
        if reading := self.reading:
            self.set_reading(self._locator.revisit(reading))
