"""Decide a state space in which only strongly fair runs count."""

from __future__ import annotations

from time import perf_counter

from buchi.automata.acceptance import Acceptance
from buchi.automata.path import SpacePath
from buchi.base.limits import Budget
from buchi.emptiness.decision import FIRST_PROBE, grow
from buchi.emptiness.extraction import in_origin, lasso_onto
from buchi.emptiness.fair_cycles import FairCycles
from buchi.emptiness.paths import PathFinder
from buchi.kernel.meter import Meter
from buchi.kernel.vectors import Ids
from buchi.space.base import StateSpace
from buchi.space.demands import Demands
from buchi.space.exploration import BALL_GROWTH, Exploration


class FairDecision:
    """As a `Decision`. It refines ever larger balls around the start, so a near counterexample is found early."""

    algorithm = "refinement"

    def __init__(self, space: StateSpace, demands: Demands, acceptance: Acceptance, budget: Budget) -> None:
        self.meter = Meter(budget)
        self.seconds = 0.0
        self._ball = Exploration(space, self.meter)
        self._cycles = FairCycles(self._ball, demands, acceptance, self.meter)
        self._edges: Ids | None = None

    def is_empty(self) -> bool:
        """Run the search."""
        started, ball, size = perf_counter(), self._ball, FIRST_PROBE
        try:
            while self._edges is None and not ball.complete:
                grow(ball, size, self.meter.budget)
                self._edges, size = self._cycles.search(), size * BALL_GROWTH
        finally:
            self.seconds = perf_counter() - started
        return self._edges is None

    def path(self) -> SpacePath:
        """A fair lasso of a space that is not empty. The answer is known by now, so only memory limits this."""
        assert self._edges is not None
        meter = Meter(Budget(progress=self.meter.budget.progress))
        explored = self._ball.as_space()
        finder = PathFinder(explored, None, 0, meter)
        return in_origin(self._ball, lasso_onto(self._cycles.cycle(self._edges, meter), explored, finder))
