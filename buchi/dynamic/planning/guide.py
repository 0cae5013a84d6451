# cython: language_level=3
"""What all guides share."""

from __future__ import annotations

from typing import Any

import cython
from cython.cimports.buchi.kernel.vectors import Ids
from cython.cimports.buchi.space.live_space import LiveSpace
from cython.cimports.buchi.space.world import Observer
from cython.cimports.libc.stdint import uint32_t


class Guide(Observer):
    """A guide puts off its work until it is asked for a step. It may be asked only while the product is not empty.

    After `record`, the plan is what remains of `recording` after `taken` steps.
    """

    def __init__(self, space: LiveSpace) -> None:
        self.space = space
        self.recording: Any = None
        self.taken = 0

    def is_fresh(self) -> cython.bint:
        """Has the robot done nothing but follow the plan since that was last brought up to date?"""
        return False

    def has_plan(self) -> cython.bint:
        """Return whether the product is not empty. Only a guide that makes plans can tell."""
        raise NotImplementedError

    def next_state(self) -> cython.long:
        raise NotImplementedError

    def ahead(self, count: int) -> list[int]:
        """Return the next states, of which `next_state` has just given the first."""
        self.record()
        return [self.recording.state(self.taken + 1 + steps) for steps in range(count)]

    def leg(self) -> list[int]:
        """Return the next states, up to the next goal. A lasso that is no plan has none, and is given whole."""
        self.record()
        return self.ahead(self.recording.length)

    def next_progress(self) -> int:
        """Return the property's state after the step that `next_state` has just given."""
        raise NotImplementedError

    def recorded(self) -> tuple[Any, int]:
        """Return a Recording of the plan, and how many of its steps lie behind."""
        self.record()
        return self.recording, self.taken

    def record(self) -> cython.int:
        raise NotImplementedError

    def moving(self, target: uint32_t, progress: Ids, jumps: cython.bint) -> cython.int:
        """Take note that the robot is about to go to a state, which will leave the monitor in one of `progress`."""
        raise NotImplementedError

    def holds(self, progress: Ids, state: uint32_t) -> cython.bint:
        for one in progress.data[: progress.size]:  # noqa: SIM110
            if one == state:
                return True
        return False

    def displaced(self) -> cython.void:
        """Take note that the robot or the property has been put somewhere else."""

    def restart(self) -> None:
        """Take note that the mission begins afresh."""
        raise NotImplementedError

    def place(self) -> Any:
        """Return the robot's place on the plan, so that `go_back` can undo the moves of a rejected line."""
        raise NotImplementedError

    def go_back(self, place: Any) -> None:
        raise NotImplementedError

    def state(self) -> dict[str, Any]:
        """Return all that later steps depend on, as plain data for `restore`."""
        raise NotImplementedError

    def restore(self, state: dict[str, Any]) -> None:
        raise NotImplementedError
