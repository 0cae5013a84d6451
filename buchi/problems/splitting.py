"""A formula as several small automata, so that the automaton of the whole need never be built."""

from __future__ import annotations

from functools import cache

from buchi.automata.acceptance import MAX_SETS, Acceptance
from buchi.automata.cases import Case as Case
from buchi.automata.cases import Splitting as Splitting
from buchi.automata.labels import LabelTable
from buchi.base import spot_formulas, spot_translation
from buchi.base.errors import UsageError
from buchi.base.limits import Budget
from buchi.parsers import hoa
from buchi.parsers.pasted import respelled
from buchi.problems.cases import cases_of
from buchi.problems.ltl import translate
from buchi.validation.formulas import Formula
from buchi.validation.tokens import written_names


def split(
    formula: str, *, negate: bool, budget: Budget, state_based: bool = False, allows_fin: bool = True
) -> Splitting:
    """Split the formula or its negation. A small one stays whole.

    With `state_based`, the parts are state-based Büchi automata. Without `allows_fin`, every condition is generalised
    Büchi, and what would need more becomes a part.
    """
    plain, labels = respelled(formula), LabelTable()
    written = cases_of(plain, negate, allows_fin)
    if written is None:
        whole = translate(formula, negate=negate, budget=budget, state_based=state_based)
        return Splitting([Case([whole.automaton], [], Acceptance(True, 0), None)], labels, *whole[1:])
    require_sets(max(len(case.conditions) for case in written))
    texts = list(dict.fromkeys(part for case in written for part in case.parts))
    translations = spot_translation.translate_parts(texts, state_based, budget)
    parts = {text: hoa.from_text(one[0], formula, budget) for text, one in zip(texts, translations, strict=True)}

    @cache
    def label_of(condition: str) -> int:
        return labels.add(Formula(condition).literal(labels.circuit, labels.variable))

    cases = [
        Case(
            [parts[text] for text in case.parts],
            list(map(label_of, case.conditions)),
            Acceptance(case.acceptance, len(case.conditions)),
            case.conjunct,
        )
        for case in written
    ]
    propositions = written_names(plain, spot_formulas.propositions_of(plain))
    eventualities = tuple(parts[text] for text in texts if len(cases) > 1 and spot_formulas.is_eventuality(text))
    return Splitting(cases, labels, propositions, all(one[2] for one in translations), eventualities)


def require_sets(count: int) -> None:
    if count > MAX_SETS:
        raise UsageError(
            f"the formula needs {count} acceptance sets, and the limit is {MAX_SETS}. Each recurring goal or assumed "
            "response takes one, and each assumption of strong fairness two; leave some out"
        )
