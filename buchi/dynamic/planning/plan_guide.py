# cython: language_level=3
# mypy: disable-error-code="attr-defined, has-type"
"""The guide of a mission: it keeps a plan drivable, and cheap where the robot is about to drive.

After an edit, only the present leg is made the cheapest again. What comes after the robot's round is reviewed when the
robot gets there, or somebody looks that far ahead. All steps follow from the model and from what `state` returns.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import cython
from cython import double, size_t
from cython.cimports.buchi.dynamic.planning.evidence import Evidence
from cython.cimports.buchi.dynamic.planning.guide import Guide
from cython.cimports.buchi.dynamic.planning.schedule import Schedule
from cython.cimports.buchi.kernel.vectors import Ids
from cython.cimports.buchi.planning.cursor import Cursor
from cython.cimports.buchi.planning.recording import Recording
from cython.cimports.buchi.space.live_space import LiveSpace
from cython.cimports.libc.math import INFINITY
from cython.cimports.libc.stdint import uint32_t

from buchi.dynamic.planning.revising import plan_through, reviewed
from buchi.planning.atlas import Atlas
from buchi.planning.needs import lacks_a_goal
from buchi.planning.plan import Aim, Place, Plan, Stop
from buchi.planning.planner import first_plan
from buchi.planning.search import is_small

# A leg whose cost has moved by this share of the whole plan calls for a review.
DRIFT = 0.03


class PlanGuide(Guide):
    """Unlike other guides, it can tell by itself whether the product is empty."""

    def __init__(self, space: LiveSpace, atlas: Atlas, aim: Aim) -> None:
        super().__init__(space)
        self._atlas, self._aim, self._roads, self._survey = atlas, aim, atlas.roads, atlas.survey
        self.restart()

    @property
    def is_unproven_optimal(self) -> bool:
        return self._aim is Aim.OPTIMAL and self._cursor is not None and not self._cursor.plan.exact

    def lost(self, source: uint32_t, target: uint32_t) -> cython.int:
        if self._evidence is not None:
            self._evidence.lost(source, target)
        return self.gained(source)

    def gained(self, source: uint32_t) -> cython.int:
        self.displaced()
        return self._roads.touch(source)

    def reweighed(self, source: uint32_t, cheaper: cython.bint) -> cython.int:
        return self.gained(source)

    def displaced(self) -> cython.void:
        self._is_unproven = self._is_unseen = self._schedule.is_pending = True
        self._has_next = self._schedule.is_put_off = False

    def is_fresh(self) -> cython.bint:
        return not self._is_unproven

    def has_plan(self) -> cython.bint:
        """A plan that cannot be driven is kept until there is another, since the edit to blame is often taken back."""
        if not self._is_unproven:
            return True
        background = self._survey.background
        if self._atlas.refresh() and self._cursor is not None:
            self._cursor.head_for(self._cursor.at)
            if background != self._survey.background:
                self._evidence = Evidence(self._atlas, self._cursor.plan)
        cursor: Cursor = self._cursor
        if cursor is not None:
            is_on_course: cython.bint = self._evidence.mend(min(cursor.at, cursor.plan.loop))
            if is_on_course and self._find_robot():
                self._is_unproven, self._owed = False, ()
                return True
            cut_off = cursor.goal if is_on_course else self._evidence.cut_off.state
            if lacks_a_goal(self._atlas, self._places(), self._survey.labels_at(cut_off)):
                return False
        plan = self._new_plan()
        if plan is not None:
            self._adopt(plan)
        return plan is not None

    def next_state(self) -> cython.long:
        if self._is_unseen:
            if not self.has_plan():
                raise AssertionError("there is no plan, although the product is not empty")
            self._is_unseen, self.recording = False, None
            if self._schedule.is_pending:
                self._schedule.count_update()
                if self._is_review_urgent():
                    self._review(len(self._rest_of_round()))
        while not self._has_next:
            self._next.become(self._cursor)
            self._has_next = self._step(self._next)
        return self._next.state

    def next_progress(self) -> int:
        return self._next.progress

    def ahead(self, count: size_t) -> list[int]:
        cursor: Cursor = self._cursor.copy()
        states: list[int] = []
        while cython.cast(size_t, len(states)) < count:
            if not self._step(cursor):
                return self.ahead(count)
            states.append(cursor.state)
        return states

    def leg(self) -> list[int]:
        cursor: Cursor = self._cursor.copy()
        states = []
        stops_left: size_t = len(cursor.plan.stops)
        while True:
            if not self._step(cursor):
                return self.leg()
            states.append(cursor.state)
            if cursor.state == cursor.goal:
                stops_left -= 1
                if not stops_left or cursor.plan.stops[cursor.at].waits or self._is_goal(cursor):
                    return states

    def record(self) -> cython.int:
        self.next_state()
        if self._schedule.is_pending:
            self._review(self._promised())
        if self.recording is None:
            self.recording, self.taken = Recording.of_plan(self._roads, self._cursor), 0
        return 0

    def moving(self, target: uint32_t, progress: Ids, jumps: cython.bint) -> cython.int:
        cursor: Cursor = self._cursor
        if not self._is_unseen and self.next_state() == target and self.holds(progress, self._next.progress):
            cursor = self._cursor
            is_new_leg: cython.bint = cursor.state == cursor.goal
            left: size_t = cursor.at
            cursor.become(self._next)
            to_go: double = cursor.field.search.cost(target)
            self._least_to_go = to_go if is_new_leg else min(self._least_to_go, to_go)
            if is_new_leg:
                self._schedule.begin_leg(cursor.plan, left, to_go + self._next.taken.cost)
            self._has_next, self.under_way = False, True
            self.taken += 1
            return 0
        cursor = self._cursor
        if cursor is not None:
            stop = cursor.plan.stops[cursor.at]
            if self._stands_in_for(stop) and self.holds(progress, stop.onward):
                cursor.head_for(cursor.following())
            if jumps and target == cursor.state and not self.holds(progress, cursor.progress):
                self._divert()
            cursor.state, self._least_to_go, self.under_way = target, -1, True
        self.displaced()
        return 0

    def restart(self) -> None:
        self.go_back((None, (), False, False, -1, Schedule()))

    def round(self) -> tuple[int, ...]:
        """Return the states that the robot should still visit, even if it is given another plan."""
        if self._cursor is None or not self.under_way:
            return self._owed
        return self._rest_of_round() or (self._cursor.goal,) * self._is_goal(self._cursor)

    def take_over(self, owed: Sequence[int]) -> None:
        """Let the next plan begin with these states, as far as the mission allows."""
        self.go_back((None, tuple(owed), False, True, -1, Schedule()))

    def place(self) -> Any:
        cursor = None if self._cursor is None else self._cursor.copy()
        schedule = Schedule(*self._schedule.state())
        return cursor, self._owed, self._was_diverted, self.under_way, self._least_to_go, schedule

    def go_back(self, place: Any) -> None:
        cursor: Cursor = place[0]
        if cursor is None:
            self._evidence = None
        elif self._cursor is None or cursor.plan is not self._cursor.plan or cursor.at != self._cursor.at:
            self._evidence, self._next = Evidence(self._atlas, cursor.plan), cursor.copy()
        self._cursor, self._owed, self._was_diverted, self.under_way, self._least_to_go, self._schedule = place
        self.displaced()

    def state(self) -> dict[str, Any]:
        state = {"owed": self._owed, "under_way": self.under_way}
        if self._cursor is None:
            return state
        plan, name = self._cursor.plan, int if self.space.monitor is None else self.space.monitor.name_of
        stops = [(stop.state, name(stop.progress), name(stop.onward), stop.duty, stop.waits) for stop in plan.stops]
        return state | {
            "plan": [stops, *plan[1:]],
            "cursor": (self._cursor.at, self._cursor.state, self._least_to_go),
            "doubts": (self._is_unproven, self._is_unseen),
            "schedule": self._schedule.state(),
            "diverted": self._was_diverted,
        }

    def restore(self, state: dict[str, Any]) -> None:
        self.go_back((None, tuple(map(self._checked, state["owed"])), False, state["under_way"], -1, Schedule()))
        if "plan" not in state:
            return
        named = int if self.space.monitor is None else self.space.monitor.state_named
        (stored, *others), (at, here, least_to_go) = state["plan"], state["cursor"]
        stops = [Stop(self._checked(own), named(one), named(other), *rest) for own, one, other, *rest in stored]
        plan = Plan(tuple(stops), *others)
        if not (0 <= plan.loop < len(stops) and 0 <= plan.carried <= plan.loop):
            raise ValueError("the plan has no lap")
        if len(list(map(float, state["schedule"][0]))) != len(stops):
            raise ValueError("the costs of the plan are not those of its legs")
        cursor = Cursor(self._atlas, plan, at, self._checked(here))
        was_diverted = state.get("diverted", False)
        self.go_back((cursor, self._owed, was_diverted, self.under_way, least_to_go, Schedule(*state["schedule"])))
        is_unproven, is_unseen = state["doubts"]
        if is_unproven or (self.has_plan() and self._cursor is cursor):
            self._is_unseen, self._schedule = is_unseen or is_unproven, Schedule(*state["schedule"])

    def _checked(self, state: int) -> int:
        if not 0 <= state < self.space.world.state_count:
            raise ValueError("the plan lies outside the model")
        return state

    def _places(self) -> list[Place]:
        return [(self.space.state_of(node), self.space.progress_of(node)) for node in self.space.initial]

    def _find_robot(self) -> cython.bint:
        """Put the cursor on the best of the places where the robot may be. Return False if none leads to its stop."""
        cursor: Cursor = self._cursor
        least: double = INFINITY
        for node in self.space.initial.data[: self.space.initial.size]:
            state: uint32_t = self.space.state_of(node)
            is_possible: cython.bint = self.space.progress_of(node) == cursor.progress
            if is_possible and not self.space.world.blocked.data[state] and cursor.field.cost(state) < least:
                cursor.state, least = state, cursor.field.cost(state)
        if self._least_to_go < 0 and least < INFINITY:
            self._least_to_go = least
        return least < INFINITY

    def _new_plan(self) -> Any:
        atlas, aim = self._atlas, self._aim
        atlas.age_fields()
        if not self.under_way and aim is Aim.OPTIMAL:
            return first_plan(atlas, aim, self._places(), is_thorough=self._cursor is None or is_small(atlas))
        return plan_through(atlas, aim, self._places(), self._owed or self._rest_of_round())

    def _adopt(self, plan: Plan) -> None:
        atlas, is_first = self._atlas, self._cursor is None
        self._cursor = Cursor(atlas, plan, 0, 0)
        self._next, self._evidence = self._cursor.copy(), Evidence(atlas, plan)
        self._owed, self._least_to_go = (), -1
        if not (self._evidence.mend(0) and self._find_robot()):
            raise AssertionError("the plan leads nowhere")
        legs = list(map(atlas.cost, plan.stops, (*plan.stops[1:], plan.lap[0])))
        self._schedule = Schedule(legs, DRIFT * atlas.plain(sum(legs) + self._least_to_go * bool(plan.way)))
        self._has_next, self._is_unproven, self.recording = False, False, None
        if is_first:
            self._cursor.field.complete()

    def _rest_of_round(self) -> tuple[int, ...]:
        if self._cursor is None or (not self.under_way and self._is_always_reviewed()):
            return ()
        return tuple([stop.state for stop in self._cursor.plan.rest_of_round(self._cursor.at) if not stop.waits])

    def _is_always_reviewed(self) -> cython.bint:
        return is_small(self._atlas) or (not self.under_way and self._aim is Aim.OPTIMAL)

    def _is_review_urgent(self) -> cython.bint:
        """On the way, it is once the stop has become much dearer, or another state with its label much nearer."""
        cursor: Cursor = self._cursor
        if self._is_always_reviewed():
            return True
        if not cursor.plan.carried <= cursor.at < cursor.plan.loop:
            return False
        to_go: double = cursor.field.cost(cursor.state)
        nearest: double = self._atlas.cost_to_nearest_like(cursor.plan.stops[cursor.at], cursor.state)
        return to_go - self._least_to_go > self._schedule.slack or to_go - nearest > max(self._schedule.slack, nearest)

    def _promised(self) -> size_t:
        """Return how many stops the robot makes before a review may change anything."""
        plan, at = self._cursor.plan, self._cursor.at
        count = plan.stretch(at)
        return count + plan.stretch(plan.stop_after(at + count)) if self._schedule.is_put_off else count

    def _review(self, kept: int) -> None:
        atlas, cursor = self._atlas, self._cursor
        if self.under_way or kept:
            atlas.age_fields()
            self._adopt(reviewed(atlas, self._aim, self._places(), cursor.plan, cursor.at, kept))
        else:
            self._adopt(self._new_plan())
        cursor = self._cursor
        if cursor.plan.way and not is_small(atlas):  # what this review has accepted is no reason for another
            detour = self._least_to_go - atlas.cost_to_nearest_like(cursor.plan.stops[0], cursor.state)
            self._schedule.slack = max(self._schedule.slack, 2 * detour)

    def _step(self, cursor: Cursor) -> cython.bint:
        """Move a cursor on. If a review is due before that step, make it instead and return False."""
        is_at_a_stop: cython.bint = self._schedule.is_pending and cursor.state == cursor.goal
        if is_at_a_stop and cursor.stops_made + 1 == self._cursor.stops_made + self._promised():
            work = self._roads.world.state_count * len(cursor.plan.stops)
            if self._schedule.is_put_off or self._aim is Aim.OPTIMAL or self._schedule.is_due(work):
                self._review(self._promised())
                return False
            self._schedule.is_put_off = True
        cursor.step()
        return True

    def _stands_in_for(self, stop: Stop) -> bool:
        """Is the robot on the stop, or on another state that does as well? A route passes by a stop that is no goal."""
        kinds: Ids = self._survey.kinds
        state: uint32_t = self._cursor.state
        if state == stop.state or stop.waits:
            return state == stop.state
        is_idle = not stop.duty and stop.onward == stop.progress
        return kinds.get(state) == kinds.get(stop.state) or (is_idle and not self._is_goal(self._cursor))

    def _is_goal(self, cursor: Cursor) -> bool:
        """Does the cursor head for a labelled place where the mission gets on? Even the background may be one."""
        stop, background, monitor = cursor.plan.stops[cursor.at], self._survey.background, self.space.monitor
        if stop.waits or not (stop.duty or stop.onward != stop.progress or cursor.at < cursor.plan.carried):
            return False
        is_labelled = self._survey.labels_at(stop.state) != {background}
        return is_labelled or (monitor is not None and bool(monitor.labels.letter_of(background)))

    def _divert(self) -> None:
        """An event has undone the plan. One may change the way at will, but the next must wait for what is planned."""
        plan, at = self._cursor.plan, self._cursor.at
        is_on_the_way = plan.carried <= at < plan.loop
        if is_on_the_way and self._was_diverted:
            self._owed = tuple([stop.state for stop in plan.stops[at:] if not stop.waits])
        self._was_diverted = is_on_the_way and not self._was_diverted
