"""Decide one state space: look near the start, run a search, and extract a lasso."""

from __future__ import annotations

from functools import partial
from time import perf_counter
from typing import NamedTuple

from buchi.automata.acceptance import Acceptance
from buchi.automata.path import SpacePath
from buchi.base.errors import LimitReached
from buchi.base.limits import Budget, usable_cores
from buchi.emptiness.algorithms import default_for, search_named
from buchi.emptiness.couvreur import ComponentSearch
from buchi.emptiness.extraction import lasso_in, short_lasso
from buchi.emptiness.witness import Search, Witness
from buchi.kernel.meter import Meter
from buchi.space.base import StateSpace
from buchi.space.exploration import BALL_GROWTH, Exploration

# The balls around the start that are searched first. The last bounds what they add to a large search.
FIRST_PROBE = 16
LAST_PROBE = 4096
# Where there may be no end, the balls are the whole search, and each state costs a call of the user's code.
UNBOUNDED_BALL_GROWTH = 2
# A state store has a lane for each, and two to spare.
MAX_THREADS = 128
# Past so many states, `auto` may go on with all cores. A small search is spared starting threads.
LARGE = 50_000


class Strategy(NamedTuple):
    algorithm: str = "auto"
    threads: int | None = None
    shortest: bool = False
    optimal: bool = False


def grow(ball: Exploration, size: int, budget: Budget) -> None:
    """Expand a ball to this size, but stop once at the limit on states, so that all it allows is searched."""
    most = budget.limits.states
    ball.expand(most if most and ball.expanded < most < size else size)


class Decision:
    """One emptiness check. Its counts stay readable after a limit has stopped it."""

    def __init__(self, space: StateSpace, acceptance: Acceptance, strategy: Strategy, budget: Budget) -> None:
        self.space = space
        self.acceptance = acceptance
        self.strategy = strategy
        self.algorithm = default_for(acceptance) if strategy.algorithm == "auto" else strategy.algorithm
        self.meter = Meter(budget)
        self.seconds = 0.0
        self._threads = strategy.threads or min(usable_cores(), MAX_THREADS)
        self._search = search_named(self.algorithm, acceptance, self._threads)
        self._ball: Exploration | None = None
        self._witness: Witness | None = None

    def is_empty(self) -> bool:
        """Run the search."""
        started = perf_counter()
        try:
            if not (self.space.lazy and self._probe(self._search)):
                self._search_all(self.meter.budget)
        finally:
            self.seconds = perf_counter() - started
        return self._witness is None

    def _search_all(self, budget: Budget) -> None:
        if self._may_go_parallel() and (budget.limits.states or LARGE + 1) > LARGE:
            self.meter = Meter(budget.with_states(LARGE))
            trial = ComponentSearch(self.space, self.acceptance, self.meter)
            try:
                self._witness = trial.search()
                return
            except LimitReached:
                if self.meter.states <= LARGE:
                    raise
            earlier = trial.handover() if self.space.lazy else None
            # Threads pay where successors are costly, or where they can share one large component.
            pays = self.space.lazy or trial.largest_open_component() > LARGE // 2
            if pays and self.acceptance.clauses() is not None:
                from buchi.emptiness.parallel import parallel

                self.algorithm = "parallel"
                self._search = partial(parallel, threads=self._threads, earlier=earlier)
            del trial
        self.meter = Meter(budget)
        self._witness = self._search(self.space, self.acceptance, self.meter)

    def _may_go_parallel(self) -> bool:
        wanted = self.strategy.algorithm == "auto" and self._threads > 1 and not self.acceptance.fin_sets
        return wanted and self.space.fork() is not None

    def _probe(self, search: Search) -> bool:
        """Search ever larger balls around the start, which a dive would leave behind; did that decide?"""
        ball = Exploration(self.space, self.meter)
        size = FIRST_PROBE
        while size <= LAST_PROBE or self.space.unbounded:
            grow(ball, size, self.meter.budget)
            self._witness = search(ball.as_space(), self.acceptance, Meter(self.meter.budget.with_states(None)))
            if self._witness or ball.complete:
                self._ball = ball
                return True
            size *= UNBOUNDED_BALL_GROWTH if self.space.unbounded else BALL_GROWTH
        return False

    def path(self) -> SpacePath:
        """A short lasso of a space that is not empty. The answer is known by now, so only memory limits this."""
        assert self._witness
        meter = Meter(Budget(progress=self.meter.budget.progress))
        if self._ball:
            path = lasso_in(self._ball, self.acceptance, meter)
            assert path
            return path
        return short_lasso(self.space, self.acceptance, self._witness, self.meter.states, meter)
