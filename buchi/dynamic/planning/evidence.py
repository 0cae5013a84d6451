# cython: language_level=3
# mypy: disable-error-code="attr-defined"
"""That a plan can still be driven, shown by a path for each leg.

A path that is cut gets a detour nearby. So the fields of the legs that lie ahead need not be mended until their turn.
"""

from __future__ import annotations

from math import inf
from typing import Any

import cython
from cython import size_t
from cython.cimports.buchi.kernel.vectors import Bytes, Ids
from cython.cimports.buchi.planning.cursor import Passage, steps_of
from cython.cimports.buchi.planning.roads import Links
from cython.cimports.libc.stdint import uint32_t

from buchi.planning.plan import Plan, Stop

ON_A_PATH = cython.declare(cython.const[cython.int], 1)
SUSPECT = cython.declare(cython.const[cython.int], 2)
# The search for a detour leaves the leg to its field once it has seen one in so many states.
DETOUR_SHARE = cython.declare(cython.const[size_t], 16)


class Leg:
    """Its path begins with the state of `start`, and is empty until one has been found."""

    def __init__(self, start: Stop, end: Stop, passable: frozenset[int]) -> None:
        self.start, self.end, self.passable, self.path = start, end, Ids(passable).as_set(), Ids()
        self.passage = Passage(start.progress, start.onward, start.duty)


class Evidence:
    """The paths depend on past edits, but whether there are any does not.

    When `mend` fails, `cut_off` is a stop that is to blame.
    """

    def __init__(self, atlas: Any, plan: Plan) -> None:
        self._atlas, self._roads, self._links = atlas, atlas.roads, Links()
        ends = (*plan.stops[1:], plan.stops[plan.loop])
        self._legs = [Leg(start, end, atlas.passable_to(end)) for start, end in zip(plan.stops, ends, strict=True)]
        self._standing, self._suspects, self._is_whole = Bytes(), Ids(), False
        self._places, self._parents, self._queue = Ids(), Ids(), Ids()

    def lost(self, source: uint32_t, target: uint32_t) -> cython.int:
        if self._standing.get(source) == ON_A_PATH and self._standing.get(target):
            self._standing.data[source], self._is_whole = SUSPECT, False
            self._suspects.push(source)
        return 0

    def mend(self, first: size_t) -> cython.bint:
        """Return whether the legs from this stop on all have a path. Those before it must not be asked for again."""
        if self._is_whole:
            return True
        legs = self._legs[first:]
        leg: Leg
        for leg in legs:  # a stop that cannot be left saves a long search for a way to it
            if not leg.path.size or self._standing.data[leg.path.data[0]] == SUSPECT:
                self._steps(leg, leg.start.state, True)
                if not self._links.size:
                    self.cut_off = leg.start
                    return False
        for leg in legs:
            if not self._mend(leg) and not self._trace(leg):
                self.cut_off = leg.end
                return False
        while self._suspects.size:
            self._standing.data[self._suspects.pop()] = ON_A_PATH
        self._is_whole = True
        return True

    def _mend(self, leg: Leg) -> cython.bint:
        at: size_t = 0
        while at + 1 < leg.path.size:
            is_suspect: cython.bint = self._standing.data[leg.path.data[at]] == SUSPECT
            if is_suspect and not self._is_there(leg, at) and not self._detour(leg, at):
                return False
            at += 1
        return leg.path.size > 0

    def _steps(self, leg: Leg, state: uint32_t, is_first: cython.bint) -> cython.int:
        """Fill `_links` with the transitions that the leg may take from a state."""
        links: Links = self._links
        if is_first:
            return steps_of(self._roads, state, leg.passage, links)
        self._roads.out_of(state, links)
        count: size_t = 0
        for link in links.data[: links.size]:
            links.data[count] = link
            count += leg.passable.get(link.label)
        links.size = count
        return 0

    def _is_there(self, leg: Leg, at: size_t) -> cython.bint:
        self._steps(leg, leg.path.data[at], at == 0)
        for link in self._links.data[: self._links.size]:  # noqa: SIM110
            if link.other == leg.path.data[at + 1]:
                return True
        return False

    def _detour(self, leg: Leg, cut: size_t) -> cython.bint:
        """Search breadth first from the state before a cut to any that comes after it."""
        path: Ids = leg.path
        queue: Ids = self._queue
        at: size_t
        for at in range(cut + 1, path.size):
            self._places.put(path.data[at], at + 1)
        queue.push(path.data[cut])
        end: cython.long = -1
        at = 0
        while end < 0 and at < min(queue.size, self._roads.world.state_count // DETOUR_SHARE + DETOUR_SHARE):
            self._steps(leg, queue.data[at], cut == 0 and at == 0)
            at += 1
            for link in self._links.data[: self._links.size]:
                if not self._parents.get(link.other):
                    self._parents.put(link.other, at)
                    queue.push(link.other)
                    if self._places.get(link.other):
                        end = link.other
        self._roads.meter.work(queue.size)
        if end >= 0:
            self._splice(leg, cut, end)
        for at in range(cut + 1, path.size):
            self._places.data[path.data[at]] = 0
        while queue.size:
            self._parents.put(queue.pop(), 0)
        return end >= 0

    def _splice(self, leg: Leg, cut: size_t, end: uint32_t) -> cython.int:
        backwards: Ids = Ids()
        backwards.push(end)
        while self._parents.data[backwards.last()] > 1:
            backwards.push(self._queue.data[self._parents.data[backwards.last()] - 1])
        path: Ids = Ids()
        path.append(leg.path, 0, cut + 1)
        while backwards.size:
            self._standing.put(backwards.last(), max(self._standing.get(backwards.last()), ON_A_PATH))
            path.push(backwards.pop())
        path.append(leg.path, self._places.data[end], leg.path.size)
        leg.path = path
        return 0

    def _trace(self, leg: Leg) -> cython.bint:
        if self._atlas.cost(leg.start, leg.end) == inf:
            return False
        leg.path = Ids([leg.start.state, *self._atlas.cheapest_paths(leg.start, leg.end, only_one=True)])
        for state in leg.path.data[: leg.path.size]:
            self._standing.put(state, max(self._standing.get(state), ON_A_PATH))
        return True
