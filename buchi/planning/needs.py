# cython: language_level=3
# mypy: disable-error-code="attr-defined"
"""A quick proof that there is no plan: the property cannot do without a label that the robot cannot reach."""

from __future__ import annotations

from collections.abc import Iterable
from math import inf
from typing import Any

import cython
from cython.cimports.buchi.kernel.edge import OFF_CYCLE, Row
from cython.cimports.buchi.space.properties import Property

from buchi.planning.plan import Place
from buchi.planning.survey import MARKED
from buchi.space.conjunctions import Conjunctions


def lacks_a_goal(atlas: Any, places: list[Place], suspects: Iterable[int]) -> bool:
    """Is one of these labels needed, and out of reach? False proves nothing."""
    survey, roads = atlas.survey, atlas.roads
    if roads.monitor is None or MARKED in survey.labels:
        return False
    for label in suspects:
        if label != survey.background and all(_lacks(atlas, place, label) for place in places):
            return True
    return False


def _lacks(atlas: Any, place: Place, label: int) -> bool:
    state, progress = place
    if (progress, label) not in atlas.needs:
        others = [one for one in atlas.survey.labels if one != label]
        atlas.needs[progress, label] = _without(atlas.roads.monitor, progress, others)
    is_needed, readable = atlas.needs[progress, label]
    if not is_needed:
        return False
    members, world = atlas.survey.members(label), atlas.roads.world
    if world.is_blocked(state) or all(map(world.is_blocked, members)):
        return True
    return atlas.field(members, readable | {label}).cost(state) == inf


def _without(monitor: Any, progress: int, labels: list[int]) -> tuple[bool, frozenset[int]]:
    """Return whether it is plain that no run on these labels accepts, and which of them a run may read at all.

    The parts of a conjunction are asked one by one, since together they may have too many states.
    """
    if not isinstance(monitor, Conjunctions):
        return _alone(monitor, progress, labels, monitor.acceptance.inf_sets)
    case, *states = monitor.name_of(progress)
    parts = zip(monitor.conjunctions[case].parts, states, strict=True)
    found = [_alone(part, state, labels, 0) for part, state in parts]
    return True in [one for one, _ in found], frozenset(labels).intersection(*[readable for _, readable in found])


def _alone(part: Property, start: int, labels: list[int], need: int) -> tuple[bool, frozenset[int]]:
    row = cython.declare(Row)
    states, seen, readable, may_accept = [start], {start}, set(), False
    for state in states:
        for label in labels:
            part.moves(state, label, cython.address(row))
            for move in row.edges[: row.count]:
                readable.add(label)
                if not move.tag & OFF_CYCLE:
                    may_accept, need = True, need & ~move.marks
                if move.target not in seen:
                    seen.add(move.target)
                    states.append(move.target)
    return need != 0 or not may_accept, frozenset(readable)
