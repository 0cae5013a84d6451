"""Decide what a drive's history must keep, so that it stays short however long the drive is."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cached_property

from buchi.automata.automaton import Automaton
from buchi.automata.model import Question
from buchi.base.limits import Budget
from buchi.problems.histories import History, Progress, condensed, progress_after
from buchi.problems.monitors import conjuncts_of, is_patrol, property_for
from buchi.problems.wishes import all_of
from buchi.space.properties import Property


class Recollection:
    """It keeps what makes a difference to the mission, to one of its conjuncts, or to a wish."""

    def __init__(self, model: Automaton, question: Question, monitor: Property | None) -> None:
        self._model = model
        self._question = question
        self._monitor = monitor
        self._known: dict[Property, tuple[History, list[int]]] = {}

    def condense(self, history: History) -> History:
        return () if self._question.mission is None else condensed(history, self._monitors)

    def progresses(self, progress: Sequence[int], history: History) -> Iterator[tuple[Property, Progress]]:
        """Yield the monitor of the mission, which has this progress, and then of each wish, with its own."""
        if self._question.mission is not None and self._monitor is not None:
            yield self._monitor, tuple(progress)
            yield from ((wish, self._progress_of(wish, history)) for wish in self._wishes)

    def _progress_of(self, wish: Property, history: History) -> Progress:
        """A history mostly grows, in its last stretch or after it. So the progress before that stretch is kept."""
        earlier = history[:-1]
        read, progress = self._known.get(wish, ((), None))
        if earlier[: len(read)] != read:
            read, progress = (), None
        progress = progress_after(wish, earlier[len(read) :], progress)
        self._known[wish] = earlier, progress
        return tuple(progress_after(wish, history[-1:], progress))

    @cached_property
    def wishes_with_mission(self) -> list[Property]:
        return [self._monitor_of([str(self._question.mission), wish]) for wish in self._question.soft]

    @cached_property
    def _monitors(self) -> list[Property]:
        conjuncts = conjuncts_of(str(self._question.mission))
        parts = self._monitors_of(conjuncts) if len(conjuncts) > 1 else []
        return [monitor for monitor in (self._monitor, *parts, *self._wishes) if monitor is not None]

    @cached_property
    def _wishes(self) -> list[Property]:
        return self._monitors_of(self._question.soft)

    def _monitors_of(self, formulas: Sequence[str]) -> list[Property]:
        """A patrol is left out, since no past makes a difference to it."""
        return [self._monitor_of([formula]) for formula in formulas if not is_patrol(formula)]

    def _monitor_of(self, formulas: Sequence[str]) -> Property:
        model, question = self._model, all_of(self._question, formulas)
        monitor = property_for(question, model.labels, model.acceptance, Budget(), model.is_robot)
        assert monitor is not None
        return monitor
