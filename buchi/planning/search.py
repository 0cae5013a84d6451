"""The search for a plan: solve an overview, measure the legs of its solution, and repeat if they cost more."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import count
from math import comb, inf
from typing import NamedTuple

from buchi.emptiness.frontier import NO_NODE
from buchi.emptiness.lightest import LightestLasso
from buchi.planning.atlas import MOST_STATES_IN_FIELDS, Atlas
from buchi.planning.gates import Gates
from buchi.planning.needs import lacks_a_goal
from buchi.planning.overview import Hop, Overview
from buchi.planning.plan import Aim, Plan, Start, Stop

# On a model with no more states, a search is quick enough to try every gate, and to be made again after every edit.
SMALL_MODEL = 4096
# So many states of the property are followed at each depth. That is all of them for ten errands, or for sixteen.
WIDTH = {Aim.GOOD: 1 << 8, Aim.OPTIMAL: 1 << 14, Aim.SHORTEST: 1 << 14}
# Once some have been left out, no proof is possible. The width is then this, over the square of the labels' number.
NARROW = 1 << 14
# About so many edges of the overview are followed in one search for a lap.
WORK = {Aim.GOOD: 1 << 22, Aim.OPTIMAL: 1 << 28, Aim.SHORTEST: 1 << 31}
# By default, a plan is taken that costs at most this share more than its estimate, or the best of so many.
TOLERANCE, ROUNDS = 0.02, 3
# After many rounds, a product with no more than these nodes is searched step by step instead.
MANY_ROUNDS, FEW_NODES = 8, 1 << 21
# Under `optimal`, the longest way counts for this share of the cheapest step, so it only decides between equal laps.
TIE_BREAK = 1e-7
# That doubles the work, so it is left out where an overview has more edges.
MOST_EDGES_TO_BREAK_TIES = 1 << 16
# By default, the way counts for this share if it may have penalties, so that they outweigh what a far lap saves.
SHARE_WITH_PENALTIES = 1e-3
ROUNDING = 1e-11


class Costs(NamedTuple):
    lap: float
    way: float

    def beats(self, other: Costs, together: bool, margin: float = 0) -> bool:
        """Is the sum less, or else the lap and then the way? A lap must be cheaper by the margin."""
        if together or inf in (*self, *other):
            return _is_less(sum(self) + margin, sum(other))
        if _is_less(self.lap + margin, other.lap):
            return True
        return not _is_less(other.lap, self.lap) and _is_less(self.way + margin, other.way)


def _is_less(first: float, second: float) -> bool:
    """Is the first cost less than the second by more than rounding explains?"""
    return first + 1e-300 < second * (1 - ROUNDING)


def costs_of(atlas: Atlas, start: Start, plan: Plan) -> Costs:
    lap = plan.lap
    return Costs(atlas.cost_through(lap[-1], lap), atlas.cost_through(start, plan.stops[: plan.loop + 1]))


def is_small(atlas: Atlas) -> bool:
    return atlas.roads.world.state_count <= SMALL_MODEL


def counts_the_way(atlas: Atlas, aim: Aim, plan: Plan) -> bool:
    """By default, a mission that can be finished is finished cheaply, even if a cheaper lap lies further off."""
    return aim is Aim.SHORTEST or (aim is Aim.GOOD and atlas.finishing.is_finished(plan.lap[0].progress))


class Search:
    """With `joins`, the way is to the nearest stop of any of the cheapest laps. `crosses` allows crossings at all.

    After `run`, `is_whole` says that every order of the goals was considered.
    """

    def __init__(self, atlas: Atlas, aim: Aim, start: Start, joins: bool = False, crosses: bool = True) -> None:
        self.is_whole = True
        self.layer_count = 0
        self._atlas, self._aim, self._start, self._joins, self._crosses = atlas, aim, start, joins, crosses
        self._places = [(start.state, start.onward)] if isinstance(start, Stop) else start
        self._width = WIDTH[aim]
        self._gates = Gates(atlas, self._places, thins=aim is Aim.GOOD and not is_small(atlas))

    def run(self) -> Plan | None:
        """Return a plan, or None if there is none at all. A search that has left things out goes on until it knows."""
        while (plan := self._best_plan()) is None:
            is_cut_short = not self.is_whole or self._gates.has_thinned
            start = [(self._start.state, self._start.progress)] if isinstance(self._start, Stop) else self._start
            if is_cut_short and lacks_a_goal(self._atlas, start, self._atlas.survey.labels):
                return None
            if self._gates.has_thinned:
                self._gates = Gates(self._atlas, self._places, thins=False)
            elif not self.is_whole:
                self._width *= 16
            else:
                return None
        return plan

    def _best_plan(self) -> Plan | None:
        atlas, is_good_enough = self._atlas, self._aim is Aim.GOOD and not is_small(self._atlas)
        best, least, sharpened = None, Costs(inf, inf), 0
        for rounds in count(1):
            self._crosses &= rounds <= MANY_ROUNDS or self.layer_count * atlas.roads.world.state_count > FEW_NODES
            if (found := self._solve()) is None:
                return best
            plan, way, lap = found
            costs, together = costs_of(atlas, self._start, plan), counts_the_way(atlas, self._aim, plan)
            if costs.beats(least, together):
                best, least = plan._replace(exact=False), costs
            estimate = Costs(sum(hop.cost for hop in lap) if lap else costs.lap, sum(hop.cost for hop in way))
            if is_good_enough and best:
                is_close = all(
                    own - guess <= TOLERANCE * atlas.plain(sum(estimate))
                    for own, guess in zip(costs, estimate, strict=True)
                )
                if is_close or rounds >= ROUNDS:
                    return best
            more = sum(map(self._gates.sharpen, way + lap)) if estimate.beats(costs, together) else 0
            if not more:
                return plan
            sharpened += more
            if best and sharpened * atlas.roads.world.state_count > 2 * MOST_STATES_IN_FIELDS:
                return best
        raise AssertionError

    def _solve(self) -> tuple[Plan, list[Hop], list[Hop]] | None:
        """Return the best plan by the estimates, with the hops of its way and lap."""
        atlas, need = self._atlas, self._atlas.roads.need
        self._gates.begin_again()
        gates = self._gates if self._crosses else lambda _: None
        narrow = max(NARROW // (len(atlas.survey.labels) + 1) ** 2, 2) * self._width // WIDTH[self._aim]
        overview = Overview(atlas, gates, self._width, narrow)
        rest = overview.explore(self._start, self._may_rest)
        self.is_whole, self.layer_count = overview.is_whole, len(overview.layers)
        if rest is not None:
            way, last = rest
            stops = (*self._stops(way, 0), *[last] * bool(way), Stop(last.state, last.onward, last.onward, need, True))
            return Plan(stops, len(stops) - 1, self.is_whole), way, []
        solver = LightestLasso(overview.graph, [0], inf, atlas.roads.meter)
        marks, edges = need.bit_count(), overview.graph.edge_count + 1
        can_be_exact = comb(marks - 1, (marks - 1) // 2) * marks * edges <= WORK[self._aim]
        work = WORK[self._aim if can_be_exact else Aim.GOOD]
        patience = inf if self._aim is not Aim.GOOD and can_be_exact else work
        solver.search(need, 0, self._share_of_way(overview, solver), max(work // (marks * edges), 1), patience)
        if solver.path is None:
            return None
        way, lap = overview.hops(solver.path.prefix), overview.hops(solver.path.cycle)
        self.is_whole &= solver.exact
        first = self._stops(way, 0)
        return Plan((*first, *self._stops(lap, need)), len(first), self.is_whole), way, lap

    def _may_rest(self, progress: int, label: int, cost: float) -> bool:
        atlas = self._atlas
        if self._aim is not Aim.GOOD:
            return self._aim is Aim.OPTIMAL and cost <= atlas.least_cost
        return label not in atlas.penalised and atlas.finishing.is_finished(progress)

    def _share_of_way(self, overview: Overview, solver: LightestLasso) -> float:
        atlas = self._atlas
        if self._aim is Aim.GOOD:
            restful = (
                one for one in overview.layers if atlas.terrain(one).marks == atlas.roads.need or is_small(atlas)
            )
            if any(map(atlas.finishing.is_finished, restful)):
                return 1
            return SHARE_WITH_PENALTIES if atlas.penalised else 0
        if self._aim is Aim.SHORTEST:
            return 1
        is_affordable = not self._crosses or overview.graph.edge_count <= MOST_EDGES_TO_BREAK_TIES
        if not (self._joins and is_affordable and solver.farthest()):
            return 0
        return TIE_BREAK * min(overview.least_positive_cost() / solver.farthest(), 1)

    def _stops(self, hops: Sequence[Hop], need: int) -> list[Stop]:
        """Keep the steps that no crossing could take, and enough others to collect the needed marks."""
        steps: list[tuple[Stop, bool, bool]] = []  # each with whether it must be kept, and if it begins a crossing
        for hop in hops:
            if hop.state != NO_NODE:
                is_joint = self._joins and need > 0 and not steps
                steps.append((Stop(hop.state, hop.progress, hop.onward, hop.marks), not hop.passes or is_joint, False))
            if hop.entry != hop.end:
                steps.append((Stop(hop.entry, hop.onward, hop.onward, hop.crossing_marks), False, True))
        duties = {}
        # Stops that must be made anyway come first. Then the stations, whose marks include those of the floor.
        ranks = [(not is_kept, crosses, -stop.duty.bit_count()) for stop, is_kept, crosses in steps]
        for at in sorted(range(len(steps)), key=ranks.__getitem__):
            stop, is_kept, _ = steps[at]
            if is_kept or stop.duty & need:
                duties[at] = stop.duty & need
                need &= ~stop.duty
        return [steps[at][0]._replace(duty=duties[at]) for at in sorted(duties)]
