"""The automata of a formula, for a certificate to number its states by."""

from __future__ import annotations

import re

from buchi.automata.acceptance import Acceptance
from buchi.automata.automaton import Automaton
from buchi.automata.cases import Case, Splitting
from buchi.automata.labels import LabelTable
from buchi.automata.plain_hoa import plain_hoa
from buchi.automata.propositions import used_propositions
from buchi.automata.spelling import QUOTED
from buchi.base import spot_automata, spot_formulas, spot_translation
from buchi.base.errors import InputError
from buchi.base.limits import MEBIBYTE, Budget, Limits, resident_bytes
from buchi.parsers import hoa
from buchi.parsers.pasted import naming_strange_characters, respelled
from buchi.validation.formulas import Formula
from buchi.validation.numberings import Unproven
from buchi.validation.pieces import cases_of
from buchi.validation.tokens import written_names

# For a test of inclusion, if the user sets no limit. Two translations of one formula need far less.
MOST_SECONDS, MOST_MEMORY = 60, 512 * MEBIBYTE
# Another translation of the same formula has at most so many times the states, and so many more.
STATES_FACTOR, SPARE_STATES = 4, 16
# In the proof of a formula that was split, this stands before the automaton of each part.
PART = "--PART--\n"
# Longer automata are left out of the proof, which then has to do with the checker's own.
LONGEST_PARTS = 2 << 20
# Version 0.2 kept the goals of a longer patrol out of its automaton. Today's proofs of those are split, so that the
# two kinds can be told apart.
MOST_GOALS_TO_TRANSLATE = 4
ANOTHER_FORMULA = "the proof is for another formula"


class Translator:
    """Spot's automaton for a formula depends on its version, and on what it has translated before.

    So a certificate carries the automaton that it was written with. That is `offered` here, and is used if it is
    today's translation, or if Spot confirms that it accepts all that today's translation does.
    """

    def __init__(self, offered: str | None, budget: Budget, is_writing: bool = False) -> None:
        self.text = offered
        self._budget = budget
        self.may_split = is_writing or (offered or "").startswith(PART)

    def __call__(self, formula: str, negate: bool) -> tuple[Automaton, list[str]]:
        """The automaton of the formula or its negation, and all propositions that the formula names."""
        with naming_strange_characters(plain := respelled(formula)):
            text, propositions, _ = spot_translation.translate(
                plain, negate, False, self._budget, spot_translation.GOOD
            )
        propositions = written_names(plain, propositions)
        automaton, self.text = self._checked(self.text, text, formula, propositions)
        return automaton, propositions

    def split(self, formula: str, negate: bool) -> Splitting:
        """Return the cases of the formula or its negation. A small one stays whole, as do all in older proofs."""
        labels, stated = LabelTable(), self._large_ltl(respelled(formula))
        if stated is None:
            whole, propositions = self(formula, negate)
            return Splitting([Case([whole], [], Acceptance(True, 0), None)], labels, propositions, False)
        written = cases_of(stated, negate)
        texts = list(dict.fromkeys(part for case in written for part in case.parts))
        fresh = [
            one[0]
            for one in spot_translation.translate_parts(texts, False, self._budget, effort=spot_translation.CHEAP)
        ]
        offered = fresh if self.text in (None, PART) else str(self.text).split(PART)[1:]
        if len(offered) != len(fresh):
            raise Unproven(ANOTHER_FORMULA)
        parts = {
            text: self._checked(theirs, ours, formula, stated.propositions)[0]
            for text, theirs, ours in zip(texts, offered, fresh, strict=True)
        }
        fits = sum(map(len, fresh)) <= LONGEST_PARTS and not any(PART in text for text in fresh)
        self.text = self.text or PART + PART.join(fresh if fits else [])
        cases = [
            Case(
                [parts[text] for text in case.parts],
                [labels.add(Formula(text).literal(labels.circuit, labels.variable)) for text in case.conditions],
                Acceptance(case.acceptance, len(case.conditions)),
                None,
            )
            for case in written
        ]
        return Splitting(cases, labels, stated.propositions, False)

    def _large_ltl(self, text: str) -> Formula | None:
        """Return the formula if it is to be split."""
        is_small = spot_formulas.has_few_temporal_operators(text)
        is_small &= len(re.findall("F|<>", spot_formulas.skeleton_of(text))) <= MOST_GOALS_TO_TRANSLATE
        if not self.may_split or (is_small and self.text is None) or not spot_formulas.is_well_formed(text):
            return None
        try:
            return Formula(text)
        except InputError:  # Spot reads more than LTL
            return None

    def _checked(self, offered: str | None, text: str, formula: str, propositions: list[str]) -> tuple[Automaton, str]:
        """Return the automaton to use and its text, given the certificate's text and that of today's translation."""
        fresh = hoa.from_text(text, formula, self._budget)
        if offered is None or offered == text or not fresh.graph.edge_count:
            return fresh, text
        automaton = self._offered(offered, formula, propositions, STATES_FACTOR * len(fresh.graph) + SPARE_STATES)
        if automaton is None or not self._includes(automaton, text):
            raise Unproven(ANOTHER_FORMULA)
        return automaton, offered

    def _offered(self, text: str, formula: str, propositions: list[str], most_states: int) -> Automaton | None:
        """The certificate's automaton, if it looks like a translation of a formula over these propositions."""
        # A reader sets memory aside for the highest number of a state.
        if any(len(word) > 9 or int(word) > len(text) for word in re.findall("[0-9]+", re.sub(QUOTED, "", text))):
            return None
        if re.search(r"(?m)(\]|^Start:)[\s0-9]+&", text):  # alternation
            return None
        try:
            automaton = hoa.from_text(text, formula, self._bounded())
        except (ValueError, StopIteration):
            return None
        is_plain = automaton.acceptance.is_generalized_buchi and len(automaton.initial) == 1
        is_known = set(used_propositions(automaton.labels)) <= set(propositions)
        return automaton if is_plain and is_known and len(automaton.graph) <= most_states else None

    def _includes(self, offered: Automaton, fresh: str) -> bool:
        """Spot gets the automaton as it was read here, so it cannot take the text to mean something else."""
        return spot_automata.includes(plain_hoa(offered), fresh, self._bounded())

    def _bounded(self) -> Budget:
        """A test of inclusion can explode, and anybody may have written the automaton."""
        limits, memory = self._budget.limits, resident_bytes() + MOST_MEMORY
        return Budget(Limits(limits.seconds or MOST_SECONDS, None, limits.memory_bytes or memory))
