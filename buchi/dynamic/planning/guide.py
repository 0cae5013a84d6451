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

    def is_sound(self) -> cython.bint:
        """Can a little work show that there still is a plan?"""
        return False

    def next_state(self) -> cython.long:
        raise NotImplementedError

    def ahead(self, count: int) -> list[int]:
        """Return the next states, of which `next_state` has just given the first."""
        self.record()
        return [self.recording.state(self.taken + 1 + steps) for steps in range(count)]

    def next_node(self) -> int:
        """Return the product's node after the step that `next_state` has just given."""
        raise NotImplementedError

    def record(self) -> cython.int:
        raise NotImplementedError

    def moving(self, target: uint32_t, progress: Ids, jumps: cython.bint) -> cython.int:
        """Take note that the robot is about to go to a state, which will leave the monitor in one of `progress`."""
        raise NotImplementedError

    def leads_to(self, node: uint32_t, target: uint32_t, progress: Ids) -> cython.bint:
        """Is the node one of those that the robot will be on after that move?"""
        for state in progress.data[: progress.size]:  # noqa: SIM110
            if node == self.space.node_of(target, state):
                return True
        return False

    def restart(self) -> None:
        """Take note that the mission begins afresh."""
        raise NotImplementedError

    def relabelled(self, state: int) -> None:
        """Take note that the labels of a state have changed, which is also reported as a loss and a gain."""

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
