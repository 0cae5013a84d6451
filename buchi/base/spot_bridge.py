"""The one module that imports Spot: for LTL, alternation, complements, other tools' formats, and its users' objects.

Text goes in and text comes out. Spot cannot be interrupted, so work that may explode runs in a child
process, which the budget and Ctrl-C can stop.
"""

from __future__ import annotations

import re
import sys
from _thread import RLock
from collections.abc import Callable, Iterator, Sequence
from functools import partial, wraps
from types import ModuleType
from typing import Any, ParamSpec, TypeVar

from buchi.base import ranges
from buchi.base.errors import LONGEST_EXCERPT, InputError, LimitReached, UsageError, excerpt
from buchi.base.limits import Budget

# Spot parses and simplifies by recursion, and a larger formula could overflow its stack.
MAX_FORMULA_LENGTH = 100_000
MAX_FORMULA_DEPTH = 500
# Up to these sizes Spot is trusted to be quick, and is spared the cost of a child process.
SMALL_TEMPORAL_OPERATORS, SMALL_BOOLEAN_OPERATORS, SMALL_EQUIVALENCES, SMALL_FORMULA_LENGTH = 8, 16, 2, 400
BEST, GOOD, CHEAP = "high", "medium", "low"
# The good translation of a part with more temporal operators and steps of ranges is not even tried.
MOST_STEPS_FOR_GOOD_TRANSLATION = 100
SECONDS_FOR_GOOD_TRANSLATION = 0.5
TOO_MANY_EVENTUALITIES = (
    "a part of the formula that cannot be split waits for too many different things at once; "
    "write it as a conjunction of smaller formulas"
)
SMALL_AUTOMATON_STATES, SMALL_AUTOMATON_LENGTH = 6, 1500
SMALL_AUTOMATON_PROPOSITIONS = 12
_QUOTED = re.compile(r'"(?:[^"\\]|\\.)*"')
# Spot's scanner loses its place there, and may then fill all memory with complaints.
_COMMENT_IN_NAME = re.compile(r'(?:^"|\\.|[\n\r])/\*+["\\\n\r]')
# The answer only allows a reduction, so it is not worth a long wait.
STUTTER_SECONDS = 3
_BRACKETED = r'\([^()"]*\)'
_Value = TypeVar("_Value")
_Arguments = ParamSpec("_Arguments")
Translated = tuple[str, list[str], bool]
"""The HOA text of a formula's automaton, the formula's propositions, and whether it is stutter-invariant."""
_TURN = RLock()
# Neither `spottl` nor conda-forge has Spot for a later Python. The extra `spot` in pyproject.toml ends here too.
LAST_PYTHON_WITH_SPOT = (3, 13)


def spot_module() -> ModuleType:
    try:
        import spot
    except ImportError:
        raise UsageError(_how_to_install()) from None
    if not hasattr(spot, "translate"):
        raise UsageError(_how_to_install())
    return spot


def _how_to_install() -> str:
    import platform

    if sys.version_info[:2] > LAST_PYTHON_WITH_SPOT:
        last = ".".join(map(str, LAST_PYTHON_WITH_SPOT))
        ways = f"it is not packaged for this Python, so use Python {last} or older, or build Spot from its sources"
    elif sys.platform == "linux" and platform.machine() == "x86_64":
        ways = "`pip install spottl` or `conda install -c conda-forge spot`"
    else:
        ways = "`conda install -c conda-forge spot`"
    return (
        "LTL formulas, ltl2dstar, LBTT, alternating automata other than Büchi and some uses of --spec need Spot: "
        f"{ways}; the PyPI package called `spot` is something else"
    )


def in_turn(function: Callable[_Arguments, _Value]) -> Callable[_Arguments, _Value]:
    """Let one thread at a time into Spot. With two, its bindings now and then refuse a good argument."""

    @wraps(function)
    def locked(*arguments: _Arguments.args, **keywords: _Arguments.kwargs) -> _Value:
        with _TURN:
            return function(*arguments, **keywords)

    return locked


def translate(formula: str, negate: bool, state_based: bool, budget: Budget, effort: str | None = None) -> Translated:
    """Translate the formula or its negation. For `effort`, see `translate_parts`."""
    for name in _QUOTED.findall(formula):
        if _COMMENT_IN_NAME.search(name):
            raise InputError(f"the proposition {name[:LONGEST_EXCERPT]} has a `/*` that Spot takes for a comment")
    _check_size(skeleton_of(formula))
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
                raise _gave_up(death) from None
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


def skeleton_of(formula: str) -> str:
    """Return the formula with a plain name in place of each quoted one."""
    return _QUOTED.sub("p", formula)


def has_few_temporal_operators(formula: str) -> bool:
    is_plain = not re.search(r"\[[^]]|\{|[^ -~]", skeleton_of(formula))
    return is_plain and temporal_operators(formula) <= SMALL_TEMPORAL_OPERATORS


def temporal_operators(formula: str) -> int:
    return len(re.findall(r"[FGXUWRMV]|\[\]|<>", skeleton_of(formula)))


def is_small(formula: str) -> bool:
    """Is Spot sure to translate the formula quickly?"""
    skeleton = skeleton_of(formula)
    return (
        has_few_temporal_operators(formula)
        and len(re.findall(r"[&|*+]+|[-=]>|/\\|\\/", skeleton)) <= SMALL_BOOLEAN_OPERATORS
        and len(re.findall(r"<[-=]+>|xor|\^", skeleton)) <= SMALL_EQUIVALENCES
        and len(skeleton) < SMALL_FORMULA_LENGTH
    )


@in_turn
def is_well_formed(formula: str) -> bool:
    return parsed(formula) is not None


@in_turn
def is_eventuality(part: str) -> bool:
    """Does the formula plainly say the same as it would with an `F` in front?"""
    formula = parsed(part, checks_size=False)
    return formula is not None and bool(formula.is_eventual())


@in_turn
def propositions_of(formula: str) -> list[str]:
    """Return the propositions that Spot keeps when it reads a well-formed formula."""
    return [atom.ap_name() for atom in spot_module().atomic_prop_collect(parsed(formula))]


@in_turn
def split_goals(formula: str) -> tuple[list[str], str] | None:
    """The Boolean `p` of each conjunct `G F p`, and the other conjuncts as one formula; None if it is malformed.

    The certificates of version 0.2 were written for a patrol that was cut in just this way. Nothing else uses it.
    """
    if "{" in _QUOTED.sub("p", formula) or (whole := parsed(formula)) is None:
        return None
    spot = spot_module()
    always, eventually = spot.formula.G, spot.formula.F
    goals, others, pending = [], [], [whole]
    while pending:
        part = pending.pop()
        inner = part[0] if part._is(spot.op_G) else None
        recurring = inner[0] if inner is not None and inner._is(spot.op_F) else None
        if part._is(spot.op_And):
            pending += part
        elif inner is not None and inner._is(spot.op_And):
            pending += map(always, inner)
        elif recurring is not None and recurring.is_boolean():
            goals.append(recurring.to_str("spot"))
        elif recurring is not None and recurring._is(spot.op_And) and any(one._is(spot.op_F) for one in recurring):
            # G F(p & F q) says no more than G F p & G F q.
            rest = spot.formula.And([one for one in recurring if not one._is(spot.op_F)])
            pending += [always(eventually(rest)), *(always(one) for one in recurring if one._is(spot.op_F))]
        else:
            others.append(part)
    return sorted(set(goals)), spot.formula.And(others).to_str("spot")


@in_turn
def conjuncts(formula: str) -> list[str]:
    """The operands of the outermost conjunction, in their order and as they were written where that can be told."""
    if (whole := parsed(formula)) is None:
        # Promela's comparisons, such as `(x == 1)`, are no formulas of Spot's until they are quoted.
        quoted = re.sub(_BRACKETED, lambda part: f'"{part[0]}"' if parsed(part[0]) is None else part[0], formula)
        parts = [] if parsed(quoted) is None else conjuncts(quoted)
        return [re.sub(f'"({_BRACKETED})"', r"\1", part) for part in parts] or [formula]
    spot, pieces = spot_module(), _between_ands(formula)
    written = [parsed(piece) for piece in pieces]
    if all(part is not None and not part._is(spot.op_And) for part in written) and spot.formula.And(written) == whole:
        return list(dict(zip(written, pieces, strict=True)).values())
    return [part.to_str("spot") for part in whole] if whole._is(spot.op_And) else [formula.strip()]


@in_turn
def invariant(formula: str) -> str | None:
    """The Boolean `p`, if the formula plainly says `G p`."""
    if (whole := parsed(formula)) is None:
        return None
    spot = spot_module()
    whole = spot.negative_normal_form(whole)
    parts = list(whole) if whole._is(spot.op_And) else [whole]
    if not all(part._is(spot.op_G) and part[0].is_boolean() for part in parts):
        return None
    return spot.formula.And([part[0] for part in parts]).to_str("spot")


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
    if is_small and len(_QUOTED.findall(hoa)) <= SMALL_AUTOMATON_PROPOSITIONS:
        return _is_stutter_invariant(hoa)
    return _in_child(_is_stutter_invariant, (hoa,), Budget(budget.limits._replace(seconds=STUTTER_SECONDS)))


def parsed(formula: str, checks_size: bool = True) -> Any:
    """Return Spot's object, which may be used only `in_turn`, or None if the formula is malformed."""
    if any(map(_COMMENT_IN_NAME.search, _QUOTED.findall(formula))):
        return None
    if checks_size:
        _check_size(skeleton_of(formula))
    read = _read(formula)
    return None if read.format_errors(spot_module().ostringstream()) else read.f


def _read(formula: str) -> Any:
    """Return what Spot's parser makes of a formula, with its complaints."""
    spot, text = spot_module(), formula.replace("\0", "?")
    if not ranges.has_long_range(text):
        return spot.parse_infix_psl(text)
    short = spot.parse_infix_psl(ranges.shortened(text))
    if short.format_errors(spot.ostringstream()):
        return short
    # Short ranges show whether Spot sees the same operands as `ranges` does.
    sample = spot.parse_infix_psl(ranges.written_out(text, shortens=True))
    is_faithful = not sample.format_errors(spot.ostringstream()) and sample.f == short.f
    return spot.parse_infix_psl(ranges.written_out(text) if is_faithful else text)


def _between_ands(formula: str) -> list[str]:
    """Split a text at each `&` outside brackets, and so each conjunction in brackets. Precedence is ignored."""
    text = formula.strip()
    pieces, depth, start, first_closed = [], 0, 0, 0
    for token in re.finditer(rf"{_QUOTED.pattern}|&&?|/\\|[(){{}}]", text):
        depth += (token[0] in "({") - (token[0] in ")}")
        first_closed = first_closed or (0 if depth else token.end())
        if not depth and token[0][0] in "&/":
            pieces.append(text[start : token.start()])
            start = token.end()
    if pieces:
        return [part for piece in [*pieces, text[start:]] for part in _between_ands(piece)]
    if not text.startswith("(") or first_closed < len(text):
        return [text]
    whole = parsed(text)
    return _between_ands(text[1:-1]) if whole is not None and whole._is(spot_module().op_And) else [text]


def _check_size(formula: str) -> None:
    if len(formula) > MAX_FORMULA_LENGTH:
        raise InputError(f"the formula is longer than the limit of {MAX_FORMULA_LENGTH:,} characters")
    depth = 0
    for bracket in re.findall(r"[()]", formula):
        depth += 1 if bracket == "(" else -1
        if depth > MAX_FORMULA_DEPTH:
            raise InputError(f"the formula is nested deeper than the limit of {MAX_FORMULA_DEPTH}")
    if re.search(rf"(?:(?:[FGX!~]|\[\]|<>)\s*){{{MAX_FORMULA_DEPTH}}}", formula):
        raise InputError(f"the formula is nested deeper than the limit of {MAX_FORMULA_DEPTH}")


@in_turn
def _translate(text: str, negate: bool, state_based: bool, effort: str) -> Translated:
    spot, read = spot_module(), _read(text)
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
        automaton = spot.postprocess(automaton, "GeneralizedBuchi", "deterministic", CHEAP)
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
        rest = spot.postprocess(rest, "GeneralizedBuchi" if avoids_fin else "generic", "small", CHEAP)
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
        raise _gave_up(death) from None


def _gave_up(death: Exception) -> LimitReached:
    return LimitReached(f"Spot gave up ({death}); the formula or automaton may be too large for it")
