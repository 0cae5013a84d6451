# cython: language_level=3
"""A `ModelPath` packed together with the labels and weights of its edges, so that later edits do not change it."""

from __future__ import annotations

from typing import Any

import cython
from cython import size_t
from cython.cimports.buchi.kernel.edge import OFF_CYCLE, Edge
from cython.cimports.buchi.kernel.vectors import Bytes
from cython.cimports.buchi.planning.cursor import Cursor, allows
from cython.cimports.buchi.planning.recording import RecordedStep
from cython.cimports.buchi.planning.roads import Roads
from cython.cimports.buchi.space.properties import Property
from cython.cimports.buchi.space.world import World
from cython.cimports.libc.stdint import uint32_t

from buchi.automata.path import ModelPath, Path


class Recording:
    """It has `length` steps, and after the last it goes back to step `loop`."""

    def __init__(self, world: World, monitor: Property | None) -> None:
        self.length = self.loop = 0
        self.weighted = world.weighted
        self._world = world
        self._monitor: Any = monitor
        self._guarded = monitor is not None
        self._guards_matter = False
        self._memory = Bytes()

    @staticmethod
    def of_plan(roads: Roads, start: Cursor) -> Recording:
        """Record what a robot drives from this cursor on, if nothing is edited."""
        recording: Recording = Recording(roads.world, roads.monitor)
        cursor: Cursor = start.copy()
        move = cython.declare(Edge)
        first: size_t = max(cursor.at, cursor.plan.loop)
        visits: size_t = 0
        while True:
            if cursor.at == first and cursor.state == cursor.goal:
                visits += 1
                if visits == 2:
                    return recording.close(recording.loop)
                recording.loop = recording.length
            state: uint32_t = cursor.state
            cursor.step()
            allows(roads, cursor.taken, cursor.passage, cython.address(move))
            recording.add(state, cursor.taken.number, move.tag & ~OFF_CYCLE)

    def close(self, loop: size_t) -> Recording:
        """Say where the cycle begins, once all steps are added."""
        self.loop = loop
        self._fold()
        return self

    def index(self, steps: size_t) -> size_t:
        """Return which step comes after so many others."""
        return steps if steps < self.length else self.loop + (steps - self.loop) % (self.length - self.loop)

    def state(self, steps: size_t) -> int:
        """Return the state of the model after so many steps."""
        return self._steps[self.index(steps)].state

    def step(self, steps: size_t) -> tuple[int, int, int | None, int, float]:
        """Return the state, label, monitor's label, marks and weight of the step after so many others."""
        step: RecordedStep = self._steps[self.index(steps)]
        return step.state, step.label, step.guard if self._guarded else None, step.marks, step.weight

    def path(self) -> ModelPath:
        edges = [
            (self._steps[at].state, self._steps[at].position, self._steps[at].guard if self._guarded else None)
            for at in range(self.length)
        ]
        return Path.split(edges, self.loop)

    def add(self, state: uint32_t, number: uint32_t, guard: uint32_t) -> cython.int:
        """Add a step by a transition of the world, beside a move of the property with this label."""
        world: World = self._world
        self._memory.extend_to((self.length + 1) * cython.sizeof(RecordedStep))
        self._steps = cython.cast(cython.pointer[RecordedStep], self._memory.data)
        self._steps[self.length] = RecordedStep(
            state,
            world.label_of(number),
            guard,
            world.position_of(number),
            world.marks_on(number),
            world.transition(number).weight,
        )
        self.length += 1
        label: uint32_t = self._steps[self.length - 1].label
        if (
            self._guarded
            and not self._guards_matter
            and (self.length == 1 or label != self._steps[self.length - 2].label)
        ):
            labels = self._monitor.labels
            self._guards_matter = labels.letter_of(labels.parts(label)[0]) is None or len(labels.free) > 0
        return 0

    def _are_alike(self, first: size_t, second: size_t) -> cython.bint:
        """A monitor's label narrows a formula, but it cannot narrow a letter."""
        one: cython.pointer[RecordedStep] = self._steps + first
        other: cython.pointer[RecordedStep] = self._steps + second
        same_transition: cython.bint = one.state == other.state and one.position == other.position
        return same_transition and (one.guard == other.guard or not self._guards_matter)

    def _fold(self) -> cython.int:
        """The model may be on its cycle before the product is, and go round it several times to the product's once."""
        size: size_t = self.length - self.loop
        period: size_t
        for period in range(1, size // 2 + 1):
            if size % period == 0:
                at: size_t = self.loop + period
                while at < self.length and self._are_alike(at, at - period):
                    at += 1
                if at == self.length:
                    self.length = self.loop + period
                    break
        while self.loop and self._are_alike(self.loop - 1, self.length - 1):
            self.loop -= 1
            self.length -= 1
        return 0
