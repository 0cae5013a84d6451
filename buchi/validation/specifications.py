"""What an automaton of good runs makes of a word whose letters are fully known. No complement is built."""

from __future__ import annotations

from collections.abc import Sequence, Set

from buchi.automata.automaton import Automaton
from buchi.automata.circuit import TRUE
from buchi.automata.labels import ALWAYS, LabelTable
from buchi.automata.propositions import used_propositions
from buchi.base.limits import Budget
from buchi.validation.runs import Runs

ACCEPTED = "the automaton of good runs accepts the word"


class Specification:
    """A letter is the set of the propositions that hold. The replay of a program takes this in place of a formula."""

    def __init__(self, automaton: Automaton, budget: Budget) -> None:
        self.text = automaton.source
        self._automaton, self._budget = automaton, budget

    def accepts(self, letters: Sequence[Set[str]], loop_start: int) -> bool:
        """If the loop starts after the last letter, any continuation will do."""
        table = LabelTable(used_propositions(self._automaton.labels))
        cubes = {letter: _cube(table, letter) for letter in map(frozenset, letters)}
        word = [cubes[frozenset(letter)] for letter in letters] + [ALWAYS] * (loop_start == len(letters))
        return bool(Runs([self._automaton], table, {}, word, loop_start, None, self._budget).accepting_links())

    def is_refuted_by(self, letters: Sequence[Set[str]]) -> bool:
        return not self.accepts(letters, len(letters))

    def is_met_by(self, letters: Sequence[Set[str]]) -> bool:
        """An automaton's propositions are evaluated in every state, so no beginning excuses one that fails."""
        return False


def _cube(table: LabelTable, letter: Set[str]) -> int:
    cube = TRUE
    for name in table.propositions:
        cube = table.circuit.conjoin(cube, table.variable(name) ^ (name not in letter))
    return table.add(cube)
