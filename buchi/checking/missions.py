"""What follows a mission's verdict: a plan that meets the wishes too, or the reason why there is no plan."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from functools import cache

from buchi.automata.automaton import Automaton
from buchi.automata.model import Model, Question
from buchi.base.errors import LimitReached, reason_of
from buchi.base.limits import Budget, Limits
from buchi.checking.answering import answer, problem_for
from buchi.checking.outcome import Outcome
from buchi.emptiness.decision import Strategy
from buchi.problems.reasons.why import Why
from buchi.problems.wishes import Kept, all_of, best_wishes, dropped_wishes, with_wishes

# A reason that nobody asked for may take so long.
SECONDS_FOR_A_CHEAP_REASON = 0.5
Ask = Callable[[Question, bool], Outcome]
"""Answers another question about the same model; with a lasso, if the second argument says so."""


def follow_up(outcome: Outcome, model: Model, question: Question, strategy: Strategy, budget: Budget) -> None:
    """Add what the question asks for beyond the verdict. A faulty wish raises, even if the mission is infeasible."""

    def ask(other: Question, with_lasso: bool) -> Outcome:
        return answer(model, other, strategy, budget, with_lasso)

    with suppress(LimitReached, MemoryError):
        for wish in question.soft:
            problem_for(model, all_of(question, [wish]), budget)
    if question.soft:
        _grant_wishes(outcome, question, ask)
    if question.why and outcome.verdict == "infeasible":
        _add_reason(outcome, model, question, ask, budget)


def _grant_wishes(outcome: Outcome, question: Question, ask: Ask) -> None:
    """Replace the plan by one that meets the best wishes. The verdict stays, whatever stops this."""
    stops: list[str] = []

    @cache
    def is_feasible(kept: Kept) -> bool:
        found = ask(with_wishes(question, kept), False)
        if found.reason:
            stops.append(found.reason)
        return found.empty is False

    count = len(question.soft)
    kept = best_wishes(count, is_feasible, tuple(range(count))) if outcome.empty is False else ()
    if kept:
        planned = ask(with_wishes(question, kept), True)
        if planned.lasso:
            outcome.lasso, outcome.shortest = planned.lasso, planned.shortest
            outcome.warnings = list(dict.fromkeys(outcome.warnings + planned.warnings))
        else:
            kept, stops = (), [str(planned.reason)]
    outcome.dropped = dropped_wishes(question, kept)
    if stops and outcome.dropped:
        outcome.warnings.append(f"a wish may have been dropped without need: its search {stops[0]}")


def _add_reason(outcome: Outcome, model: Model, question: Question, ask: Ask, budget: Budget) -> None:
    try:
        outcome.why = _why(model, question, budget) if isinstance(model, Automaton) else _conflict_alone(question, ask)
    except (LimitReached, MemoryError) as stop:
        outcome.warnings.append(f"no reason is given: the search for one {reason_of(stop)}")


def reason_if_cheap(outcome: Outcome) -> Why | None:
    """Return the outcome's reason or, if none was asked for, one that can be found quickly."""
    model, question = outcome._model, outcome._question
    is_wanted = outcome.verdict == "infeasible" and not outcome.why and outcome.seconds < SECONDS_FOR_A_CHEAP_REASON
    if is_wanted and question and not question.why and isinstance(model, Automaton):
        with suppress(LimitReached, MemoryError):
            return _why(model, question, Budget(Limits(SECONDS_FOR_A_CHEAP_REASON)))
    return outcome.why


def _why(model: Automaton, question: Question, budget: Budget) -> Why:
    from buchi.problems.reasons.explainer import Explainer
    from buchi.problems.reasons.situation import Situation

    model = model.prepared_for(question)
    return Explainer(model, question, budget).explain(Situation.as_loaded(model))


def _conflict_alone(question: Question, ask: Ask) -> Why:
    """Nothing can have been blocked in a model that is not held as a graph."""
    from buchi.problems.monitors import conjuncts_of
    from buchi.problems.reasons.conflicts import minimal_conflict
    from buchi.problems.reasons.words import conflict_words

    def is_feasible(parts: tuple[str, ...]) -> bool:
        found = ask(all_of(question, parts), False)
        if found.empty is None:
            raise LimitReached(str(found.reason))
        return not found.empty

    conflict = minimal_conflict(conjuncts_of(str(question.mission)), is_feasible)
    return Why(conflict, None, conflict_words(conflict))
