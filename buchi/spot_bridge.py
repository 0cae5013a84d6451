"""The one module that imports Spot: for LTL, for alternation, and to exchange objects with its users.

Text goes in and text comes out. Spot cannot be interrupted, so work that may explode runs in a child
process, which the budget and Ctrl-C can stop.
"""

from __future__ import annotations

import re
import sys
from types import ModuleType
from typing import Any

from buchi.errors import InputError, LimitReached, UsageError
from buchi.limits import Budget, resident_bytes

MAX_FORMULA_LENGTH = 100_000
MAX_FORMULA_DEPTH = 500
_SECONDS_BETWEEN_CHECKS = 0.02
_INSTALL = (
    "LTL formulas and alternating automata need Spot: `pip install spottl` (Linux x86-64) or "
    "`conda install -c conda-forge spot`; the PyPI package called `spot` is something else"
)


def spot_module() -> ModuleType:
    try:
        import spot
    except ImportError:
        raise UsageError(_INSTALL) from None
    if not hasattr(spot, "translate"):
        raise UsageError(_INSTALL)
    return spot


def translate(formula: str, negate: bool, state_based: bool, budget: Budget) -> tuple[str, list[str], bool]:
    """HOA text for the formula or its negation, all its propositions, and whether it is stutter-invariant."""
    skeleton = re.sub(r'"(?:[^"\\]|\\.)*"', "p", formula)
    _check_size(skeleton)
    small = (
        len(re.findall(r"[FGXUWRMV]|\[\]|<>", skeleton)) <= 8
        and len(re.findall(r"[&|*+]+|[-=]>|/\\|\\/", skeleton)) <= 16
        and len(re.findall(r"<[-=]+>|xor|\^", skeleton)) <= 2
        and not re.search(r"\[[^]]|\{|[^ -~]", skeleton)
        and len(skeleton) < 400
    )
    arguments = (formula, negate, state_based, small)
    return _translate(*arguments) if small else _in_child("_translate", arguments, budget)


def remove_alternation(hoa: str, budget: Budget) -> str:
    return _in_child("_remove_alternation", (hoa,), budget)


def to_state_buchi(hoa: str, budget: Budget) -> str:
    return _in_child("_to_state_buchi", (hoa,), budget)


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


def _translate(text: str, negate: bool, state_based: bool, small: bool) -> tuple[str, list[str], bool]:
    spot = spot_module()
    parsed = spot.parse_infix_psl(text.replace("\0", "?"))
    complaints = spot.ostringstream()
    if parsed.format_errors(complaints):
        lines = complaints.str().splitlines()
        at = next(number for number, line in enumerate(lines) if line.strip() and not line.strip(" ^"))
        column = max(lines[at].index("^") - len(">>> ") + 1, 1)
        raise InputError(f"in the formula {text[:200]!r}, column {column}: {lines[at + 1]}")
    formula = parsed.f
    propositions = [atom.ap_name() for atom in spot.atomic_prop_collect(formula)]
    try:
        automaton = spot.translate(
            spot.formula.Not(formula) if negate else formula,
            *(("Buchi", "state-based") if state_based else ("GeneralizedBuchi",)),
            "small",
            "high" if small else "medium",
        )
    except RuntimeError as error:
        raise InputError(f"Spot cannot translate the formula: {str(error).splitlines()[0]}") from None
    stutter_invariant = formula.is_syntactic_stutter_invariant() or (small and spot.is_stutter_invariant(formula))
    return automaton.to_str("hoa"), propositions, bool(stutter_invariant)


def _remove_alternation(hoa: str) -> str:
    spot = spot_module()
    try:
        automaton = spot.automaton(hoa + "\n")
        spot.check_strength(automaton)
        return spot.remove_alternation(automaton).to_str("hoa")
    except (RuntimeError, SyntaxError) as error:
        raise InputError(f"Spot cannot remove the alternation: {str(error).strip().splitlines()[0]}") from None


def _to_state_buchi(hoa: str) -> str:
    spot = spot_module()
    try:
        return spot.postprocess(spot.automaton(hoa + "\n"), "Buchi", "state-based", "low", "any").to_str("hoa")
    except (RuntimeError, SyntaxError) as error:
        raise InputError(f"Spot cannot make a Büchi automaton of it: {str(error).strip().splitlines()[0]}") from None


def _in_child(function: str, arguments: tuple[Any, ...], budget: Budget) -> Any:
    import pickle
    import subprocess

    request = pickle.dumps(sys.path) + pickle.dumps((function, arguments))
    # The child takes our import path, and never the current folder's modules before it has.
    program = (
        "import pickle, sys; sys.path[:] = pickle.load(sys.stdin.buffer); "
        "from buchi.spot_bridge import _serve; _serve()"
    )
    pipe = subprocess.PIPE
    with subprocess.Popen([sys.executable, "-I", "-c", program], stdin=pipe, stdout=pipe, stderr=pipe) as child:
        try:
            assert child.stdin
            child.stdin.write(request)
            while True:
                try:
                    answer, _ = child.communicate(timeout=_SECONDS_BETWEEN_CHECKS)
                    break
                except subprocess.TimeoutExpired:
                    budget.check()
                    budget.check_memory(resident_bytes(child.pid))
        finally:
            child.kill()
    if child.returncode or not answer:
        raise LimitReached(f"Spot gave up (status {child.returncode}); the formula or automaton is too large for it")
    result = pickle.loads(answer)
    if isinstance(result, Exception):
        raise result
    return result


def _serve() -> None:
    import pickle

    _die_with_parent()
    function, arguments = pickle.load(sys.stdin.buffer)
    try:
        result = globals()[function](*arguments)
    except (InputError, UsageError) as error:
        result = error
    sys.stdout.buffer.write(pickle.dumps(result))


def _die_with_parent() -> None:
    """A parent that is killed must not leave a translation running for ever."""
    if sys.platform == "linux":
        import ctypes
        import signal

        set_parent_death_signal = 1
        ctypes.CDLL(None).prctl(set_parent_death_signal, signal.SIGKILL)
