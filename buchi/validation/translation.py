"""The automaton of a formula, for a certificate to number its states by."""

from __future__ import annotations

import re

from buchi.automata.automaton import Automaton
from buchi.automata.propositions import used_propositions
from buchi.automata.spelling import QUOTED
from buchi.base import spot_bridge
from buchi.base.errors import InputError, UsageError
from buchi.base.limits import Budget
from buchi.parsers import hoa
from buchi.parsers.pasted import naming_strange_characters, respelled
from buchi.validation.numberings import Unproven


class Translator:
    """Spot's automaton for a formula depends on its version, and on what it has translated before.

    So a certificate carries the automaton that it was written with. That is `offered` here, and is used if it is
    today's translation, or if Spot confirms that it accepts all that today's translation does.
    """

    def __init__(self, offered: str | None, budget: Budget) -> None:
        self.text = offered
        self._budget = budget

    def __call__(self, formula: str, negate: bool) -> tuple[Automaton, list[str]]:
        """The automaton of the formula or its negation, and all propositions that the formula names."""
        with naming_strange_characters(plain := respelled(formula)):
            text, propositions, _ = spot_bridge.translate(plain, negate, False, self._budget)
        fresh = hoa.from_text(text, formula, self._budget)
        if self.text in (None, text) or not fresh.graph.edge_count:
            self.text = text
            return fresh, propositions
        assert self.text is not None
        try:
            offered = hoa.from_text(self.text, formula, self._budget) if _is_modest(self.text) else None
            if (
                offered
                and offered.acceptance.is_generalized_buchi
                and set(used_propositions(offered.labels)) <= set(propositions)
                and spot_bridge.includes(self.text, text, self._budget)
            ):
                return offered, propositions
        except (InputError, UsageError, StopIteration):
            pass
        raise Unproven("the proof is for another formula")


def _is_modest(text: str) -> bool:
    """Does every state's number fit the length of the text? A reader sets memory aside for the highest."""
    return all(len(word) < 10 and int(word) <= len(text) for word in re.findall(r"[0-9]+", re.sub(QUOTED, "", text)))
