"""On a grid, the way to a plan's next goal as a few straight lines."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import reduce
from itertools import groupby
from math import dist
from operator import or_

from buchi.automata.geometry import Point
from buchi.base.errors import InputError
from buchi.dynamic.floor.locator import Locator, Reading
from buchi.dynamic.floor.straightening import Straightener
from buchi.dynamic.tracker import Tracker
from buchi.problems.histories import progress_on


class GridLocator(Locator):
    """A grid without a scale has routes, but no poses."""

    def locate(self, pose: Point, level: str | None, before: Reading | None) -> Reading:
        raise InputError("a pose is in metres, and this grid has no scale; `jump` takes a cell")

    def corners(self, states: list[int], lead: Tracker) -> list[Point]:
        """They are in cells, with the centre of the cell 0,0 at 0,0."""
        straightener: Straightener = Straightener(self._world, self._letters)
        corners: list[Point] = []
        for leg in _legs(states, lead, self._letters, straightener):
            corners += straightener.taut(leg) if len(leg) > 2 else filter(None, map(self._world.cell_of, leg))
        return without_straight_corners(corners)[1:]


def _legs(
    states: list[int], tracker: Tracker, letters: Sequence[int], straightener: Straightener
) -> Iterator[list[int]]:
    """Cut the path at each state that a route must not miss.

    The mission gets on there or has a mark that the path has not had yet, or edits have changed the state's moves.
    Within a leg, the order of the labels does not matter.
    """
    monitor, progress = tracker.space.monitor, tuple(tracker.progress)
    first, steady, owed = 0, None, tracker.space.acceptance.inf_sets
    for at, state in enumerate(states[:-1]):
        is_fixed = not straightener.is_plain_step(state, states[at + 1])
        gets_on = False
        if monitor is not None and letters[state] != steady:
            marks = reduce(or_, (move[2] for one in progress for move in monitor.moves_of(one, letters[state])), 0)
            progress, before = progress_on(monitor, progress, (letters[state],)), progress
            gets_on, owed = progress != before or bool(owed & marks), owed & ~marks
            steady = letters[state] if progress == before else None
        if (is_fixed or gets_on) and first < at:
            yield states[first : at + 1]
            first = at
        if is_fixed:
            yield states[at : at + 2]
            first = at + 1
    yield states[first:]


def without_straight_corners(points: list[Point]) -> list[Point]:
    """Leave out each point that repeats the one before, or lies on the line between its neighbours."""
    kept: list[Point] = []
    for point, _ in groupby(points):
        if len(kept) > 1 and dist(kept[-2], kept[-1]) + dist(kept[-1], point) < dist(kept[-2], point) + 1e-9:
            kept.pop()
        kept.append(point)
    return kept
