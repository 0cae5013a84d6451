"""The property that a question calls for, bound to a model's propositions."""

from __future__ import annotations

from collections.abc import Sequence
from math import inf

from buchi.automata.acceptance import Acceptance, Formula
from buchi.automata.automaton import Automaton, spec_of
from buchi.automata.circuit import FALSE
from buchi.automata.labels import ALWAYS, LabelTable
from buchi.automata.model import Question
from buchi.automata.propositions import bind, used_propositions
from buchi.base.errors import UsageError
from buchi.base.limits import Budget
from buchi.base.spot_formulas import conjuncts, invariant
from buchi.parsers.pasted import respelled
from buchi.problems.cases import has_only_conditions
from buchi.problems.loosening import LooseFormula
from buchi.problems.ltl import translate
from buchi.problems.splitting import Splitting, split
from buchi.space.monitor import Monitor
from buchi.space.properties import Property

# A property with no more moves is written out at once. That takes a few milliseconds, and its products need no hashing.
FEW_MOVES = 2000
# Against a limit on moves, so many narrowings of a label count as one move, and so does a step of so many parts.
CHOICES_TO_A_MOVE, PARTS_TO_A_MOVE = 4, 4
# A plan needs a generalised Büchi condition. So many others, such as strong fairness, become parts for its sake.
MOST_CHOICES_AS_PARTS = 4
MOST_EDGES_TO_SCAN = 100_000


def property_for(
    question: Question,
    labels: LabelTable,
    acceptance: Acceptance,
    budget: Budget,
    has_letters: bool = False,
    asked: list[str] | None = None,
) -> Property | None:
    """Return the property of the runs to look for, or None if any run will do.

    `labels` may gain propositions, so they should come from a model that is `prepared_for` the question. `has_letters`
    promises that each edge of the model reads one letter. A model that does not know its propositions passes a list as
    `asked`; those of the question are then declared, and added to it.
    """
    for flag in ("safety", "assertions", "non_progress", "fair", "fairness"):
        if getattr(question, flag):
            raise UsageError(f"--{flag.replace('_', '-')} applies to Promela models only")
    formula = question.mission if question.ltl is None else question.ltl
    source = question.never if formula is None else _split(formula, question, budget)
    if question.spec is not None:
        source = spec_of(question)
    if source is None:
        return None
    if isinstance(source, LooseFormula):
        loose, source = source.name, source.splitting
    else:
        loose = None
    if not isinstance(source, Automaton | Splitting):
        raise UsageError("--never takes an automaton of the bad runs, such as a never claim or a HOA file")
    propositions = used_propositions(source.labels) if isinstance(source, Automaton) else source.propositions
    if asked is not None:
        asked += propositions
        for name in propositions:
            labels.number(name)
    names = bind(propositions, labels, question)
    if question.spec is not None:
        from buchi.problems.complements import complement_for

        return complement_for(spec_of(question), question, labels, acceptance, names, budget)
    if loose is not None:
        names[loose] = _new_free_proposition(labels)
    if whole := source if isinstance(source, Automaton) else source.whole:
        return Monitor.of(whole, labels, acceptance, names, budget)
    from buchi.problems.combining import combined

    assert isinstance(source, Splitting)
    lazy = combined(source, labels, acceptance, names, budget, question.wants_best)
    keeps_conditions = has_letters and not labels.free and len(lazy.conjunctions) == 1
    if keeps_conditions or not any(one.conditions for one in lazy.conjunctions):
        has_no_product = all(len(one.parts) < 2 for one in lazy.conjunctions)
        return written_out(lazy, acceptance, has_letters, None if has_no_product else FEW_MOVES, budget) or lazy
    return lazy


def written_out(
    lazy: Property,
    model_acceptance: Acceptance,
    has_letters: bool,
    most_moves: int | None,
    budget: Budget,
    read: Sequence[int] = (ALWAYS,),
) -> Monitor | None:
    """Return a property as a monitor for the labels that are `read`, or None if that has more than `most_moves`."""
    if isinstance(lazy, Monitor):
        return lazy
    from buchi.space.conjunctions import Conjunctions, TooManyChoices
    from buchi.space.tabulation import tabulated

    goals: Sequence[tuple[int, int]] = ()
    if isinstance(lazy, Conjunctions):
        conjunctions = lazy.conjunctions
        if has_letters and not lazy.labels.free and len(conjunctions) == 1:
            goals, conjunctions = conjunctions[0].conditions, [conjunctions[0]._replace(conditions=())]
        if most_moves is not None:  # a move takes time for each part
            most_moves //= max([1, *(len(one.parts) // PARTS_TO_A_MOVE for one in conjunctions)])
        most_choices = inf if most_moves is None else CHOICES_TO_A_MOVE * most_moves
        lazy = Conjunctions(
            conjunctions, lazy.acceptance, lazy.labels, budget, lazy.wants_best, most_choices, ALWAYS in read
        )
    try:
        return tabulated(lazy, read, model_acceptance.width, most_moves, budget, goals)
    except TooManyChoices:
        return None


def labels_read(model: Automaton) -> Sequence[int]:
    """Return labels that include those of all edges; ALWAYS stands for any."""
    if model.is_robot:
        return [label for label in range(len(model.labels)) if model.labels.letter_of(label) is not None]
    if model.compact.edge_count > MOST_EDGES_TO_SCAN:
        return (ALWAYS,)
    found = {edge[1] for state in range(len(model.graph)) for edge in model.graph.edges_of(state)}
    return (ALWAYS,) if ALWAYS in found else sorted(found)


def _split(formula: str, question: Question, budget: Budget) -> Splitting:
    negate = question.ltl is not None
    splitting = split(formula, negate=negate, budget=budget, allows_fin=not question.avoids_fin)
    if not negate and 0 < max(_choices(case.acceptance.formula) for case in splitting.cases) <= MOST_CHOICES_AS_PARTS:
        return split(formula, negate=negate, budget=budget, allows_fin=False)
    return splitting


def _choices(condition: Formula) -> int:
    """Count the operators `|` of an acceptance condition."""
    if isinstance(condition, bool) or condition[0] not in ("&", "|"):
        return 0
    operands = condition[1:]
    return (len(operands) - 1) * (condition[0] == "|") + sum(map(_choices, operands))


def _new_free_proposition(labels: LabelTable) -> str:
    name = "loose"
    while name in labels:
        name += "_"
    labels.free.add(name)
    labels.number(name)
    return name


def conjuncts_of(mission: str) -> list[str]:
    return conjuncts(respelled(mission))


def is_patrol(formula: str) -> bool:
    """Does the formula speak only of what recurs, so that no beginning of a run makes a difference to it?"""
    return has_only_conditions(respelled(formula))


def invariant_of(formula: str, question: Question, labels: LabelTable, budget: Budget) -> int | None:
    """Return `p` as a label of the model, if the formula plainly says `G p`."""
    condition = invariant(respelled(formula))
    return None if condition is None else _label_of(condition, question, labels, budget)


def _label_of(condition: str, question: Question, labels: LabelTable, budget: Budget) -> int:
    """Return a Boolean formula as a label of the model. Its automaton reads it on the first step."""
    automaton, propositions, _ = translate(condition, negate=False, budget=budget)
    names = bind(propositions, labels, question)
    literal = FALSE
    for _, label, _, _ in (edge for state in automaton.initial for edge in automaton.graph.edges_of(state)):
        literal = labels.circuit.disjoin(literal, labels.literal(labels.adopt(automaton.labels, label, names)))
    return labels.add(literal)
