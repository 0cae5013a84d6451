# cython: language_level=3
# mypy: disable-error-code="attr-defined, has-type"
"""A robot's place on a plan, and the rule by which it moves on.

The robot goes down the field of the stop that it is heading for, so its cost to go falls with every step. There it
takes the step that the stop asks for, and heads for the next.
"""

from __future__ import annotations

from typing import Any

import cython
from cython import double, size_t
from cython.cimports.buchi.kernel.edge import Edge, Row
from cython.cimports.buchi.kernel.machine import NO_ID
from cython.cimports.buchi.planning.costs import further
from cython.cimports.buchi.planning.cursor import Passage
from cython.cimports.buchi.planning.field import Field
from cython.cimports.buchi.planning.roads import Link, Links, Roads
from cython.cimports.libc.math import INFINITY
from cython.cimports.libc.stdint import uint32_t

from buchi.planning.plan import Plan, Stop


def allows(roads: Roads, link: Link, passage: Passage, found: cython.pointer[Edge]) -> cython.bint:
    """Has the property a move beside this transition that makes the passage? It is then written to `found`."""
    moves = cython.declare(Row)
    roads.moves(passage.progress, link.label, cython.address(moves))
    for move in moves.edges[: moves.count]:
        if move.target == passage.onward and not passage.duty & ~roads.marks(link.number, move):
            found[0] = move
            return True
    return False


def steps_of(roads: Roads, state: uint32_t, passage: Passage, links: Links) -> cython.int:
    """Fill `links` with the transitions from a state that allow the passage."""
    move = cython.declare(Edge)
    roads.out_of(state, links)
    count: size_t = 0
    for link in links.data[: links.size]:
        if allows(roads, link, passage, cython.address(move)):
            links.data[count] = link
            count += 1
    links.size = count
    return 0


def cost_after(roads: Roads, stop: Stop, field: Field) -> float:
    """Return the cost from a stop to the field's goal, by a step that the stop asks for."""
    links: Links = Links()
    steps_of(roads, stop.state, Passage(stop.progress, stop.onward, stop.duty), links)
    return _least_after(links, field)


def entry_after(roads: Roads, stop: Stop, field: Field) -> int:
    """Return where the best of those steps leads. There must be one."""
    links: Links = Links()
    steps_of(roads, stop.state, Passage(stop.progress, stop.onward, stop.duty), links)
    least: double = _least_after(links, field)
    for link in links.data[: links.size]:
        if further(field.search.cost(link.other), link.cost) <= least < INFINITY:
            return link.other
    raise AssertionError("the plan leads nowhere")


def _least_after(links: Links, field: Field) -> double:
    field.catch_up()
    while True:
        least: double = INFINITY
        for link in links.data[: links.size]:
            least = min(least, further(field.search.cost(link.other), link.cost))
        if not links.size or not field.advance(least):
            return least


class Cursor:
    """The robot is on `state` with the property in `progress`, and heads for the stop `at` of the plan."""

    def __init__(self, atlas: Any, plan: Plan, at: int, state: int) -> None:
        self._atlas, self._roads, self.plan, self.state = atlas, atlas.roads, plan, state
        self._links, self._further_links = Links(), Links()
        self.head_for(at)

    def copy(self) -> Cursor:
        other: Cursor = Cursor.__new__(Cursor)
        other._atlas, other._roads = self._atlas, self._roads
        other._links, other._further_links = self._links, self._further_links
        other.become(self)
        return other

    def become(self, other: Cursor) -> cython.int:
        self.plan, self.at, self.field, self.goal = other.plan, other.at, other.field, other.goal
        self.state, self.progress, self.stops_made = other.state, other.progress, other.stops_made
        return 0

    def head_for(self, at: size_t) -> cython.int:
        stop = self.plan.stops[at]
        self.at, self.goal, self.progress, self.field = at, stop.state, stop.progress, self._atlas.field_to(stop)
        return 0

    def following(self) -> size_t:
        """Return which stop comes after the one that the robot heads for."""
        return self.at + 1 if self.at + 1 < cython.cast(size_t, len(self.plan.stops)) else self.plan.loop

    def step(self) -> cython.int:
        """Take one of the best steps.

        It prefers one after which there is again more than one best way, so that the next obstacle costs no detour.
        """
        links: Links = self._links
        leaves: cython.bint = self.state == self.goal
        least: double
        if leaves:
            stop = self.plan.stops[self.at]
            self.passage = Passage(stop.progress, stop.onward, stop.duty)
            self.head_for(self.following())
            self.stops_made += 1
            steps_of(self._roads, self.state, self.passage, links)
            least = _least_after(links, self.field)
        else:
            self.passage = Passage(self.progress, self.progress, 0)
            self._roads.out_of(self.state, links)
            least = self.field.cost(self.state)
        if least == INFINITY:
            raise AssertionError("the plan leads nowhere")
        count: size_t = 0
        for link in links.data[: links.size]:
            is_best: cython.bint = further(self.field.search.cost(link.other), link.cost) <= least
            if is_best and (leaves or self.field.passable.get(link.label)):
                links.data[count] = link
                count += 1
        self.taken = links.data[0]
        for link in links.data[: count if count > 1 else 0]:
            if self._forks(link.other):
                self.taken = link
                break
        self.state = self.taken.other
        return 0

    def _forks(self, state: uint32_t) -> cython.bint:
        """Do the best steps from this state lead to more than one other?"""
        field: Field = self.field
        self._roads.out_of(state, self._further_links)
        first: uint32_t = NO_ID
        for link in self._further_links.data[: self._further_links.size]:
            is_best: cython.bint = further(field.search.cost(link.other), link.cost) <= field.search.cost(state)
            if is_best and field.passable.get(link.label):
                if first != NO_ID and first != link.other:
                    return True
                first = link.other
        return False
