"""Why the mission of a changing model is infeasible now."""

from __future__ import annotations

from time import perf_counter

from buchi.base.errors import LimitReached
from buchi.base.limits import Budget, Limits
from buchi.checking.missions import SECONDS_FOR_A_CHEAP_REASON
from buchi.dynamic.editor import Editor
from buchi.problems.reasons.explainer import Explainer
from buchi.problems.reasons.situation import Situation
from buchi.problems.reasons.why import Why

# Reasons that nobody asked for take at most this share of the time, beyond a first second.
SHARE_FOR_CHEAP_REASONS = 0.1


class Reasons:
    """It only reads the editor's model, so asking changes no later verdict or step."""

    def __init__(self, editor: Editor, budget: Budget) -> None:
        self._editor = editor
        self._budget = budget
        self._explainer: Explainer | None = None

    def why(self) -> Why | None:
        """Return None unless there is a mission, and it is infeasible."""
        editor, tracker = self._editor, self._editor.driver.trackers[0]
        if tracker.question.mission is None or not (tracker.empty if tracker.settled else editor.driver.settle()):
            return None
        self._budget.restart()
        if self._explainer is None or self._explainer.question is not tracker.question:
            self._explainer = Explainer(editor.model, tracker.question, self._budget)
        transitions = editor.transitions
        situation = Situation(
            editor.model,
            editor.world,
            editor.current,
            editor.names.name,
            editor.letters,
            removed=transitions.removed,
            closed=transitions.closed,
            walls=editor.states.walls,
            history=editor.driver.history,
            barred=transitions.barred,
            zones=transitions.zones,
            obstacles=editor.floor.obstacles.closed_places() if editor.floor else {},
        )
        return self._explainer.explain(situation, tracker.space)


class CheapReasons:
    """The reasons that nobody asked for, as long as they do not hold up a replay."""

    def __init__(self, editor: Editor) -> None:
        self._reasons = Reasons(editor, Budget(Limits(SECONDS_FOR_A_CHEAP_REASON)))
        self._started, self._spent = perf_counter(), 0.0

    def why(self, is_repeated: bool) -> Why | None:
        """Half of the time is saved for the updates that make the mission infeasible."""
        started = perf_counter()
        if self._spent * (1 + is_repeated) > 1 + SHARE_FOR_CHEAP_REASONS * (started - self._started):
            return None
        try:
            return self._reasons.why()
        except (LimitReached, MemoryError):
            return None
        finally:
            self._spent += perf_counter() - started
