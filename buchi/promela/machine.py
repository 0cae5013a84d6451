# cython: language_level=3
# mypy: disable-error-code="attr-defined"
"""A program as the search loop reads it: compiled functions, and flat tables of its locations and options."""

from __future__ import annotations

from collections.abc import Sequence

import cython
from cython import size_t
from cython.cimports.buchi.kernel.vectors import Bytes
from cython.cimports.buchi.promela.machine import (
    ACCEPTING,
    EAGER,
    HOPELESS,
    IN_D_STEP,
    THE_CLAIM,
    VALID_END,
    Choice,
    Firer,
    Lister,
    Place,
)

from buchi.promela.program import Kind, Location, Program
from buchi.promela.reductions import Reductions

ANY_CHANNEL = (1 << 64) - 1


def _channel_bit(channel: int | None) -> int:
    return ANY_CHANNEL if channel is None else 1 << channel % 64


@cython.cclass
class Machine:
    """Threads share it. It does nothing until `install` has given it code."""

    def __init__(self, program: Program, reductions: Reductions) -> None:
        locations = [location for proctype in program.with_claim() for location in proctype.locations]
        self.actions = [action for location in locations for action in location.actions]
        self._compiled: list[object] = []
        self._places = Bytes()
        self._places.extend_to(len(locations) * cython.sizeof(Place))
        self._choices = Bytes()
        self._choices.extend_to(sum([len(location.options) for location in locations]) * cython.sizeof(Choice))
        self.choices = cython.cast(cython.pointer[Choice], self._choices.data)
        place: cython.pointer[Place] = cython.cast(cython.pointer[Place], self._places.data)
        choice: cython.pointer[Choice] = self.choices
        for proctype in program.with_claim():
            self.codes[proctype.number].places = place
            for location in proctype.locations:
                place.flags = _flags(location, reductions)
                for action, level, group, marks in location.options:
                    choice[0] = Choice(_channel_bit(action.channel), marks, group, level, action.kind)
                    if action.kind is Kind.RECEIVE:
                        place.listens |= choice.channel
                    choice += 1
                place += 1
        for pid, frame in enumerate(program.frames):
            self.frames[pid] = frame
        self.frames[THE_CLAIM] = program.claim_frame
        self.longest = max(program.frames) // 8
        self.most_options = max([len(location.options) for location in locations]) + 1
        self.has_eager = bool(reductions.eager)
        self.has_timeout = "timeout" in program.features
        self.timeout_lasts = program.timeout_lasts
        self.has_priorities = "priority" in program.features

    def install(self, addresses: Sequence[Sequence[int]], owner: object) -> None:
        """Use these functions, by proctype, from now on. A thread may still be in the old ones, so they are kept."""
        self._compiled.append(owner)
        options: size_t
        accepts: size_t
        fire: size_t
        for number, (options, accepts, fire) in enumerate(addresses):
            self.codes[number].options = cython.cast(Lister, options)
            self.codes[number].accepts = cython.cast(Lister, accepts)
            self.codes[number].fire = cython.cast(Firer, fire)


def _flags(location: Location, reductions: Reductions) -> int:
    return (
        VALID_END * location.valid_end
        | ACCEPTING * location.accepting
        | EAGER * (location in reductions.eager)
        | IN_D_STEP * location.in_d_step
        | HOPELESS * (location in reductions.off_cycle)
    )
