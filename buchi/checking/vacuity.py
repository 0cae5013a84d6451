"""Which propositions make no difference to a property that holds?

One makes none if the property still holds when it may take any value at every step. Where it occurs only plainly, or
only negated, that is the same as holding with both `true` and `false` in its place.

Beer, Ben-David, Eisner and Rodeh, "Efficient Detection of Vacuity in Temporal Model Checking", 2001.
Armoni and others, "Enhanced Vacuity Detection in Linear Temporal Logic", 2003.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import NamedTuple

from buchi.automata.automaton import Automaton
from buchi.automata.model import Model, Question
from buchi.automata.propositions import used_propositions
from buchi.automata.spelling import quote
from buchi.base.errors import InputError, LimitReached
from buchi.base.limits import Budget
from buchi.checking.answering import answer, is_program
from buchi.emptiness.decision import Strategy
from buchi.parsers.pasted import respelled
from buchi.problems.loosening import ignoring
from buchi.problems.ltl import translate
from buchi.validation.formulas import Formula

_TEMPORAL = frozenset("FGXUWMR")


class Vacuity(NamedTuple):
    vacuous: list[str]
    note: str | None
    """The same in a sentence, with what is never true or never false of the rest."""


class _Variant(NamedTuple):
    """A question that has a good answer if the proposition with this name makes no difference to the original one."""

    name: str
    model: Model
    question: Question


def find_vacuity(model: Model, question: Question, strategy: Strategy, budget: Budget) -> Vacuity:
    """Each proposition costs one more search. Raises LimitReached if one of them is cut short."""
    plain = Question(fair=question.fair, reduce=question.reduce, free=question.free)

    def holds(subject: Model, asked: Question) -> bool:
        outcome = answer(subject, asked, Strategy(strategy.algorithm, strategy.threads), budget)
        if outcome.empty is None:
            raise LimitReached(str(outcome.reason))
        return outcome.empty

    def is_never(condition: str) -> bool:
        try:
            return holds(model, replace(plain, never=translate(f"F({condition})", negate=False, budget=budget)[0]))
        except InputError:  # such as a claim's own variable, which means nothing outside it
            return False

    variants, formula = _variants(model, question, plain, budget)
    verdicts = {name: holds(subject, asked) for name, subject, asked in variants}
    vacuous = [name for name, still_holds in verdicts.items() if still_holds]
    if not vacuous:
        return Vacuity([], None)
    others = [name for name in verdicts if name not in vacuous]
    causes = list(_causes(others, formula, is_never))
    verb = "makes" if len(vacuous) == 1 else "make"
    note = f"{_listed([f'`{name}`' for name in vacuous])} {verb} no difference"
    return Vacuity(vacuous, f"{note}: {_listed(causes)}" if causes else note)


def _variants(model: Model, question: Question, plain: Question, budget: Budget) -> tuple[list[_Variant], str | None]:
    """The question with each proposition let loose in turn, and its formula in Spot's syntax if it has one."""
    if isinstance(question.never, Automaton):
        bad, names = question.never, used_propositions(question.never.labels)
    elif is_program(model):
        return _program_variants(model, question, plain, budget)
    else:
        assert question.ltl is not None
        bad, names, _ = translate(question.ltl, negate=True, budget=budget)
        names.sort(key=question.ltl.find)
    return [_Variant(name, model, replace(plain, never=ignoring(bad, name))) for name in names], question.ltl


def _program_variants(
    model: Model, question: Question, plain: Question, budget: Budget
) -> tuple[list[_Variant], str | None]:
    from buchi.parsers.promela import syntax
    from buchi.promela.lower import formulas
    from buchi.promela.lower.loosening import LOOSE, LooseClaim, comparisons, loosened_formula
    from buchi.promela.model import PromelaModel

    assert isinstance(model, PromelaModel)
    stated = model.stated(question, budget)
    if stated is None:
        return [], None
    if isinstance(stated, syntax.Block):
        claim, asked = LooseClaim(stated), replace(plain, claim=LOOSE)
        return [_Variant(name, model.with_claim(LOOSE, claim.loosened(name)), asked) for name in claim.names], None
    variants = []
    for name in comparisons(stated):
        bad = translate(formulas.Formula(loosened_formula(stated, name)).text, negate=True, budget=budget).automaton
        variants.append(_Variant(name, model, replace(plain, never=ignoring(bad, LOOSE))))
    return variants, formulas.Formula(stated).text


def _causes(names: list[str], formula: str | None, is_never: Callable[[str], bool]) -> Iterator[str]:
    """What the model never does: of single propositions if any, or else of the premises of implications."""
    is_explained = False
    for name in names:
        for value, condition in (("true", quote(name)), ("false", f"!{quote(name)}")):
            if is_never(condition):
                is_explained = True
                yield f"`{name}` is never {value}"
                break
    for premise in () if is_explained or formula is None else _premises(formula, names):
        if is_never(premise):
            yield "`" + premise.replace('"', "") + "` is never true"


def _premises(text: str, names: list[str]) -> list[str]:
    """The left sides of implications that have no temporal operator, and are not just one of these names."""
    try:
        formula = Formula(respelled(text))
    except InputError:  # Spot reads more than LTL
        return []
    is_timeless: list[bool] = []
    for node in formula.nodes:
        is_timeless.append(node.operator not in _TEMPORAL and all(is_timeless[at] for at in node.operands))
    sides = [node.operands[0] for node in formula.nodes if node.operator == "->"]
    compound = (side for side in sides if is_timeless[side] and formula.nodes[side].name not in names)
    return list(dict.fromkeys(map(formula.text_of, compound)))


def _listed(parts: list[str]) -> str:
    return f"{', '.join(parts[:-1])} and {parts[-1]}" if len(parts) > 1 else parts[0]
