"""Where things are in metres: the frame of a grid, and the positions of a graph's states."""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from math import cos, dist, floor, sin
from typing import NamedTuple

Point = tuple[float, float]
_NUMBER = r"[-+\u2212]?(?:[0-9]{1,12}(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][-+]?[0-9]{1,2})?"
METRES = rf"{_NUMBER}m,{_NUMBER}m"
"""A regular expression for a point such as `1.5m,-2m`."""
# A place in metres stands for a node of a graph only if that is so near.
NODE_REACH = 1.0
# 0.15 / 0.05 is just under 3 in floating point, but a point on the line between two cells belongs to the later one.
_HAIR = 1e-9


def point_of(text: str) -> Point | None:
    """The point that a text such as `1.5m,-2m` names."""
    if not re.fullmatch(METRES, text):
        return None
    x, y = text.replace("m", "").replace("\u2212", "-").split(",")
    return float(x), float(y)


def point_text(point: Point) -> str:
    return ",".join(f"{round(value, 4) + 0.0:.12g}m" for value in point)


class Frame(NamedTuple):
    """How a grid lies in the world: its lower left corner is at `x`, `y`, and it is turned about that by `yaw`."""

    resolution: float
    x: float
    y: float
    yaw: float
    height: int

    def point(self, across: float, down: float) -> Point:
        """The point that lies so many cells to the right of the grid's top left corner, and below it."""
        right, up = across * self.resolution, (self.height - down) * self.resolution
        return self.x + right * cos(self.yaw) - up * sin(self.yaw), self.y + right * sin(self.yaw) + up * cos(self.yaw)

    def centre(self, x: int, y: int) -> Point:
        return self.point(x + 0.5, y + 0.5)

    def offset(self, point: Point) -> Point:
        """The inverse of `point`."""
        east, north = (point[0] - self.x) / self.resolution, (point[1] - self.y) / self.resolution
        up = north * cos(self.yaw) - east * sin(self.yaw)
        return east * cos(self.yaw) + north * sin(self.yaw), self.height - up

    def cell(self, point: Point) -> tuple[int, int]:
        """The column and row that a point lies in, which may be outside the grid."""
        across, down = self.offset(point)
        return floor(across + _HAIR), floor(down - _HAIR)


@dataclass
class Layout:
    """The positions and levels of a graph's states, by name, and other names that they answer to."""

    positions: dict[str, Point] = field(default_factory=dict)
    levels: dict[str, str] = field(default_factory=dict)
    aliases: dict[str, str] = field(default_factory=dict)

    def resolve(self, place: str) -> str:
        """The name of the state at `1m,2m` or `LEVEL:1m,2m`, or behind an alias. Any other text is returned as it is.

        Raises ValueError if no state is near the point, or if it could be on several levels.
        """
        level, _, rest = place.rpartition(":")
        point = point_of("".join(rest.split()))
        if point is None or not self.positions:
            return self.aliases.get(place, place)
        found = sorted((dist(point, self.positions[name]), name) for name in self._on_level(level))
        distance, nearest = found[0]
        if distance > NODE_REACH:
            where = point_text(self.positions[nearest])
            raise ValueError(f"no node is within {NODE_REACH:g} m of {place}; the nearest is {nearest!r}, at {where}")
        self._require_one_level([name for distance, name in found if distance <= NODE_REACH], place)
        return nearest

    def within(self, place: str) -> list[str] | None:
        """The states in a rectangle such as `0m,0m..2m,3m`, perhaps after `LEVEL:`; None if this is no rectangle."""
        level, _, rest = place.rpartition(":")
        corners = re.fullmatch(rf"({METRES})\.\.({METRES})", "".join(rest.split()))
        if not corners or not self.positions:
            return None
        spans = [sorted(pair) for pair in zip(*filter(None, map(point_of, corners.groups())), strict=True)]
        return [
            name
            for name in self._on_level(level)
            if all(low <= value <= high for value, (low, high) in zip(self.positions[name], spans, strict=True))
        ]

    def _on_level(self, level: str) -> list[str]:
        names = [name for name in self.positions if not level or self.levels.get(name) == level]
        if not names:
            raise ValueError(f"no node is on a level called {level!r}")
        return names

    def _require_one_level(self, names: list[str], place: str) -> None:
        levels = sorted({self.levels.get(name, "") for name in names})
        if len(levels) > 1:
            raise ValueError(f"{place} could be on {' or '.join(levels)}; write it as {levels[0]}:{place}")
