# cython: language_level=3
# mypy: disable-error-code="attr-defined"
"""The steps of a reduced search: one process stands in for all where it may, and a step goes on while it can.

A state in which some process is at an eager location, other than a loop head, is expanded by that process alone. Any
other is expanded in full. Either way a step does not end with its statement: every process that has exactly one way to
go on alone does so, and those that have ended leave. Only a step of a full expansion passes loop heads, so every cycle
of stored states has one that is expanded in full. The head of a loop that counts is held to that at just one value
of its counter. All of this depends on the state alone. See reduce/independence.py.
"""

from __future__ import annotations

import cython
from cython import bint, pointer, size_t
from cython.cimports.buchi.kernel.vectors import Ids, Words
from cython.cimports.buchi.promela.explore.machine import (
    EAGER,
    HOPEFUL,
    LONELY,
    LOOP_HEAD,
    MAY_LEAVE,
    MAY_RUN,
    PAUSES,
    Machine,
    OptionEntry,
)
from cython.cimports.buchi.promela.explore.stepper import Course, Stepper, copy_words, is_ruled_out
from cython.cimports.buchi.promela.program.layout import (
    DEPARTED,
    EXIT_FAILED,
    EXIT_GOES_ON,
    MAX_PROCESSES,
    NOBODY,
    PROCESS_COUNT,
    PROCTYPE,
    WORD_BYTES,
)
from cython.cimports.libc.stdint import int32_t, uint8_t, uint64_t
from cython.cimports.libc.string import memcmp

from buchi.base.limits import Budget

# Steps that branch share no work, so after so many forks the state is stored.
MOST_FORKS = cython.declare(cython.const[uint8_t], 2)
# An atomic sequence that goes on for longer may be endless, which only the stack of unfinished steps can tell.
MOST_TURNS = cython.declare(cython.const[size_t], 64)
MOST_LAPS = cython.declare(cython.const[size_t], 1 << 20)
FIRST_LAPS = cython.declare(cython.const[size_t], 8)
# Any value would do; few loops that end get to this one.
PAUSE_AT = cython.declare(cython.const[uint8_t], 253)
DEPENDENT = cython.declare(cython.const[cython.int], -1)


def _bit(pid: cython.int) -> uint64_t:
    """Only the first 64 processes are ever skipped."""
    return cython.cast(uint64_t, 1) << pid if pid < 64 else 0


def _note_use(
    owner: cython.p_void,
    state: pointer[uint8_t],
    site: cython.int,
    channel: cython.int,
    pid: cython.int,
    is_settled: cython.int,
) -> None:
    cython.cast(EagerStepper, owner)._use(state, site, channel, pid, is_settled)


class EagerStepper(Stepper):
    def __init__(self, machine: Machine, budget: Budget) -> None:
        Stepper.__init__(self, machine, budget)
        self.context.use = _note_use
        self._listed, self._least = Ids(), Words()
        self._least_pid: int = 0
        self._leading = Words()
        self._leading.reserve(machine.longest)
        self._listed.reserve(machine.most_options)
        self._least.reserve(machine.longest)

    def take_back(self) -> cython.int:
        """Drop all that has been emitted in this expansion."""
        return 0

    def expand(self, state: pointer[uint8_t]) -> cython.int:
        self._is_watching, self._is_hasty, self._was_rash = self._has_company(state), self.machine.has_eager, False
        if self._is_hasty:
            moves: cython.int = self._expand_hastily(state)
            if not self._was_rash:
                return moves
            self.take_back()
            self._is_watching, self._is_hasty = self._has_company(state), False
        return Stepper.expand(self, state)

    def lead(self, state: pointer[uint8_t]) -> cython.int:
        """The processes that can go on alone at a loop head do so together, as a rule in a single step."""
        copy = cython.cast(pointer[uint8_t], self._leading.data)
        course: Course
        pid: cython.int
        for pid in range(state[PROCESS_COUNT] if self._is_hasty and self._ready else 0):
            if self._ready & ~self.skipped & _bit(pid):
                self.able |= _bit(pid)
                self.skipped |= _bit(pid)
                copy_words(copy, state, self.machine.length(state))
                course = Course(_bit(pid), 0, 0, 0, pid, pid, NOBODY, False, 0)
                self.arrive(copy, cython.address(course))
        return 0

    def arrive(self, state: pointer[uint8_t], course: pointer[Course]) -> cython.int:
        pauses: bint = self.machine.location(self._source, course.first).flags & PAUSES != 0
        if self._is_hasty and course.forks < MOST_FORKS and not pauses:
            was_watching: bint = self._is_watching
            self._is_watching = self._has_company(state)
            if not self._hurry(state, course):
                self._is_watching |= was_watching  # what is left of the step may be taken up later
                return 0
            self._is_watching = was_watching
        return Stepper.arrive(self, state, course)

    def fail(self, course: pointer[Course]) -> cython.int:
        """The claim may not last until a failure that was brought forward, and a mission has to get round it."""
        if self._is_hasty and self.machine.has_claim and (course.forks or self._is_partial):
            self._was_rash = True
            return 0
        return Stepper.fail(self, course)

    def go_round(self, course: pointer[Course]) -> cython.int:
        """A step that never ends stops all others, so it is not independent of them."""
        if self._is_hasty and (course.forks or self._is_partial):
            self._was_rash = True
            return 0
        return Stepper.go_round(self, course)

    def count_heads(self, state: pointer[uint8_t], before: size_t) -> None:
        """Note the promises of new processes, and keep track of how many have left while more may be started."""
        pid: size_t
        frame: size_t
        for pid in range(before, state[PROCESS_COUNT]):
            frame = self.machine.frames[pid]
            if self.machine.assumptions.counts_departures and state[DEPARTED]:
                self.machine.assumptions.mark_birth(state + frame, state[DEPARTED])
            self.machine.promiser(state, frame)(cython.address(self.context), state, frame, pid, 0)
        if not self.machine.assumptions.counts_departures or not before:
            return
        if state[DEPARTED] and state[DEPARTED] + max(before, state[PROCESS_COUNT]) >= MAX_PROCESSES:
            self.machine.assumptions.doubt_pids()  # had they stayed, there might be no room for another
        elif state[PROCESS_COUNT] < before:
            state[DEPARTED] += 1
        if not self._may_others_run(state, state[PROCESS_COUNT]):
            state[DEPARTED] = 0

    def _expand_hastily(self, state: pointer[uint8_t]) -> cython.int:
        blocked: uint64_t = 0
        flags: uint64_t
        ways: cython.int
        pid: cython.int
        self._is_calm, self._ready = True, 0
        for pid in range(state[PROCESS_COUNT]):
            flags = self.machine.location(state, pid).flags
            if flags & MAY_LEAVE and self._may_leave(state, pid):
                self._is_calm = False
            if not flags & EAGER:
                continue
            ways = self._ways(state, pid)
            if ways > 0 and (not flags & LOOP_HEAD or self._is_counting(state, pid)):
                self._is_partial, self._is_calm = True, False
                moves: cython.int = self.expand_one(state, pid)
                self.able = ~cython.cast(uint64_t, 0)  # the others were not asked, so none counts as blocked
                return moves
            self._is_calm &= ways != 1
            blocked |= _bit(pid) if ways == 0 else 0
            if ways == 1 and self.machine.assumptions.laps_end and not flags & PAUSES:
                self._ready |= _bit(pid)
        self._is_partial = False
        return self.expand_all(state, blocked)

    def _hurry(self, state: pointer[uint8_t], course: pointer[Course]) -> cython.int:
        """Let the processes go on in turn, a lap at a time. Returns false if the step has failed or forked."""
        pid: cython.int = course.mover
        # Unless a channel or the set of processes has changed, only the mover can have anything new to do.
        asks_all: bint = not self._is_calm or course.depth or course.first != pid or self.context.stirred
        has_lapped: bint = False
        idle: size_t = 0
        laps: size_t = 0
        hurried: uint64_t = 0
        flags: uint64_t
        is_eager: bint
        how: cython.int
        while idle < state[PROCESS_COUNT]:
            pid = pid if pid < state[PROCESS_COUNT] else 0
            flags = self.machine.location(state, pid).flags
            if flags & LOOP_HEAD and has_lapped and asks_all:
                pid, has_lapped = pid + 1, False
                continue
            if flags & LOOP_HEAD and not self._may_pass(state, pid):
                flags = 0
            is_eager = flags & EAGER != 0 or (flags & MAY_LEAVE != 0 and self._may_leave(state, pid))
            if not is_eager or self._ways(state, pid) != 1:
                if not asks_all:
                    break
                pid, has_lapped, idle = pid + 1, False, idle + 1
                continue
            if flags & LOOP_HEAD:
                has_lapped, laps = True, laps + 1
                if self._has_come_round(state, pid, laps):
                    break
            how = self._go_on(state, pid, course)
            if how == EXIT_FAILED or how == EXIT_GOES_ON:  # noqa: SIM109
                course.forks += 1
                self.conclude(how, state, course)
                return False
            asks_all, idle = asks_all or self.context.stirred, 0
            hurried |= _bit(pid)
        if self._ready & _bit(course.first) and not course.depth:
            # Nothing can tell in which order these went, so their own steps would add nothing.
            self.skipped |= self._ready & hurried
            self.able |= self._ready & hurried
        return True

    def _go_on(self, state: pointer[uint8_t], pid: cython.int, course: pointer[Course]) -> cython.int:
        """Take the option that `_ways` has found, and the next while the process keeps control and has just one."""
        how: cython.int = EXIT_GOES_ON
        is_stirred: bint = False
        turns: size_t = 0
        course.timeout = False
        course.moved |= _bit(pid)
        while how == EXIT_GOES_ON and turns < MOST_TURNS and (not turns or self._ways(state, pid) == 1):
            how = self.perform(state, pid, cython.cast(int32_t, self._listed.data[0]), course)
            is_stirred, turns = is_stirred or self.context.stirred, turns + 1
        self.context.stirred = is_stirred
        self.effort += turns
        return how

    def _ways(self, state: pointer[uint8_t], pid: cython.int) -> cython.int:
        """How many options a process can take, with the first at the head of the list; or DEPENDENT."""
        frame: cython.int = self.machine.frames[pid]
        listed = cython.cast(pointer[int32_t], self._listed.data)
        self.context.timeout = self._is_dependent = False
        count: cython.int = self.machine.lister(state, frame)(cython.address(self.context), state, frame, pid, listed)
        if not count:
            return 0
        is_hopeful: bint = self.machine.location(state, pid).flags & HOPEFUL != 0
        if self._is_dependent or (is_hopeful and self.machine.assumptions.has_shared_tail[state[frame + PROCTYPE]]):
            return DEPENDENT
        first: pointer[OptionEntry] = self.machine.options + max(listed[0], ~listed[0])
        ways: cython.int = 1
        for number in listed[1:count]:
            ways += not is_ruled_out(self.machine.options + max(number, ~number), first)
        return ways

    def _has_come_round(self, state: pointer[uint8_t], pid: cython.int, laps: size_t) -> cython.int:
        """Processes may run alone for ever. The step then ends in the least state of the cycle, wherever it came in.

        That is the first to come up twice as the least so far. The earlier ones are forgotten whenever the number of
        laps has doubled, since they may lie before the cycle.
        """
        least = cython.cast(pointer[uint8_t], self._least.data)
        order: cython.int = -1
        self.machine.forget(state)
        if laps > 1 and (laps < FIRST_LAPS or laps & (laps - 1)):
            order = pid - self._least_pid or memcmp(state, least, WORD_BYTES * self.machine.length(state))
        if order < 0:
            copy_words(least, state, self.machine.length(state))
            self._least_pid = pid
        self.meter.work(1)
        if laps == MOST_LAPS:
            self.machine.assumptions.give_up_laps()
        return order == 0

    def _may_pass(self, state: pointer[uint8_t], pid: cython.int) -> bint:
        """May the step under way take the process past the loop head at which it stands?"""
        return self.machine.assumptions.laps_end and (not self._is_partial or self._is_counting(state, pid))

    def _is_counting(self, state: pointer[uint8_t], pid: cython.int) -> bint:
        """Is the process at the head of a loop that counts, and need not let the others in on this lap?"""
        counter: size_t = self.machine.location(state, pid).counter
        return counter != 0 and state[self.machine.frames[pid] + counter] != PAUSE_AT

    def _may_leave(self, state: pointer[uint8_t], pid: cython.int) -> bint:
        """Can nothing tell whether this process, which has ended, leaves now or later?"""
        if pid + 1 != state[PROCESS_COUNT]:
            return False
        if not self._may_others_run(state, pid):
            return not self.machine.lends_channel(state, pid)
        if not self.machine.assumptions.pids_are_free:
            return False
        if self.machine.lends_channel(state, pid):
            # What the id of a channel means once that has ended depends on the pids of later processes.
            self.machine.assumptions.doubt_pids()
            return False
        return True

    def _use(
        self, state: pointer[uint8_t], site: cython.int, channel: cython.int, pid: cython.int, is_settled: bint
    ) -> None:
        frame = state + self.machine.frames[pid]
        has_company: bint = self._is_watching or state[PROCESS_COUNT] > 1
        if not self.machine.assumptions.use(frame, site, channel, pid, is_settled, has_company, self._is_watching):
            self._is_dependent = True

    def _may_others_run(self, state: pointer[uint8_t], pid: cython.int) -> bint:
        other: cython.int
        for other in range(pid):  # noqa: SIM110
            if self.machine.location(state, other).flags & MAY_RUN:
                return True
        return False

    def _has_company(self, state: pointer[uint8_t]) -> bint:
        return state[PROCESS_COUNT] != 1 or not self.machine.location(state, 0).flags & LONELY
