# cython: language_level=3
# mypy: disable-error-code="attr-defined"
"""The steps that a state allows: who may move, rendezvous, and atomic sequences up to their ends.

A step ends where another process may move, so the states inside it are never stored. `semantics.py` says the
same one statement at a time, and checks every counterexample against this.
"""

from __future__ import annotations

import cython
from cython import size_t
from cython.cimports.buchi.kernel.meter import Meter
from cython.cimports.buchi.kernel.vectors import Ids, Words
from cython.cimports.buchi.promela.machine import (
    BLOCKED,
    EAGER,
    ELSE_KIND,
    FAILED,
    GOES_ON,
    IN_D_STEP,
    SEND_KIND,
    THE_CLAIM,
    Choice,
    Code,
    Machine,
)
from cython.cimports.buchi.promela.stepper import NOBODY, Course, copy_words
from cython.cimports.libc.stdint import int32_t, uint8_t, uint64_t

from buchi.limits import Budget

# Turns of a loop before compiled code returns.
FUEL = cython.declare(cython.const[cython.int], 4096)
# Only in a step that goes on for longer are the states inside remembered, to see if it goes round for ever.
LONGEST_UNWATCHED = cython.declare(cython.const[size_t], 256)
# How deep `enabled` may ask about a process whose guard asks `enabled` again; as in interpreter.py.
DEEPEST_QUESTION = cython.declare(cython.const[size_t], 8)
COURSE_WORDS = cython.declare(cython.const[size_t], 4)


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _answer_enabled(owner: cython.p_void, state: cython.pointer[uint8_t], pid: cython.int) -> cython.int:
    return cython.cast(Stepper, owner)._is_enabled(state, pid)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _is_ruled_out(choice: cython.pointer[Choice], taken: cython.pointer[Choice]) -> cython.bint:
    """Does an earlier option of the same location, which could run, keep this one from running?"""
    return taken != cython.NULL and (
        choice.level != taken.level or choice.kind == ELSE_KIND or choice.group == taken.group
    )


@cython.cclass
class Stepper:
    """Calls `emit` for the state at the end of each step. For one thread."""

    def __init__(self, machine: Machine, budget: Budget) -> None:
        self.machine = machine
        self.meter = Meter(budget)
        self.effort = 0
        self._context.timeout = False
        self._context.enabled = _answer_enabled
        self._context.owner = cython.cast(cython.p_void, self)
        self._current, self._offering, self._next, self._unfinished = Words(), Words(), Words(), Words()
        self._current.reserve(machine.longest)
        self._offering.reserve(machine.longest)
        self._next.reserve(machine.longest)
        self._lists = Ids()
        self._lists.reserve((DEEPEST_QUESTION + 2) * machine.most_options)
        self._questions = 0
        self._met: dict[tuple[object, ...], int] = {}
        self._path: list[object] = []

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1, check=False)
    def emit(self, state: cython.pointer[uint8_t], course: cython.pointer[Course]) -> cython.int:
        """The state is valid only during the call."""
        return 0

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1, check=False)
    def expand(self, state: cython.pointer[uint8_t]) -> cython.int:
        """Take all steps of the processes, or an ample set of them; returns whether there were any."""
        self._reset(state)
        pid: cython.int
        if self.machine.has_eager:
            for pid in range(state[0]):
                if self.machine.place(state, self.machine.frames[pid]).flags & EAGER and self._begin(state, pid):
                    self._finish_steps()
                    return True
        self._begin_all(state)
        if not self.able and self.machine.has_timeout:
            self._context.timeout = True
            self._begin_all(state)
            self._context.timeout = False
        self._finish_steps()
        return self.able != 0

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1, check=False)
    def expand_claim(self, state: cython.pointer[uint8_t]) -> cython.int:
        """Take all steps of the claim."""
        self._reset(state)
        self._begin(state, THE_CLAIM)
        return self._finish_steps()

    @cython.cfunc
    @cython.final
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def _reset(self, state: cython.pointer[uint8_t]) -> cython.void:
        self._source, self.able, self.culprit = state, 0, NOBODY
        self._unfinished.size = self._resumed = 0

    @cython.cfunc
    @cython.final
    @cython.inline
    @cython.nogil
    @cython.exceptval(-1, check=False)
    def _begin_all(self, state: cython.pointer[uint8_t]) -> cython.int:
        pid: cython.int
        for pid in range(state[0]):
            if not (self.machine.has_priorities and self._is_outranked(state, pid)):
                self._begin(state, pid)
        return 0

    @cython.cfunc
    @cython.final
    @cython.inline
    @cython.nogil
    @cython.exceptval(-1, check=False)
    def _begin(self, state: cython.pointer[uint8_t], pid: cython.int) -> cython.int:
        bit: uint64_t = cython.cast(uint64_t, 1) << (pid & 63)
        course: Course = Course(bit, 0, 0, pid, pid, NOBODY, False)
        if not self._step(state, pid, cython.address(course)):
            return False
        self.able |= bit
        return True

    @cython.cfunc
    @cython.final
    @cython.inline
    @cython.nogil
    @cython.exceptval(-1, check=False)
    def _step(self, state: cython.pointer[uint8_t], pid: cython.int, course: cython.pointer[Course]) -> cython.int:
        """Take each option of one process that can run; returns whether there was one."""
        frame: cython.int = self.machine.frames[pid]
        listed = cython.cast(cython.pointer[int32_t], self._lists.data)
        count: cython.int = self.machine.codes[state[frame]].options(
            cython.address(self._context), state, frame, pid, listed
        )
        taken: cython.pointer[Choice] = cython.NULL
        choice: cython.pointer[Choice]
        for number in listed[:count]:
            choice = self.machine.choices + max(number, ~number)
            if _is_ruled_out(choice, taken):
                continue
            if not course.depth:
                course.marks = choice.marks
            if number < 0 or choice.kind != SEND_KIND:
                self._fire(state, pid, number, course)
            elif not self._offer(state, pid, number, course):
                continue
            taken = choice
        return taken != cython.NULL

    @cython.cfunc
    @cython.final
    @cython.nogil
    @cython.exceptval(-1, check=False)
    def _offer(
        self, state: cython.pointer[uint8_t], pid: cython.int, number: cython.int, course: cython.pointer[Course]
    ) -> cython.int:
        """Take each rendezvous that a send can make; returns whether there was one."""
        context = cython.address(self._context)
        offering = cython.cast(cython.pointer[uint8_t], self._offering.data)
        listed = cython.cast(cython.pointer[int32_t], self._lists.data) + self.machine.most_options
        channel: uint64_t = self.machine.choices[number].channel
        joint: Course = course[0]
        is_offered: cython.bint = False
        is_taken: cython.bint = False
        taken: cython.pointer[Choice]
        code: cython.pointer[Code]
        other: cython.int
        frame: cython.int
        for other in range(state[0]):
            if not self.machine.place(state, self.machine.frames[other]).listens & channel or other == pid:
                continue
            if not is_offered:
                is_offered, frame = True, self.machine.frames[pid]
                copy_words(offering, state, self.machine.length(state))
                if self.machine.codes[state[frame]].fire(context, offering, frame, pid, number) == GOES_ON:
                    joint.waiting = pid
            frame, taken = self.machine.frames[other], cython.NULL
            joint.moved = course.moved | cython.cast(uint64_t, 1) << (other & 63)
            code = self.machine.codes + state[frame]
            for answer in listed[: code.accepts(context, state, frame, other, listed)]:
                if not _is_ruled_out(self.machine.choices + max(answer, ~answer), taken):
                    is_taken, taken = True, self.machine.choices + max(answer, ~answer)
                    self._fire(offering, other, answer, cython.address(joint))
        return is_taken

    @cython.cfunc
    @cython.final
    @cython.inline
    @cython.nogil
    @cython.exceptval(-1, check=False)
    def _fire(
        self, state: cython.pointer[uint8_t], pid: cython.int, number: cython.int, course: cython.pointer[Course]
    ) -> cython.int:
        after = cython.cast(cython.pointer[uint8_t], self._next.data)
        frame: cython.int = self.machine.frames[pid]
        outcome: cython.int = FAILED
        if number >= 0:
            copy_words(after, state, self.machine.length(state))
            self._context.fuel = FUEL
            outcome = self.machine.codes[state[frame]].fire(cython.address(self._context), after, frame, pid, number)
        return self._conclude(outcome, after, pid, course)

    @cython.cfunc
    @cython.final
    @cython.inline
    @cython.nogil
    @cython.exceptval(-1, check=False)
    def _conclude(
        self, outcome: cython.int, state: cython.pointer[uint8_t], pid: cython.int, course: cython.pointer[Course]
    ) -> cython.int:
        if outcome == FAILED:
            if self.culprit == NOBODY:
                self.culprit = course.first
            return 0
        if outcome != GOES_ON and course.waiting == NOBODY:
            # A claim that blocks half way has no run.
            return 0 if outcome == BLOCKED and pid == THE_CLAIM else self.emit(state, course)
        # An unfinished step is its state, its course and the state's length.
        length: size_t = self.machine.length(state)
        self._unfinished.extend_to(self._unfinished.size + length + COURSE_WORDS + 1)
        top = self._unfinished.data + self._unfinished.size - 1
        top[0] = length
        copy_words(cython.cast(cython.pointer[uint8_t], top - COURSE_WORDS - length), state, length)
        later = cython.cast(cython.pointer[Course], top - COURSE_WORDS)
        later[0] = course[0]
        later.depth, later.mover = course.depth + 1, pid
        if outcome != GOES_ON:
            later.mover, later.waiting = course.waiting, NOBODY
        return 0

    @cython.cfunc
    @cython.final
    @cython.nogil
    @cython.exceptval(-1, check=False)
    def _finish_steps(self) -> cython.int:
        """Go on with the unfinished steps, depth first."""
        state = cython.cast(cython.pointer[uint8_t], self._current.data)
        course: Course
        length: size_t
        is_rigid: cython.bint
        is_known: cython.bint
        while self._unfinished.size:
            length = self._unfinished.pop()
            self._unfinished.size -= length + COURSE_WORDS
            top = self._unfinished.data + self._unfinished.size
            copy_words(state, cython.cast(cython.pointer[uint8_t], top), length)
            course = cython.cast(cython.pointer[Course], top + length)[0]
            self._resumed += 1
            if self._resumed > LONGEST_UNWATCHED:
                with cython.gil:
                    is_known = self._was_met(cython.address(course))
                if is_known:
                    continue
            is_rigid = self.machine.place(state, self.machine.frames[course.mover]).flags & IN_D_STEP != 0
            if self.machine.has_priorities and not is_rigid and self._is_outranked(state, course.mover):
                self._conclude(BLOCKED, state, course.mover, cython.address(course))
            elif not self._step(state, course.mover, cython.address(course)):
                self._conclude(FAILED if is_rigid else BLOCKED, state, course.mover, cython.address(course))
        self.effort += self._resumed
        return 0

    @cython.cfunc
    @cython.final
    @cython.exceptval(-1, check=False)
    def _was_met(self, course: cython.pointer[Course]) -> cython.int:
        """Has the step been in its current state before? If on its way here, it can go round for ever.

        To everyone else, the state that such a step began in then lasts for ever.
        """
        self.meter.work(FUEL)
        if self._resumed == LONGEST_UNWATCHED + 1:
            self._met, self._path = {}, []
        state = cython.cast(cython.pointer[uint8_t], self._current.data)
        key = (state[: 8 * self.machine.length(state)], course.first, course.mover, course.waiting, course.moved)
        del self._path[course.depth :]
        if key not in self._met:
            self._met[key] = course.depth
            self._path += [None] * (course.depth - len(self._path)) + [key]
            return False
        depth: size_t = self._met[key]
        if depth < course.depth and self._path[depth] == key and (course.first, course.moved) not in self._met:
            self._met[course.first, course.moved] = depth
            course.endless = True
            self.emit(self._source, course)
        return True

    @cython.cfunc
    @cython.final
    @cython.nogil
    @cython.exceptval(check=False)
    def _is_outranked(self, state: cython.pointer[uint8_t], pid: cython.int) -> cython.bint:
        other: cython.int
        for other in range(0 if pid == THE_CLAIM else state[0]):
            if state[self.machine.frames[other] + 1] > state[self.machine.frames[pid] + 1]:  # noqa: SIM102
                if self._is_enabled(state, other):
                    return True
        return False

    @cython.cfunc
    @cython.final
    @cython.nogil
    @cython.exceptval(check=False)
    def _is_enabled(self, state: cython.pointer[uint8_t], pid: cython.int) -> cython.int:
        """1 or 0; or -1 if the question has led back to itself."""
        if not 0 <= pid < state[0]:
            return 0
        if self._questions == DEEPEST_QUESTION:
            return -1
        self._questions += 1
        frame: cython.int = self.machine.frames[pid]
        listed = (
            cython.cast(cython.pointer[int32_t], self._lists.data) + (self._questions + 1) * self.machine.most_options
        )
        count: cython.int = self.machine.codes[state[frame]].options(
            cython.address(self._context), state, frame, pid, listed
        )
        self._questions -= 1
        return count > 0
