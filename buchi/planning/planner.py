"""A plan from a start: the search, and what can be done to its result."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache
from math import inf

from buchi.planning.atlas import PENALTY, Atlas
from buchi.planning.field import Field
from buchi.planning.ordering import Legs
from buchi.planning.plan import Aim, Place, Plan, Start, Stop
from buchi.planning.search import Search, costs_of, counts_the_way

# If the product's nodes times the sets of marks are no more, every state of every cheapest lap is tried as the joint.
MOST_PAIRS_TO_JOIN = 1 << 20
# The same for a proof that a plan is the shortest.
MOST_PAIRS_TO_SHORTEN = 1 << 26
# On the way to a goal that is owed, so many steps may change the property's state, as under `X` or at another goal.
MOST_STEPS_TO_SETTLE = 16


def find_plan(atlas: Atlas, aim: Aim, start: Start) -> Plan | None:
    """Return a plan, or None if no run from the start accepts."""
    search = Search(atlas, aim, start)
    plan = search.run()
    if plan and not search.is_whole:
        plan = _reordered(atlas, aim, start, plan)
    if plan and not plan.way and atlas.penalised and costs_of(atlas, start, plan).lap >= PENALTY:
        # A lap that breaks a wish anyway is entered at its nearest stop. That adds no breach: the way to a stop has
        # no more than the way to another, and the lap from there. Of equally near stops, any would do.
        distances = [atlas.plain(atlas.cost(start, stop)) for stop in plan.lap]
        return plan.from_stop(min(reversed(range(len(distances))), key=distances.__getitem__))
    return plan


def first_plan(atlas: Atlas, aim: Aim, places: list[Place], is_thorough: bool = True) -> Plan | None:
    """Return a plan whose way joins the lap where that is nearest, and not only at a stop.

    Of several cheapest laps, it is sure to join the nearest only if it `is_thorough` and the product is small.
    """
    search = Search(atlas, aim, places, joins=aim is Aim.OPTIMAL)
    plan = search.run()
    if plan is None:
        return None
    pairs = atlas.roads.world.state_count * search.layer_count << atlas.roads.need.bit_count()
    if not search.is_whole:
        plan = _reordered(atlas, aim, places, plan)
    elif aim is Aim.OPTIMAL and is_thorough and not plan.lap[0].waits and pairs <= MOST_PAIRS_TO_JOIN:
        stepwise = Search(atlas, aim, places, joins=True, crosses=False).run()
        if stepwise and stepwise.exact:
            return stepwise
    return plan if plan.lap[0].waits else _joined(atlas, places, plan)


def shortest_plan(atlas: Atlas, places: list[Place]) -> Plan | None:
    """Return the plan with the least sum of way and lap or, if the product is too large for a proof, a good one."""
    layers = 1 if atlas.roads.monitor is None else atlas.roads.monitor.size or 1
    if atlas.roads.world.state_count * layers << atlas.roads.need.bit_count() <= MOST_PAIRS_TO_SHORTEN:
        plan = Search(atlas, Aim.SHORTEST, places, joins=True, crosses=False).run()
        if plan is None or plan.exact:
            return plan
    plan = first_plan(atlas, Aim.GOOD, places)
    return plan and plan._replace(exact=False)


def stops_through(atlas: Atlas, places: list[Place], wanted: Sequence[int]) -> tuple[Stop, ...]:
    """Return stops at these states, in turn. For one that cannot be reached, the nearest with its label stands in."""
    stops: list[Stop] = []
    survey = atlas.survey
    for state in wanted:
        start = stops[-1] if stops else places
        areas = map(survey.members, sorted(survey.labels_at(state) - {survey.background}))
        attempts = (_stops_to(atlas, start, goals) for goals in dict.fromkeys([(state,), *areas]))
        stops += next(filter(None, attempts), [])
    return tuple(stops)


def _stops_to(atlas: Atlas, start: Start, goals: tuple[int, ...]) -> list[Stop]:
    """Return a stop at the nearest goal, after one for each step on the way that changes the property's state."""
    if len(goals) == 1 and (stop := _stop_at(atlas, start, goals[0])):
        return [stop]
    origin, progress = (start.state, start.onward) if isinstance(start, Stop) else start[0]
    field = atlas.field(goals, _soon_passable(atlas, progress))
    path = field.cheapest_paths(origin, True) if field.cost(origin) < inf else []
    stops: list[Stop] = []
    states = iter(path[isinstance(start, Stop) : -1])
    while path and len(stops) < MOST_STEPS_TO_SETTLE:
        if last := _stop_at(atlas, start, path[-1]):
            return [*stops, last]
        passable = atlas.terrain(progress).passable
        state = next((one for one in states if not atlas.survey.labels_at(one) <= passable), None)
        if state is None or not (stop := _stop_at(atlas, start, state)):
            break
        stops.append(stop)
        start, progress = stop, stop.onward
    return []


def _soon_passable(atlas: Atlas, progress: int) -> frozenset[int]:
    """Return what may be passed now or after one change of the property, or after more if it has steps to count."""
    terrains = [atlas.terrain(progress)]
    passable = terrains[0].passable
    for _ in range(MOST_STEPS_TO_SETTLE):
        has_settled = all(atlas.survey.background in terrain.passable for terrain in terrains)
        terrains = list(map(atlas.terrain, {one for terrain in terrains for one in terrain.successors}))
        passable = passable.union(*(terrain.passable for terrain in terrains))
        if has_settled or len(terrains) > MOST_STEPS_TO_SETTLE:
            break
    return passable


def _stop_at(atlas: Atlas, start: Start, state: int) -> Stop | None:
    """Of the steps that leave the state, choose one that does most."""
    for progress in [start.onward] if isinstance(start, Stop) else dict.fromkeys(own for _, own in start):
        steps = atlas.roads.steps_from(state, progress)
        if steps:
            onward, marks = max(steps, key=lambda step: (step[1].bit_count(), step[0] != progress))
            if atlas.cost(start, stop := Stop(state, progress, onward, marks)) < inf:
                return stop
    return None


def _reordered(atlas: Atlas, aim: Aim, start: Start, plan: Plan) -> Plan:
    """Improve by local search a plan that had too many goals for all orders to be tried."""
    for improve in (_with_better_way, _with_better_lap):
        other = improve(atlas, aim, start, plan)
        together = counts_the_way(atlas, aim, plan)
        if other and costs_of(atlas, start, other).beats(costs_of(atlas, start, plan), together):
            plan = other._replace(exact=plan.exact)
    return plan


def _with_better_lap(atlas: Atlas, _: Aim, start: Start, plan: Plan) -> Plan | None:
    lap = plan.lap
    costs = (
        [[atlas.cost(one, other) for other in lap] for one in lap] if len({one.progress for one in lap}) == 1 else []
    )
    if len(costs) < 3 or any(inf in row[:at] + row[at + 1 :] for at, row in enumerate(costs)):
        return None
    order = Legs(costs).good_order()
    order = order[order.index(0) :] + order[: order.index(0)]
    return Plan((*plan.way, *(lap[at] for at in order)), plan.loop)


def _with_better_way(atlas: Atlas, aim: Aim, start: Start, plan: Plan) -> Plan | None:
    """Any order will do in which each stop changes the property's state, and that ends in the same one."""
    way, survey = [stop for stop in plan.way if stop.progress != stop.onward], atlas.survey
    if len(way) < 3 or any(
        len(survey.labels_at(stop.state)) > 1 or survey.background in survey.labels_at(stop.state) for stop in way
    ):
        return None
    labels = [min(survey.labels_at(stop.state)) for stop in way]

    @cache
    def onward(progress: int, at: int) -> int | None:
        return next((target for target, _ in atlas.roads.moves_of(progress, labels[at]) if target != progress), None)

    def stops_in(order: list[int]) -> list[Stop]:
        stops, progress = [], way[0].progress
        for at in order[1:]:
            if (following := onward(progress, at - 1)) is None:
                return []
            stops.append(Stop(way[at - 1].state, progress, following))
            progress = following
        return stops if progress == way[-1].onward else []

    passable = frozenset().union(*(atlas.terrain(one).passable for one in (way[0].progress, plan.lap[0].progress)))
    fields = [atlas.field(survey.members(label), passable) for label in labels]
    origin = start.state if isinstance(start, Stop) else start[0][0]
    costs = [[0, *(field.cost(state) for field in fields)] for state in (origin, *(stop.state for stop in way))]
    if any(inf in row for row in costs):
        return None
    stops = stops_in(Legs(costs, lambda order: bool(stops_in(order))).good_order())
    rest = Search(atlas, aim, stops[-1]).run() if stops else None
    return rest and rest.behind(tuple(stops))


def _joined(atlas: Atlas, places: list[Place], plan: Plan) -> Plan:
    """Let the way end on the nearest state that lies on a cheapest path between two stops of the lap."""
    lap, progress = plan.lap, plan.lap[0].progress
    start: Start = plan.way[-1] if plan.way else places
    legs: dict[int, int] = {}  # by state: the stop that it leads to
    for at, stop in enumerate(lap):
        if stop.progress == progress:
            legs = dict.fromkeys(atlas.cheapest_paths(lap[at - 1], stop, only_one=False), at) | legs
    near = Field(atlas.roads, sorted(legs), atlas.terrain(progress).passable)
    origins = [start.state] if isinstance(start, Stop) else [state for state, own in places if own == progress]
    origin = min(origins, key=near.cost)
    if near.cost(origin) == inf:
        return plan
    joint = Stop(near.cheapest_paths(origin, True)[-1], progress, progress)
    at = legs[joint.state]
    joined = Plan((*plan.way, *[joint] * (joint.state != lap[at].state), *lap[at:], *lap[:at]), plan.loop, plan.exact)
    return joined if costs_of(atlas, places, joined).beats(costs_of(atlas, places, plan), False) else plan
