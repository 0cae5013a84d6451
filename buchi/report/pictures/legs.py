"""A plan on a map as a few legs between goals, in place of a step for each cell."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from itertools import pairwise
from math import dist
from typing import Any

from buchi.automata.grid import Grid
from buchi.automata.lasso import Lasso
from buchi.automata.model import Question
from buchi.automata.transition_system import TransitionSystem
from buchi.problems.reasons.words import names_in
from buchi.report.pictures.scenes import Drawable


def legs_of(lasso: Lasso | None, graph: Drawable, question: Question | None) -> dict[str, Any] | None:
    """Return the `steps` and the `loop` that the page shows instead of the lasso's, or None if this is no map.

    A leg ends where the plan enters a label that the question names. The lap begins at its first such goal.
    """
    robot = graph.model
    if not (lasso and isinstance(robot, TransitionSystem) and robot.grid and robot.grid.frame):
        return None
    prefix, cycle = ([step.state for step in steps] for steps in (lasso.prefix, lasso.cycle))
    if not all(map(robot.grid.cell, {*prefix, *cycle})):
        return None  # it leaves the map, as by a lift that the file adds
    names, goals = prefix + cycle + cycle + cycle[:1], _goals(question, robot)
    labels = {name: goals.intersection(graph.propositions(graph.find(name) or 0)) for name in set(names)}
    entered = [set(), *(labels[name] - labels[before] for before, name in pairwise(names))]
    joint = next((at for at in range(len(prefix), len(prefix) + len(cycle)) if entered[at + len(cycle)]), len(prefix))
    end = joint + len(cycle)
    stops = sorted({0, joint, end, *(at for at in range(end) if entered[at])})
    legs = [
        _leg(names[first : last + 1], entered[last] or labels[names[last]], robot, robot.grid)
        for first, last in pairwise(stops)
    ]
    way, lap = legs[: stops.index(joint)], legs[stops.index(joint) :]
    way = [leg for leg in way if leg["metres"]]
    return {"steps": way + lap, "loop": len(way)}


def _goals(question: Question | None, robot: TransitionSystem) -> set[str]:
    formula = question and (question.mission or question.ltl)
    return set(names_in(" ".join([formula, *question.soft])) if question and formula else robot.labels.propositions)


def _leg(names: Sequence[str], goals: Collection[str], robot: TransitionSystem, grid: Grid) -> dict[str, Any]:
    assert grid.frame
    cells = [cell for name in names if (cell := grid.cell(name))]
    headings = [(x - left, y - top) for (left, top), (x, y) in pairwise(cells)]
    turns = [name for name, (before, after) in zip(names[1:], pairwise(headings), strict=False) if before != after]
    return {
        "state": names[-1],
        "label": ", ".join(sorted(goals)),
        "position": robot.position(names[-1]),
        "metres": round(grid.frame.resolution * sum(dist(*pair) for pair in pairwise(cells)), 3),
        "corners": [names[0], *turns, names[-1]],
    }
