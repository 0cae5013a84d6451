"""LTL formulas as automata."""

from __future__ import annotations

from typing import NamedTuple

from buchi.automata.automaton import Automaton
from buchi.base import spot_translation
from buchi.base.limits import Budget
from buchi.parsers import hoa
from buchi.parsers.pasted import naming_strange_characters, respelled
from buchi.validation.tokens import written_names


class Translation(NamedTuple):
    automaton: Automaton
    propositions: list[str]
    """All that the formula names, also those that simplification has dropped."""
    stutter_invariant: bool


def translate(formula: str, *, negate: bool, budget: Budget, state_based: bool = False) -> Translation:
    """A generalised Büchi automaton, or a state-based Büchi one, for the formula or its negation."""
    with naming_strange_characters(plain := respelled(formula)):
        text, propositions, stutter_invariant = spot_translation.translate(plain, negate, state_based, budget)
    return Translation(hoa.from_text(text, formula, budget), written_names(plain, propositions), stutter_invariant)
