"""From LTL formulas to automata in HOA, with as much effort as their size allows."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any

from buchi.base import ranges
from buchi.base.errors import LONGEST_EXCERPT, InputError, excerpt
from buchi.base.limits import Budget
from buchi.base.spot_bridge import QUOTED, gave_up, in_turn, spot_module
from buchi.base.spot_formulas import (
    COMMENT_IN_NAME,
    check_size,
    is_small,
    parse_result,
    skeleton_of,
    temporal_operators,
)

BEST, GOOD, CHEAP = "high", "medium", "low"
# The good translation of a part with more temporal operators and steps of ranges is not even tried.
MOST_STEPS_FOR_GOOD_TRANSLATION = 100
SECONDS_FOR_GOOD_TRANSLATION = 0.5
TOO_MANY_EVENTUALITIES = (
    "a part of the formula that cannot be split waits for too many different things at once; "
    "write it as a conjunction of smaller formulas"
)
Translated = tuple[str, list[str], bool]
"""The HOA text of a formula's automaton, the formula's propositions, and whether it is stutter-invariant."""


def translate(formula: str, negate: bool, state_based: bool, budget: Budget, effort: str | None = None) -> Translated:
    """Translate the formula or its negation. For `effort`, see `translate_parts`."""
    for name in QUOTED.findall(formula):
        if COMMENT_IN_NAME.search(name):
            raise InputError(f"the proposition {name[:LONGEST_EXCERPT]} has a `/*` that Spot takes for a comment")
    check_size(skeleton_of(formula))
    return translate_parts([formula], state_based, budget, negate, effort)[0]


def translate_parts(
    formulas: Sequence[str], state_based: bool, budget: Budget, negate: bool = False, effort: str | None = None
) -> list[Translated]:
    """Translate the parts of a formula whose size has been checked.

    A small one gets Spot's best translation, and a long one the cheap. Any other gets the `effort`, GOOD or CHEAP; or
    by default the good translation if that is quick, and the cheap one if not.
    """
    found: dict[str, Translated] = {}
    efforts: dict[str, str] = {}
    for formula in formulas:
        if is_small(formula):
            budget.check()
            found[formula] = _translate(formula, negate, state_based, BEST)
        else:
            is_long = temporal_operators(formula) + ranges.total_steps(formula) > MOST_STEPS_FOR_GOOD_TRANSLATION
            efforts[formula] = CHEAP if is_long else effort or GOOD
    while pending := [(formula, own) for formula, own in efforts.items() if formula not in found]:
        from buchi.base.isolation import ChildDied, from_child, watching

        work = partial(_translations, pending, negate, state_based, effort is None)
        try:
            for (formula, _), translated in zip(pending, from_child(work, watching(budget)), strict=True):
                found[formula] = translated
        except ChildDied as death:
            formula = next((formula for formula, _ in pending if formula not in found), formula)
            if effort or efforts[formula] == CHEAP:
                raise gave_up(death) from None
            efforts[formula] = CHEAP
    return [found[formula] for formula in formulas]


def _translations(jobs: list[tuple[str, str]], negate: bool, state_based: bool, is_timed: bool) -> Iterator[Translated]:
    """Run in a child, which a timer ends. It counts processor time, so the load of the machine makes no difference."""
    import signal

    spot_module()
    signal.signal(signal.SIGVTALRM, signal.SIG_DFL)
    for formula, effort in jobs:
        signal.setitimer(signal.ITIMER_VIRTUAL, SECONDS_FOR_GOOD_TRANSLATION if is_timed and effort == GOOD else 0)
        translated = _translate(formula, negate, state_based, effort)
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
        yield translated


@in_turn
def _translate(text: str, negate: bool, state_based: bool, effort: str) -> Translated:
    spot, read = spot_module(), parse_result(text)
    complaints = spot.ostringstream()
    if read.format_errors(complaints):
        lines = complaints.str().splitlines()
        at = next(number for number, line in enumerate(lines) if line.strip() and not line.strip(" ^"))
        column = max(lines[at].index("^") - len(">>> ") + 1, 1)
        cause = lines[at + 1].replace("invalid token", repr(text[column - 1 : column]))
        raise InputError(f"in the formula {excerpt(text)}, column {column}: {cause}")
    formula = read.f
    propositions = [atom.ap_name() for atom in spot.atomic_prop_collect(formula)]
    try:
        automaton = _automaton_of(spot.formula.Not(formula) if negate else formula, state_based, effort)
    except RuntimeError as error:
        if "acceptance sets" in str(error):
            raise InputError(TOO_MANY_EVENTUALITIES) from None
        raise InputError(f"Spot cannot translate the formula: {str(error).splitlines()[0]}") from None
    stutter_invariant = formula.is_syntactic_stutter_invariant() or (
        effort == BEST and spot.is_stutter_invariant(formula)
    )
    return automaton.to_str("hoa"), propositions, bool(stutter_invariant)


def _automaton_of(formula: Any, state_based: bool, effort: str) -> Any:
    spot = spot_module()
    kind = ("Buchi", "state-based") if state_based else ("GeneralizedBuchi",)
    if effort != CHEAP:
        return spot.translate(formula, *kind, "small", effort)
    # Couvreur's tableau, "On-the-fly Verification of Linear Temporal Logic", 1999. Its states are simplified by
    # implication, so that of several open deadlines only the first is kept.
    dictionary = spot.make_bdd_dict()
    simplifier = spot.tl_simplifier(spot.tl_simplifier_options(True, True, True), dictionary)
    tableau = spot.ltl_to_tgba_fm(formula, dictionary, False, True, False, False, None, simplifier)
    return spot.postprocess(spot.scc_filter(tableau, True), *kind, "any", CHEAP)
