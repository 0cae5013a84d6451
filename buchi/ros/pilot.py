"""What the node makes of each pose, costmap and edit, apart from how these arrive."""

from __future__ import annotations

from contextlib import suppress
from math import dist, inf
from time import monotonic
from typing import Any, Protocol

from buchi.automata.geometry import Point
from buchi.base.errors import BuchiError, LimitReached, UsageError, reason_of
from buchi.dynamic.floor.windows import Window
from buchi.dynamic.reasons import Reasons
from buchi.dynamic.replay import Replay, Update
from buchi.dynamic.session import Session
from buchi.problems.reasons.why import Why
from buchi.report.replay_json import JsonView
from buchi.report.writers.checkpoints import write_checkpoint
from buchi.space.clearance import forbids

# The name under which `clear` and the reasons know what the costmaps have shown.
SOURCE = "costmap"
# While sensors report on a mission that stays infeasible, looking for its reason takes at most this share of the time.
SHARE_FOR_REASONS = 0.1
# A plan that waits for more steps than these is left to the poses.
MOST_STEPS_TO_WAIT = 64


class Outlet(Protocol):
    """Where the pilot's answers go."""

    def send_route(self, here: Point | None, route: list[Point]) -> None: ...

    def send_status(self, status: dict[str, Any]) -> None: ...

    def inform(self, text: str) -> None: ...

    def warn(self, text: str) -> None: ...


def require_a_site(session: Session) -> None:
    robot = session.editor.robot
    if not robot or not (robot.grid.frame if robot.grid else robot.layout.positions):
        raise UsageError("the node needs a site in metres: a ROS map, or a graph whose states have positions")
    if session.question.mission is None:
        raise UsageError("the node needs a mission; give --mission, or `mission:` in the site's file")


class Pilot:
    """It runs a replay, and answers each update with a route and a status.

    An edit is one update. So are all poses and costmaps until `answer_readings`, since planning may take longer
    than a sensor waits. `locate` and `observe` raise BuchiError for a reading that they cannot use.
    """

    def __init__(self, session: Session, outlet: Outlet, checkpoint: str | None) -> None:
        self._session = session
        self._outlet = outlet
        self._checkpoint = checkpoint
        self._replay = Replay(session, 0, drives=True)
        self._view = JsonView(session, lassos=False, reasons=True)
        self._reasons = Reasons(session.editor, session.budget)
        self._why: Why | None = None
        self._why_expires = -inf
        self._lines = 0
        self._last_route: list[Point] = []
        self._milestone: object = None
        self._news = ""
        self._is_stored = self._owes_an_answer = False

    def begin(self) -> None:
        robot, letters = self._session.editor.robot, set(self._session.editor.letters)
        mission = self._session.tracker.space.monitor
        if robot and robot.grid and not robot.clearance and any(forbids(mission, letters, one) for one in letters):
            self._outlet.warn("routes graze what the mission forbids, where one stray pose ends it; give --clearance")
        self._answer(self._replay.begin(), is_edit=True)

    def edit(self, line: str, topic: str) -> None:
        self._lines += 1
        if update := self._replay.after_line(line, topic, self._lines):
            self._answer(update, is_edit=True)

    def locate(self, point: Point, level: str | None, goal_tolerance: float) -> None:
        """A controller stops short of its goal. So within the tolerance, the robot counts as having been there."""
        editor, route = self._session.editor, self._last_route
        self._session.budget.restart()
        if not (editor.open_floor().reading or editor.driver.history):
            # The site's start was only a guess, and the robot has not driven from there.
            editor.start_at_pose(point, level)
        elif len(route) == 1 and dist(point, route[0]) < goal_tolerance:
            editor.locate(route[0], level)
            with suppress(LimitReached, MemoryError):  # the answer's own search will report it
                self._wait()
            self._last_route, self._owes_an_answer = [], True
        editor.locate(point, level)
        self._owes_an_answer = True

    def observe(self, window: Window) -> None:
        self._session.budget.restart()
        self._session.editor.observe(window, SOURCE)
        self._owes_an_answer = True

    def answer_readings(self) -> None:
        if self._owes_an_answer:
            self._answer(self._replay.after_changes(), is_edit=False)

    def store(self) -> None:
        """Bring the checkpoint up to date. A robot is not stopped because its disk is full."""
        if self._checkpoint and not self._is_stored:
            try:
                write_checkpoint(self._session, self._checkpoint)
                self._is_stored = True
            except (BuchiError, OSError) as error:
                self._outlet.warn(f"the checkpoint is out of date: {error}")

    def _answer(self, update: Update, is_edit: bool) -> None:
        """The route goes out first, so that a robot which has to stop does not wait for the reason or the disk."""
        if update.error:
            self._outlet.warn(str(update.error))
            self._outlet.send_status(self._view.row(update._replace(why=self._why)))
            return
        self._owes_an_answer = False
        update, route = self._with_route(update) if update.next else (update, [])
        self._last_route, warnings = route, list(update.warnings)
        self._outlet.send_route(self._session.editor.open_floor().position, route)
        self._explain(update, is_edit, warnings)
        update = update._replace(why=self._why, warnings=tuple(warnings))
        milestone = update.verdict, update.done, update.dropped, route[-1:]
        self._is_stored = False
        if is_edit or milestone != self._milestone:
            self.store()
        self._milestone = milestone
        self._tell(update)
        self._outlet.send_status(self._view.row(update))

    def _with_route(self, update: Update) -> tuple[Update, list[Point]]:
        session = self._session
        try:
            if not (route := session.route()):
                self._wait()
                update = self._replay.amended(update)
                route = session.route() if update.next else []
        except (LimitReached, MemoryError) as stop:
            warning = f"no route is given: the search for one {reason_of(stop)}"
            return update._replace(warnings=(*update.warnings, warning)), []
        return update, [(x, y) for x, y in route]

    def _wait(self) -> None:
        """A robot that stands sends no poses. So if the plan waits a few steps and then goes on, take them now."""
        session, editor = self._session, self._session.editor
        assert editor.robot
        for _ in range(MOST_STEPS_TO_WAIT):
            reading = editor.open_floor().reading
            if not reading or session.route() or len(set(session.ahead(MOST_STEPS_TO_WAIT))) < 2:
                break
            editor.locate(reading.pose, editor.robot.layout.levels.get(editor.names.name(reading.state)))

    def _explain(self, update: Update, is_edit: bool, warnings: list[str]) -> None:
        if not update.empty:
            self._why, self._why_expires = None, -inf
        elif is_edit or monotonic() >= self._why_expires:
            started = monotonic()
            try:
                self._why = self._reasons.why()
            except (LimitReached, MemoryError) as stop:
                self._why = None
                warnings.append(f"no reason is given: the search for one {reason_of(stop)}")
            self._why_expires = started + (monotonic() - started) / SHARE_FOR_REASONS

    def _tell(self, update: Update) -> None:
        """Log what has changed, in words."""
        for warning in update.warnings:
            self._outlet.warn(warning)
        dropped = f"dropped: {', '.join(update.dropped)}" if update.dropped and not update.empty else ""
        parts = [update.verdict, update.reason, str(update.why or ""), dropped, "done" * update.done]
        if (news := "; ".join(filter(None, parts))) != self._news:
            self._news = news
            (self._outlet.inform if update.empty is False else self._outlet.warn)(news)
