"""The wishes of a robot that drives: which it keeps now, and the tracker that leads it accordingly."""

from __future__ import annotations

from buchi.dynamic.editor import Editor
from buchi.dynamic.tracker import Tracker
from buchi.problems.histories import progress_after
from buchi.problems.wishes import Kept, best_wishes, dropped_wishes, with_wishes


class Wishes:
    """Each set of wishes that matters has its own tracker, so a door that opens is noticed without a fresh search.

    A tracker is made when it is first needed, and catches up from the driver's history. Nothing is chosen until a step
    or the dropped wishes are asked for.
    """

    def __init__(self, editor: Editor) -> None:
        self._editor = editor
        self._driver = editor.driver
        self.trackers: dict[Kept, Tracker] = {(): editor.driver.trackers[0]}
        self.chosen: Kept | None = None
        self._consulted: set[Kept] = set()

    def next_step(self) -> str | None:
        self.choose()
        step: str | None = self._driver.next_step()
        return step

    def dropped(self) -> list[str]:
        """Return the wishes that the plan does not meet; all of them if there is no plan."""
        return dropped_wishes(self._driver.trackers[0].question, self.choose() or ())

    def choose(self) -> Kept | None:
        """Let the tracker of the best selection lead. Return None if the mission itself is infeasible."""
        driver = self._driver
        self.follow_mission()
        if driver.lead.empty if driver.lead.settled else driver.lead.settle():
            if driver.settle():
                return None
        elif self.chosen is not None and len(self.chosen) == len(driver.trackers[0].question.soft):
            return self.chosen
        count = len(driver.trackers[0].question.soft)
        self._consulted = {()}
        guess = tuple(range(count)) if self.chosen is None else self.chosen
        chosen = best_wishes(count, lambda kept: not kept or self._is_feasible(kept), guess)
        if chosen != self.chosen:
            self._hand_over(self._tracker(chosen))
            self.chosen = chosen
        # One choice consults about two trackers for each wish. Any more only slow down every edit.
        if len(self.trackers) > 2 * (count + 1):
            self.adopt({key: one for key, one in self.trackers.items() if key in self._consulted or key == chosen})
        return chosen

    def follow_mission(self) -> None:
        """Begin afresh if a new mission has been set."""
        if self.trackers[()] is not self._driver.trackers[0]:
            self.trackers, self.chosen = {(): self._driver.trackers[0]}, None

    def adopt(self, trackers: dict[Kept, Tracker]) -> None:
        self.trackers, self._driver.trackers = trackers, list(trackers.values())

    def _is_feasible(self, selection: Kept) -> bool:
        tracker = self._tracker(selection)
        return not (tracker.empty if tracker.settled else tracker.settle())

    def _tracker(self, selection: Kept) -> Tracker:
        self._consulted.add(selection)
        if selection not in self.trackers:
            question = with_wishes(self._driver.trackers[0].question, selection)
            monitor = self._editor.monitor_of(question)
            tracker = self._editor.new_tracker(question, monitor)
            tracker.place_at(self._editor.current, progress_after(monitor, self._driver.history))
            self.adopt(self.trackers | {selection: tracker})
        return self.trackers[selection]

    def _hand_over(self, tracker: Tracker) -> None:
        """The robot finishes its round, so that a door which opens and shuts does not make it dither."""
        old = self._driver.lead
        if old.has_planner and tracker is not old and (owed := old.guide.round()):
            tracker.take_over(owed)
        self._driver.lead = tracker
