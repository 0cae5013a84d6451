# cython: language_level=3
# mypy: disable-error-code="attr-defined"
"""The steppers that collect the moves of the claim, and pair them with the steps of the processes as edges."""

from __future__ import annotations

import cython
from cython import size_t
from cython.cimports.buchi.kernel.edge import OFF_CYCLE
from cython.cimports.buchi.kernel.vectors import Words
from cython.cimports.buchi.promela.explore.eager import EagerStepper
from cython.cimports.buchi.promela.explore.machine import Machine
from cython.cimports.buchi.promela.explore.stepper import Course, Stepper, copy_words
from cython.cimports.buchi.promela.program.layout import CLAIM_PID, TALLY_AT, WORD_BYTES
from cython.cimports.libc.stdint import uint8_t, uint32_t, uint64_t

from buchi.base.limits import Budget

# In a longer vector it pays to look for the words that a step has changed.
MOST_WORDS_TO_PACK_AFRESH = cython.declare(cython.const[size_t], 16)


class ClaimMoves(Stepper):
    """Each move is its marks and then the state after it, all of one length."""

    def __init__(self, machine: Machine, budget: Budget) -> None:
        Stepper.__init__(self, machine, budget)
        self.moves = Words()
        self.count = 0

    def emit(self, state: cython.pointer[uint8_t], course: cython.pointer[Course]) -> cython.int:
        length: size_t = self.machine.length(state)
        self.moves.reserve((self.count + 1) * (length + 1))
        move = self.moves.data + self.count * (length + 1)
        move[0] = course.marks
        copy_words(cython.cast(cython.pointer[uint8_t], move + 1), state, length)
        if self.machine.has_tally:
            tally: size_t = 1 + (self.machine.frames[CLAIM_PID] + TALLY_AT) // WORD_BYTES
            move[0], move[tally] = move[tally], 0
        self.count += 1
        return 0


class Successors(EagerStepper):
    """Pairs each step of the processes with some moves of the claim."""

    def take_back(self) -> cython.int:
        self.edges.size = self.first_edge
        if self.recorder is not None:
            self.recorder.take_back()
        return 0

    def emit(self, state: cython.pointer[uint8_t], course: cython.pointer[Course]) -> cython.int:
        tag: uint32_t = course.first
        marks: uint64_t = (course.moved & self.fair_pids) << self.fair_shift
        if not self.frame_words:
            return self._add(state, tag | OFF_CYCLE * self.all_off_cycle, marks)
        frame: size_t = self.machine.frames[CLAIM_PID]
        if state == cython.cast(cython.pointer[uint8_t], self.moves + 1):  # a step that leads back must not alter it
            state = cython.cast(cython.pointer[uint8_t], self.spare.data)
            copy_words(state, cython.cast(cython.pointer[uint8_t], self.moves + 1), self.move_words - 1)
        move: cython.pointer[uint64_t] = self.moves
        _at: size_t
        for _at in range(self.move_count):
            copy_words(state + frame, cython.cast(cython.pointer[uint8_t], move + 1) + frame, self.frame_words)
            is_off_cycle: cython.bint = self.machine.location(state, CLAIM_PID).flags & OFF_CYCLE != 0
            self._add(state, tag | OFF_CYCLE * is_off_cycle, marks | move[0])
            move += self.move_words
        return 0

    def _add(self, state: cython.pointer[uint8_t], tag: uint32_t, marks: uint64_t) -> cython.int:
        if self.receiver is not None:
            self.receiver.receive(self.edges.size, state)
            return self.edges.push(0, tag, marks)
        self.keys.reserve((self.edges.size + 1) * self.packer.stride)
        key: cython.pointer[uint64_t] = self.keys.data + self.edges.size * self.packer.stride
        if self.machine.length(state) <= MOST_WORDS_TO_PACK_AFRESH:
            self.packer.pack(state, key)
        else:
            self.packer.repack(self.loaded, self.loaded_key, state, key)
        return self.edges.push(0, tag, marks)
