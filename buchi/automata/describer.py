# cython: language_level=3
"""A lasso, written down edge by edge."""

from __future__ import annotations

from buchi.automata.acceptance import Acceptance
from buchi.automata.labels import ALWAYS, LabelTable
from buchi.automata.lasso import Lasso, Step, word_of


class Describer:
    """Turns edges of the model into steps; each pair of labels is spelled out once."""

    def __init__(self, labels: LabelTable, acceptance: Acceptance) -> None:
        self._labels = labels
        self._acceptance = acceptance
        self._known: dict[tuple[int, int | None, int], tuple[str, str, tuple[int, ...]]] = {}
        self._steps: list[Step] = []
        self._letters: list[str] = []
        self._weights: list[float] = []

    def spell(self, label: int, property_label: int | None, marks: int) -> tuple[str, str, tuple[int, ...]]:
        """Return an edge's label, letter and marks. Beside a property, narrow the label to letters that both read."""
        key = (label, property_label, marks)
        if key not in self._known:
            letter = self._labels.cube(label, property_label or ALWAYS)
            text = self._labels.text(label) if property_label is None else letter
            self._known[key] = (text, letter, self._acceptance.visible(marks))
        return self._known[key]

    def add(self, state: str, label: int, property_label: int | None, marks: int, weight: float) -> None:
        """Add a step for an edge."""
        text, letter, visible = self.spell(label, property_label, marks)
        self._steps.append(Step(state, text, visible))
        self._letters.append(letter)
        self._weights.append(weight)

    def lasso(self, prefix_length: int, weighted: bool) -> Lasso:
        # The product's cycle may repeat the model's cycle several times. One round describes the same run.
        columns = (self._steps, self._letters, self._weights)
        while prefix_length and all(column[prefix_length - 1] == column[-1] for column in columns):
            prefix_length -= 1
            for column in columns:
                column.pop()
        word, weight = word_of(self._letters, prefix_length), sum(self._weights) if weighted else None
        return Lasso(self._steps[:prefix_length], self._steps[prefix_length:], word, weight=weight)
