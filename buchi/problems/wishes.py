"""Which wishes a plan keeps beside its mission."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import replace

from buchi.automata.model import Question

Kept = tuple[int, ...]
"""The places of some wishes in a question's `soft`, in rising order."""


def best_wishes(count: int, is_feasible: Callable[[Kept], bool], guess: Kept) -> Kept:
    """Keep each wish that can be met with the mission and the earlier ones that are kept. The mission is feasible.

    A `guess` that turns out feasible saves the questions about its parts.
    """
    known = set(guess if is_feasible(guess) else ())
    kept: Kept = ()
    for wish in range(count):
        if known.issuperset((*kept, wish)) or is_feasible((*kept, wish)):
            kept = (*kept, wish)
    return kept


def all_of(question: Question, formulas: Iterable[str]) -> Question:
    """Return the question whose mission is to meet all of these formulas, and which has no wishes."""
    parts = list(formulas) or ["true"]
    return replace(question, mission=parts[0] if len(parts) == 1 else " && ".join(f"({one})" for one in parts), soft=())


def with_wishes(question: Question, kept: Kept) -> Question:
    """Return the question whose mission includes the kept wishes. The others stay wishes, which a plan may heed."""
    both = all_of(question, [str(question.mission), *(question.soft[wish] for wish in kept)])
    return replace(both, soft=tuple(dropped_wishes(question, kept)))


def dropped_wishes(question: Question, kept: Kept) -> list[str]:
    return [wish for at, wish in enumerate(question.soft) if at not in kept]
