# cython: language_level=3
"""A robot's place on a plan, and the rule by which it moves on.

The robot goes down the field of the waypoint that it is heading for, so its cost to go falls with every step. It leaves
the waypoint by an edge with the waypoint's marks, and heads for the next one in the lap that is still owed in this
round. When none is owed, a new round begins. However often the lap is reordered, each round thus sees every mark.
"""

from __future__ import annotations

from typing import Any

import cython
from cython import double, size_t
from cython.cimports.buchi.kernel.machine import NO_ID
from cython.cimports.buchi.kernel.vectors import Ids
from cython.cimports.buchi.planning.field import Field
from cython.cimports.libc.stdint import uint32_t, uint64_t


class Waypoint:
    """A node of the lap, which is left by an edge with the marks of its `duty`. Without a duty it is only passed."""

    def __init__(self, node: uint32_t, duty: uint64_t, field: Field) -> None:
        self.node = node
        self.duty = duty
        self.field = field

    def cost_to(self, other: Waypoint) -> double:
        return other.field.cost_by(self.node, self.duty) if self.duty else other.field.cost(self.node)


class Cursor:
    """`node` is the one run of the monitor that the plan follows, or NO_ID while that is open.

    `heading` is `lap[place]`, or a waypoint of a former plan that the robot visits in its stead.
    """

    def __init__(self, need: uint64_t) -> None:
        self.node = NO_ID
        self.lap: list[Waypoint] = []
        self.heading: Any = None
        self.place = 0
        self.owed = self.need = need

    def copy(self) -> Cursor:
        other: Cursor = Cursor.__new__(Cursor)
        other.become(self)
        return other

    def become(self, other: Cursor) -> cython.int:
        self.node, self.lap, self.heading = other.node, other.lap, other.heading
        self.place, self.owed, self.need = other.place, other.owed, other.need
        return 0

    def step(self) -> cython.int:
        """Move on by one edge, which `taken` then holds."""
        duty: uint64_t = 0
        while not duty and self.node == self.heading.node:
            duty = self.heading.duty
            self.pass_heading()
        if not self.heading.field.choose(self.node, duty):
            raise AssertionError("the plan leads nowhere")
        self.taken = self.heading.field.chosen
        self.node = self.taken.target
        return 0

    def head_for(self, place: size_t, initial: Ids) -> cython.int:
        """Head for this waypoint of the lap, from the best of the nodes that the robot may be on."""
        self.place, self.heading = place, self.lap[place]
        self.owed |= self.heading.duty
        self.node = self.heading.field.nearest(initial)
        return 0

    def debt(self) -> uint64_t:
        """Return the marks that are no longer owed once the heading is passed."""
        return self.heading.duty or cython.cast(Waypoint, self.lap[self.place]).duty

    def pass_heading(self) -> cython.int:
        self.owed = self.owed & ~self.debt() or self.need
        while True:
            self.place = (self.place + 1) % cython.cast(size_t, len(self.lap))
            self.heading = self.lap[self.place]
            if self.heading.duty & self.owed or not self.heading.duty:
                return 0

    def starts_a_lap(self) -> cython.bint:
        """Is this on a waypoint of the lap, with none to be skipped from here on?"""
        if self.node != self.heading.node or self.heading is not self.lap[self.place]:
            return False
        owed: uint64_t = self.owed
        waypoint: Waypoint
        for waypoint in self.lap[self.place :] + self.lap[: self.place]:
            if owed and waypoint.duty and not waypoint.duty & owed:
                return False
            owed &= ~waypoint.duty
        return True

    def state(self) -> dict[str, Any]:
        """Return all but the lap, as plain data."""
        stand_in = (
            (self.heading.node, self.heading.duty) if self.lap and self.heading is not self.lap[self.place] else None
        )
        return {"node": self.node, "place": self.place, "owed": self.owed, "stand_in": stand_in}

    def restore(self, state: dict[str, Any], stand_in: Waypoint | None) -> None:
        self.node, self.place, self.owed = state["node"], state["place"], state["owed"]
        if self.lap:
            self.heading = stand_in if state["stand_in"] else self.lap[self.place]
