"""The property automaton that a question calls for, bound to a model's propositions."""

from __future__ import annotations

from buchi.automata.acceptance import Acceptance
from buchi.automata.automaton import Automaton
from buchi.automata.labels import LabelTable
from buchi.automata.model import Question
from buchi.automata.propositions import bind, used_propositions
from buchi.base.errors import UsageError
from buchi.base.limits import Budget
from buchi.problems.ltl import translate
from buchi.space.monitor import Monitor


def property_automaton(question: Question, budget: Budget) -> tuple[Automaton, list[str]] | None:
    """The automaton of the runs to look for and the propositions it speaks of; None if any run will do."""
    for flag in ("safety", "non_progress", "fair"):
        if getattr(question, flag):
            raise UsageError(f"--{flag.replace('_', '-')} applies to Promela models only")
    formula = question.mission if question.ltl is None else question.ltl
    if formula is not None:
        return translate(formula, negate=question.ltl is not None, budget=budget)[:2]
    if question.never is None:
        return None
    if not isinstance(question.never, Automaton):
        raise UsageError("--never takes an automaton of the bad runs, such as a never claim or a HOA file")
    return question.never, used_propositions(question.never.labels)


def monitor_for(question: Question, labels: LabelTable, acceptance: Acceptance, budget: Budget) -> Monitor | None:
    """`labels` may gain propositions, so they should come from a model that is `prepared_for` the question."""
    found = property_automaton(question, budget)
    if found is None:
        return None
    automaton, propositions = found
    return Monitor.of(automaton, labels, acceptance, bind(propositions, labels, question), budget)
