"""Obstacles on a graph whose states have positions. They bar the lanes that come within the radius."""

from __future__ import annotations

from collections.abc import Collection
from math import inf
from typing import Any, NamedTuple
from weakref import proxy

import numpy

from buchi.automata.geometry import Box, Point, point_of
from buchi.dynamic.floor.obstacles import Obstacles, Outline
from buchi.dynamic.floor.parts import Parts
from buchi.dynamic.floor.windows import TAKEN, UNSEEN, Window

Spots = Any
"""An array with a row for each observed cell: the x and y of its centre, and half its side."""


class Stretch(NamedTuple):
    """The part of a lane from where the robot is to a node."""

    start: Point
    node: int


class LaneObstacles(Obstacles):
    """A named layer is a box, and an observed one has the spots of each level. A window is on the robot's level."""

    def __init__(self, parts: Parts) -> None:
        super().__init__(parts.journal)
        self._layout, self._radius = parts.robot.layout, parts.robot.radius
        self._names, self._transitions, self._driver = parts.names, parts.transitions, parts.driver
        self._stranded: Stretch | None = None
        parts.transitions.obstacles = proxy(self)

    def in_the_way(self, stretch: Stretch) -> list[str]:
        """Return the layers that the robot would come too near. If it is so already, it may still drive away."""
        start, node = stretch.start, self._names.name(stretch.node)
        end, levels = self._layout.positions[node], [self._layout.levels.get(node)]
        rooms = ((name, self._room_from(name, start, end, levels)) for name in (*self.named, *self.observed))
        return [name for name, room in rooms if room <= 0 and room < self._room_from(name, start, start, levels) - 1e-9]

    def strand(self, stretch: Stretch | None) -> None:
        before, self._stranded = self._stranded, stretch
        self._journal.note(setattr, self, "_stranded", before)
        for _, node in filter(None, (before, stretch)):
            self._transitions.bar_lanes_through(Box.around([self._layout.positions[self._names.name(node)]]))

    def bars(self, pair: tuple[int, int]) -> bool:
        if self._stranded and self._stranded.node == pair[0]:
            return True
        return any(self._bars(name, pair) for name in (*self.named, *self.observed))

    def closed_places(self) -> dict[str, Collection[tuple[int, ...]]]:
        transitions, stranded = self._transitions, self._stranded
        lost = {*transitions.barred, *transitions.closed, *transitions.removed}
        cut_off = dict.fromkeys(self.in_the_way(stranded), stranded.node) if stranded else {}
        return {
            name: [pair for pair in lost if pair[0] == cut_off.get(name) or self._bars(name, pair)]
            for name in (*self.named, *self.observed)
        }

    def outlines(self) -> dict[str, list[Outline]]:
        def outline(west: float, south: float, east: float, north: float, level: str) -> Outline:
            return Outline([(west, south), (east, south), (east, north), (west, north)], level)

        found = {name: [outline(*box)] for name, box in self.named.items()}
        for source, levels in self.observed.items():
            spots = ((*spot, level) for level, spots in levels.items() for spot in spots.tolist())
            found[source] = [outline(x - half, y - half, x + half, y + half, level) for x, y, half, level in spots]
        return found

    def state(self) -> dict[str, Any]:
        observed = {
            source: {level: spots.tolist() for level, spots in levels.items()}
            for source, levels in self.observed.items()
        }
        return {"named": self.named, "observed": observed, "stranded": self._stranded}

    def restore(self, state: dict[str, Any]) -> None:
        """The barred lanes are stored with the other edits."""
        self.named = {name: Box(*box) for name, box in state["named"].items()}
        if state["stranded"]:
            (x, y), node = state["stranded"]
            self._stranded = Stretch((x, y), node)
        for source, levels in state["observed"].items():
            self.observed[source] = {level: numpy.array(spots, float).reshape(-1, 3) for level, spots in levels.items()}

    def _bars(self, name: str, pair: tuple[int, int]) -> bool:
        """The robot may always wait."""
        ends = list(map(self._names.name, pair))
        start, end = map(self._layout.positions.get, ends)
        if start is None or end is None or pair[0] == pair[1]:
            return False
        return self._room_from(name, start, end, list(map(self._layout.levels.get, ends))) <= 0

    def _room_from(self, name: str, start: Point, end: Point, levels: Collection[str | None]) -> float:
        if box := self.named.get(name):
            return box.distance(start, end) - self._radius if box.level in ("", *levels) else inf
        near = (spots for level, spots in self.observed[name].items() if level in ("", *levels) and len(spots))
        return min((_distance(spots, start, end) for spots in near), default=inf) - self._radius

    def _layer_at(self, place: str) -> Box:
        layout = self._layout
        name = place if place in layout.positions else layout.aliases.get(place, place)
        if name in layout.positions:
            return Box.around([layout.positions[name]], layout.levels.get(name, ""))
        level, _, rest = place.rpartition(":")
        point = point_of("".join(rest.split()))
        box = Box.around([point], level) if point else Box.named(place)
        if box is None:
            raise ValueError(f"{place!r} is no node with a position, point 1.5m,-2m or rectangle 0m,0m..2m,3m")
        if box.level and box.level not in layout.level_names:
            raise ValueError(f"no node is on a level called {box.level!r}")
        return box

    def _set_named(self, name: str, layer: Box | None) -> None:
        before = self.named.get(name)
        self._replace(self.named, name, layer)
        for box in filter(None, (before, layer)):
            self._transitions.bar_lanes_through(box.grown(self._radius))

    def _take_in(self, window: Window, source: str) -> None:
        (size, west, south, _, height), here = window.frame, self._driver.current
        level = self._layout.levels.get(self._names.name(here[0]), "") if here else ""
        kinds = numpy.frombuffer(window.cells, numpy.uint8).reshape(height, window.width)[::-1]
        old = self.observed.setdefault(source, {}).get(level, numpy.empty((0, 3)))
        columns, rows = numpy.floor((old[:, :2] - (west, south)) / size).astype(int).T
        is_replaced = (columns >= 0) & (columns < window.width) & (rows >= 0) & (rows < height)
        is_replaced[is_replaced] = kinds[rows[is_replaced], columns[is_replaced]] != UNSEEN
        rows, columns = numpy.nonzero(kinds == TAKEN)
        new = numpy.column_stack((west + (columns + 0.5) * size, south + (rows + 0.5) * size, rows * 0 + size / 2))
        self.observed[source][level] = numpy.concatenate((old[~is_replaced], new))
        self._bar_near(numpy.concatenate((old[is_replaced], new)))

    def _forget(self, source: str) -> None:
        levels = self.observed[source]
        self._replace(self.observed, source, None)
        for spots in levels.values():
            self._bar_near(spots)

    def _replace(self, layers: dict[str, Any], name: str, layer: Any) -> None:
        self._journal.note(self._replace, layers, name, layers.pop(name, None))
        if layer is not None:
            layers[name] = layer

    def _bar_near(self, spots: Spots) -> None:
        if len(spots):
            (west, south, _), (east, north, half) = spots.min(0).tolist(), spots.max(0).tolist()
            self._transitions.bar_lanes_through(Box(west, south, east, north).grown(self._radius + half))


def _distance(spots: Spots, start: Point, end: Point) -> float:
    """Return how far a line is from the nearest spot, each taken as a disc."""
    offsets, course = spots[:, :2] - start, numpy.subtract(end, start)
    shares = numpy.clip(offsets @ course / (course @ course or 1), 0, 1)
    return float((numpy.hypot(*(offsets - shares[:, None] * course).T) - spots[:, 2]).min())
