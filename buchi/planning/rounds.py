# cython: language_level=3
"""Carry a robot's heading and the debts of its round over to other waypoints, so that no goal is put off."""

from __future__ import annotations

from collections.abc import Callable

import cython
from cython.cimports.buchi.kernel.machine import NO_ID
from cython.cimports.buchi.kernel.vectors import Ids
from cython.cimports.buchi.planning.cursor import Cursor, Waypoint
from cython.cimports.buchi.planning.field import Field
from cython.cimports.buchi.planning.roads import Roads
from cython.cimports.libc.math import INFINITY


def begin_round(cursor: Cursor, initial: Ids) -> None:
    """Head for the waypoint where the way joins the lap, or else for the nearest."""
    cursor.owed = cursor.need
    duties = [waypoint.duty for waypoint in cursor.lap]
    distances = [waypoint.field.distance(initial) for waypoint in cursor.lap]
    cursor.head_for(duties.index(0) if 0 in duties else distances.index(min(distances)), initial)


def continue_round(cursor: Cursor, old: Cursor, initial: Ids) -> None:
    """Head for the waypoint of the cursor's new lap that has taken on the duty of the old heading."""
    goal: Waypoint = old.heading
    cursor.head_for([waypoint.duty & old.debt() != 0 for waypoint in cursor.lap].index(True), initial)
    is_on_course = old.node != NO_ID and goal.field.cost(old.node) < INFINITY
    if is_on_course and goal.node == cursor.heading.node:
        cursor.node = old.node
    elif (
        goal.field.distance(initial) < cursor.heading.field.distance(initial)
        and goal.cost_to(cursor.heading) < INFINITY
    ):
        # The robot does not turn away from a goal that it has nearly reached.
        cursor.heading = Waypoint(goal.node, goal.duty, goal.field)
        cursor.node = old.node if is_on_course else goal.field.nearest(initial)


def take_over_round(
    cursor: Cursor, old: Cursor, initial: Ids, place_of: Callable[[int], object], old_place_of: Callable[[int], object]
) -> None:
    """Go on with a round in another product, as far as the nodes of both laps have the same places."""
    own = {place_of(stop.node): at for at, stop in enumerate(cursor.lap) if stop.duty}
    stops = [(old_place_of(stop.node), stop.duty) for stop in old.lap[old.place :] + old.lap[: old.place] if stop.duty]
    shared = [(own[place], duty & old.owed != 0) for place, duty in stops if place in own]
    if not shared:
        return
    owing = [at for at, is_owed in shared if is_owed]
    cursor.owed = cursor.need
    for at, _ in shared:
        if owing and at not in owing:
            cursor.owed &= ~cython.cast(Waypoint, cursor.lap[at]).duty
    cursor.head_for(owing[0] if owing else shared[0][0], initial)


def finish_leg(cursor: Cursor, roads: Roads, old: Cursor, old_width: int) -> None:
    """Head first for the end of the leg that a plan in another product is on, if this plan can go on from there.

    Otherwise what must be done just once, such as `F a`, would come before the robot's present goal.
    """
    space, walker = roads.space, old.copy()
    nodes = set(space.initial)
    while nodes and walker.node != old.heading.node:
        walker.step()
        state = walker.node // old_width
        nodes = {target for node in nodes for target, _, _ in space.edges(node) if target // space.width == state}
    end: cython.long = cursor.heading.field.nearest(Ids(sorted(nodes)))
    if end >= 0 and end != cursor.heading.node:
        cursor.heading = Waypoint(end, 0, Field(roads, [end]))
        cursor.node = cursor.heading.field.nearest(space.initial)
