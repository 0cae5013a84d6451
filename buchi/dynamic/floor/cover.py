# cython: language_level=3
# mypy: disable-error-code="attr-defined, name-defined"
"""The pixels of a map on which obstacles stand, and the cells that these cover with the robot's radius."""

from __future__ import annotations

import re
from collections.abc import Iterable

import cython
from cython import double, long, size_t
from cython.cimports.buchi.kernel.vectors import Bytes, Ids
from cython.cimports.buchi.space.nearness import Nearness
from cython.cimports.buchi.space.world import BY_OBSTACLE, Observer, World
from cython.cimports.libc.stdint import uint32_t

from buchi.automata.grid import CellRun
from buchi.dynamic.floor.windows import TAKEN

# A centre on the line between two cells belongs to the later one, even if a resolution came in single precision.
_HAIR = cython.declare(cython.const[double], 1e-4)
Affine = tuple[float, ...]
"""The centre of x, y lies at column `a + b x + c y` and row `d + e x + f y` of another picture."""


class Cover:
    """Each pixel counts the obstacles on it, so taking one away leaves the others. `refresh` tells the world."""

    def __init__(self, world: World, side: long, squared_radius: int) -> None:
        self._world, self._side = world, side
        self._pixels = Nearness(world.grid.lattice.width * side, world.grid.lattice.height * side, squared_radius)
        self._squared_radius = self._pixels._squared_reach

    def mark(self, runs: Iterable[CellRun], change: cython.int) -> None:
        """Put an obstacle on these pixels, or with -1 take it away."""
        pixel: size_t
        for y, first, end in runs:
            if not (0 <= y < self._pixels.height and 0 <= first <= end <= self._pixels.width):
                raise ValueError("an obstacle lies outside the map")
            start: size_t = y * self._pixels.width + first
            stop: size_t = start + end - first
            for pixel in range(start, stop):
                self._pixels.mark(pixel, change)

    def mark_seen(self, seen: Bytes, runs: Iterable[CellRun]) -> None:
        """`seen` has a byte for each pixel, which says whether one source has reported an obstacle there."""
        for y, first, end in runs:
            if not (0 <= y < self._pixels.height and 0 <= first <= end <= self._pixels.width):
                raise ValueError("an obstacle lies outside the map")
            for x in range(first, end):
                self._set_seen(seen, y * self._pixels.width + x, True)

    def runs_of(self, seen: Bytes) -> list[CellRun]:
        width, marks, ones = self._pixels.width, bytes(seen), re.compile(b"\x01+")
        rows = ((y, y * width) for y in range(self._pixels.height))
        return [
            CellRun(y, found.start() - start, found.end() - start)
            for y, start in rows
            if marks.find(1, start, start + width) >= 0
            for found in ones.finditer(marks, start, start + width)
        ]

    def observe(
        self, seen: Bytes, cells: bytes, width: long, area: tuple[int, ...], inward: Affine, outward: Affine | None
    ) -> None:
        """Take a window's cells into `seen`. `area` has the left, top, right and bottom of the pixels around it.

        Each pixel takes the cell that its centre lies in, by `inward`. With `outward`, it also takes each cell whose
        centre lies in the pixel, so that none is missed. The highest of them counts.
        """
        window: cython.p_uchar = cells
        height: long = len(cells) // width
        left: long = max(area[0], 0)
        top: long = max(area[1], 0)
        across: long = min(area[2], self._pixels.width) - left
        down: long = min(area[3], self._pixels.height) - top
        if across <= 0 or down <= 0:
            return
        found: Bytes = Bytes()
        found.extend_to(across * down)
        terms = cython.declare(double[6])
        x: long
        y: long
        at: long
        for at in range(6):
            terms[at] = inward[at]
        for y in range(down):
            for x in range(across):
                at = _index(terms, left + x, top + y, 0, 0, width, height)
                found.data[y * across + x] = window[at] if at >= 0 else 0
        if outward is not None:
            for at in range(6):
                terms[at] = outward[at]
            for y in range(height):
                for x in range(width):
                    at = _index(terms, x, y, left, top, across, down)
                    if at >= 0:
                        found.data[at] = max(found.data[at], window[y * width + x])
        taken: cython.uchar = TAKEN
        for y in range(down):
            for x in range(across):
                if found.data[y * across + x]:
                    self._set_seen(seen, (top + y) * self._pixels.width + left + x, found.data[y * across + x] == taken)

    def _set_seen(self, seen: Bytes, pixel: size_t, is_there: cython.bint) -> cython.int:
        if seen.get(pixel) != is_there:
            seen.put(pixel, is_there)
            self._pixels.mark(pixel, 1 if is_there else -1)
        return 0

    def refresh(self, observer: Observer) -> None:
        """Block the cells that have come within the radius of an obstacle, and free those that no longer are."""
        changed: Ids = Ids()
        self._pixels.refresh(changed)
        for pixel in changed.data[: changed.size]:
            x: long = pixel % self._pixels.width // self._side
            y: long = pixel // self._pixels.width // self._side
            state: uint32_t = self._world.states_at.data[(y + 1) * self._world.stride + x + 1]
            if state:
                is_near: cython.bint = self._any_in_cell(self._pixels.distances.data, x, y)
                self._world.block_by(state - 1, BY_OBSTACLE, is_near, observer)

    def cover_new_state(self, state: uint32_t, observer: Observer) -> None:
        """A wall has become a state, or a state that was a wall is gone."""
        cell = self._world.cell_of(state)
        is_near = cell is not None and self._any_in_cell(self._pixels.distances.data, cell[0], cell[1])
        self._world.block_by(state, BY_OBSTACLE, is_near, observer)

    def states_near(self, runs: Iterable[CellRun]) -> set[int]:
        """Return the states that an obstacle on these pixels would cover by itself."""
        alone: Cover = Cover(self._world, self._side, self._squared_radius)
        alone.mark(runs, 1)
        near: Ids = Ids()
        alone._pixels.refresh(near)
        states = set()
        for pixel in near.data[: near.size]:
            x: long = pixel % self._pixels.width // self._side
            y: long = pixel // self._pixels.width // self._side
            states.add(cython.cast(long, self._world.states_at.data[(y + 1) * self._world.stride + x + 1]) - 1)
        return states - {-1}

    def holds_obstacle(self, x: long, y: long) -> cython.bint:
        return self._any_in_cell(self._pixels.marks.data, x, y)

    def _any_in_cell(self, by_pixel: cython.pointer[uint32_t], x: long, y: long) -> cython.bint:
        row: long
        column: long
        for row in range(y * self._side, (y + 1) * self._side):
            for column in range(x * self._side, (x + 1) * self._side):
                if by_pixel[row * self._pixels.width + column]:
                    return True
        return False


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def _index(terms: cython.p_double, x: long, y: long, left: long, top: long, width: long, height: long) -> long:
    """Return where a centre lies in a part of the other picture, or -1 if it is outside."""
    column: double = terms[0] + terms[1] * x + terms[2] * y + _HAIR - left
    row: double = terms[3] + terms[4] * x + terms[5] * y - _HAIR - top
    if 0 <= column < width and 0 <= row < height:
        return cython.cast(long, row) * width + cython.cast(long, column)
    return -1
