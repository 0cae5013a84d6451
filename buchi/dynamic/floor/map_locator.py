"""A measured pose on a map."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache, cached_property
from itertools import groupby
from math import dist

from buchi.automata.geometry import Point, point_text
from buchi.automata.grid import CellRun
from buchi.base.errors import InputError
from buchi.dynamic.floor.cover import Cover
from buchi.dynamic.floor.footing import MARGIN, OPEN, REACH, WALL, Cell, Footing, cells_along
from buchi.dynamic.floor.grid_locator import GridLocator
from buchi.dynamic.floor.locator import MISSION, MOST_DRIVEN, WISH, Reading
from buchi.dynamic.floor.parts import Parts
from buchi.dynamic.tracker import Tracker

# A pose within so many cells of its state needs no way there.
NEAR = 2.0


class MapLocator(GridLocator):
    """The robot has driven straight from one reading to the next, and is on the nearest cell that it can drive on."""

    def __init__(self, parts: Parts, cover: Cover) -> None:
        super().__init__(parts)
        grid = parts.robot.grid
        assert grid and grid.frame
        self._grid, self._frame = grid, grid.frame
        self._cover, self._radius = cover, parts.robot.radius
        self._ground_left: int | None = None

    @cached_property
    def _footing(self) -> Footing:
        return Footing(self._world, self._grid, self._cover, self._radius)

    def locate(self, pose: Point, level: str | None, before: Reading | None) -> Reading:
        if level is not None:
            raise InputError(f"a map has no levels, so there is none called {level!r}")
        start = self._frame.offset(before.way[0]) if before else self._centre_now()
        self._set_out_from(before)
        reading = self._reading(pose, start)
        end = self._frame.offset(reading.way[0])
        stands_still = self._driver.current == [reading.state] and self._ground_left is None
        if start and dist(start, end) * self._frame.resolution <= MOST_DRIVEN:
            self._drive(start, end)
        if stands_still or self._ground_left is not None or self._driver.current != [reading.state]:
            self._step_to(reading.state)
        own = self._frame.cell(pose)
        is_beside = self._footing.state_at(own) != reading.state and self._footing.hardness(*own) < WALL
        if is_beside and self._letter_at(own) not in (self._letters[reading.state], self._table.letter(())):
            self._read_here(self._letter_at(own))
        return reading

    def could_give(self, reading: Reading) -> bool:
        return reading.lane_to is None

    def revisit(self, reading: Reading) -> Reading:
        if self._world.is_blocked(reading.state) or reading.way != [reading.pose]:
            self._set_out_from(reading)
            reading = self._reading(reading.pose, self._frame.offset(reading.way[0]), reading)
            if self._driver.current != [reading.state]:
                self._step_to(reading.state)
        return reading

    def letter_under(self, reading: Reading) -> int:
        return self._letter_at(self._frame.cell(reading.way[0]))

    def corners(self, states: list[int], lead: Tracker) -> list[Point]:
        return [self._frame.point(x + 0.5, y + 0.5) for x, y in super().corners(states, lead)]

    def route(self, reading: Reading, states: list[int], points: list[Point]) -> list[Point]:
        """The lines were drawn from the centre of the state's cell. From the pose, the first might clip a corner."""
        frame, way, cell = self._frame, reading.way, self._world.cell_of(reading.state)
        assert cell is not None
        self._set_out_from(reading)
        centre, is_avoided = frame.centre(*cell), self._avoiding(WISH, reading.pose)

        def is_clear_from(start: Point) -> bool:
            return self._footing.is_clear(frame.offset(start), frame.offset(points[0]), is_avoided)

        is_near = dist(reading.pose, way[-1]) <= NEAR * frame.resolution
        if is_near and (not points or is_clear_from(way[0]) or not is_clear_from(centre)):
            return points
        return [*way[way[0] == reading.pose :], centre, *points]

    def _reading(self, pose: Point, start: Point | None, otherwise: Reading | None = None) -> Reading:
        frame, footing = self._frame, self._footing
        way, is_avoided = self._way_out(pose, start)
        if not way and otherwise:
            return otherwise
        if not way:
            raise InputError(self._why_nowhere(pose))
        state = footing.state_at(way[-1])
        assert state is not None
        way = way[next((at for at, cell in enumerate(way) if footing.hardness(*cell) <= MARGIN), len(way) - 1) :]
        points = [frame.centre(*cell) for cell in way]
        if way[0] == frame.cell(pose):
            points[0] = pose
        is_far = dist(points[0], points[-1]) > NEAR * frame.resolution
        is_ahead = is_far and self._letters[state] != self._letter_at(way[0])
        return Reading(pose, state, self._corners(points, is_avoided), None, is_ahead)

    def _set_out_from(self, before: Reading | None) -> None:
        """If the robot had yet to come to its state, the next step shows the mission the ground that it was on."""
        self._ground_left = self.letter_under(before) if before and before.is_ahead else None

    def _letters_here(self) -> tuple[int, ...]:
        return super()._letters_here() if self._ground_left is None else (self._ground_left,)

    def _step_to(self, state: int) -> None:
        ground, self._ground_left = self._ground_left, None
        if ground is None:
            super()._step_to(state)
        else:
            self._driver.jump(state, [ground])

    def _way_out(self, pose: Point, start: Point | None) -> tuple[list[Cell], Callable[[Cell], bool]]:
        """Return the cells to the robot's state, and a test for those that they keep off.

        To get out, the robot gives up a wish. But it would rather be shut in for now than break its mission for good.
        """
        grid, footing, point = self._grid, self._footing, self._frame.offset(pose)
        outside = max(-point[0], point[0] - grid.width, -point[1], point[1] - grid.height)
        state_before = self._driver.current[0] if len(self._driver.current) == 1 else -2
        for harm in (WISH, MISSION, MISSION + 1):
            is_avoided = self._avoiding(harm, pose)
            is_near = outside * self._frame.resolution <= REACH
            way = footing.way_out(point, start, state_before, is_avoided) if is_near else []
            if way and (harm != WISH or footing.hardness(*way[-1]) == OPEN):
                break
        return way, is_avoided

    def _avoiding(self, harm: int, pose: Point) -> Callable[[Cell], bool]:
        """Return a test for the cells that do at least this harm, and are not like the ground that the robot is on."""
        own = self._frame.cell(pose)
        underfoot = self._letter_at(own) if self._footing.hardness(*own) < WALL else None
        is_harmful = cache(lambda letter: letter != underfoot and self._harm(letter) >= harm)
        return lambda cell: is_harmful(self._letter_at(cell))

    def _corners(self, way: list[Point], is_avoided: Callable[[Cell], bool]) -> list[Point]:
        """Return the ends of a way, and the points at which it has to turn round something."""
        offsets, is_clear = list(map(self._frame.offset, way)), self._footing.is_clear
        kept = [0]
        while (at := kept[-1]) < len(way) - 1:
            later = range(len(way) - 1, at, -1)
            kept.append(next((other for other in later if is_clear(offsets[at], offsets[other], is_avoided)), at + 1))
        return [way[at] for at in kept]

    def _drive(self, start: Point, end: Point) -> None:
        """Step through the cells between two readings. Only a guess says that the robot took just these.

        So a cell that would break the mission is left out, unless there is no way round it.
        """
        footing, driver = self._footing, self._driver
        if not footing.is_clear(start, end):
            return
        cells = cells_along(start, end)
        crossed = self._crossed(cells)
        for cell in cells[1:]:
            state = footing.state_at(cell)
            if state is None and cell in crossed:
                letter = self._letter_at(cell)
                is_news = (letter,) != self._letters_here()
                if is_news and not (self._breaks(letter) and self._has_way_round(start, end)):
                    self._step_to(driver.current[0])
                    self._ground_left = letter
            if state is None or (driver.current == [state] and self._ground_left is None):
                continue
            if (self._letters[state],) == self._letters_here():
                if footing.hardness(*cell) == OPEN:
                    self._step_to(state)
            elif not self._breaks(self._letters[state]) or not self._has_way_round(start, end):
                self._step_to(state)

    def _crossed(self, cells: list[Cell]) -> set[Cell]:
        """Return the cells of a line that have labels, or lie between two areas with different labels.

        The ground at its ends is left out, since the two poses show it.
        """
        stretches = [(letter, list(stretch)) for letter, stretch in groupby(cells, self._letter_at)]
        return {
            cell
            for (before, _), (letter, stretch), (after, _) in zip(stretches, stretches[1:], stretches[2:], strict=False)
            if letter != self._table.letter(()) or before != after
            for cell in stretch
        }

    def _has_way_round(self, start: Point, end: Point) -> bool:
        breaks, longest = cache(self._breaks), 1.5 * dist(start, end) + 2 * NEAR
        return self._footing.has_way_round(start, end, longest, lambda cell: breaks(self._letter_at(cell)))

    def _letter_at(self, cell: Cell) -> int:
        state = self._footing.state_at(cell)
        if state is None:
            return self._table.letter(self._grid.wall_labels.get(f"{cell[0]},{cell[1]}", ()))
        return self._letters[state]

    def _centre_now(self) -> Point | None:
        cell = self._world.cell_of(self._driver.current[0]) if len(self._driver.current) == 1 else None
        return cell and (cell[0] + 0.5, cell[1] + 0.5)

    def _why_nowhere(self, pose: Point) -> str:
        grid, (x, y) = self._grid, self._frame.cell(pose)
        if 0 <= x < grid.width and 0 <= y < grid.height:
            return f"no way leads out of {point_text(pose)}: it {grid.obstacle([CellRun(y, x, x + 1)])}"
        return grid.outside(point_text(pose))
