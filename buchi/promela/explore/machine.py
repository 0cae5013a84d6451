# cython: language_level=3
# mypy: disable-error-code="attr-defined"
"""A program as the search loop reads it: compiled functions, and flat tables of its locations and options."""

from __future__ import annotations

from collections.abc import Sequence

import cython
from cython import size_t
from cython.cimports.buchi.kernel.edge import OFF_CYCLE
from cython.cimports.buchi.kernel.vectors import Bytes
from cython.cimports.buchi.promela.explore.machine import (
    ACCEPTING,
    EAGER,
    IN_D_STEP,
    VALID_END,
    Firer,
    Lister,
    LocationEntry,
    OptionEntry,
)
from cython.cimports.buchi.promela.program.layout import CLAIM_PID, WORD_BYTES

from buchi.promela.program.layout import Kind
from buchi.promela.program.proctypes import Location, Program
from buchi.promela.reduce.reductions import Reductions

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
        self._locations = Bytes()
        self._locations.extend_to(len(locations) * cython.sizeof(LocationEntry))
        self._options = Bytes()
        self._options.extend_to(sum([len(location.options) for location in locations]) * cython.sizeof(OptionEntry))
        self.options = cython.cast(cython.pointer[OptionEntry], self._options.data)
        entry: cython.pointer[LocationEntry] = cython.cast(cython.pointer[LocationEntry], self._locations.data)
        option: cython.pointer[OptionEntry] = self.options
        for proctype in program.with_claim():
            self.codes[proctype.number].locations = entry
            for location in proctype.locations:
                entry.flags = _flags(location, reductions)
                for action, level, group, marks in location.options:
                    option[0] = OptionEntry(_channel_bit(action.channel), marks, group, level, action.kind)
                    if action.kind is Kind.RECEIVE:
                        entry.listens |= option.channel
                    option += 1
                entry += 1
        for pid, frame in enumerate(program.frames):
            self.frames[pid] = frame
        self.frames[CLAIM_PID] = program.claim_frame
        self.longest = max(program.frames) // WORD_BYTES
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
        | OFF_CYCLE * (location in reductions.off_cycle)
    )
