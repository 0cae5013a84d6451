"""The plan that `check` gives for a model in memory, where that follows the weights."""

from __future__ import annotations

from collections.abc import Callable

from buchi.automata.acceptance import Acceptance
from buchi.automata.graph import Graph
from buchi.automata.lattice import GridGraph
from buchi.automata.path import ModelPath
from buchi.base.limits import Budget
from buchi.kernel.meter import Meter
from buchi.planning.choice import Aim
from buchi.planning.finishing import finished_states
from buchi.planning.planner import Planner
from buchi.space.live_space import LiveSpace
from buchi.space.monitor import Monitor
from buchi.space.world import World

UNPROVEN = "the plan is good but not proven optimal: a proof for so many goals on this model would be too large"
_ANY_LASSO = "the plan meets the mission, but may be far from the cheapest"
TOO_LARGE = f"{_ANY_LASSO}: the model times the mission's automaton is too large to weigh; on a ROS map, try --cell"
TOO_MANY_CHOICES = f"{_ANY_LASSO}: the mission has too many conditions such as strong fairness; --optimal tries anyway"
CUT_SHORT = f"{_ANY_LASSO}: a limit stopped the search for a cheap one"


def plan(
    graph: Graph | GridGraph,
    initial: list[int],
    acceptance: Acceptance,
    monitor: Monitor | None,
    aim: Aim,
    budget: Budget,
    prepare: Callable[[World], None] | None = None,
) -> tuple[ModelPath, bool]:
    """Return a plan, and whether it is proven the best.

    The product must not be empty, and `acceptance`, which is the product's, must be generalised Büchi.
    `prepare` may add tolls to the world.
    """
    space = LiveSpace(World(graph), monitor, acceptance)
    if prepare:
        prepare(space.world)
    space.start_at(initial, [0] if monitor is None else sorted(monitor.initial))
    finished = () if monitor is None or aim is Aim.SHORTEST else finished_states(monitor)
    planner = Planner(space, finished, aim, Meter(budget))
    planner.update()
    if aim is Aim.GOOD:
        planner.join_where_nearest()
    return planner.recording().path(), planner.exact
