# cython: language_level=3
# mypy: disable-error-code="attr-defined"
"""The tolls that make a plan keep away from what the robot cannot drive on, and from what its mission forbids."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import cache
from typing import Any

import cython
from cython import double, size_t
from cython.cimports.buchi.kernel.vectors import Ids
from cython.cimports.buchi.space.nearness import Nearness
from cython.cimports.buchi.space.world import Observer, World
from cython.cimports.libc.math import ceil, sqrt
from cython.cimports.libc.stdint import uint32_t

# Tolls rise in so many steps, to a move that costs five times its weight. Finer ones would only be more changes.
HIGHEST_TOLL = cython.declare(cython.const[double], 8)
# A letter counts as forbidden if none of so many states of the mission's automaton can read it.
MOST_STATES_TO_ASK = 256
_ROUNDING = cython.declare(cython.const[double], 1e-9)


@cython.final
@cython.cclass
class Clearance:
    """It keeps the tolls of a world on a map in step with its blocks, obstacles and labels. Lengths are in cells."""

    _world: World
    _letters: Any
    _is_forbidden: Any
    _closed: Nearness
    _forbidden: Nearness
    _width: double
    _radius: double

    def __init__(self, world: World, letters: Sequence[int], width: double, radius: double) -> None:
        self._world, self._letters, self._width, self._radius = world, letters, width, radius
        rows: size_t = world.states_at.size // world.stride
        self._closed = Nearness(world.stride, rows, int(width**2 + _ROUNDING))
        self._forbidden = Nearness(world.stride, rows, int((width + radius) ** 2 + _ROUNDING))
        square: size_t
        for square in range(world.states_at.size):
            if not world.states_at.data[square]:
                self._closed.mark(square, 1)
        world.weighted, world.touched = True, Ids()

    def follow(self, mission: Any, observer: Observer) -> None:
        """Keep away from what this property forbids; from nothing, if it is None."""
        self._is_forbidden = cache(lambda letter: mission is not None and forbids(mission, self._letters, letter))
        state: uint32_t
        for state in range(self._world.state_count):
            self._world.touched.push(state)
        self.refresh(observer)

    def refresh(self, observer: Observer) -> None:
        world: World = self._world
        changed: Ids = Ids()
        last: Any = None
        forbidden: cython.bint = False
        for state in world.touched.data[: world.touched.size]:
            square: uint32_t = world.squares.get(state)
            if not square:
                continue
            if (letter := self._letters[state]) != last:
                last, forbidden = letter, self._is_forbidden(letter)
            _set_mark(self._closed, square, world.blocked.data[state] != 0)
            _set_mark(self._forbidden, square, forbidden and not world.blocked.data[state])
        world.touched.size = 0
        self._closed.refresh(changed)
        self._forbidden.refresh(changed)
        for square in changed.data[: changed.size]:
            found: uint32_t = world.states_at.data[square]
            if found and not world.blocked.data[found - 1]:
                world.set_toll(found - 1, self._toll_at(square), observer)

    @cython.cfunc
    def _toll_at(self, square: uint32_t) -> uint32_t:
        """The robot's centre must stay out of a margin and a forbidden place alike. Its body only had better."""
        forbidden: uint32_t = self._forbidden.distances.data[square]
        of_centre: double = max(
            _depth(self._closed.distances.data[square], self._width), _depth(forbidden, self._width)
        )
        depth: double = max(of_centre, _depth(forbidden, self._width + self._radius) / 2)
        return cython.cast(uint32_t, ceil(HIGHEST_TOLL * min(depth, 1)))


@cython.cfunc
def _set_mark(nearness: Nearness, square: uint32_t, is_marked: cython.bint) -> cython.int:
    if is_marked != (nearness.marks.data[square] != 0):
        nearness.mark(square, 1 if is_marked else -1)
    return 0


@cython.cfunc
@cython.exceptval(check=False)
def _depth(distance: uint32_t, width: double) -> double:
    """Return 1 beside a mark, falling to 0 beyond the width. `distance` is as a Nearness has it."""
    if not distance or distance - 1 > width * width + _ROUNDING:
        return 0
    return 1 - (sqrt(distance - 1) - 1) / width


def forbids(mission: Any, letters: Iterable[int], letter: int) -> bool:
    """Is there no point in the mission at which the robot may be on a place with this letter?"""
    states, others = list(mission.initial), None
    for state in states:
        if mission.moves_of(state, letter):
            return False
        if len(states) < MOST_STATES_TO_ASK:
            others = others or sorted(set(letters))
            targets = (move[0] for other in others for move in mission.moves_of(state, other))
            states += [target for target in dict.fromkeys(targets) if target not in states]
    return True


def clearance_for(model: Any, world: World, letters: Sequence[int]) -> Clearance | None:
    """Return the keeper of the world's tolls, if the model asks for a clearance."""
    if not (model.is_robot and model.clearance):
        return None
    cell = model.grid.frame.resolution
    return Clearance(world, letters, model.clearance / cell, model.radius / cell)


def add_tolls(model: Any, mission: Any, world: World) -> None:
    """Give a world that was made from the model's graph, and will not change, the tolls of the model's clearance."""
    if model.is_robot and model.clearance:
        for state in model.blocked:
            world.set_blocked(state, True, Observer())
        clearance_for(model, world, model.letters).follow(mission, Observer())  # type: ignore[union-attr]
