# cython: language_level=3
"""When the plan of a large model is reviewed, which costs about a search of the model for each stop.

A review is pending after any edit. It is made at the end of the stretch that the robot is on, which is its round or
else one leg. While edits keep coming and the legs cost what they did, it is put off from one stretch to the next.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from buchi.planning.plan import Plan

# With more updates than these in one stretch, the edits are taken to be passing obstacles.
FEW_UPDATES = 16
# Even then, each update pays for the review of so many states.
STATES_FOR_AN_UPDATE = 128


class Schedule:
    """`legs` has what the leg from each stop was to cost, and `slack` is by how much one may differ from that."""

    def __init__(
        self,
        legs: Sequence[float] = (),
        slack: float = 0,
        flags: Sequence[bool] = (False, False, False),
        updates: Sequence[int] = (0, 0),
    ) -> None:
        self._legs, self.slack = list(legs), slack
        self.is_pending, self.is_put_off, self._has_drifted = flags
        self._updates, self._recent_updates = updates

    def state(self) -> tuple[Any, ...]:
        """Return the arguments that make a copy."""
        flags = self.is_pending, self.is_put_off, self._has_drifted
        return self._legs, self.slack, flags, (self._updates, self._recent_updates)

    def begin_leg(self, plan: Plan, left: int, cost: float) -> None:
        """Take note that the robot has left a stop, and what the leg from there costs now."""
        self._has_drifted |= abs(cost - self._legs[left]) > self.slack
        if plan.stretch(left) == 1:
            self.is_put_off, self._recent_updates = False, 0

    def is_due(self, states_to_search: int) -> bool:
        is_paid_for = self._updates * STATES_FOR_AN_UPDATE >= states_to_search
        return self._recent_updates <= FEW_UPDATES or self._has_drifted or is_paid_for
