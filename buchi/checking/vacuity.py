"""Which propositions make no difference to a property that holds?

One makes none if the property still holds when it may take any value at every step. Where it occurs only plainly, or
only negated, that is the same as holding with both `true` and `false` in its place.

Beer, Ben-David, Eisner and Rodeh, "Efficient Detection of Vacuity in Temporal Model Checking", 2001.
Armoni and others, "Enhanced Vacuity Detection in Linear Temporal Logic", 2003.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from functools import cache, partial
from typing import NamedTuple

from buchi.automata.automaton import Automaton, shares_symbols, spec_of
from buchi.automata.model import Model, Question
from buchi.automata.propositions import bind, used_propositions
from buchi.automata.spelling import quote
from buchi.base.errors import InputError, LimitReached
from buchi.base.limits import Budget
from buchi.base.spot_formulas import temporal_operators
from buchi.checking.answering import answer, is_program, suited_to
from buchi.checking.vacuity_reasons import HasRun, Reasons
from buchi.emptiness.decision import Strategy
from buchi.parsers.pasted import respelled
from buchi.problems.loosening import LooseFormula, ignoring
from buchi.problems.splitting import Splitting, split
from buchi.validation.formulas import Formula

TAUTOLOGY = "the formula is true of every model"
CANCELS_OUT = "the formula means the same without it"
NO_SINGLE_CAUSE = "the rest of the property holds whatever its value"
# A longer piece of a formula may take very long to translate, and would explain nothing.
MOST_OPERATORS_IN_A_REASON = 14


class Vacuity(NamedTuple):
    vacuous: list[str]
    note: str | None
    """The same in a sentence, with the reason for each."""


class _Variant(NamedTuple):
    """A question that has a good answer if the proposition with this name makes no difference to the original one."""

    name: str
    model: Model
    question: Question
    flaw: str | None = None
    """Why the proposition makes no difference on any model, if the formula alone shows that."""


def find_vacuity(model: Model, question: Question, strategy: Strategy, budget: Budget) -> Vacuity:
    """Each proposition costs one more search. Raises LimitReached if one of them is cut short."""
    plain = Question(fair=question.fair, fairness=question.fairness, reduce=question.reduce, free=question.free)

    strategy = Strategy(strategy.algorithm, strategy.threads)
    question = suited_to(strategy, question)

    def holds(subject: Model, asked: Question) -> bool:
        outcome = answer(subject, asked, strategy, budget, with_lasso=is_program(subject))
        if outcome.empty is None:
            raise LimitReached(str(outcome.reason))
        return outcome.empty

    @cache
    def has_run(formula: str) -> bool:
        if temporal_operators(formula) > MOST_OPERATORS_IN_A_REASON:
            return True
        try:
            if not is_program(model):
                return not holds(model, replace(plain, mission=formula))
            runs = split(formula, negate=False, budget=budget, allows_fin=not question.avoids_fin)
            return not holds(model, replace(plain, never=runs.whole or LooseFormula(runs, "")))
        except InputError:  # such as a claim's own variable, which means nothing outside it
            return True

    variants, text = _variants(model, question, plain, budget)
    vacuous = [variant for variant in variants if holds(variant.model, variant.question)]
    names = [variant.name for variant in vacuous]
    if not vacuous:
        return Vacuity([], None)
    if formula := _parsed(text):
        reasons = Reasons(formula, has_run)
        return Vacuity(names, _sentence({one.name: one.flaw or _listed(reasons.of(one.name)) for one in vacuous}))
    # Without a formula's structure, what the model never does cannot be put down to one of the propositions.
    facts = _listed(list(_constants([one.name for one in variants if one.name not in names], has_run)))
    note = _sentence({one.name: one.flaw or "" for one in vacuous})
    return Vacuity(names, f"{note}; in this model {facts}" if facts else note)


def _variants(model: Model, question: Question, plain: Question, budget: Budget) -> tuple[list[_Variant], str | None]:
    """The question with each proposition let loose in turn, and its formula in Spot's syntax if it has one."""
    if question.spec is not None:
        from buchi.problems.complements import whole_complement

        spec = spec_of(question)
        names = used_propositions(spec.labels)
        if isinstance(model, Automaton) and shares_symbols(model.labels, question):
            model = model.prepared_for(question)
            bind(names, model.labels, question)
        bad = whole_complement(spec, True, budget)
        return [_Variant(name, model, replace(plain, never=ignoring(bad, name))) for name in names], None
    if isinstance(question.never, Automaton):
        bad, names = question.never, used_propositions(question.never.labels)
        return [_Variant(name, model, replace(plain, never=ignoring(bad, name))) for name in names], None
    if is_program(model):
        return _program_variants(model, question, plain, budget)
    assert question.ltl is not None
    splitting = split(question.ltl, negate=True, budget=budget, allows_fin=not question.avoids_fin)
    variants, whole = [], splitting.whole
    for name in splitting.propositions:
        if whole is None:
            asked = replace(plain, never=LooseFormula(splitting, name), free=True)
            variants.append(_Variant(name, model, asked, _flaw_of_parts(splitting, name)))
        else:
            variants.append(_Variant(name, model, replace(plain, never=ignoring(whole, name)), _flaw(whole, name)))
    return variants, question.ltl


def _program_variants(
    model: Model, question: Question, plain: Question, budget: Budget
) -> tuple[list[_Variant], str | None]:
    from buchi.parsers.promela import syntax
    from buchi.promela.lower import formulas
    from buchi.promela.lower.loosening import LOOSE, LooseClaim, comparisons, loosened_formula, outline
    from buchi.promela.model import PromelaModel

    assert isinstance(model, PromelaModel)
    stated = model.stated(question, budget)
    if stated is None:
        return [], None
    if isinstance(stated, syntax.Block):
        claim, asked = LooseClaim(stated), replace(plain, claim=LOOSE)
        return [_Variant(name, model.with_claim(LOOSE, claim.loosened(name)), asked) for name in claim.names], None
    variants, text = [], outline(stated)
    violations = partial(split, negate=True, budget=budget, allows_fin=not question.avoids_fin)
    outlined = violations(text)
    conjuncts = [stated] if outlined.whole else [one.tree for one in formulas.Formula(stated).conjuncts()]
    named = [(one, comparisons(one)) for one in conjuncts]
    for name in comparisons(stated):
        # The conjuncts that do not have the comparison are known to hold.
        bad = violations(" & ".join(loosened_formula(one, name) for one, names in named if name in names))
        asked = replace(plain, never=ignoring(bad.whole, LOOSE) if bad.whole else LooseFormula(bad, LOOSE))
        flaw = _flaw(outlined.whole, name) if outlined.whole else _flaw_of_parts(outlined, name)
        variants.append(_Variant(name, model, asked, flaw))
    return variants, text


def _flaw(bad: Automaton, name: str) -> str | None:
    """Look at the automaton of a formula's violations, from which translation has dropped what cannot matter."""
    if not bad.graph.edge_count:
        return TAUTOLOGY
    return None if name in used_propositions(bad.labels) else CANCELS_OUT


def _flaw_of_parts(splitting: Splitting, name: str) -> str | None:
    cases = [case for case in splitting.cases if all(part.graph.edge_count for part in case.parts)]
    if not cases:
        return TAUTOLOGY
    tables = [splitting.labels, *(part.labels for case in cases for part in case.parts)]
    return None if any(name in table and name in used_propositions(table) for table in tables) else CANCELS_OUT


def _parsed(text: str | None) -> Formula | None:
    try:
        return None if text is None else Formula(respelled(text))
    except InputError:  # Spot reads more than LTL
        return None


def _constants(names: list[str], has_run: HasRun) -> Iterator[str]:
    for name in names:
        if not has_run(f"F {quote(name)}"):
            yield f"`{name}` is never true"
        elif not has_run(f"F !{quote(name)}"):
            yield f"`{name}` is never false"


def _sentence(reasons: dict[str, str]) -> str:
    """Propositions share a clause if they share a reason that does not speak of just one of them."""
    clauses = []
    for reason in dict.fromkeys(reasons.values()):
        names = [f"`{name}`" for name, own in reasons.items() if own == reason]
        if len(names) == 1 or reason in (CANCELS_OUT, ""):
            clauses += [f"{name} makes no difference: {reason or NO_SINGLE_CAUSE}" for name in names]
        else:
            clauses.append(f"{_listed(names)} make no difference: {reason}")
    return "; ".join(clauses)


def _listed(parts: list[str]) -> str:
    return f"{', '.join(parts[:-1])} and {parts[-1]}" if len(parts) > 1 else "".join(parts)
