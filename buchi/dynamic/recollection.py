"""Keep the history of a drive short, however long the drive is."""

from __future__ import annotations

from functools import cached_property

from buchi.automata.automaton import Automaton
from buchi.automata.model import Question
from buchi.base.limits import Budget
from buchi.problems.histories import History, condensed
from buchi.problems.monitors import conjuncts_of, is_patrol, monitor_for
from buchi.problems.wishes import all_of
from buchi.space.monitor import Monitor


class Recollection:
    """It keeps what makes a difference to the mission, to one of its conjuncts, or to a wish."""

    def __init__(self, model: Automaton, question: Question, monitor: Monitor | None) -> None:
        self._model = model
        self._question = question
        self._monitor = monitor

    def condense(self, history: History) -> History:
        return () if self._question.mission is None else condensed(history, self._monitors)

    @cached_property
    def _monitors(self) -> list[Monitor]:
        model, question = self._model, self._question
        conjuncts = conjuncts_of(str(question.mission))
        formulas = [*(conjuncts if len(conjuncts) > 1 else ()), *question.soft]
        parts = [all_of(question, [formula]) for formula in formulas if not is_patrol(formula)]
        monitors = [monitor_for(part, model.labels, model.acceptance, Budget(), model.is_robot) for part in parts]
        return [monitor for monitor in (self._monitor, *monitors) if monitor is not None]
