"""From a search's witness to a short lasso, by breadth-first passes."""

from __future__ import annotations

from buchi.automata.acceptance import Acceptance
from buchi.automata.path import Path, SpaceEdge, SpacePath
from buchi.emptiness.emerson_lei import GeneralSearch
from buchi.emptiness.paths import PathFinder
from buchi.emptiness.witness import Witness
from buchi.kernel.meter import Meter
from buchi.kernel.vectors import Bytes, Ids
from buchi.space.base import StateSpace
from buchi.space.exploration import BALL_GROWTH, Exploration

# A lasso of so few steps is read at a glance, so no shorter one is sought.
SHORT_ENOUGH = 6
# After a search of so few states, a lasso among them is made first, as their number bounds its cost.
FEW_STATES = 4096
# A small ball has only short lassos, and the first one found is kept.
FIRST_BALL = 64
# Looking for a shorter lasso may expand this many states, or one ball more than the search did.
STATES_FOR_SHORTENING = 1 << 18


def short_lasso(
    space: StateSpace,
    acceptance: Acceptance,
    witness: Witness,
    visited: int,
    meter: Meter,
    spare_states: int = STATES_FOR_SHORTENING,
) -> SpacePath:
    """A depth-first search may have gone far, so first look for a lasso in ever larger balls around the start."""
    found = [lasso_through(space, acceptance, witness, meter)] if visited <= FEW_STATES else []
    if found and found[0].length <= SHORT_ENOUGH:
        return found[0]
    ball, size = Exploration(space, meter), FIRST_BALL
    while size <= max(spare_states, BALL_GROWTH * visited):
        if nearer := lasso_in(ball.expand(size), acceptance, meter):
            return min([*found, nearer], key=lambda path: path.length)
        size *= BALL_GROWTH
    return found[0] if found else lasso_through(space, acceptance, witness, meter)


def lasso_through(space: StateSpace, acceptance: Acceptance, witness: Witness, meter: Meter) -> SpacePath:
    """A lasso among the states that the search has met."""
    component = witness
    if witness.marks is None:
        found = GeneralSearch(space, acceptance, meter, whole=True).search(witness.region)
        assert found, "a search promised a cycle that is not there"
        component = found
    assert component.marks is not None
    members = component.region.as_set()
    outside = PathFinder(space, witness.visited, 0, meter)
    inside = PathFinder(space, members, acceptance.fin_sets & ~component.marks, meter)

    prefix, entry = _approach(space, outside, members)
    cycle = cycle_near(entry, acceptance.needed(component.marks), inside)
    if any(state == entry for state, _ in cycle):
        return _joined(prefix, entry, cycle)
    return lasso_onto(cycle, space, outside)


def lasso_onto(cycle: list[SpaceEdge], space: StateSpace, finder: PathFinder) -> SpacePath:
    """The lasso that takes the shortest way from the start to this cycle."""
    return _joined(*_approach(space, finder, Ids(state for state, _ in cycle).as_set()), cycle)


def _joined(prefix: list[SpaceEdge], entry: int, cycle: list[SpaceEdge]) -> SpacePath:
    turn = [state for state, _ in cycle].index(entry)
    return Path(prefix, cycle[turn:] + cycle[:turn])


def lasso_in(ball: Exploration, acceptance: Acceptance, meter: Meter) -> SpacePath | None:
    """A lasso within the explored part of a space, in that space's own ids."""
    explored = ball.as_space()
    witness = GeneralSearch(explored, acceptance, meter, whole=True).search()
    if witness is None:
        return None
    path = lasso_through(explored, acceptance, witness._replace(visited=ball.graph.all_states()), meter)
    return in_origin(ball, path)


def in_origin(ball: Exploration, path: SpacePath) -> SpacePath:
    origin = ball.origin
    return path.map(lambda edge: (origin[edge[0]], edge[1]))


def _approach(space: StateSpace, finder: PathFinder, goals: Bytes) -> tuple[list[SpaceEdge], int]:
    """The way from the start to the nearest goal, and that goal."""
    initial = space.initial_states()
    for state in initial:
        if state in goals:
            return [], state
    return _promised(finder.find(initial, goals, 0)), finder.end


def cycle_near(entry: int, need: int, finder: PathFinder) -> list[SpaceEdge]:
    """Start at the nearest edge with a needed mark, go to the nearest missing mark again and again, then back."""
    nowhere = Bytes()
    if not need:
        return _promised(finder.find([entry], Ids([entry]).as_set(), 0))
    cycle = _promised(finder.find([entry], nowhere, need))[-1:]
    anchor = cycle[0][0]
    while True:
        # A state's other edges may have the same marks, and lead more directly to where the cycle goes next.
        state, gained = cycle[-1][0], finder.marks & need
        exits = finder.exits(state, gained)
        need &= ~gained
        if need:
            leg = _promised(finder.find(exits, nowhere, need))
        else:
            leg = [] if anchor in exits else _promised(finder.find(exits, Ids([anchor]).as_set(), 0))
        cycle[-1:] = [(state, exits[leg[0][0] if leg else anchor]), *leg]
        if not need:
            return cycle


def _promised(steps: list[SpaceEdge]) -> list[SpaceEdge]:
    if not steps:
        raise AssertionError("a search promised a path that is not there")
    return steps
