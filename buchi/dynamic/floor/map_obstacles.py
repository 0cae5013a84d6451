"""Obstacles on a map or a grid. They stand on pixels, and block the cells within the radius as the walls do."""

from __future__ import annotations

import re
from collections.abc import Collection
from fractions import Fraction
from itertools import product
from math import ceil, floor
from typing import Any

from buchi.automata.geometry import METRES, Box
from buchi.automata.grid import CellRun, Grid, rectangles_of
from buchi.base.errors import InputError
from buchi.dynamic.floor.cover import Cover
from buchi.dynamic.floor.obstacles import Obstacles, Outline
from buchi.dynamic.floor.parts import Parts
from buchi.dynamic.floor.windows import Window
from buchi.kernel.vectors import Bytes


class MapObstacles(Obstacles):
    """A named layer is a list of runs of pixels, and an observed one has a byte for each pixel."""

    def __init__(self, parts: Parts, grid: Grid) -> None:
        super().__init__(parts.journal)
        self._grid, self._observer = grid, parts.driver
        self._side = side = grid.picture.per_cell if grid.picture else 1
        self._frame = grid.frame and grid.frame.finer(side)
        self._pixels = Grid([" " * grid.width * side] * grid.height * side, frame=self._frame)
        # In decimals, since 7 * 0.05 is more than 0.35 in floating point.
        reach = Fraction(str(parts.robot.radius)) / Fraction(f"{self._frame.resolution:.14g}") if self._frame else 0
        self.cover = Cover(parts.world, side, int(reach**2))

    def cover_new_state(self, state: int) -> None:
        self.cover.cover_new_state(state, self._observer)

    def closed_places(self) -> dict[str, Collection[tuple[int, ...]]]:
        return {name: [(state,) for state in self.cover.states_near(runs)] for name, runs in self._layers().items()}

    def outlines(self) -> dict[str, list[Outline]]:
        def outline(left: int, top: int, right: int, bottom: int) -> Outline:
            corners = (left, bottom), (right, bottom), (right, top), (left, top)
            return Outline([self._frame.point(*corner) if self._frame else corner for corner in corners])

        return {name: [outline(*sides) for sides in rectangles_of(runs)] for name, runs in self._layers().items()}

    def state(self) -> dict[str, Any]:
        return {
            "named": self.named,
            "observed": {name: self.cover.runs_of(seen) for name, seen in self.observed.items()},
        }

    def restore(self, state: dict[str, Any]) -> None:
        for name, runs in state["named"].items():
            self._set_named(name, [CellRun(*run) for run in runs])
        for source, runs in state["observed"].items():
            self._put_back(source, runs)

    def _layers(self) -> dict[str, list[CellRun]]:
        return self.named | {name: self.cover.runs_of(seen) for name, seen in self.observed.items()}

    def _layer_at(self, place: str) -> list[CellRun]:
        runs, side = self._grid.runs(place), self._side
        if re.fullmatch(rf"{METRES}(\.\.{METRES})?", "".join(place.split())):
            return self._pixels.runs(place)
        return [CellRun(y * side + row, first * side, end * side) for y, first, end in runs for row in range(side)]

    def _set_named(self, name: str, layer: list[CellRun] | None) -> None:
        before = self.named.get(name)
        self._journal.note(self._set_named, name, before)
        self.cover.mark(layer or (), 1)  # first, so that the pixels of both are never free
        self.cover.mark(before or (), -1)
        if layer is None:
            del self.named[name]
        else:
            self.named[name] = layer
        self.cover.refresh(self._observer)

    def _take_in(self, window: Window, source: str) -> None:
        own, other = self._frame, window.frame
        if own is None:
            raise InputError("a window is in metres, and this grid has no scale")
        box = Box.around(own.offset(other.point(*corner)) for corner in product((0, window.width), (0, other.height)))
        area = floor(box.west), floor(box.south), ceil(box.east), ceil(box.north)
        # A thin line in a window that is finer, or turned, could pass between the centres of our pixels.
        could_miss = other.resolution < own.resolution * (1 - 1e-6) or own.yaw
        outward = other.affine_to(own) if could_miss else None
        seen = self.observed.setdefault(source, Bytes())
        self.cover.observe(seen, window.cells, window.width, area, own.affine_to(other), outward)
        self.cover.refresh(self._observer)

    def _forget(self, source: str) -> None:
        seen = self.observed.pop(source)
        runs = self.cover.runs_of(seen)
        self._journal.note(self._put_back, source, runs)
        self.cover.mark(runs, -1)
        self.cover.refresh(self._observer)

    def _put_back(self, source: str, runs: list[CellRun]) -> None:
        self.cover.mark_seen(self.observed.setdefault(source, Bytes()), runs)
        self.cover.refresh(self._observer)
