"""A grid of cells, the names of its cells, and the places on it."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from math import ceil, floor, inf, sin, sqrt
from typing import Any, NamedTuple

from buchi.automata.geometry import METRES, Frame, Point, point_of, point_text
from buchi.automata.lattice import Lattice

FREE_CELLS = ".GS"
DIAGONAL = sqrt(2)
# On a grid with a frame, the kind of wall says why the robot cannot be there.
FREE, OCCUPIED, UNKNOWN, TOO_CLOSE = ".@OT"
_CORNER = rf"[0-9]{{1,9}},[0-9]{{1,9}}|{METRES}"
PLACE = rf"({_CORNER})(?:\.\.({_CORNER}))?"
"""A regular expression for a cell or a rectangle, in columns and rows or in metres."""
_CELL = re.compile(r"(0|[1-9][0-9]{0,8}),(0|[1-9][0-9]{0,8})")
_IS_FREE = bytes(chr(byte) in FREE_CELLS for byte in range(256))


class CellRun(NamedTuple):
    """The cells of row `y` from column `first` up to but not including `end`."""

    y: int
    first: int
    end: int


class Picture(NamedTuple):
    """The pixels that a grid was made from, as the letters of its cells, and how many make the side of a cell."""

    pixels: bytes
    width: int
    per_cell: int


@dataclass
class Grid:
    """The cell `X,Y` is `rows[Y][X]`. Free cells are states."""

    rows: list[str]
    wall_labels: Mapping[str, set[str]] = field(default_factory=dict)
    """What a wall cell will be labelled with if it is opened."""
    frame: Frame | None = None
    picture: Picture | None = None
    has_diagonals: bool = False

    @property
    def width(self) -> int:
        return len(self.rows[0])

    @property
    def height(self) -> int:
        return len(self.rows)

    @cached_property
    def lattice(self) -> Lattice:
        return Lattice("".join(self.rows).encode().translate(_IS_FREE), self.width, self.has_diagonals)

    def cell(self, name: str) -> tuple[int, int] | None:
        """The column and row, if this names a cell of the grid."""
        found = _CELL.fullmatch(name)
        if found and int(found[1]) < self.width and int(found[2]) < self.height:
            return int(found[1]), int(found[2])
        return None

    def neighbours(self, name: str) -> list[str]:
        """The cells that one straight step can lead to, walls or not, the cell itself last."""
        x, y = self.cell(name) or (-2, -2)
        around = ((x + 1, y), (x, y + 1), (x - 1, y), (x, y - 1), (x, y))
        return [f"{x},{y}" for x, y in around if 0 <= x < self.width and 0 <= y < self.height]

    def diagonals(self, name: str) -> list[tuple[str, str, str]]:
        """Each cell that a diagonal step can lead to, and the two cells beside that step, walls or not."""
        x, y = (self.has_diagonals and self.cell(name)) or (-2, -2)
        around = ((x + 1, y + 1), (x - 1, y + 1), (x - 1, y - 1), (x + 1, y - 1))
        inside = ((far_x, far_y) for far_x, far_y in around if 0 <= far_x < self.width and 0 <= far_y < self.height)
        return [(f"{far_x},{far_y}", f"{far_x},{y}", f"{x},{far_y}") for far_x, far_y in inside]

    def resolve(self, place: str) -> str:
        """The name of the cell at a point in metres; any other text as it is. Raises ValueError if there is none."""
        text = "".join(place.split())
        return f"{(run := self.runs(text)[0]).first},{run.y}" if point_of(text) else place

    def runs(self, place: str) -> list[CellRun]:
        """The cells of a place. Raises ValueError if the text is no place, or one outside the grid."""
        found = re.fullmatch(PLACE, "".join(place.split()))
        if not found:
            raise ValueError(f"{place!r} is neither a cell X,Y nor a rectangle X1,Y1..X2,Y2{self.metres_hint}")
        corners = found[1], found[2] or found[1]
        points = list(filter(None, map(point_of, corners)))
        if points and not self.frame:
            raise ValueError(f"{place} is in metres, and this grid has no scale; write cells as X,Y")
        cells = list(map(self._corner, corners))
        (left, right), (top, bottom) = (sorted(pair) for pair in zip(*cells, strict=True))
        if not points and (right >= self.width or bottom >= self.height):
            raise ValueError(f"{place} is outside the grid of {self.width} x {self.height} cells")
        if self.frame and found[2] and len(points) == 2 and abs(sin(2 * self.frame.yaw)) > 1e-3:
            runs = [*self._slanted(self.frame, points), *(CellRun(y, x, x + 1) for x, y in cells)]
        else:
            runs = [CellRun(y, left, right + 1) for y in range(max(top, 0), min(bottom + 1, self.height))]
        runs = [CellRun(y, max(first, 0), min(end, self.width)) for y, first, end in runs if 0 <= y < self.height]
        runs = [run for run in runs if run.first < run.end]
        if not runs:
            raise ValueError(self.outside(place))
        return runs

    def outside(self, place: str) -> str:
        assert self.frame
        ends = (point_text(self.frame.point(*corner)) for corner in ((0, self.height), (self.width, 0)))
        return f"{place} is outside the map, whose corners are {' and '.join(ends)}"

    @property
    def metres_hint(self) -> str:
        return "; write metres as 1.5m,-2m" if self.frame else ""

    def obstacle(self, runs: Sequence[CellRun]) -> str:
        """Why the robot cannot be on these cells of a map, and the nearest place where it can."""
        assert self.frame
        kinds = {kind for y, first, end in runs for kind in self.rows[y][first:end]}
        if TOO_CLOSE in kinds:
            cause = "is swallowed by the radius: it is free, but too close to an obstacle"
        elif kinds == {UNKNOWN}:
            cause = "is in unknown space, which only `--unknown free` opens"
        else:
            cause = "is occupied" + ", at least in part" * bool(self.picture and self.picture.per_cell > 1)
        middle = runs[len(runs) // 2]
        state = self.lattice.nearest((middle.first + middle.end - 1) / 2, middle.y)
        if state is None:
            return cause
        x, y = self.lattice.cell(state)
        return f"{cause}; the nearest free place is {point_text(self.frame.centre(x, y))} (the cell {x},{y})"

    def _corner(self, text: str) -> tuple[int, int]:
        if self.frame and (point := point_of(text)):
            return self.frame.cell(point)
        x, y = text.split(",")
        return int(x), int(y)

    def _slanted(self, frame: Frame, corners: list[Point]) -> Iterator[CellRun]:
        """The cells whose centres lie in a rectangle that follows the world's axes, where the grid's are turned."""
        for y in range(self.height):
            first, last = -inf, inf
            for start, second, *ends in zip(frame.centre(0, y), frame.centre(1, y), *corners, strict=True):
                low, high = sorted((end - start) / (second - start) for end in ends)
                first, last = max(first, low), min(last, high)
            yield CellRun(y, ceil(first), floor(last) + 1)


class WallLabels(Mapping[str, set[str]]):
    """The labels of a grid's walls, worked out from the labelled areas, which may have very many cells."""

    def __init__(self, rows: list[str], areas: dict[str, list[CellRun]]) -> None:
        self._rows = rows
        self.areas = areas

    def __getitem__(self, name: str) -> set[str]:
        found = _CELL.fullmatch(name)
        x, y = map(int, found.groups()) if found else (-1, -1)
        labels = {label for label, first, end in self._by_row.get(y, ()) if first <= x < end}
        if not labels or self._rows[y][x] in FREE_CELLS:
            raise KeyError(name)
        return labels

    def __iter__(self) -> Iterator[str]:
        for y, spans in self._by_row.items():
            columns = dict.fromkeys(x for _, first, end in spans for x in range(first, end))
            yield from (f"{x},{y}" for x in columns if self._rows[y][x] not in FREE_CELLS)

    def __len__(self) -> int:
        return sum(1 for _ in self)

    @cached_property
    def _by_row(self) -> dict[int, list[tuple[str, int, int]]]:
        spans: dict[int, list[tuple[str, int, int]]] = {}
        for label, runs in self.areas.items():
            for y, first, end in runs:
                spans.setdefault(y, []).append((label, first, end))
        return spans


class CellNumbers(Mapping[str, int]):
    """The state of each name: first the free cells, whose names are not stored, and then any `others`."""

    def __init__(self, grid: Grid) -> None:
        self.lattice = grid.lattice
        self.others: dict[str, int] = {}

    def __getitem__(self, name: str) -> int:
        found = _CELL.fullmatch(name)
        state = self.lattice.state(int(found[1]), int(found[2])) if found else None
        return self.others[name] if state is None else state

    def __iter__(self) -> Iterator[str]:
        return iter(CellNames(self))

    def __len__(self) -> int:
        return len(self.lattice) + len(self.others)

    def setdefault(self, name: str, state: int) -> int:
        return self[name] if name in self else self.others.setdefault(name, state)


class CellNames(Sequence[str]):
    """The name of each state, made when it is asked for."""

    def __init__(self, numbers: CellNumbers) -> None:
        self._lattice = numbers.lattice
        self._cell_count = len(numbers.lattice)
        self._others = list(numbers.others)

    def __getitem__(self, state: Any) -> Any:
        if state >= self._cell_count:
            return self._others[state - self._cell_count]
        return self._lattice.name(state)

    def __len__(self) -> int:
        return self._cell_count + len(self._others)


def runs_of(cells: Iterable[tuple[int, int]]) -> list[CellRun]:
    """Cells as few runs."""
    runs: list[CellRun] = []
    for y, x in sorted({(y, x) for x, y in cells}):
        if runs and runs[-1].y == y and runs[-1].end == x:
            runs[-1] = CellRun(y, runs[-1].first, x + 1)
        else:
            runs.append(CellRun(y, x, x + 1))
    return runs


def rectangles_of(runs: Iterable[CellRun]) -> list[list[int]]:
    """Runs, which come row by row, as few rectangles: the left, top, right and bottom of each."""
    spans: list[list[int]] = []
    latest: dict[tuple[int, int], list[int]] = {}
    for y, first, end in runs:
        span = latest.get((first, end))
        if span is None or span[3] != y:
            spans.append(span := [first, y, end, y])
            latest[first, end] = span
        span[3] = y + 1
    return spans
