"""Answer a question by the search that the tactics call for."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from typing import TYPE_CHECKING

from buchi.automata.model import Model, Question, refuse_strong_fairness
from buchi.base.errors import UsageError
from buchi.base.limits import Budget
from buchi.checking.answering import answer, is_program
from buchi.checking.outcome import Outcome
from buchi.checking.tactics import Tactics
from buchi.emptiness.decision import Strategy

if TYPE_CHECKING:
    from buchi.checking.reusing import Reuse

BITSTATE_HINT = "; --bitstate SIZE looks for violations in a fixed amount of memory, such as 256M"


def answers(
    model: Model, question: Question, strategy: Strategy, tactics: Tactics, budget: Budget, reuse: Reuse | None = None
) -> Iterator[Outcome]:
    """One outcome or, if several counterexamples are wanted, each as it is found. Bad input raises.

    The first search is made at once: inside a generator, a StopIteration from a user's model would not arrive intact.
    """
    if tactics.flag and not is_program(model):
        raise UsageError(f"{tactics.flag} applies to Promela models only")
    if tactics.bitstate and strategy.algorithm != "auto":
        raise UsageError(f"{tactics.flag} is a search of its own, so --algorithm does not go with it")
    if tactics.flag:
        refuse_strong_fairness(question.fairness, tactics.flag)
    budget = budget.with_states(budget.limits.states) if tactics.flag else budget  # one clock for all its results
    search = partial(_first, model, question, strategy, tactics, budget)
    first = reuse.answer(question, budget, search if tactics.bitstate else None) if reuse else search()
    if question.soft or (question.why and first.verdict == "infeasible"):
        from buchi.checking.missions import follow_up

        follow_up(first, model, question, strategy, budget)
    if tactics.counterexamples == 1 or not first.lasso:
        outcomes: Iterator[Outcome] = iter([first])
    else:
        from buchi.checking.gathering import gathered

        outcomes = gathered(first, model, question, strategy, tactics, budget)
    return _with_hint(outcomes) if is_program(model) and not tactics.bitstate else outcomes


def _with_hint(outcomes: Iterator[Outcome]) -> Iterator[Outcome]:
    for outcome in outcomes:
        if outcome.reason and outcome._lacked_memory:
            outcome.reason += BITSTATE_HINT
        yield outcome


def _first(model: Model, question: Question, strategy: Strategy, tactics: Tactics, budget: Budget) -> Outcome:
    if tactics.scheduler is not None:
        from buchi.checking.spread_swarm import answer_on_cluster

        return answer_on_cluster(model, question, strategy, tactics, budget)
    if tactics.bitstate:
        from buchi.checking.lossy import answer_lossily

        members = range(tactics.swarm) if tactics.swarm else None
        return answer_lossily(model, question, strategy, tactics.bitstate, members, budget)[0]
    return answer(model, question, strategy, budget)
