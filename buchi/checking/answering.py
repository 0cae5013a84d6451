"""Put a question to a model."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, cast

from buchi.automata.automaton import Automaton
from buchi.automata.model import Model, Question
from buchi.base.errors import LimitReached, UsageError, suggestion
from buchi.base.limits import Budget
from buchi.checking.outcome import Outcome
from buchi.checking.value_logs import refuse_formula_about_columns
from buchi.emptiness.algorithms import GENERAL
from buchi.emptiness.decision import Strategy
from buchi.kernel.bulk import no_collection
from buchi.problems.labelled import LabelledProblem, LabelledSpace
from buchi.problems.problem import OnTheFlyModel, Problem, StartAgain

if TYPE_CHECKING:
    from buchi.automata.transition_system import TransitionSystem

ALL_FREE = "a plain graph has no propositions, so all are unconstrained and the verdict says nothing of its states"


def with_wishes_placed(model: Model, questions: Sequence[Question]) -> Sequence[Question]:
    """Take the wishes from the claims that are no missions of this model, provided that some question is a mission."""
    own = {one.name for one in model.questions if one.mission is not None} if isinstance(model, Automaton) else set()
    missions = [one for one in questions if one.mission is not None or (one.claim is not None and one.claim in own)]
    if not missions:
        return questions
    return [one if one in missions else replace(one, soft=()) for one in questions]


def questions_for(model: Model, asked: Question) -> list[Question]:
    """What was asked, or else the properties that the model states. A mission gets the model's wishes first."""
    questions = _plain_questions(model, replace(asked, soft=()) if asked.soft else asked)
    if asked.soft and all(question.mission is None for question in questions):
        raise UsageError("--soft adds a wish to a mission, and there is none; --mission true leaves only the wishes")
    own = cast("TransitionSystem", model).soft if isinstance(model, Automaton) and model.is_robot else []
    soft = (*own, *(wish for wish in asked.soft if wish not in own))
    return [one if one.mission is None else replace(one, soft=soft, why=asked.why) for one in questions]


def _plain_questions(model: Model, asked: Question) -> list[Question]:
    if isinstance(model, OnTheFlyModel):
        return model.questions(asked)
    assert isinstance(model, Automaton)
    refuse_formula_about_columns(model, asked)
    if asked.claim is None and (asked.flags or not model.questions):
        return [asked]
    stated = [
        replace(own, fair=asked.fair, fairness=asked.fairness, free=asked.free)
        for own in model.questions
        if asked.claim in (None, own.name)
    ]
    if not stated:
        names = [str(own.name) for own in model.questions]
        raise UsageError(f"the model has no property named {asked.claim!r}{suggestion(str(asked.claim), names)}")
    return stated


def problem_for(model: Model, question: Question, budget: Budget) -> Problem:
    if isinstance(model, OnTheFlyModel):
        return model.problem(question, budget)
    assert isinstance(model, Automaton)
    model.require_start()
    monitor = None
    if question.flags or question.assumed_fairness:
        from buchi.problems.monitors import property_for

        model = model.prepared_for(question)
        monitor = property_for(question, model.labels, model.acceptance, budget, model.is_robot)
    if question.spec is not None:
        from buchi.problems.inclusion import InclusionProblem
        from buchi.space.complement import Complement

        if isinstance(monitor, Complement):
            return InclusionProblem(model, question, monitor, budget)
    return LabelledProblem(LabelledSpace.of(model), question, monitor, budget)


def state_graph(model: Model, asked: Question, budget: Budget) -> Automaton:
    """The model as a graph in memory or, if a question is asked, its product with the property."""
    if not asked.flags and not asked.assumed_fairness:
        return model if isinstance(model, Automaton) else cast(OnTheFlyModel, model).automaton(budget)
    return problem_for(model, replace(questions_for(model, asked)[0], reduce="none"), budget).automaton(budget)


def is_program(model: Model) -> bool:
    return isinstance(model, OnTheFlyModel) and model.is_program


def suited_to(strategy: Strategy, question: Question) -> Question:
    takes_fin = strategy.algorithm in ("auto", GENERAL) and not strategy.optimal
    wants_best = strategy.shortest or strategy.optimal
    avoids_fin = question.avoids_fin or not takes_fin
    if (avoids_fin, wants_best) == (question.avoids_fin, question.wants_best):
        return question
    return replace(question, avoids_fin=avoids_fin, wants_best=wants_best)


def answer(
    model: Model,
    question: Question,
    strategy: Strategy,
    budget: Budget,
    with_lasso: bool = True,
    problem_for: Callable[[Model, Question, Budget], Problem] = problem_for,
) -> Outcome:
    """The outcome, which is `unknown` if a limit stopped the work. Bad input raises."""
    outcome = Outcome(model.source, property=question.title, _model=model, _question=question)
    try:
        problem = problem_for(model, suited_to(strategy, question), budget)
        outcome._note_reductions(problem.reductions())
        while (empty := _search(problem, strategy, budget, outcome, with_lasso)) is not False and problem.revise():
            continue
        assert empty is not None
        outcome.warnings += problem.warnings(empty, budget)
        outcome.warnings += problem.confirm(empty, budget)
        outcome.unreached = problem.unreached() if empty else None
        if empty and isinstance(model, Automaton) and model.is_plain_graph and not question.flags:
            outcome.warnings += _reach_warnings(model)
        if question.free and _is_about_nothing(model, question):
            outcome.warnings.append(ALL_FREE)
        if empty and question.mission is None and isinstance(model, Automaton) and model.events:
            outcome.warnings += _event_warnings(model, question)
        if outcome.lasso and isinstance(model, Automaton) and model.is_robot:
            cast("TransitionSystem", model).add_details(outcome.lasso)
        outcome.empty, outcome.verdict = empty, question.verdict(empty, is_program(model))
    except (LimitReached, MemoryError) as stop:
        outcome._stopped_by(stop)
    return outcome


def _event_warnings(model: Automaton, question: Question) -> list[str]:
    """A property such as `G(request -> F served)` holds for no better reason than that nothing raises the event."""
    from buchi.problems.reasons.words import names_in

    named = [event for event in model.events if question.ltl is None or event in names_in(question.ltl)]
    return [f"only runs without the event {event!r} were checked" for event in named if question.flags]


def _is_about_nothing(model: Model, question: Question) -> bool:
    has_formula = question.ltl is not None or question.mission is not None
    return has_formula and isinstance(model, Automaton) and model.is_plain_graph


def _search(problem: Problem, strategy: Strategy, budget: Budget, outcome: Outcome, with_lasso: bool) -> bool | None:
    """Is the problem's space empty? None if it asks to start again. The counts and the lasso go into `outcome`."""
    decision = problem.decision(strategy, budget)
    try:
        if (empty := decision.is_empty()) or not with_lasso:
            return empty
        if not strategy.shortest:
            outcome.lasso, outcome.warnings = problem.plan(strategy.optimal, budget)
            if outcome.lasso is not None:
                return False
        with no_collection():
            path = decision.path()
        if strategy.shortest:
            outcome.lasso, proven = problem.shortest_lasso(path, budget)
            outcome.shortest = "exact" if proven else "heuristic"
        else:
            with no_collection():
                outcome.lasso = problem.lasso(path)
        return False
    except StartAgain:
        return None
    finally:
        outcome.algorithm, outcome.seconds = decision.algorithm, outcome.seconds + decision.seconds
        outcome.states, outcome.transitions = decision.meter.states, decision.meter.transitions


def _reach_warnings(model: Automaton) -> list[str]:
    from buchi.kernel.vectors import Ids
    from buchi.structure.reachability import breadth_first

    reached, total = len(breadth_first(model.graph, Ids(model.initial))[1]), len(model.graph)
    if 2 * reached > total:
        return []
    return [
        f"{model.source}: the start {model.name(model.initial[0])!r} reaches only {reached:,} of {total:,} states, "
        "and the verdict says nothing of the others; --start picks another"
    ]
