# cython: language_level=3
# mypy: disable-error-code="attr-defined"
"""The steps that a state allows: who may move, rendezvous, and atomic sequences up to their ends.

A step ends where another process may move, so the states inside it are never stored. Where a step can go on in
several ways it is put aside on a stack, and taken up again once the state's other options have been tried.
`semantics.py` says the same one statement at a time, and checks every counterexample.
"""

from __future__ import annotations

import cython
from cython import bint, pointer, size_t
from cython.cimports.buchi.kernel.meter import Meter
from cython.cimports.buchi.kernel.vectors import Ids, Words
from cython.cimports.buchi.promela.explore.machine import IN_D_STEP, Machine, OptionEntry
from cython.cimports.buchi.promela.explore.stepper import (
    Course,
    End,
    Unfinished,
    copy_words,
    end_after,
    entry_words,
    is_ruled_out,
    next_listener,
    state_of,
)
from cython.cimports.buchi.promela.program.layout import (
    CLAIM_PID,
    DEEPEST_QUESTION,
    EXIT_BLOCKED,
    EXIT_FAILED,
    EXIT_GOES_ON,
    KIND_RECEIVE,
    KIND_SEND,
    NOBODY,
    PRIORITY,
    PROCESS_COUNT,
    WORD_BYTES,
)
from cython.cimports.libc.stdint import int32_t, uint8_t, uint64_t

from buchi.base.limits import Budget
from buchi.promela.program import layout

# Compiled code returns from a loop after so many statements.
FUEL = cython.declare(cython.const[cython.int], 16384)
# Only in a step that is taken up more often are the states inside remembered, to see if it goes round for ever.
LONGEST_UNWATCHED = cython.declare(cython.const[size_t], 256)
# Ends are emitted once they take up so many words, so that they stay in the cache however many steps a state has.
WORDS_OF_ENDS = cython.declare(cython.const[size_t], 1024)


def _answer_enabled(owner: cython.p_void, state: pointer[uint8_t], pid: cython.int) -> cython.int:
    return cython.cast(Stepper, owner)._is_enabled(state, pid)


class Stepper:
    """Hands the ends of the steps to `emit`, in order and several at a time. For one thread."""

    def __init__(self, machine: Machine, budget: Budget) -> None:
        self.machine = machine
        self.meter = Meter(budget)
        self.effort = 0
        self.culprit: int = NOBODY
        self.context.enabled = _answer_enabled
        self.context.owner = cython.cast(cython.p_void, self)
        assert self._context_offsets() == layout.CONTEXT_OFFSETS, "generated code finds the fields of the context"
        self._current, self._offering, self._ends, self._unfinished = Words(), Words(), Words(), Words()
        self._current.reserve(machine.longest)
        self._offering.reserve(machine.longest)
        self._ends.reserve(WORDS_OF_ENDS + cython.sizeof(End) // WORD_BYTES + machine.longest)
        self._next, self._end_count = cython.cast(pointer[End], self._ends.data), 0
        self._last_place = cython.cast(pointer[End], self._ends.data + WORDS_OF_ENDS)
        self._lists = Ids()
        self._lists.reserve((DEEPEST_QUESTION + 2) * machine.most_options)
        self._questions = 0
        self._met: dict[tuple[object, ...], int] = {}
        self._path: list[object] = []
        self._choices: dict[int, object] = {}

    def emit(self, end: pointer[End], count: size_t) -> cython.int:
        """Take so many ends, from this one on. Their states may be altered, and last only as long as the call."""
        return 0

    def expand(self, state: pointer[uint8_t]) -> cython.int:
        """Take the steps of the processes; returns whether there were any."""
        return self.expand_all(state)

    def expand_all(self, state: pointer[uint8_t]) -> cython.int:
        self._reset(state)
        if self.reduces:
            self.begin_together(state)
        timeout: bint = False
        while True:
            self._begin_all(state, timeout)
            if self.able or timeout or not self.machine.has_timeout:
                break
            timeout = True
        if self._unfinished.size:
            self._finish_steps()
        self._flush()
        return self.able != 0

    def begin_together(self, state: pointer[uint8_t]) -> cython.int:
        """Take some steps of a full expansion before the others, and add their processes to `able` and `skipped`."""
        return 0

    def expand_one(self, state: pointer[uint8_t], pid: cython.int) -> cython.int:
        """Take the steps of one process, or of the claim."""
        self._reset(state)
        self._begin(state, pid, False)
        if self._unfinished.size:
            self._finish_steps()
        self._flush()
        return self.able != 0

    def stand_still(self, state: pointer[uint8_t]) -> cython.int:
        """Take the step in which nothing moves."""
        course: Course = Course(0, 0, 0, 0, NOBODY, NOBODY, False, False)
        self._end(state, cython.address(course))
        return self._flush()

    def arrive(self, state: pointer[uint8_t], course: pointer[Course]) -> cython.int:
        """A step has come to where other processes may move."""
        return 0 if self.reduces and not self.run_on(state, course) else self._end(state, course)

    def run_on(self, state: pointer[uint8_t], course: pointer[Course]) -> cython.int:
        """Take a step of a reduced search further, in place. Return whether it ends in that state."""
        return True

    def _end(self, state: pointer[uint8_t], course: pointer[Course]) -> cython.int:
        if self.recorder is not None:
            self.recorder.add_end(course.turn, False, False)
        return self._keep(state, course)

    def _keep(self, state: pointer[uint8_t], course: pointer[Course]) -> cython.int:
        end: pointer[End] = self._next
        end[0] = End(course.moved, course.marks, course.first, self.machine.length(state))
        if state != state_of(end):  # most steps are taken in place
            copy_words(state_of(end), state, end.state_words)
        self._next = end_after(end)
        self._end_count += 1
        return self._flush() if self._next > self._last_place else 0

    def _flush(self) -> cython.int:
        count: size_t = self._end_count
        self._next, self._end_count = cython.cast(pointer[End], self._ends.data), 0
        return self.emit(self._next, count)

    def fail(self, course: pointer[Course]) -> cython.int:
        """A step fails, and leads to no state. Whoever begins the first such step is the culprit."""
        if self.culprit == NOBODY:
            self.culprit = course.first
        if self.recorder is not None:
            self.recorder.add_end(course.turn, False, True)
        return 0

    def go_round(self, course: pointer[Course]) -> cython.int:
        """A step can go on for ever. To everyone else, the state that it began in then lasts for ever."""
        if self.recorder is not None:
            self.recorder.add_end(course.turn, True, False)
        return self._keep(self._source, course)

    def count_heads(self, state: pointer[uint8_t], before: size_t) -> None:
        """A statement has just changed the number of processes."""

    def _context_offsets(self) -> tuple[int, ...]:
        context = cython.address(self.context)
        fields: list[int] = [
            cython.cast(size_t, cython.address(context.timeout)),
            cython.cast(size_t, cython.address(context.fuel)),
            cython.cast(size_t, cython.address(context.enabled)),
            cython.cast(size_t, cython.address(context.owner)),
            cython.cast(size_t, cython.address(context.use)),
            cython.cast(size_t, context.offered),
        ]
        start: int = cython.cast(size_t, context)
        return tuple([field - start for field in fields])

    def _reset(self, state: pointer[uint8_t]) -> None:
        self._source, self.able, self.skipped, self.culprit = state, 0, 0, NOBODY
        self._unfinished.size = self._resumed = self._end_count = 0
        self._next = cython.cast(pointer[End], self._ends.data)
        self._knows_who_listens = False

    def _begin_all(self, state: pointer[uint8_t], timeout: bint) -> cython.int:
        skipped: uint64_t = self.skipped
        has_priorities: bint = self.machine.has_priorities
        pid: cython.int
        for pid in range(state[PROCESS_COUNT]):
            if skipped and pid < 64 and skipped >> pid & 1:
                continue
            if not (has_priorities and self._is_outranked(state, pid, timeout)):
                self._begin(state, pid, timeout)
        return 0

    def _begin(self, state: pointer[uint8_t], pid: cython.int, timeout: bint) -> cython.int:
        bit: uint64_t = cython.cast(uint64_t, 1) << (pid & 63)
        if not self._step(state, pid, Course(bit, 0, 0, 0, pid, pid, timeout, False)):
            return False
        self.able |= bit
        return True

    def _step(self, state: pointer[uint8_t], pid: cython.int, course: Course) -> cython.int:
        """Take each option of one process that can run; returns whether there was one."""
        frame: cython.int = self.machine.frames[pid]
        listed = cython.cast(pointer[int32_t], self._lists.data)
        self.context.timeout = course.timeout
        count: cython.int = self.machine.lister(state, frame)(cython.address(self.context), state, frame, pid, listed)
        assert cython.cast(size_t, count) < self.machine.most_options, "the list has room for every option"
        taken: pointer[OptionEntry] = cython.NULL
        option: pointer[OptionEntry]
        for number in listed[:count]:
            option = self.machine.options + max(number, ~number)
            if is_ruled_out(option, taken):
                continue
            if not course.depth:
                course.marks = option.marks
            if number < 0 or option.kind != KIND_SEND:
                self._fire(state, pid, number, course)
            elif not self._offer(state, pid, number, course):
                continue
            taken = option
        return taken != cython.NULL

    def _offer(self, state: pointer[uint8_t], pid: cython.int, number: cython.int, course: Course) -> cython.int:
        """Take each rendezvous that a send can make; returns whether there was one."""
        context = cython.address(self.context)
        offering = cython.cast(pointer[uint8_t], self._offering.data)
        listed = cython.cast(pointer[int32_t], self._lists.data) + self.machine.most_options
        channel: uint64_t = self.machine.channel_bits(context, state, pid, number)
        joint: Course = course
        is_offered: bint = False
        is_taken: bint = False
        taken: pointer[OptionEntry]
        other: cython.int = -1
        frame: cython.int
        joint.mover, joint.timeout = pid, course.timeout and self.machine.timeout_lasts
        if not self._knows_who_listens:
            self._find_who_listens(state)
        while (other := next_listener(self._listening, other + 1, channel)) < state[PROCESS_COUNT]:
            if other == pid:
                continue
            if not is_offered:
                is_offered, frame, context.timeout = True, self.machine.frames[pid], course.timeout
                copy_words(offering, state, self.machine.length(state))
                self.machine.firer(state, frame)(context, offering, frame, pid, number)
                if self.recorder is not None:
                    joint.turn = self.recorder.add_turn(joint.turn, pid, number, 0)
            frame, taken, context.timeout = self.machine.frames[other], cython.NULL, joint.timeout
            joint.moved = course.moved | cython.cast(uint64_t, 1) << (other & 63)
            for answer in listed[: self.machine.acceptor(state, frame)(context, state, frame, other, listed)]:
                if not is_ruled_out(self.machine.options + max(answer, ~answer), taken):
                    is_taken, taken = True, self.machine.options + max(answer, ~answer)
                    self._fire(offering, other, answer, joint)
        return is_taken

    def _find_who_listens(self, state: pointer[uint8_t]) -> None:
        """Once for a state, so that a send need not ask every process."""
        pid: cython.int
        number: cython.int
        for pid in range(state[PROCESS_COUNT]):
            location = self.machine.location(state, pid)
            self._listening[pid] = 0
            for number in range(location.first_receive, location.end_of_receives):
                if self.machine.options[number].kind == KIND_RECEIVE:
                    self._listening[pid] |= self.machine.channel_bits(cython.address(self.context), state, pid, number)
        self._listening[state[PROCESS_COUNT]], self._knows_who_listens = ~cython.cast(uint64_t, 0), True

    def _fire(self, state: pointer[uint8_t], pid: cython.int, number: cython.int, course: Course) -> cython.int:
        after: pointer[uint8_t] = state_of(self._next)
        copy_words(after, state, self.machine.length(state))
        return self.conclude(self.perform(after, pid, number, cython.address(course)), after, cython.address(course))

    def perform(
        self, state: pointer[uint8_t], pid: cython.int, number: cython.int, course: pointer[Course]
    ) -> cython.int:
        """Carry out one option in place, and return an Exit. A negative number is that of a guard that fails."""
        frame: cython.int = self.machine.frames[pid]
        how: cython.int = EXIT_FAILED
        before: size_t = state[PROCESS_COUNT]
        self.context.fuel, self.context.timeout = FUEL, course.timeout
        if number >= 0:
            how = self.machine.firer(state, frame)(cython.address(self.context), state, frame, pid, number)
        if state[PROCESS_COUNT] != before and how != EXIT_FAILED:
            self.count_heads(state, before)
        course.mover, course.timeout = pid, self.context.timeout
        if self.recorder is not None:
            statements: cython.int = max(FUEL - self.context.fuel, 1)
            course.turn = self.recorder.add_turn(course.turn, pid, max(number, ~number), statements)
        return how

    def conclude(self, how: cython.int, state: pointer[uint8_t], course: pointer[Course]) -> cython.int:
        """Act on how the mover was left."""
        if how == EXIT_FAILED:
            return self.fail(course)
        if how == EXIT_GOES_ON:
            # The mover keeps control, and may have several ways to go on.
            return self._put_aside(state, course)
        if how == EXIT_BLOCKED and course.mover == CLAIM_PID:
            # A claim that blocks half way has no run.
            return 0
        return self.arrive(state, course)

    def _put_aside(self, state: pointer[uint8_t], course: pointer[Course]) -> cython.int:
        length: size_t = self.machine.length(state)
        self._unfinished.extend_to(self._unfinished.size + length + entry_words())
        top = self._unfinished.data + self._unfinished.size - entry_words()
        copy_words(cython.cast(pointer[uint8_t], top - length), state, length)
        entry = cython.cast(pointer[Unfinished], top)
        entry.course = course[0]
        entry.state_words = length
        entry.course.depth += 1
        return 0

    def _take_up(self, state: pointer[uint8_t]) -> Course:
        """Pop the latest unfinished step, with its state into `state`."""
        top = self._unfinished.data + self._unfinished.size - entry_words()
        entry = cython.cast(pointer[Unfinished], top)
        copy_words(state, cython.cast(pointer[uint8_t], top - entry.state_words), entry.state_words)
        self._unfinished.size -= entry.state_words + entry_words()
        return entry.course

    def _finish_steps(self) -> cython.int:
        """Go on with the unfinished steps, depth first."""
        state = cython.cast(pointer[uint8_t], self._current.data)
        course: Course
        in_d_step: bint
        is_known: bint
        while self._unfinished.size:
            course, self._knows_who_listens = self._take_up(state), False
            assert course.mover == CLAIM_PID or course.mover < state[PROCESS_COUNT], "only a live process goes on"
            self._resumed += 1
            if self._resumed > LONGEST_UNWATCHED:
                with cython.gil:
                    is_known = self._was_met(cython.address(course))
                if is_known:
                    continue
            in_d_step = self.machine.location(state, course.mover).flags & IN_D_STEP != 0
            if (
                self.machine.has_priorities
                and not in_d_step
                and self._is_outranked(state, course.mover, course.timeout)
            ):
                self.conclude(EXIT_BLOCKED, state, cython.address(course))
            elif not self._step(state, course.mover, course):
                self.conclude(EXIT_FAILED if in_d_step else EXIT_BLOCKED, state, cython.address(course))
        self.effort += self._resumed
        return 0

    def _was_met(self, course: pointer[Course]) -> cython.int:
        """Has the step been in its current state before? If on its way here, it can go round for ever."""
        self.meter.work(FUEL)
        if self._resumed == LONGEST_UNWATCHED + 1:
            self._met, self._path, self._choices = {}, [], {}
        state = cython.cast(pointer[uint8_t], self._current.data)
        vector = state[: WORD_BYTES * self.machine.length(state)]
        is_told_apart: bint = self.recorder is not None and self.recorder.tells_ways_apart
        choices = self.recorder.choices(course.turn, self._choices) if is_told_apart else None
        key = (vector, course.first, course.mover, course.moved, course.timeout, course.has_run_on, choices)
        del self._path[course.depth :]
        if key not in self._met:
            self._met[key] = course.depth
            self._path += [None] * (course.depth - len(self._path)) + [key]
            return False
        depth: size_t = self._met[key]
        if depth < course.depth and self._path[depth] == key and (course.first, course.moved) not in self._met:
            self._met[course.first, course.moved] = depth
            self.go_round(course)
        return True

    def _is_outranked(self, state: pointer[uint8_t], pid: cython.int, timeout: bint) -> bint:
        self.context.timeout = timeout
        other: cython.int
        for other in range(0 if pid == CLAIM_PID else state[PROCESS_COUNT]):
            if state[self.machine.frames[other] + PRIORITY] > state[self.machine.frames[pid] + PRIORITY]:  # noqa: SIM102
                if self._is_enabled(state, other):
                    return True
        return False

    def _is_enabled(self, state: pointer[uint8_t], pid: cython.int) -> cython.int:
        """1 or 0; or -1 if the question has led back to itself."""
        if not 0 <= pid < state[PROCESS_COUNT]:
            return 0
        if self._questions == DEEPEST_QUESTION:
            return -1
        self._questions += 1
        frame: cython.int = self.machine.frames[pid]
        listed = cython.cast(pointer[int32_t], self._lists.data) + (self._questions + 1) * self.machine.most_options
        count: cython.int = self.machine.lister(state, frame)(cython.address(self.context), state, frame, pid, listed)
        self._questions -= 1
        return count > 0
