"""Where things are in metres: the frame of a grid, and the positions of a graph's states."""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from math import cos, dist, floor, hypot, sin
from typing import NamedTuple

Point = tuple[float, float]
_NUMBER = r"[-+\u2212]?(?:[0-9]{1,12}(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][-+]?[0-9]{1,2})?"
METRES = rf"{_NUMBER}m,{_NUMBER}m"
"""A regular expression for a point such as `1.5m,-2m`."""
# A place in metres stands for a node of a graph only if that is so near.
NODE_REACH = 1.0
# 0.15 / 0.05 is just under 3 in floating point, but a point on the line between two cells belongs to the later one.
_HAIR = 1e-9
# A box includes its sides, so one that must not include a line stops so many metres short of it.
MARGIN = 1e-6


def point_of(text: str) -> Point | None:
    """The point that a text such as `1.5m,-2m` names."""
    if not re.fullmatch(METRES, text):
        return None
    x, y = text.replace("m", "").replace("\u2212", "-").split(",")
    return float(x), float(y)


def point_text(point: Point) -> str:
    return ",".join(f"{round(value, 4) + 0.0:.12g}m" for value in point)


def foot_of(point: Point, start: Point, end: Point) -> Point:
    """Return the point of the line from start to end that is nearest to another."""
    across, up = end[0] - start[0], end[1] - start[1]
    share = ((point[0] - start[0]) * across + (point[1] - start[1]) * up) / (across**2 + up**2 or 1)
    share = min(max(share, 0), 1)
    return start[0] + share * across, start[1] + share * up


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

    def finer(self, side: int) -> Frame:
        """The frame of the pixels, if each cell has so many on a side."""
        return self._replace(resolution=self.resolution / side, height=self.height * side)

    def affine_to(self, other: Frame) -> tuple[float, ...]:
        """The centre of our cell x, y lies at column `a + b x + c y` and row `d + e x + f y` of the other grid."""
        start, right, below = (other.offset(self.centre(x, y)) for x, y in ((0, 0), (1024, 0), (0, 1024)))
        return tuple(
            term
            for at, on, down in zip(start, right, below, strict=True)
            for term in (at, (on - at) / 1024, (down - at) / 1024)
        )


class Box(NamedTuple):
    """A rectangle in metres, its sides included. Without a `level` it lies on all levels."""

    west: float
    south: float
    east: float
    north: float
    level: str = ""

    @classmethod
    def around(cls, points: Iterable[Point], level: str = "") -> Box:
        xs, ys = zip(*points, strict=True)
        return cls(min(xs), min(ys), max(xs), max(ys), level)

    @classmethod
    def named(cls, place: str) -> Box | None:
        """Return the box that a text such as `0m,0m..2m,3m` names, perhaps after `LEVEL:`."""
        level, _, rest = place.rpartition(":")
        corners = re.fullmatch(rf"({METRES})\.\.({METRES})", "".join(rest.split()))
        return cls.around(filter(None, map(point_of, corners.groups())), level) if corners else None

    @property
    def name(self) -> str:
        """The text from which `named` gives exactly this box."""
        corners = "..".join(f"{_exact(x)}m,{_exact(y)}m" for x, y in self.corners)
        return f"{self.level}:{corners}" if self.level else corners

    @property
    def corners(self) -> tuple[Point, Point]:
        return (self.west, self.south), (self.east, self.north)

    def holds(self, point: Point) -> bool:
        return self.west <= point[0] <= self.east and self.south <= point[1] <= self.north

    def meets(self, other: Box) -> bool:
        """Do the two have a point in common, whatever their levels?"""
        return (
            self.west <= other.east
            and other.west <= self.east
            and self.south <= other.north
            and other.south <= self.north
        )

    def stretch(self, start: Point, end: Point) -> tuple[float, float] | None:
        """Return where the line from start to end enters and leaves the box, as shares of its length."""
        enters, leaves = 0.0, 1.0
        for first, last, low, high in zip(start, end, *self.corners, strict=True):
            if first != last:
                shares = (low - first) / (last - first), (high - first) / (last - first)
                enters, leaves = max(enters, min(shares)), min(leaves, max(shares))
            elif not low <= first <= high:
                return None
        return (enters, leaves) if enters <= leaves else None

    def grown(self, by: float) -> Box:
        return Box(self.west - by, self.south - by, self.east + by, self.north + by, self.level)

    def distance(self, start: Point, end: Point) -> float:
        """Return how near the line from start to end comes to the box."""
        if self.stretch(start, end):
            return 0
        west, south, east, north, _ = self
        corners = (west, south), (east, south), (east, north), (west, north)
        to_ends = (hypot(max(west - x, 0, x - east), max(south - y, 0, y - north)) for x, y in (start, end))
        return min(*to_ends, *(dist(corner, foot_of(corner, start, end)) for corner in corners))

    def without(self, other: Box, levels: Iterable[str]) -> list[Box]:
        """Return boxes for what lies outside the other. `levels` has all that there are."""
        if not self.meets(other) or (self.level and other.level and self.level != other.level):
            return [self]
        level = self.level or other.level
        west, east = max(self.west, other.west - MARGIN), min(self.east, other.east + MARGIN)
        around = [
            Box(self.west, self.south, other.west - MARGIN, self.north, level),
            Box(other.east + MARGIN, self.south, self.east, self.north, level),
            Box(west, self.south, east, other.south - MARGIN, level),
            Box(west, other.north + MARGIN, east, self.north, level),
        ]
        elsewhere = [self._replace(level=one) for one in levels if one != level] if level != self.level else []
        return [box for box in around if box.west <= box.east and box.south <= box.north] + elsewhere


def _exact(value: float) -> str:
    """A place has at most twelve digits before the point."""
    return repr(value + 0.0).removesuffix(".0") if abs(value) < 1e12 else f"{value:.16e}"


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

    def box(self, place: str) -> Box | None:
        """Return the rectangle that a place names, or None if it is none, or no state has a position."""
        return Box.named(place) if self.positions else None

    def within(self, box: Box) -> list[str]:
        """Return the states in a box. Raises ValueError if there is no such level."""
        return [name for name in self._on_level(box.level) if box.holds(self.positions[name])]

    @property
    def level_names(self) -> list[str]:
        return sorted(set(self.levels.values()))

    def _on_level(self, level: str) -> list[str]:
        names = [name for name in self.positions if not level or self.levels.get(name) == level]
        if not names:
            raise ValueError(f"no node is on a level called {level!r}")
        return names

    def _require_one_level(self, names: list[str], place: str) -> None:
        levels = sorted({self.levels.get(name, "") for name in names})
        if len(levels) > 1:
            raise ValueError(f"{place} could be on {' or '.join(levels)}; write it as {levels[0]}:{place}")
