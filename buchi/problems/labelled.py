"""Problems over a model whose edges carry labels: the model alone, or its product with a property."""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, NamedTuple, cast

from buchi.automata.acceptance import Acceptance
from buchi.automata.automaton import Automaton
from buchi.automata.describer import Describer
from buchi.automata.graph import GraphBuilder
from buchi.automata.labels import ALWAYS, LabelTable
from buchi.automata.lasso import Lasso
from buchi.automata.lattice import GridGraph
from buchi.automata.model import Question
from buchi.automata.path import ModelEdge, ModelPath, SpacePath
from buchi.base.errors import LimitReached, UsageError
from buchi.base.limits import Budget
from buchi.emptiness.decision import Decision, Strategy
from buchi.kernel.bulk import no_collection
from buchi.kernel.meter import Meter
from buchi.problems.problem import Problem
from buchi.space.base import StateSpace
from buchi.space.explicit import ExplicitSpace
from buchi.space.exploration import Exploration
from buchi.space.grid import GridSpace

if TYPE_CHECKING:
    from buchi.automata.transition_system import TransitionSystem
    from buchi.planning.plan import Aim
    from buchi.problems.plans import PlanDecision, Planned
    from buchi.space.monitor import Monitor
    from buchi.space.properties import Property

# A model that may be infinite is searched only so far for a run of its own, since just a warning depends on that.
STATES_FOR_A_WARNING = 10_000
# A property that is not held whole is written out only so far for the model's shortest lasso.
MOST_MOVES_TO_SHORTEN = 20_000
# The automaton that a plan needs for conditions such as strong fairness may be huge, so it is followed only so far.
MOST_NODES_FOR_CHOICES = 1 << 20


class LabelledSpace(NamedTuple):
    """A model as a space whose tags are labels."""

    source: str
    space: StateSpace
    labels: LabelTable
    acceptance: Acceptance
    name: Callable[[int], str]
    edge: Callable[[int, int], tuple[int, int, int, float]]
    """The target, label, marks and weight of a state's edge at a position."""
    weighted: bool = False
    state_count: int = 0  # 0 if not known
    should_go_on: bool = False  # is a dead end worth a warning?
    automaton: Automaton | None = None  # if the model is in memory

    @classmethod
    def of(cls, automaton: Automaton) -> LabelledSpace:
        graph, initial = automaton.compact, automaton.initial
        space = GridSpace(graph, initial) if isinstance(graph, GridGraph) else ExplicitSpace(graph, initial)
        parts = (automaton.labels, automaton.acceptance, automaton.name, graph.edge)
        return cls(automaton.source, space, *parts, graph.weighted, len(graph), automaton.is_robot, automaton)


class LabelledProblem(Problem):
    def __init__(self, model: LabelledSpace, question: Question, monitor: Property | None, budget: Budget) -> None:
        self.model = model
        self._question = question
        self._monitor = monitor
        self._product = None
        self._by_plan: PlanDecision | None = None
        if monitor is not None:
            from buchi.space.product import product

            self._product = product(model.space, model.state_count, monitor, budget)
        self.space = self._product or model.space
        self.acceptance = model.acceptance if monitor is None else monitor.acceptance
        if model.weighted:
            self.weight = lambda state, position: model.edge(*self._causes(state, position)[:2])[3]

    def _causes(self, state: int, position: int) -> ModelEdge:
        return self._product.causes(state, position) if self._product else (state, position, None)

    def _in_model(self, path: SpacePath) -> ModelPath:
        return path.map(lambda edge: self._causes(*edge))

    def lasso(self, path: SpacePath) -> Lasso:
        return self._describe(self._in_model(path))

    def decision(self, strategy: Strategy, budget: Budget) -> Decision:
        """The planner decides a mission on a large map, unless a search or a limit on its states is asked for."""
        is_plain = strategy.algorithm == "auto" and not strategy.shortest and budget.limits.states is None
        if is_plain and self._question.mission is not None and self.model.should_go_on and self._suits_the_planner:
            from buchi.planning.plan import Aim
            from buchi.problems.plans import PlanDecision, is_large_product

            if is_large_product(self.model.state_count, self._monitor):
                aim = Aim.OPTIMAL if strategy.optimal else Aim.GOOD
                self._by_plan = PlanDecision(partial(self._planned, aim), budget)
                return cast("Decision", self._by_plan)
        return Decision(self.space, self.acceptance, strategy, budget)

    def plan(self, optimal: bool, budget: Budget) -> tuple[Lasso | None, list[str]]:
        is_wanted = self._question.mission is not None or (self._monitor is None and self.model.weighted)
        if optimal and not self.acceptance.is_generalized_buchi:
            raise UsageError(f"an optimal plan needs a generalised Büchi condition, not {self.acceptance}")
        may_suit = self.model.automaton is not None and self.model.acceptance.is_generalized_buchi
        if not optimal and not (is_wanted and may_suit):
            return None, []
        from buchi.planning.plan import Aim
        from buchi.problems.plans import CUT_SHORT, TOO_MANY_CHOICES, UNPROVEN

        has_choices = not self.acceptance.is_generalized_buchi
        is_mission = self._question.mission is not None
        try:
            if has_choices:
                limited = budget.with_states(budget.limits.states or MOST_NODES_FOR_CHOICES)
                planned = self._with_choices_made(budget)._planned(Aim.GOOD, Meter(limited))
            elif self._by_plan:
                planned = self._by_plan.planned
            else:
                planned = self._planned(Aim.OPTIMAL if optimal else Aim.GOOD, Meter(budget))
        except (LimitReached, MemoryError):
            if optimal:
                raise
            # The verdict stands, and the search's own lasso shows it.
            return None, [TOO_MANY_CHOICES] * self.model.weighted if has_choices else [CUT_SHORT] * is_mission
        assert planned is not None
        path, exact = planned
        with no_collection():
            return self._describe(path), [UNPROVEN] * (optimal and not exact)

    def _with_choices_made(self, budget: Budget) -> LabelledProblem:
        """Return the same problem with a generalised Büchi condition, in which the property guesses how it is met."""
        from buchi.problems.monitors import property_for

        model, question = self.model, replace(self._question, avoids_fin=True)
        monitor = property_for(question, model.labels, model.acceptance, budget, model.should_go_on)
        return LabelledProblem(model, question, monitor, budget)

    @property
    def _suits_the_planner(self) -> bool:
        return self.model.automaton is not None and self.acceptance.is_generalized_buchi

    def _planned(self, aim: Aim, meter: Meter) -> Planned | None:
        """Return None if there is no plan. A model that is not held in memory has its product explored first."""
        from buchi.planning.plan import Aim
        from buchi.problems.plans import plan
        from buchi.space.clearance import add_tolls
        from buchi.space.world import World

        automaton, question = self.model.automaton, self._question
        if automaton:
            world = World(automaton.adjacency)
            if aim is not Aim.SHORTEST:
                add_tolls(automaton, None if question.mission is None else self._monitor, world)
            return plan(world, automaton.initial, self.acceptance, self._monitor, question, aim, meter)
        explored = Exploration(self.space, Meter(meter.budget)).expand()
        if self.weight:
            rows = ((state, len(explored.graph.edges_of(at))) for at, state in enumerate(explored.origin))
            explored.graph.set_weights([self.weight(state, at) for state, count in rows for at in range(count)])
        found = plan(World(explored.graph), explored.initial, self.acceptance, None, question, aim, meter)
        return found and (found[0].map(lambda edge: self._causes(explored.origin[edge[0]], edge[1])), found[1])

    def _whole_monitor(self, budget: Budget) -> Monitor | None:
        """Return the property with all its states, as far as the model's labels matter; None if it is too large."""
        if self._monitor is None or self._monitor.size:
            return cast("Monitor | None", self._monitor)
        from buchi.problems.monitors import labels_read, written_out

        model = self.model
        read = (ALWAYS,) if model.automaton is None else labels_read(model.automaton)
        return written_out(self._monitor, model.acceptance, model.should_go_on, MOST_MOVES_TO_SHORTEN, budget, read)

    def _shortest_of_product(self, path: SpacePath, budget: Budget) -> tuple[ModelPath, bool]:
        from buchi.emptiness.shortest import shortest
        from buchi.planning.plan import Aim

        if self.model.should_go_on and self.acceptance.inf_sets.bit_count() > 1 and self._suits_the_planner:
            try:
                if planned := self._planned(Aim.SHORTEST, Meter(budget)):
                    return planned
            except (LimitReached, MemoryError):
                return self._in_model(path), False
        path, proven = shortest(self.space, self.acceptance, path, self.weight, budget)
        return self._in_model(path), proven

    def shortest_lasso(self, path: SpacePath, budget: Budget) -> tuple[Lasso, bool]:
        from buchi.problems.shortening import Shortener, closes_with_the_model

        model = self.model
        with no_collection():
            best, proven = self._shortest_of_product(path, budget)
            try:
                monitor = self._whole_monitor(budget)
            except (LimitReached, MemoryError):
                monitor = None
            proven &= monitor is not None or self._monitor is None
            if monitor is not None and not (proven and closes_with_the_model(monitor, model.labels, budget)):
                shortener = Shortener(model.space, model.edge, model.labels, monitor, budget)
                best, proven = shortener.shorten(best)
            return self._describe(best), proven

    def _describe(self, path: ModelPath) -> Lasso:
        model = self.model
        lasso = Describer(model.labels, model.acceptance).lasso(path, model.name, model.edge, model.weighted)
        if self._question.ltl is not None:
            from buchi.problems.blame import violated_conjunct

            lasso.conjunct = violated_conjunct(self._question.ltl, lasso)
        return lasso

    def automaton(self, budget: Budget) -> Automaton:
        explored = Exploration(self.space, Meter(budget)).expand()
        builder, labels, names = GraphBuilder(), self.model.labels, []
        for number, state in enumerate(explored.origin):
            budget.check()
            model_state, progress = self._product.parts(state) if self._product else (state, None)
            names.append(self.model.name(model_state) + ("" if progress is None else f"|{progress}"))
            for position, (target, _, marks, _) in enumerate(explored.graph.edges_of(number)):
                _, model_position, property_label = self._causes(state, position)
                _, label, _, weight = self.model.edge(model_state, model_position)
                builder.add(number, target, labels.conjunction(label, property_label or ALWAYS), marks, weight)
        return Automaton(self.model.source, builder.build(len(names)), labels, self.acceptance, explored.initial, names)

    def warnings(self, empty: bool, budget: Budget) -> list[str]:
        if not self._product:
            return []
        found = []
        robot = cast("TransitionSystem | None", self.model.automaton)
        if robot is not None and robot.is_robot and (goal := goal_in_dead_end(robot, self._question)) is not None:
            found.append(dead_end_warning(robot.name(goal), is_goal=True))
        elif self.model.should_go_on and self._product.dead_end is not None:
            found.append(dead_end_warning(self.model.name(self._product.dead_end)))
        if empty and self._question.mission is None and self._has_no_run(budget):
            found.append(vacuity_warning(self.model.acceptance))
        return found

    def _has_no_run(self, budget: Budget) -> bool:
        try:
            states = budget.limits.states or (STATES_FOR_A_WARNING if self.model.space.unbounded else None)
            return Decision(self.model.space, self.model.acceptance, Strategy(), budget.with_states(states)).is_empty()
        except LimitReached:
            return False  # the verdict stands; only the warning is lost


def goal_in_dead_end(robot: TransitionSystem, question: Question) -> int | None:
    """Return a state without transitions that has a label which the mission names, other than only to avoid it."""
    mission = re.sub(r"(G|\[\])[\s(]*!\s*\w+", "", question.mission or "")
    if not mission:
        return None
    for state in robot.adjacency.dead_ends():
        names = () if state in robot.blocked else robot.propositions_of(state)
        if any(re.search(rf"(?<![a-z0-9_]){re.escape(name)}(?!\w)", mission) for name in names):
            return int(state)
    return None


def dead_end_warning(state: str, is_goal: bool = False) -> str:
    return (
        f"the model has dead ends, such as {state!r}{', which is a goal' * is_goal}; only infinite runs count, so runs "
        f"into them are ignored. To allow waiting there, add a self-loop: `[{state}, {state}]` under `edges`, or the "
        f"edit `+ {state} {state}`"
    )


def vacuity_warning(acceptance: Acceptance) -> str:
    kind = "infinite" if acceptance.formula is True else "accepting infinite"
    return f"the property holds only because the model has no {kind} run"
