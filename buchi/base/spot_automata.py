"""What Spot does with automata: other tools' formats, alternation, complements, and its users' objects."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from typing import Any, TypeVar

from buchi.base.errors import InputError, LimitReached, UsageError
from buchi.base.limits import Budget
from buchi.base.spot_bridge import QUOTED, gave_up, in_turn, spot_module

_Value = TypeVar("_Value")
SMALL_AUTOMATON_STATES, SMALL_AUTOMATON_LENGTH = 6, 1500
SMALL_AUTOMATON_PROPOSITIONS = 12
# The answer only allows a reduction, so it is not worth a long wait.
STUTTER_SECONDS = 3


def includes(larger: str, smaller: str, budget: Budget) -> bool:
    """Does the first of two automata in HOA accept every word that the second does?"""
    return _in_child(_includes, (larger, smaller), budget)


def complement(hoa: str, avoids_fin: bool, budget: Budget) -> str:
    spot_module()
    return _in_child(_complement, (hoa, avoids_fin), budget)


def remove_alternation(hoa: str, budget: Budget) -> str:
    """Even a tiny automaton gets a new process.

    Spot 2.13 crashes on some, and after other work it numbers the new states differently, so saved lassos would fail.
    """
    return _in_child(_remove_alternation, (hoa,), budget)


def read_automata(text: str, budget: Budget) -> tuple[list[str], InputError | None]:
    """HOA text for each automaton in any format of Spot's, up to the first fault, and that fault."""
    spot_module()
    return _in_child(_read_automata, (text,), budget)


def to_state_buchi(hoa: str, budget: Budget) -> str:
    return _in_child(_to_state_buchi, (hoa,), budget)


def is_stutter_invariant(hoa: str, budget: Budget) -> bool:
    """Spot has to complement the automaton, so one that is not tiny gets a child process and a few seconds."""
    spot_module()
    is_small = hoa.count("State:") <= SMALL_AUTOMATON_STATES and len(hoa) < SMALL_AUTOMATON_LENGTH
    if is_small and len(QUOTED.findall(hoa)) <= SMALL_AUTOMATON_PROPOSITIONS:
        return _is_stutter_invariant(hoa)
    return _in_child(_is_stutter_invariant, (hoa,), Budget(budget.limits._replace(seconds=STUTTER_SECONDS)))


def _includes(larger: str, smaller: str) -> bool:
    spot = spot_module()
    try:
        automata = [spot.automaton(hoa + "\n") for hoa in (larger, smaller)]
        automata[0].prop_reset()  # it may claim properties that it does not have
        return bool(spot.contains(*automata))
    except (RuntimeError, SyntaxError):
        return False


def _rejected_by(automaton: Any) -> Any:
    """Return the complement. Only a simplified generalised Büchi automaton is left to `spot.complement`.

    For others, that function of Spot 2.13 may lose words, as under the condition `f`, or fail, as with an unused set.
    """
    spot = spot_module()
    if not spot.is_deterministic(automaton):
        automaton = spot.postprocess(automaton, "GeneralizedBuchi", "deterministic", "low")
    if not spot.is_deterministic(automaton):
        return spot.complement(automaton)
    automaton = spot.complete(automaton)
    automaton.set_acceptance(automaton.num_sets(), automaton.get_acceptance().complement())
    return automaton


def _complement(hoa: str, avoids_fin: bool) -> str:
    spot = spot_module()
    try:
        rest = _rejected_by(spot.automaton(hoa + "\n"))
        rest.prop_reset()
        # More effort seldom saves a state, and can explode on the complement of a tiny automaton.
        rest = spot.postprocess(rest, "GeneralizedBuchi" if avoids_fin else "generic", "small", "low")
        rest.prop_reset()
        return rest.to_str("hoa")
    except (RuntimeError, SyntaxError) as error:
        raise LimitReached(f"Spot cannot complement the automaton: {str(error).strip().splitlines()[0]}") from None


def _remove_alternation(hoa: str) -> str:
    spot = spot_module()
    try:
        automaton = spot.automaton(hoa + "\n")
        automaton.prop_reset()  # what Spot believes of these automata, such as being incomplete, is at times wrong
        spot.check_strength(automaton)
        plain = spot.remove_alternation(automaton)
        plain.prop_reset()
        return plain.to_str("hoa")
    except (RuntimeError, SyntaxError) as error:
        raise InputError(f"Spot cannot remove the alternation: {str(error).strip().splitlines()[0]}") from None


def _read_automata(text: str) -> tuple[list[str], InputError | None]:
    texts = []
    try:
        # Without the line end, Spot would take the text for the name of a file, or for a command to run.
        for automaton in spot_module().automata(text + "\n"):
            automaton.prop_reset()
            texts.append(automaton.to_str("hoa"))
    except (RuntimeError, SyntaxError, ValueError) as error:
        complaint = str(error).strip().partition("\n")[0]
        found = re.match(r"<string>:(\d+)\.(\d+)[-.\d]*: (.*)", complaint)
        place = (min(int(found[1]), text.count("\n") + 1), int(found[2])) if found else ()
        return texts, InputError(f"Spot cannot read it: {found[3] if found else complaint}", None, *place)
    return texts, None


@in_turn
def _is_stutter_invariant(hoa: str) -> bool:
    spot = spot_module()
    automaton = spot.to_generalized_buchi(_over_classes_of_letters(spot.automaton(hoa + "\n")))
    return bool(spot.check_stutter_invariance(automaton).is_true())


def _over_classes_of_letters(automaton: Any) -> Any:
    """The automaton over as few propositions as it takes to number the letters that its edges tell apart.

    Spot tries every letter. A claim with twenty comparisons has a million, but seldom more than a few kinds.
    """
    spot = spot_module()
    true, false = spot.buddy.bddtrue, spot.buddy.bddfalse
    automaton.merge_edges()
    classes = [true]
    for label in {edge.cond.id(): edge.cond for edge in automaton.edges()}.values():
        classes = [part for one in classes for part in (one & label, one & -label) if part != false]
    result = spot.make_twa_graph(automaton.get_dict())
    result.copy_acceptance_of(automaton)
    result.new_states(automaton.num_states())
    result.set_init_state(automaton.get_init_state_number())
    codes = [true]
    while len(codes) < len(classes):
        bit = spot.buddy.bdd_ithvar(result.register_ap(f"bit{len(codes)}"))
        codes = [code & value for code in codes for value in (bit, -bit)]
    for edge in automaton.edges():
        for one, code in zip(classes, codes, strict=False):
            if one & edge.cond != false:
                result.new_edge(edge.src, edge.dst, code, edge.acc)
    result.merge_edges()
    return result


def _to_state_buchi(hoa: str) -> str:
    spot = spot_module()
    try:
        return spot.postprocess(spot.automaton(hoa + "\n"), "Buchi", "state-based", "low", "any").to_str("hoa")
    except (RuntimeError, SyntaxError) as error:
        raise InputError(f"Spot cannot make a Büchi automaton of it: {str(error).strip().splitlines()[0]}") from None


@in_turn
def word_object(word: str, dictionary: Any = None) -> Any:
    return spot_module().parse_word(word, *([] if dictionary is None else [dictionary]))


@in_turn
def run_object(automaton: Any, steps: Sequence[tuple[str, str, Sequence[int]]], loop_start: int) -> Any:
    """A `twa_run` of the automaton, from the state, label and marks of each step."""
    spot = spot_module()
    if not isinstance(automaton, spot.twa_graph):
        raise UsageError(f"a run needs the spot.twa_graph that was checked, not {type(automaton).__name__}")
    run = spot.twa_run(automaton)
    states = [int(state) if state.isdigit() else -1 for state, _, _ in steps]
    for at, (source, (_, label, marks)) in enumerate(zip(states, steps, strict=True)):
        target = states[at + 1 if at + 1 < len(states) else loop_start]
        letter = spot.formula_to_bdd(spot.formula(label), automaton.get_dict(), automaton)
        edges = automaton.out(source) if 0 <= source < automaton.num_states() else ()
        fits = (e for e in edges if e.dst == target and e.acc == spot.mark_t(list(marks)) and e.cond & letter == letter)
        if (edge := next(fits, None)) is None:
            raise UsageError(f"step {at} of the lasso is not an edge of this automaton")
        (run.prefix if at < loop_start else run.cycle).append(
            spot.step(automaton.state_from_number(source), edge.cond, edge.acc)
        )
    return run


def _in_child(function: Callable[..., _Value], arguments: tuple[Any, ...], budget: Budget) -> _Value:
    from buchi.base.isolation import ChildDied, in_child

    try:
        return in_child(function, arguments, budget)
    except ChildDied as death:
        raise gave_up(death) from None
