"""Is every word of a model in memory accepted by a Büchi automaton? A simulation may spare the search."""

from __future__ import annotations

from math import inf
from time import perf_counter

from buchi.automata.acceptance import numbers
from buchi.automata.automaton import Automaton
from buchi.automata.model import Question
from buchi.automata.path import SpacePath
from buchi.base.errors import LimitReached
from buchi.base.limits import Budget
from buchi.emptiness.decision import Decision, Strategy
from buchi.emptiness.extraction import lasso_through, short_lasso
from buchi.kernel.meter import Meter
from buchi.problems.labelled import LabelledProblem, LabelledSpace
from buchi.problems.simulation_game import SimulationGame
from buchi.space.complement import Complement
from buchi.space.tabulation import trimmed

# The first turn of the search has so many states for each of the two automata's. Most need no second.
FIRST_STATES = 2
TURN_GROWTH = 4
# So many moves of the game cost about as much as a state of the search.
MOVES_TO_A_STATE = 16
# A larger game is given up. This one takes up to a gigabyte.
MOST_MOVES = 20_000_000
SPARE_STATES = 256


class InclusionProblem(LabelledProblem):
    def __init__(self, model: Automaton, question: Question, complement: Complement, budget: Budget) -> None:
        super().__init__(LabelledSpace.of(model), question, complement, budget)
        self._automaton, self._good = model, complement.good

    def decision(self, strategy: Strategy, budget: Budget) -> Decision:
        return _InclusionDecision(self, strategy, budget)

    @property
    def size(self) -> int:
        return self.model.state_count + self._good.size

    def game(self, budget: Budget) -> SimulationGame:
        """Of the model's condition the game keeps one mark that it demands, which can only add accepting runs."""
        model = self._automaton
        graph, initial = trimmed(model.graph, model.initial, model.acceptance.formula, 0)
        demanded = numbers(model.acceptance.inf_sets) if model.acceptance.is_generalized_buchi else ()
        return SimulationGame(self._good, graph, initial, 1 << demanded[0] if demanded else 0, budget)


class _InclusionDecision(Decision):
    """The search and the game take ever longer turns, since either may end long before the other."""

    def __init__(self, problem: InclusionProblem, strategy: Strategy, budget: Budget) -> None:
        if strategy.algorithm == "auto":  # one thread at a time works out a move, so more would only repeat it
            strategy = strategy._replace(threads=strategy.threads or 1)
        super().__init__(problem.space, problem.acceptance, strategy, budget)
        self._problem = problem
        self._plays = strategy.algorithm == "auto" and not problem.model.labels.has_words

    def is_empty(self) -> bool:
        started, budget = perf_counter(), self.meter.budget
        try:
            if self._plays and (empty := self._by_turns(budget)) is not None:
                return empty
            self.meter = Meter(budget)
            return super().is_empty()
        finally:
            self.seconds = perf_counter() - started

    def path(self) -> SpacePath:
        """A new state of the complement is costly and may run into a limit, so few are spent on a shorter lasso."""
        if self._ball:
            return super().path()
        assert self._witness
        meter = Meter(Budget(progress=self.meter.budget.progress))
        try:
            return short_lasso(self.space, self.acceptance, self._witness, self.meter.states, meter, SPARE_STATES)
        except LimitReached:
            return lasso_through(self.space, self.acceptance, self._witness, meter)

    def _by_turns(self, budget: Budget) -> bool | None:
        """Return None if only the whole search can tell."""
        states, game = FIRST_STATES * self._problem.size, None
        while states < (budget.limits.states or inf):
            self.meter = Meter(budget.with_states(states))
            try:
                return super().is_empty()
            except LimitReached:
                if self.meter.states <= states:
                    raise
            game = game or self._problem.game(budget)
            if game.build(min(MOVES_TO_A_STATE * states, MOST_MOVES)):
                if not game.is_won():
                    break
                self.algorithm = "simulation"
                return True
            if MOVES_TO_A_STATE * states >= MOST_MOVES:
                break
            states *= TURN_GROWTH
        return None
