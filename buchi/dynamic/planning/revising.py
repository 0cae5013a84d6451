"""New plans for a robot that is under way. It first finishes its round, so that no goal is put off for ever."""

from __future__ import annotations

from collections.abc import Sequence
from math import inf

from buchi.planning.atlas import Atlas
from buchi.planning.plan import Aim, Place, Plan, Start, Stop
from buchi.planning.planner import find_plan, stops_through
from buchi.planning.search import costs_of, counts_the_way, is_small

# By default, a new plan must be cheaper by this share of the lap, so that the robot does not dither.
WORTH_A_CHANGE = 0.005


def plan_through(atlas: Atlas, aim: Aim, places: list[Place], owed: Sequence[int]) -> Plan | None:
    """Return a plan that first visits the owed states, or else the first of them, if the mission allows that."""
    plan = find_plan(atlas, aim, places)
    if plan and plan.lap[0].waits:  # there will be no more rounds, so only what the mission still asks for is owed
        asked = [stop for stop in plan.way if not atlas.finishing.is_finished(stop.progress)]
        labels = {atlas.survey.labels_at(stop.state) for stop in asked}
        owed = [state for state in owed if atlas.survey.labels_at(state) in labels]
    stops = stops_through(atlas, places, owed) if plan else ()
    for kept in dict.fromkeys([stops, stops[:1]]):
        rest = _after(atlas, aim, kept[-1]) if kept else None
        if rest and plan and not _has_cheaper_lap(atlas, aim, plan, rest):
            return rest.behind(kept, len(kept))
    return plan


def reviewed(atlas: Atlas, aim: Aim, places: list[Place], plan: Plan, at: int, count: int) -> Plan:
    """Return the best plan that begins with so many stops from `at` on; the present one if none is better.

    The present plan must be drivable. The stops are given up only for a cheaper lap that is out of reach after them.
    """
    kept = tuple(plan.stops[plan.stop_after(one)] for one in range(at, at + count))
    old = plan.from_stop(at + count)
    carried = count if plan.rest_of_round(at) else 0
    free = find_plan(atlas, aim, places) if not kept or aim is Aim.OPTIMAL or is_small(atlas) else None
    if kept and free and not old.way and not _has_cheaper_lap(atlas, aim, free, old):
        return old._replace(exact=free.exact).behind(kept, carried)
    start: Start = kept[-1] if kept else places
    new = _after(atlas, aim, kept[-1]) if kept else free
    assert new is not None
    costs = costs_of(atlas, start, old)
    if not costs_of(atlas, start, new).beats(costs, counts_the_way(atlas, aim, new), _margin(atlas, aim, costs.lap)):
        new = old._replace(exact=new.exact)
    return free if kept and free and _has_cheaper_lap(atlas, aim, free, new) else new.behind(kept, carried)


def _after(atlas: Atlas, aim: Aim, last: Stop) -> Plan | None:
    """Return a plan from a stop on. If its lap has that goal too, it goes on with the next."""
    plan = find_plan(atlas, aim, last)
    labels = atlas.survey.labels_at(last.state)
    for at, stop in enumerate(plan.stops if plan and not plan.way else ()):
        if stop.onward == last.onward and atlas.survey.labels_at(stop.state) == labels:
            assert plan is not None
            turned = plan.from_stop(at + 1)
            if atlas.cost(last, turned.stops[0]) < inf:
                return turned
    return plan


def _has_cheaper_lap(atlas: Atlas, aim: Aim, plan: Plan, other: Plan) -> bool:
    own, others = (costs_of(atlas, one.lap[-1], one.from_stop(one.loop))._replace(way=0) for one in (plan, other))
    return own.beats(others, False, _margin(atlas, aim, others.lap))


def _margin(atlas: Atlas, aim: Aim, lap: float) -> float:
    return WORTH_A_CHANGE * atlas.plain(lap) if aim is Aim.GOOD else 0
