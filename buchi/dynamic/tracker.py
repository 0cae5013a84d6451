# cython: language_level=3
"""One question about a changing model: the monitor's progress, the engine's verdict, and the guide's plan."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple, TypeVar

import cython
from cython import size_t
from cython.cimports.buchi.dynamic.engines.engine import Engine
from cython.cimports.buchi.kernel.edge import Row
from cython.cimports.buchi.kernel.meter import Meter
from cython.cimports.buchi.kernel.vectors import Ids
from cython.cimports.buchi.space.live_space import LiveSpace
from cython.cimports.buchi.space.world import Observer
from cython.cimports.libc.stdint import uint32_t

from buchi.automata.model import Question
from buchi.automata.path import SpacePath
from buchi.base.errors import UsageError
from buchi.base.limits import Budget
from buchi.dynamic.engines.auto import Auto
from buchi.dynamic.engines.engine import CONSTANT, MENDED, SEARCHED
from buchi.dynamic.engines.resume import Resume
from buchi.dynamic.engines.resume_lazy import ResumeLazy
from buchi.dynamic.engines.scratch import Scratch
from buchi.planning.finishing import Finishing
from buchi.problems.histories import in_order, initial_progress
from buchi.problems.plans import atlas_for, has_many_layers, is_large_product

ENGINES = {"auto": Auto, "resume": Resume, "resume-lazy": ResumeLazy, "scratch": Scratch}
# The plan is kept up with so many updates after it was last asked for. Then it is left alone until it is wanted again.
ATTENTION = cython.declare(cython.const[cython.int], 8)
_Seen = TypeVar("_Seen")


class Options(NamedTuple):
    engine: str
    optimal: bool
    budget: Budget
    events: Sequence[str] = ()


class Tracker(Observer):
    """A plan is evidence of a run too, and the planner knows if there is none.

    So under `auto` the planner gives the verdict while a robot drives, and where the product is too large to search.
    The wishes of the question are those that the plan need not meet.
    """

    def __init__(self, question: Question, space: LiveSpace, options: Options) -> None:
        if options.optimal and not space.acceptance.is_generalized_buchi:
            raise UsageError(f"an optimal plan needs a generalised Büchi condition, not {space.acceptance}")
        self.question = question
        self.space = space
        self.options = options
        self.guide: Any = None
        self.finishing = Finishing(None if question.mission is None else space.monitor, options.events)
        self.empty, self.settled = True, False
        self._meter = Meter(options.budget)
        self._progress, self._spare = Ids(), Ids()
        self._trusts_a_fresh_plan = options.engine != "scratch"
        self._trusts_a_mended_plan = options.engine == "auto"
        is_large = question.mission is not None and is_large_product(space.world.state_count, space.monitor)
        self._attention = ATTENTION if is_large and self._wants_a_plan() else 0
        self._is_always_attended = self._attention and has_many_layers(space.monitor)
        self._replace_engine()

    def _replace_engine(self) -> None:
        kind: Any = ENGINES[self.options.engine] if self.space.acceptance.is_generalized_buchi else Engine
        self.engine = kind(self.space, Meter(self.options.budget))

    @property
    def progress(self) -> list[int]:
        """All the states that the monitor can be in. It has not yet read the labels of the current state."""
        return list(self._progress)

    @property
    def fresh_progress(self) -> list[int]:
        return initial_progress(self.space.monitor)

    def lost(self, source: uint32_t, target: uint32_t) -> cython.int:
        self.settled = False
        self.engine.lost(source, target)
        return 0 if self.guide is None else self.guide.lost(source, target)

    def gained(self, source: uint32_t) -> cython.int:
        self.settled, self._has_gained = False, True
        self.engine.gained(source)
        return 0 if self.guide is None else self.guide.gained(source)

    def reweighed(self, source: uint32_t, cheaper: cython.bint) -> cython.int:
        return 0 if self.guide is None else self.guide.reweighed(source, cheaper)

    def settle(self) -> cython.bint:
        """Return whether the product is empty now. If a limit or Ctrl-C stops this, the next call starts afresh."""
        self.settled = False
        self._meter.states = 0  # the limit is for each update
        work: cython.longlong = self._meter.steps
        if self.guide is not None and self._trusts_a_fresh_plan and self.guide.is_fresh():
            self.empty, self.effort = False, CONSTANT
        elif self._attention and self._trusts_a_mended_plan:
            # A robot that waits for a plan asks for no steps, but is still there.
            self._attention -= not (
                self._is_always_attended or (self.empty and self.has_planner and self.guide.under_way)
            )
            is_first: cython.bint = self.guide is None
            if self._has_gained or not self.empty:
                self.empty = not self._ask_guide()
            self.effort = SEARCHED if is_first else CONSTANT if work == self._meter.steps else MENDED
        else:
            self._ask_engine()
            self.empty, self.effort = self.engine.empty, self.engine.effort
        self.settled, self._has_gained = True, False
        return self.empty

    def _ask_guide(self) -> cython.bint:
        try:
            if self.guide is None:
                self._make_guide(True)
            return self.guide.has_plan()
        except BaseException:
            self._drop_guide()
            raise

    def _ask_engine(self) -> None:
        try:
            self.engine.settle()
        except BaseException:
            self._replace_engine()
            raise

    def place_at(self, states: Sequence[int], progress: Sequence[int]) -> None:
        self._progress = Ids(progress)
        self.space.start_at(states, progress)
        self.settled, self._has_gained = False, True
        self.engine.restarted()
        if self.guide is not None:
            self.guide.displaced()

    def move(self, labels: Ids, target: uint32_t, jumps: cython.bint) -> cython.int:
        """The robot goes to a state, and the monitor reads any one of these labels."""
        following: Ids = self._spare
        following.size = 0
        moves = cython.declare(Row)
        if self.space.monitor is None:
            following.push(0)
        else:
            for state in self._progress.data[: self._progress.size]:
                for label in labels.data[: labels.size]:
                    self.space.monitor.moves(state, label, cython.address(moves))
                    for move in moves.edges[: moves.count]:
                        following.push(move.target)
            if following.size > 1:
                following = Ids(in_order(self.space.monitor, following))
        if self.guide is not None:
            self.guide.moving(target, following, jumps)
        self._progress, self._spare = following, self._progress
        initial: Ids = self.space.initial
        initial.size = 0
        at: size_t
        for at in range(following.size):
            initial.push(self.space.node_of(target, following.data[at]))
        self.settled, self._has_gained = False, True
        return self.engine.restarted()

    def next_state(self) -> cython.long:
        """Return the state to move to, or -1 if there is no plan."""
        if self.has_planner:
            self._attention = ATTENTION
        if self.empty if self.settled else self.settle():
            return -1
        try:
            if self.guide is None:
                self._make_guide(self._wants_a_plan())
            return self.guide.next_state()
        except BaseException:
            self._drop_guide()
            raise

    def look_ahead(self, look: Callable[[Any], _Seen], otherwise: _Seen) -> _Seen:
        """Return what a function of the guide finds, if there is a plan. Looking may make the guide review the plan."""
        if self.next_state() < 0:
            return otherwise
        try:
            return look(self.guide)
        except BaseException:
            self._drop_guide()
            raise

    def take_over(self, owed: Sequence[int]) -> None:
        """Let the plan begin with these states, as far as the mission allows."""
        if self.guide is None and self._wants_a_plan():
            self._make_guide(True)
        if self.has_planner:
            self.guide.take_over(owed)

    def _wants_a_plan(self) -> bool:
        space = self.space
        is_wanted = self.question.mission is not None or (space.monitor is None and space.world.weighted)
        return self.options.optimal or (is_wanted and space.acceptance.is_generalized_buchi)

    def _make_guide(self, with_planner: bool) -> None:
        space = self.space
        if with_planner:
            from buchi.dynamic.planning.plan_guide import PlanGuide
            from buchi.planning.plan import Aim

            atlas = atlas_for(
                space.world, space.monitor, space.given_acceptance, self.question, self.finishing, self._meter
            )
            self.guide = PlanGuide(space, atlas, Aim.OPTIMAL if self.options.optimal else Aim.GOOD)
            self._attention = ATTENTION
        else:
            from buchi.dynamic.planning.lasso_guide import LassoGuide

            self.guide = LassoGuide(space, self._engine_path)
        self.has_planner = with_planner

    def _drop_guide(self) -> None:
        self.guide, self.has_planner, self._attention = None, False, self._is_always_attended

    def _engine_path(self) -> SpacePath:
        if self.engine.has_lost or self.engine.has_gained or not self.engine.settled:
            self._ask_engine()
        return self.engine.path()

    def state(self) -> dict[str, Any]:
        """Return the progress and the plan as plain data."""
        plan = None if self.guide is None else self.guide.state()
        monitor = self.space.monitor
        progress = self.progress if monitor is None else list(map(monitor.name_of, self.progress))
        return {"progress": progress, "plan": plan, "attention": self._attention}

    def restore(self, states: Sequence[int], state: dict[str, Any]) -> None:
        monitor = self.space.monitor
        self.place_at(states, [0] if monitor is None else list(map(monitor.state_named, state["progress"])))
        if state["plan"] is not None:
            self._make_guide("lasso" not in state["plan"])
            self.guide.restore(state["plan"])
        attention = max(state["attention"], self._is_always_attended) if self.has_planner else self._attention
        self._attention = attention
        self.settle()
        self._attention = attention
