# cython: language_level=3
# mypy: disable-error-code="attr-defined"
"""A program as the search loop reads it: compiled functions, and flat tables of its locations and options."""

from __future__ import annotations

from collections.abc import Sequence

import cython
from cython import size_t
from cython.cimports.buchi.kernel.edge import OFF_CYCLE
from cython.cimports.buchi.kernel.vectors import Bytes, Ids
from cython.cimports.buchi.promela.explore.assumptions import Assumptions
from cython.cimports.buchi.promela.explore.machine import (
    ACCEPTING,
    BEFORE_ANY_RUN,
    EAGER,
    IN_D_STEP,
    LOOP_HEAD,
    MAY_LEAVE,
    MAY_RUN,
    PAUSES,
    VALID_END,
    Firer,
    Lister,
    LocationEntry,
    OptionEntry,
    publish_firer,
    publish_lister,
)
from cython.cimports.buchi.promela.program.layout import CLAIM_PID, PROCTYPE, WORD_BYTES
from cython.cimports.libc.stdint import uint8_t, uint16_t
from cython.cimports.libc.string import memset

from buchi.promela.program.layout import Kind
from buchi.promela.program.proctypes import Location, Program
from buchi.promela.reduce.reductions import Reductions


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
            self.codes[proctype.number].has_channels = bool(proctype.area.channels)
            for location in proctype.locations:
                entry.flags = _flags(location, reductions)
                entry.counter = reductions.counters.get(location, 0)
                for action, level, group, marks in location.options:
                    channel = 0 if action.channel is None else 1 << action.channel % 64
                    option[0] = OptionEntry(channel, marks, group, level, action.kind)
                    if action.kind is Kind.RECEIVE:
                        entry.first_receive = entry.first_receive if entry.end_of_receives else option - self.options
                        entry.end_of_receives = option + 1 - self.options
                    option += 1
                entry += 1
        for pid, frame in enumerate(program.frames):
            self.frames[pid] = frame
        self.frames[CLAIM_PID] = program.claim_frame
        self.longest = max(program.frames) // WORD_BYTES
        self.most_options = max([len(location.options) for location in locations]) + 1
        self.has_eager = bool(reductions.eager or reductions.departures.ends)
        self.has_claim = program.claim is not None
        self.has_tally = program.claim is not None and program.claim.has_tally
        self.has_timeout = "timeout" in program.features
        self.timeout_lasts = program.timeout_lasts
        self.has_priorities = "priority" in program.features
        if program.trace:
            self._trace_at = program.trace.address
            self._trace_flags = Ids([_flags(location, reductions) for location in program.trace.locations])
        self._forgotten = Ids([number for span in reductions.forgotten_spans for number in span])
        self.assumptions = Assumptions(program, reductions)
        self._global_channels, self._channels_per_process = len(program.area.channels), program.channels_per_process
        self._holders, self._first_holders = Ids(), Ids([0])
        for area in [proctype.area for proctype in program.with_claim()] + [program.area]:
            for offset in reductions.departures.holders.get(area, ()):
                self._holders.push(offset)
            self._first_holders.push(self._holders.size)

    def forget(self, state: cython.pointer[uint8_t]) -> None:
        """Clear the globals that are not kept from one step to the next."""
        at: size_t
        for at in range(0, self._forgotten.size, 2):
            memset(state + self._forgotten.data[at], 0, self._forgotten.data[at + 1])

    def lends_channel(self, state: cython.pointer[uint8_t], pid: size_t) -> cython.bint:
        """Does anything outside the frame of the youngest process have the id of one of its channels?"""
        if not self.code(state, self.frames[pid]).has_channels:
            return False
        first: size_t = self._global_channels + pid * self._channels_per_process + 1
        other: size_t
        for other in range(pid):
            if self._holds_from(state + self.frames[other], state[self.frames[other] + PROCTYPE], first):
                return True
        claim = state + self.frames[CLAIM_PID]
        if self.has_claim and self._holds_from(claim, claim[PROCTYPE], first):
            return True
        return self._holds_from(state, self._first_holders.size - 2, first)

    def _holds_from(self, area: cython.pointer[uint8_t], number: size_t, channel: size_t) -> cython.bint:
        """Does the area with this number have the id of this channel, or of a later one?"""
        held: uint16_t
        at: size_t
        for at in range(self._first_holders.data[number], self._first_holders.data[number + 1]):
            held = area[self._holders.data[at]] | area[self._holders.data[at] + 1] << 8
            if held >= channel:
                return True
        return False

    def install(self, addresses: Sequence[Sequence[int]], owner: object) -> None:
        """Use these functions, by proctype, from now on. A thread may still be in the old ones, so they are kept."""
        self._compiled.append(owner)
        options: size_t
        accepts: size_t
        fire: size_t
        promise: size_t
        channel: size_t
        for number, (options, accepts, fire, promise, channel) in enumerate(addresses):
            publish_lister(cython.address(self.codes[number].options), cython.cast(Lister, options))
            publish_lister(cython.address(self.codes[number].accepts), cython.cast(Lister, accepts))
            publish_firer(cython.address(self.codes[number].fire), cython.cast(Firer, fire))
            publish_firer(cython.address(self.codes[number].promise), cython.cast(Firer, promise))
            publish_firer(cython.address(self.codes[number].channel), cython.cast(Firer, channel))


def _flags(location: Location, reductions: Reductions) -> int:
    return (
        VALID_END * location.valid_end
        | ACCEPTING * location.accepting
        | EAGER * (location in reductions.eager)
        | LOOP_HEAD * (location in reductions.loop_heads)
        | PAUSES * (location in reductions.pauses)
        | BEFORE_ANY_RUN * (location in reductions.watch.before_any_run)
        | MAY_LEAVE * (location in reductions.departures.ends)
        | MAY_RUN * (location in reductions.departures.may_run)
        | IN_D_STEP * location.in_d_step
        | OFF_CYCLE * (location in reductions.off_cycle)
    )
