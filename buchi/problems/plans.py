"""The planner's part in a question: when it is asked, what it is told, and the plan that `check` gives."""

from __future__ import annotations

from collections.abc import Callable
from math import prod
from time import perf_counter
from typing import TYPE_CHECKING

from buchi.automata.acceptance import Acceptance
from buchi.automata.model import Question
from buchi.automata.path import ModelPath
from buchi.base.limits import Budget
from buchi.kernel.meter import Meter
from buchi.planning.finishing import Finishing
from buchi.planning.plan import Aim
from buchi.problems.histories import initial_progress
from buchi.problems.monitors import invariant_of
from buchi.space.properties import Property
from buchi.space.world import World

if TYPE_CHECKING:
    from buchi.planning.atlas import Atlas

UNPROVEN = "the plan is good but not proven optimal: a proof for so many goals on this model would be too large"
_ANY_LASSO = "the plan meets the mission, but may be far from the cheapest"
TOO_MANY_CHOICES = f"{_ANY_LASSO}: the mission has too many conditions such as strong fairness; --optimal tries anyway"
CUT_SHORT = f"{_ANY_LASSO}: a limit stopped the search for a cheap one"
# On a product of more nodes, the planner has an answer sooner than a search of the product would.
LARGE_PRODUCT = 1 << 19
# A property that is not held whole is taken to have all combinations of its parts' states, and at least so many.
STATES_OF_A_LAZY_PROPERTY = 1 << 10

Planned = tuple[ModelPath, bool]
"""A plan, and whether it is proven the best."""


def is_large_product(state_count: int, monitor: Property | None) -> bool:
    return monitor is not None and state_count * (monitor.size or _likely_size(monitor)) > LARGE_PRODUCT


def _likely_size(lazy: Property) -> int:
    cases = getattr(lazy, "conjunctions", ())
    return max(STATES_OF_A_LAZY_PROPERTY, sum(prod(part.size for part in case.parts) for case in cases))


def has_many_layers(monitor: Property) -> bool:
    """Is the product several times as large as the model?"""
    return not 0 < monitor.size <= 2


def atlas_for(
    world: World,
    monitor: Property | None,
    acceptance: Acceptance,
    question: Question,
    finishing: Finishing,
    meter: Meter,
) -> Atlas:
    """The acceptance is that of the product. The question's wishes of the form `G p` are broken as seldom as can be."""
    from buchi.planning.atlas import Atlas
    from buchi.planning.roads import Roads

    wished = [invariant_of(wish, question, monitor.labels, meter.budget) for wish in question.soft] if monitor else []
    return Atlas(Roads(world, monitor, acceptance, meter), finishing, [one for one in wished if one is not None])


def plan(
    world: World,
    initial: list[int],
    acceptance: Acceptance,
    monitor: Property | None,
    question: Question,
    aim: Aim,
    meter: Meter,
) -> Planned | None:
    """Return None if the product is empty. Its `acceptance` must be generalised Büchi."""
    from buchi.planning.cursor import Cursor
    from buchi.planning.planner import first_plan, shortest_plan
    from buchi.planning.recording import Recording

    atlas = atlas_for(world, monitor, acceptance, question, Finishing(monitor), meter)
    progress = initial_progress(monitor)
    places = [(state, one) for state in initial for one in progress]
    found = shortest_plan(atlas, places) if aim is Aim.SHORTEST else first_plan(atlas, aim, places)
    if found is None:
        return None
    start, _ = min(places, key=lambda place: atlas.cost([place], found.stops[0]))
    return Recording.of_plan(atlas.roads, Cursor(atlas, found, 0, start)).path(), found.exact


class PlanDecision:
    """It stands in for a `Decision`: the product is empty if the planner finds no plan."""

    algorithm = "plan"

    def __init__(self, make_plan: Callable[[Meter], Planned | None], budget: Budget) -> None:
        self.meter, self.seconds = Meter(budget), 0.0
        self.planned: Planned | None = None
        self._make_plan = make_plan

    def is_empty(self) -> bool:
        started = perf_counter()
        try:
            self.planned = self._make_plan(self.meter)
        finally:
            self.seconds = perf_counter() - started
        return self.planned is None
