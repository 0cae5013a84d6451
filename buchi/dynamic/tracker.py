# cython: language_level=3
"""One question about a changing model: the monitor's progress, the engine's verdict, and the guide's plan."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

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
from buchi.dynamic.engines.engine import CONSTANT, MENDED
from buchi.dynamic.engines.resume import Resume
from buchi.dynamic.engines.resume_lazy import ResumeLazy
from buchi.dynamic.engines.scratch import Scratch
from buchi.problems.histories import in_order

ENGINES = {"auto": Auto, "resume": Resume, "resume-lazy": ResumeLazy, "scratch": Scratch}
# The plan is kept up with so many updates after it was last asked for. Then it is left alone until it is wanted again.
ATTENTION = cython.declare(cython.const[cython.int], 8)


class Options(NamedTuple):
    engine: str
    optimal: bool
    budget: Budget
    events: Sequence[str] = ()


class Tracker(Observer):
    """A plan is evidence of a run too. While a robot drives, the engine is only asked when the plan cannot tell."""

    def __init__(self, question: Question, space: LiveSpace, options: Options) -> None:
        if options.optimal and not space.acceptance.is_generalized_buchi:
            raise UsageError(f"an optimal plan needs a generalised Büchi condition, not {space.acceptance}")
        self.question = question
        self.space = space
        self.options = options
        self.guide: Any = None
        self.planner: Any = None  # the guide's, if it has one
        self._finished: Any = None
        self.empty, self.settled = True, False
        self._meter = Meter(options.budget)
        self._progress, self._spare = Ids(), Ids()
        self._trusts_a_fresh_plan = options.engine != "scratch"
        self._trusts_a_mended_plan = options.engine == "auto"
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
        return [0] if self.space.monitor is None else in_order(self.space.monitor, self.space.monitor.initial)

    @property
    def finished(self) -> frozenset[int]:
        """The monitor's states in which a mission has only things to avoid."""
        if self._finished is None:
            from buchi.planning.finishing import finished_states

            is_known = self.question.mission is not None and self.space.width
            self._finished = finished_states(self.space.monitor, self.options.events) if is_known else frozenset()
        return self._finished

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
        work: cython.longlong = self._meter.steps
        sound: cython.bint = self.guide is not None and self._trusts_a_fresh_plan and self.guide.is_fresh()
        if not sound and self._attention and self._trusts_a_mended_plan and (self._has_gained or not self.empty):
            self._attention -= 1
            try:
                sound = self.guide.is_sound()
            except BaseException:
                self._drop_guide()
                raise
        if sound:
            self.empty, self.effort = False, CONSTANT if work == self._meter.steps else MENDED
        else:
            self._ask_engine()
            self.empty, self.effort = self.engine.empty, self.engine.effort
        self.settled, self._has_gained = True, False
        return self.empty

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
        if self.empty if self.settled else self.settle():
            return -1
        if self.guide is None:
            self._make_guide(self._wants_a_plan())
        self._attention = ATTENTION
        try:
            return self.guide.next_state()
        except BaseException:
            self._drop_guide()
            raise

    def recording(self) -> tuple[Any, int] | None:
        """Return a Recording and how many of its steps lie behind, or None if there is no plan."""
        if self.next_state() < 0:
            return None
        self.guide.record()
        return self.guide.recording, self.guide.taken

    def _wants_a_plan(self) -> bool:
        from buchi.planning.planner import MOST_NODES_TO_PLAN

        space = self.space
        is_wanted = self.question.mission is not None or (space.monitor is None and space.world.weighted)
        fits = 0 < space.world.state_count * space.width <= MOST_NODES_TO_PLAN
        return self.options.optimal or (is_wanted and fits and space.acceptance.is_generalized_buchi)

    def _make_guide(self, with_planner: bool) -> None:
        if with_planner:
            from buchi.dynamic.planning.tour_guide import TourGuide
            from buchi.planning.choice import Aim
            from buchi.planning.planner import Planner

            aim = Aim.OPTIMAL if self.options.optimal else Aim.GOOD
            self.planner = Planner(self.space, self.finished, aim, self._meter)
            self.guide = TourGuide(self.planner)
        else:
            from buchi.dynamic.planning.lasso_guide import LassoGuide

            self.guide = LassoGuide(self.space, self._engine_path)

    def _drop_guide(self) -> None:
        self.guide, self.planner, self._attention = None, None, 0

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
            self._make_guide("planner" in state["plan"])
            self.guide.restore(state["plan"])
        self.settle()
        self._attention = 0 if self.guide is None else state["attention"]
