# cython: language_level=3
"""A label of the model, cut into the classes of letters that the guards of some moves cannot tell apart."""

from __future__ import annotations

import cython
from cython.cimports.buchi.automata.diagrams import TOO_HARD
from cython.cimports.buchi.automata.labels import LabelTable
from cython.cimports.buchi.kernel.edge import OFF_CYCLE, Row
from cython.cimports.buchi.kernel.machine import NO_ID
from cython.cimports.libc.stdint import uint32_t

from buchi.automata.labels import ALWAYS
from buchi.base.limits import Budget

WHOLE: list[tuple[int, frozenset[int]]] = [(ALWAYS, frozenset())]


class LetterClasses:
    """Call `start`, then `note` the moves beside that label, and ask for the `classes`. Each thread needs its own."""

    def __init__(self, labels: LabelTable, budget: Budget) -> None:
        self._labels, self._budget = labels, budget
        self._classes: dict[tuple[int, frozenset[int]], list[tuple[int, frozenset[int]]]] = {}
        self._sides: dict[tuple[int, int], tuple[int | None, int | None]] = {}
        self._by_diagram: dict[int, int] = {}

    def start(self, label: uint32_t) -> cython.bint:
        """Return whether the label has several letters. If not, no moves need be noted."""
        is_one_letter: cython.bint = self._labels.formula(label) == NO_ID and not self._labels.free
        self._label = label
        self._guards: set[int] | None = None if is_one_letter else set()
        return not is_one_letter

    def note(self, moves: Row) -> cython.int:
        for move in moves.edges[: moves.count]:
            self._guards.add(move.tag & ~OFF_CYCLE)  # type: ignore[union-attr]
        return 0

    def classes(self) -> list:  # type: ignore[type-arg]
        """Return for each class the label that narrows the model's to it, and the guards that its letters fail."""
        if not self._guards:
            return WHOLE
        key = (self._label, frozenset(self._guards))
        if (classes := self._classes.get(key)) is None:
            classes = [(self._label, frozenset())]
            for guard in sorted(self._guards):
                classes = [
                    (side, failed | {guard} if fails else failed)
                    for whole, failed in classes
                    for fails, side in enumerate(self._cut(whole, guard))
                    if side is not None
                ]
            classes = self._classes[key] = classes if len(classes) > 1 else WHOLE
        return classes

    def _cut(self, label: uint32_t, guard: uint32_t) -> tuple:  # type: ignore[type-arg]
        """Return the part of a label that satisfies the guard, and the part that does not; None if it is empty."""
        if (sides := self._sides.get((label, guard))) is None:
            self._budget.check()
            whole, wanted = self._labels.literal(label), self._labels.literal(guard)
            if not self._meet(whole, wanted):
                sides = None, label
            elif not self._meet(whole, wanted ^ 1):
                sides = label, None
            else:
                inside: uint32_t = self._label_of(self._labels.circuit.conjoin(whole, wanted))
                sides = inside, self._label_of(self._labels.circuit.conjoin(whole, wanted ^ 1))
            self._sides[label, guard] = sides
        return sides

    def _meet(self, first: uint32_t, second: uint32_t) -> cython.bint:
        """Does some letter satisfy both formulas?"""
        met: uint32_t = self._labels.diagrams.meet(self._labels.diagrams.of(first), self._labels.diagrams.of(second))
        return self._labels.solver.satisfiable(first, second, self._budget) if met == TOO_HARD else met

    def _label_of(self, formula: uint32_t) -> uint32_t:
        """Many cuts lead to the same letters. These get one label, so that they are cut further only once."""
        diagram: uint32_t = self._labels.diagrams.of(formula)
        if diagram == TOO_HARD or diagram not in self._by_diagram:
            self._by_diagram[diagram] = self._labels.add(formula)
        return self._by_diagram[diagram]
