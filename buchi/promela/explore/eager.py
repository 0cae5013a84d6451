# cython: language_level=3
# mypy: disable-error-code="attr-defined"
"""The steps of a reduced search. docs/reductions.md argues each of these rules, and promela/audit/ checks them.

1. Standing in. If a process can move at an eager location that is no loop head, only its steps are taken.
2. Running on. After a step, each process that has exactly one way at an eager location takes it, until none has.
3. Loop heads. Only a step from a state in which all processes are tried runs on past a loop head. The head of a loop
   that counts is held to that, and to rule 1, at just one value of its counter.
4. Going together. Of the processes that have one way at a loop head, those that an earlier one's step has taken along
   need no step of their own.
5. No failure is brought forward. If a step that stands in or runs on fails or never ends, the state is expanded again
   without any of these rules.

All of this depends on the state alone, so it holds in any order of search.

Nalumasu and Gopalakrishnan, "An Efficient Partial Order Reduction Algorithm with an Alternative Proviso
Implementation", 2002.
"""

from __future__ import annotations

import cython
from cython import bint, pointer, size_t
from cython.cimports.buchi.kernel.machine import lowest_bit
from cython.cimports.buchi.kernel.vectors import Ids, Words
from cython.cimports.buchi.promela.explore.machine import (
    BEFORE_ANY_RUN,
    EAGER,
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
    KIND_SEND,
    MAX_PROCESSES,
    PROCESS_COUNT,
    WORD_BYTES,
)
from cython.cimports.libc.stdint import int32_t, uint8_t, uint64_t
from cython.cimports.libc.string import memcmp

from buchi.base.limits import Budget

# An atomic sequence that goes on for longer may be endless, which only the stack of unfinished steps can tell.
MOST_TURNS = cython.declare(cython.const[size_t], 64)
# About a tenth of a second. A step that takes longer is better stored lap by lap.
MOST_LAPS = cython.declare(cython.const[size_t], 1 << 20)
# The least state is forgotten first at this lap, so that a short cycle is seen as soon as it has come round.
FIRST_LAPS = cython.declare(cython.const[size_t], 8)
# Any value would do; few loops that end get to this one.
PAUSE_AT = cython.declare(cython.const[uint8_t], 253)
DEPENDENT = cython.declare(cython.const[cython.int], -1)
EVERYONE = cython.declare(cython.const[uint64_t], 0xFFFFFFFFFFFFFFFF)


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
        self._listed, self._least, self._together = Ids(), Words(), Words()
        self._least_pid: int = 0
        self._listed.reserve(machine.most_options)
        self._least.reserve(machine.longest)
        self._together.reserve(machine.longest)

    def take_back(self) -> cython.int:
        """Drop all that has been emitted in this expansion."""
        return 0

    def expand(self, state: pointer[uint8_t]) -> cython.int:
        self._counts_uses, self.reduces = self._has_company(state), self.machine.has_eager
        if self.reduces:
            self._must_redo = False
            moves: cython.int = self._expand_reduced(state)
            if not self._must_redo:
                return moves
            self.take_back()
            self._counts_uses, self.reduces = self._has_company(state), False
        self._stands_in, self._at_heads = False, 0
        return self.expand_all(state)

    def begin_together(self, state: pointer[uint8_t]) -> cython.int:
        """Rule 4. The step of each such process is all running on, and begins with that process."""
        copy = cython.cast(pointer[uint8_t], self._together.data)
        course: Course
        pid: cython.int
        if not self._at_heads:
            return 0
        for pid in range(state[PROCESS_COUNT]):
            if self._at_heads & ~self.skipped & _bit(pid):
                copy_words(copy, state, self.machine.length(state))
                course = Course(0, 0, 0, 0, pid, pid, False, False)
                self.arrive(copy, cython.address(course))
                assert self._moved_alone & _bit(pid), "a process with one way at a loop head runs on"
                self.skipped |= self._at_heads & self._moved_alone
                self.able |= self.skipped
        return 0

    def run_on(self, state: pointer[uint8_t], course: pointer[Course]) -> cython.int:
        # Steps that branch share no work, so one that has run on into a choice is stored where that ends.
        if course.has_run_on or self.machine.location(self._source, course.first).flags & PAUSES:
            return True
        counted_uses: bint = self._counts_uses
        self._counts_uses = self._has_company(state)
        if not self._take_along(state, course):
            self._counts_uses |= counted_uses  # what is left of the step may be taken up later
            return False
        self._counts_uses = counted_uses
        return True

    def fail(self, course: pointer[Course]) -> cython.int:
        """Rule 5. The claim may not last until the failure, and a mission has to get round it."""
        return 0 if self._gives_up(course) else Stepper.fail(self, course)

    def go_round(self, course: pointer[Course]) -> cython.int:
        """Rule 5. A step that never ends stops all others, so it is not independent of them."""
        return 0 if self._gives_up(course) else Stepper.go_round(self, course)

    def _gives_up(self, course: pointer[Course]) -> cython.int:
        """Has the step been brought forward? Then the expansion will be done again."""
        is_early: bint = course.has_run_on or self._stands_in
        assert self.reduces or not is_early, "an expansion that is done again brings nothing forward"
        self._must_redo |= is_early
        return is_early

    def count_heads(self, state: pointer[uint8_t], before: size_t) -> None:
        """Note the promises of new processes, and keep track of how many have left while more may be started."""
        pid: size_t
        frame: size_t
        for pid in range(before, state[PROCESS_COUNT]):
            frame = self.machine.frames[pid]
            if self.machine.assumptions.counts_departures and state[DEPARTED]:
                self.machine.assumptions.mark_birth(state + frame, state[DEPARTED])
            self.machine.promiser(state, frame)(cython.address(self.context), state, frame, pid, 0)
        pid = state[PROCESS_COUNT]
        if pid < before and self.machine.assumptions.pids_are_free:  # noqa: SIM102
            if self._may_others_run(state, pid) and self.machine.lends_channel(state, pid):
                # What the id of a channel means once that has ended depends on the pids of later processes.
                self.machine.assumptions.doubt_pids()
        if not self.machine.assumptions.counts_departures or not before:
            return
        if state[DEPARTED] and state[DEPARTED] + max(before, state[PROCESS_COUNT]) >= MAX_PROCESSES:
            self.machine.assumptions.doubt_pids()  # had they stayed, there might be no room for another
        elif state[PROCESS_COUNT] < before:
            state[DEPARTED] += 1
        if not self._may_others_run(state, state[PROCESS_COUNT]):
            state[DEPARTED] = 0

    def _expand_reduced(self, state: pointer[uint8_t]) -> cython.int:
        flags: uint64_t
        ways: cython.int
        pid: cython.int
        self._at_heads = self._restless = 0
        for pid in range(state[PROCESS_COUNT]):
            flags = self.machine.location(state, pid).flags
            self._restless |= cython.cast(uint64_t, flags & (EAGER | MAY_LEAVE) != 0) << (pid & 63)
            ways = self._ways(state, pid) if flags & EAGER else 0
            if ways > 0 and (not flags & LOOP_HEAD or self._is_counting(state, pid)):
                return self._stand_in(state, pid)
            if ways == 1 and self.machine.assumptions.laps_end and not flags & PAUSES:
                self._at_heads |= _bit(pid)
        self._stands_in = False
        return self.expand_all(state)

    def _stand_in(self, state: pointer[uint8_t], pid: cython.int) -> cython.int:
        """Rule 1."""
        self._stands_in, self._restless = True, EVERYONE
        moves: cython.int = self.expand_one(state, pid)
        assert moves, "a process that stands in for all can move"
        self.able = EVERYONE  # the others were not asked, so none counts as blocked
        return moves

    def _take_along(self, state: pointer[uint8_t], course: pointer[Course]) -> cython.int:
        """Rules 2 and 3. Returns false if the step has failed, or has come to a choice inside an atomic sequence."""
        pid: cython.int = course.mover
        idle: size_t = 0
        laps: size_t = 0
        how: cython.int
        population: uint8_t = self._source[PROCESS_COUNT]
        self._moved_alone = 0
        while idle < state[PROCESS_COUNT]:
            pid = pid if pid < state[PROCESS_COUNT] else 0
            # Whoever has not moved, nor been started, is still where it was.
            asked: uint64_t = self._restless | course.moved if state[PROCESS_COUNT] <= population else EVERYONE
            if not asked >> (pid & 63) & 1:
                passed: size_t = lowest_bit(asked >> (pid & 63)) if asked >> (pid & 63) else 64 - (pid & 63)
                passed = min(passed, cython.cast(size_t, state[PROCESS_COUNT] - pid))
                pid, idle = pid + passed, idle + passed
                continue
            if not self._may_run_on(state, pid):
                pid, idle = pid + 1, idle + 1
                continue
            if self.machine.location(state, pid).flags & LOOP_HEAD:
                assert not self._stands_in or self._is_counting(state, pid), "every cycle tries all processes somewhere"
                laps += 1
                if self._has_come_round(state, pid, laps):
                    break
            how, idle = self._go_on(state, pid, course), 0
            if how == EXIT_FAILED or how == EXIT_GOES_ON:  # noqa: SIM109
                course.has_run_on = True
                self.conclude(how, state, course)
                return False
        return True

    def _go_on(self, state: pointer[uint8_t], pid: cython.int, course: pointer[Course]) -> cython.int:
        """Take the option that `_ways` has found, and the next while the process keeps control and has just one."""
        how: cython.int = EXIT_GOES_ON
        turns: size_t = 0
        option: int32_t
        course.timeout = False
        course.moved |= _bit(pid)
        self._moved_alone |= _bit(pid)
        while how == EXIT_GOES_ON and turns < MOST_TURNS:
            if turns and self._ways(state, pid) != 1:
                break
            option = cython.cast(int32_t, self._listed.data[0])
            assert option < 0 or self.machine.options[option].kind != KIND_SEND, "a rendezvous is never independent"
            how, turns = self.perform(state, pid, option, course), turns + 1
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
        if self._is_dependent:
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

    def _may_run_on(self, state: pointer[uint8_t], pid: cython.int) -> bint:
        """May the step under way take this process along? If so, its option is at the head of the list."""
        flags: uint64_t = self.machine.location(state, pid).flags
        if flags & LOOP_HEAD:
            must_stop: bint = self._stands_in and not self._is_counting(state, pid)
            if must_stop or not self.machine.assumptions.laps_end:
                return False
        if flags & EAGER or (flags & MAY_LEAVE and self._may_leave(state, pid)):
            return self._ways(state, pid) == 1
        return False

    def _is_counting(self, state: pointer[uint8_t], pid: cython.int) -> bint:
        """Is the process at the head of a loop that counts, and need not let the others in on this lap?"""
        counter: size_t = self.machine.location(state, pid).counter
        return counter != 0 and state[self.machine.frames[pid] + counter] != PAUSE_AT

    def _may_leave(self, state: pointer[uint8_t], pid: cython.int) -> bint:
        """Can nothing tell whether this process, which has ended, leaves now or later?"""
        if pid + 1 != state[PROCESS_COUNT]:
            return False
        if self._may_others_run(state, pid) and not self.machine.assumptions.pids_are_free:
            return False
        return not self.machine.lends_channel(state, pid)

    def _use(
        self, state: pointer[uint8_t], site: cython.int, channel: cython.int, pid: cython.int, is_settled: bint
    ) -> None:
        frame = state + self.machine.frames[pid]
        has_company: bint = self._counts_uses or state[PROCESS_COUNT] > 1
        if not self.machine.assumptions.use(frame, site, channel, pid, is_settled, has_company, self._counts_uses):
            self._is_dependent = True

    def _may_others_run(self, state: pointer[uint8_t], pid: cython.int) -> bint:
        other: cython.int
        for other in range(pid):  # noqa: SIM110
            if self.machine.location(state, other).flags & MAY_RUN:
                return True
        return False

    def _has_company(self, state: pointer[uint8_t]) -> bint:
        return state[PROCESS_COUNT] != 1 or not self.machine.location(state, 0).flags & BEFORE_ANY_RUN
