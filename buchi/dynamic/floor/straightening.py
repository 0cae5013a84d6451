# cython: language_level=3
# mypy: disable-error-code="attr-defined"
"""A path of cells, pulled taut like a string."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise

import cython
from cython import double, long, size_t
from cython.cimports.buchi.automata.lattice import length_of
from cython.cimports.buchi.kernel.vectors import Bytes, Ids
from cython.cimports.buchi.space.transition import Transition
from cython.cimports.buchi.space.world import World
from cython.cimports.libc.math import ceil, fabs, floor, hypot
from cython.cimports.libc.stdint import uint32_t

from buchi.automata.geometry import Point

# The string is pulled from each end in turn. More pulls gain next to nothing.
PULLS = 4
# From each corner, so many points of the rest of the string are tried for a straight line, the farthest first.
TRIES = cython.declare(cython.const[size_t], 24)
# Tolls are sampled, so a line may seem to pay a little more than the steps that it runs along.
TOLL_ALLOWANCE = cython.declare(cython.const[double], 1.03)
# One more corner must save so many cells of length.
WORTH_A_CORNER = cython.declare(cython.const[double], 0.5)
_HAIR = cython.declare(cython.const[double], 1e-7)

# A point of the string, with all tolls up to it, and the highest one since the bead before.
Bead = cython.struct(x=double, y=double, toll=double, peak=uint32_t, next_corner=size_t)


@cython.final
@cython.cclass
class Straightener:
    """Points are in cells, with the centre of the cell 0,0 at 0,0.

    A line must pass between the centres of cells that the robot may be on. So it keeps the distance from walls that
    those centres keep.
    """

    _world: World
    _letters: cython.uint[:]
    _is_allowed: Bytes
    _first: uint32_t
    _last: uint32_t

    def __init__(self, world: World, letters: Sequence[int]) -> None:
        self._world, self._letters = world, letters

    def is_plain_step(self, source: uint32_t, target: uint32_t) -> bool:
        """Is this a step between neighbouring cells whose moves are ordinary?"""
        start: long = self._world.squares.get(source)
        end: long = self._world.squares.get(target)
        direction: size_t
        for direction in range(self._world.grid.lattice.directions):
            if end - start == self._world.grid.lattice.offsets[direction]:
                return self._is_ordinary(source) and self._is_ordinary(target)
        return False

    @cython.cfunc
    def _is_ordinary(self, state: uint32_t) -> cython.bint:
        """Is this a cell with all straight moves to its free neighbours, and none with a weight of its own?"""
        world: World = self._world
        if world.is_plain(state):
            return True
        square: long = world.squares.get(state)
        direction: size_t
        for direction in range(world.grid.lattice.directions if square else 0):
            target: uint32_t = world.states_at.data[square + world.grid.lattice.offsets[direction]]
            if direction == 4 or not target or not world.is_on(state, target - 1):
                continue
            number: uint32_t = world.first_from(state)
            while number and world.transition(number).target != target - 1:
                number = world.transition(number).next_out
            move: Transition = world.transition(number)
            if fabs(move.weight - length_of(direction)) > _HAIR if number else direction < 4:
                return False
        return square != 0

    def taut(self, states: Sequence[int]) -> list[Point]:
        """Return the corners of a short line along a path of neighbouring cells, both ends included.

        Between its ends it passes no letter that the path does not, since the mission may get on at an end. It pays
        neither more tolls nor a higher one.
        """
        self._is_allowed = Ids([self._letters[state] for state in states[1:-1]]).as_set()
        self._first, self._last = states[0], states[-1]
        corners = list(map(self._world.cell_of, states))
        for _ in range(PULLS):
            corners = self._cut(self._pulled(corners, True))[::-1]
        return self._pulled(self._pulled(corners, True), False)

    @cython.cfunc
    def _pulled(self, corners: list, cuts_sides: cython.bint) -> list:  # type: ignore[type-arg]
        """With `cuts_sides`, a new line may end anywhere on the old ones, and otherwise only at a corner."""
        room: Bytes = Bytes()
        count: size_t = self._string(corners, cuts_sides, room)
        beads: cython.pointer[Bead] = cython.cast(cython.pointer[Bead], room.data)
        pulled = [corners[0]]
        at: size_t = 0
        while at + 1 < count:
            low: size_t = beads[at].next_corner
            high: size_t = count
            stride: size_t = (count - low) // TRIES + 1
            tried: size_t = count - 1
            while tried > low and not self._is_shortcut(beads + at, beads + tried):
                high, tried = tried, max(tried, low + stride) - stride
            low = tried
            while low + 1 < high:
                tried = (low + high) // 2
                if self._is_shortcut(beads + at, beads + tried):
                    low = tried
                else:
                    high = tried
            at = low
            pulled.append((beads[at].x, beads[at].y))
        return pulled

    @cython.cfunc
    def _cut(self, corners: list) -> list:  # type: ignore[type-arg]
        """Cut off each corner that hangs in the open because both its lines rest on something further off."""
        room: Bytes = Bytes()
        count: size_t = self._string(corners, True, room)
        beads: cython.pointer[Bead] = cython.cast(cython.pointer[Bead], room.data)
        cut = [corners[0]]
        before: size_t = 0
        at: size_t = beads[0].next_corner
        while at + 1 < count:
            back: size_t = (at - before) // 2
            on: size_t = (beads[at].next_corner - at) // 2
            while back and on and not self._is_shortcut(beads + at - back, beads + at + on):
                back, on = back // 2, on // 2
            if not (back and on) or _gain(beads + at - back, beads + at, beads + at + on) < WORTH_A_CORNER:
                back = on = 0
            cut += dict.fromkeys([(beads[at - back].x, beads[at - back].y), (beads[at + on].x, beads[at + on].y)])
            before, at = at, beads[at].next_corner
        return [*cut, corners[-1]]

    @cython.cfunc
    def _string(self, corners: list, is_dense: cython.bint, room: Bytes) -> size_t:  # type: ignore[type-arg]
        """Write a bead for each corner, and perhaps at each cell's length between. Return how many there are."""
        bead = Bead(corners[0][0], corners[0][1], 0, 0, 0)
        count: size_t = 0
        step: size_t
        for start, end in pairwise([*corners, corners[-1]]):
            across: double = end[0] - start[0]
            down: double = end[1] - start[1]
            x: double = start[0]
            y: double = start[1]
            steps: size_t = max(cython.cast(size_t, hypot(across, down)), 1) if is_dense else 1
            bead.next_corner = count + steps
            room.extend_to((count + steps) * cython.sizeof(Bead))
            for step in range(1, steps + 1):
                cython.cast(cython.pointer[Bead], room.data)[count] = bead
                count += 1
                bead.toll += self._toll(bead.x, bead.y, across / steps, down / steps, cython.address(bead.peak))
                bead.x, bead.y = x + across * step / steps, y + down * step / steps
        return count

    @cython.cfunc
    def _is_shortcut(self, start: cython.pointer[Bead], end: cython.pointer[Bead]) -> cython.bint:
        if not (
            self._crosses_freely(start.x, start.y, end.x, end.y, 1, self._world.stride)
            and self._crosses_freely(start.y, start.x, end.y, end.x, self._world.stride, 1)
        ):
            return False
        peak: uint32_t = 0
        toll: double = self._toll(start.x, start.y, end.x - start.x, end.y - start.y, cython.address(peak))
        if toll > (end.toll - start.toll) * TOLL_ALLOWANCE + _HAIR:
            return False
        while end != start and end.peak < peak:
            end -= 1
        return end != start

    @cython.cfunc
    def _crosses_freely(
        self, first: double, beside: double, last: double, beside_last: double, along: long, across: long
    ) -> cython.bint:
        """Wherever the line crosses a column of centres, are those on both sides free? Likewise for rows.

        `along` and `across` say how far apart the squares of neighbours are, in the two directions.
        """
        if fabs(last - first) < _HAIR:
            return True
        slope: double = (beside_last - beside) / (last - first)
        step: long = 1 if last > first else -1
        line: long = cython.cast(long, ceil(first - _HAIR) if step > 0 else floor(first + _HAIR))
        while (last - line) * step > -_HAIR:
            at: double = beside + (line - first) * slope
            low: long = cython.cast(long, at + 1 + _HAIR)
            square: long = (line + 1) * along + low * across
            if not self._is_free(square) or (at + 1 - low > _HAIR and not self._is_free(square + across)):
                return False
            is_diagonal: cython.bint = at + 1 - low <= _HAIR and fabs(fabs(slope) - 1) < _HAIR
            line += step
            if is_diagonal and (last - line) * step > -_HAIR and not self._is_free(square + along * step):
                return False  # it would cut a corner
        return True

    @cython.cfunc
    @cython.boundscheck(False)
    def _is_free(self, square: long) -> cython.bint:
        state: uint32_t = self._world.states_at.data[square]
        if not state or self._world.blocked.data[state - 1]:
            return False
        if not (self._is_allowed.get(self._letters[state - 1]) or state - 1 == self._first or state - 1 == self._last):
            return False
        return self._world.is_plain(state - 1) or self._is_ordinary(state - 1)

    @cython.cfunc
    @cython.exceptval(check=False)
    def _toll(self, x: double, y: double, across: double, down: double, peak: cython.pointer[uint32_t]) -> double:
        """Return the tolls along a line, each times the length that it is paid for. Write the highest to `peak`."""
        world: World = self._world
        if not world.tolls.size:
            return 0
        length: double = hypot(across, down)
        samples: long = cython.cast(long, 2 * length) + 1
        total: double = 0
        peak[0] = 0
        sample: long
        for sample in range(samples):
            column: long = cython.cast(long, x + across * (sample + 0.5) / samples + 1.5)
            row: long = cython.cast(long, y + down * (sample + 0.5) / samples + 1.5)
            state: uint32_t = world.states_at.data[row * world.stride + column]
            toll: uint32_t = world.tolls.get(state - 1) if state else 0
            total += toll
            peak[0] = max(peak[0], toll)
        return total * length / samples


@cython.cfunc
@cython.exceptval(check=False)
def _gain(start: cython.pointer[Bead], corner: cython.pointer[Bead], end: cython.pointer[Bead]) -> double:
    around: double = hypot(corner.x - start.x, corner.y - start.y) + hypot(end.x - corner.x, end.y - corner.y)
    return around - hypot(end.x - start.x, end.y - start.y)
