# cython: language_level=3
# mypy: disable-error-code="attr-defined, name-defined"
"""What stands on each cell of a map, and the nearest cell to a pose that the robot can drive on."""

from __future__ import annotations

from collections.abc import Callable
from math import floor, inf

import cython
from cython import double, long, size_t
from cython.cimports.buchi.dynamic.floor.cover import Cover
from cython.cimports.buchi.kernel.heap import Heap
from cython.cimports.buchi.kernel.vectors import Ids
from cython.cimports.buchi.space.world import BY_EDIT, World
from cython.cimports.libc.math import hypot
from cython.cimports.libc.stdint import uint32_t

from buchi.automata.geometry import Point
from buchi.automata.grid import FREE_CELLS, TOO_CLOSE, Grid

Cell = tuple[int, int]
# From the softest to the hardest. A robot may be in a margin, but not in what is harder.
OPEN, MARGIN, OBSTACLE, WALL = range(4)
_OF_THE_MAP = bytes(
    OPEN if chr(byte) in FREE_CELLS else MARGIN if chr(byte) == TOO_CLOSE else WALL for byte in range(256)
)
# A pose is taken out of a wall or an obstacle, or past a pocket, by at most so many metres.
REACH = 1.0
# A part of the floor that margins cut off from the rest is a pocket if it has fewer square metres.
POCKET_AREA = 4.0


@cython.final
@cython.cclass
class Footing:
    """Points are in cells from the top left corner of the grid, so the centre of the cell 0,0 is at 0.5,0.5."""

    _world: World
    _cover: Cover
    _of_the_map: bytes
    _width: long
    _height: long
    _reach: double
    _radius: double
    _pocket_size: size_t
    # By square: the number of the latest flood that has reached it.
    _flooded: Ids
    _floods: uint32_t

    def __init__(self, world: World, grid: Grid, cover: Cover, radius: float) -> None:
        assert grid.frame
        self._world, self._cover, self._width, self._height = world, cover, grid.width, grid.height
        self._of_the_map = "".join(grid.rows).encode().translate(_OF_THE_MAP)
        cell = grid.frame.resolution
        self._reach, self._radius, self._pocket_size = max(REACH / cell, 1.5), radius / cell, int(POCKET_AREA / cell**2)
        self._flooded, self._floods = Ids(), 0

    def state_at(self, cell: Cell) -> int | None:
        x, y = cell
        if not (0 <= x < self._width and 0 <= y < self._height):
            return None
        found: uint32_t = self._world.states_at.data[(y + 1) * self._world.stride + x + 1]
        return found - 1 if found else None

    @cython.ccall
    def hardness(self, x: long, y: long) -> cython.int:
        if not (0 <= x < self._width and 0 <= y < self._height):
            return WALL
        state: uint32_t = self._world.states_at.data[(y + 1) * self._world.stride + x + 1]
        if state and not self._world.blocked.data[state - 1]:
            return OPEN
        own: cython.int = self._of_the_map[y * self._width + x]
        if state and not self._world.blocked.data[state - 1] & BY_EDIT:
            own = MARGIN
        elif own == OPEN:
            own = OBSTACLE  # a block
        return max(own, OBSTACLE) if self._cover.holds_obstacle(x, y) else own

    def is_clear(self, start: Point, end: Point, is_avoided: Callable[[Cell], bool] | None = None) -> bool:
        """Does the line meet nothing avoided or harder than a margin, nor slip between the corners of two such?"""
        cells = cells_along(start, end)
        x, y = cells[0]
        for next_x, next_y in cells:
            if self._stops(next_x, next_y, is_avoided):
                return False
            if (
                x != next_x
                and y != next_y
                and self._stops(x, next_y, is_avoided)
                and self._stops(next_x, y, is_avoided)
            ):
                return False
            x, y = next_x, next_y
        return True

    @cython.cfunc
    def _stops(self, x: long, y: long, is_avoided: object) -> cython.bint:
        return self.hardness(x, y) > MARGIN or (is_avoided is not None and is_avoided((x, y)))  # type: ignore[operator]

    def has_way_round(self, start: Point, end: Point, longest: float, is_avoided: Callable[[Cell], bool]) -> bool:
        """Is there a way between two points, on cells whose distances from both add up to no more than `longest`?"""
        queue, goal = [_cell_of(start)], _cell_of(end)
        seen = set(queue)
        for x, y in queue:
            for cell in ((x + 1, y), (x, y + 1), (x - 1, y), (x, y - 1)):
                if cell == goal:
                    return True
                if cell not in seen and self.hardness(cell[0], cell[1]) <= MARGIN:
                    seen.add(cell)
                    if _distance(cell, start) + _distance(cell, end) <= longest and not is_avoided(cell):
                        queue.append(cell)
        return False

    def way_out(
        self, pose: Point, before: Point | None, state_before: long, is_avoided: Callable[[Cell], bool]
    ) -> list[Cell]:
        """Return the cells from the pose to the nearest one that the robot can drive on. They never get harder.

        They enter no cell that is avoided. A pocket which the robot was not in counts only if no other cell is near.
        If there is no way out, they lead to the nearest state that is blocked. If there is none, the list is empty.
        """
        first = self._first_cell(pose, before)
        if is_avoided(first):
            first = _cell_of(pose)
        came_from: dict[Cell, Cell | None] = {first: None}
        cells, queue = [first], Heap()
        heap: Heap = queue
        heap.push(_distance(first, pose), 0)
        poor, blocked, first_flood = None, None, self._floods + 1
        limit: double = inf
        while heap.items.size:
            cell = cells[heap.pop()]
            so_far: double = heap.key
            if so_far > limit:
                break
            x, y = cell
            hardness: cython.int = self.hardness(x, y)
            if hardness == OPEN:
                if not self._is_in_pocket(x, y, state_before, first_flood):
                    return _way_to(cell, came_from)
                if poor is None:
                    poor, limit = cell, so_far + (self._radius if cell == first else self._reach)
            elif blocked is None and self.state_at(cell) is not None:
                blocked = cell
            for other in ((x + 1, y), (x, y + 1), (x - 1, y), (x, y - 1)):
                if other in came_from:
                    continue
                ahead: cython.int = self.hardness(other[0], other[1])
                distance: double = _distance(other, pose)
                if (ahead <= MARGIN or (ahead <= hardness and distance <= self._reach)) and not is_avoided(other):
                    came_from[other] = cell
                    heap.push(distance if distance >= so_far else so_far + 1, len(cells))  # round a corner is farther
                    cells.append(other)
        return _way_to(poor or blocked, came_from)

    def _first_cell(self, pose: Point, before: Point | None) -> Cell:
        """A pose inside a wall is on the side of it from which the robot has come."""
        own = _cell_of(pose)
        if self.hardness(own[0], own[1]) <= MARGIN or before is None:
            return own
        near = (cell for cell in cells_along(pose, before) if _distance(cell, pose) <= self._reach)
        cell = next((cell for cell in near if self.hardness(cell[0], cell[1]) <= MARGIN), None)
        if cell is None or not self.is_clear((cell[0] + 0.5, cell[1] + 0.5), before):
            return own
        while True:
            x, y = cell
            around = (cell, (x + 1, y), (x, y + 1), (x - 1, y), (x, y - 1))
            free = [(_distance(one, pose), one) for one in around if self.hardness(one[0], one[1]) <= MARGIN]
            if min(free)[1] == cell:
                return cell
            cell = min(free)[1]

    @cython.cfunc
    def _is_in_pocket(self, x: long, y: long, state_before: long, first_flood: uint32_t) -> cython.bint:
        """The floods from `first_flood` on have each found a pocket."""
        world: World = self._world
        start: uint32_t = (y + 1) * world.stride + x + 1
        if self._flooded.get(start) >= first_flood:
            return True
        self._floods += 1
        self._flooded.put(start, self._floods)
        queue: Ids = Ids([start])
        at: size_t = 0
        direction: size_t
        while at < queue.size:
            if queue.size >= self._pocket_size or world.states_at.data[queue.data[at]] == state_before + 1:
                return False
            for direction in range(4):
                square: uint32_t = queue.data[at] + world.grid.lattice.offsets[direction]
                state: uint32_t = world.states_at.data[square]
                if state and not world.blocked.data[state - 1] and self._flooded.get(square) != self._floods:
                    self._flooded.put(square, self._floods)
                    queue.push(square)
            at += 1
        return True


def cells_along(start: Point, end: Point) -> list[Cell]:
    """Return the cells that a line passes through, in order. It does not enter those that it touches at a corner."""
    (x, y), (last_x, last_y) = _cell_of(start), _cell_of(end)
    step_x, step_y = (1 if last_x > x else -1), (1 if last_y > y else -1)
    cells = [(x, y)]
    while x != last_x or y != last_y:
        leaves_column = inf if x == last_x else (x + (step_x > 0) - start[0]) / ((end[0] - start[0]) or 1)
        leaves_row = inf if y == last_y else (y + (step_y > 0) - start[1]) / ((end[1] - start[1]) or 1)
        x += step_x * (leaves_column <= leaves_row + 1e-6)
        y += step_y * (leaves_row <= leaves_column + 1e-6)
        cells.append((x, y))
    return cells


def _cell_of(point: Point) -> Cell:
    """As in a Frame, a point on the line between two cells belongs to the one to the right, or above."""
    return floor(point[0] + 1e-9), floor(point[1] - 1e-9)


@cython.cfunc
def _distance(cell: tuple, point: tuple) -> double:  # type: ignore[type-arg]
    return hypot(cell[0] + 0.5 - point[0], cell[1] + 0.5 - point[1])


def _way_to(cell: Cell | None, came_from: dict[Cell, Cell | None]) -> list[Cell]:
    way = []
    while cell is not None:
        way.append(cell)
        cell = came_from[cell]
    return way[::-1]
