# cython: language_level=3
# mypy: disable-error-code="attr-defined"
"""The steppers that collect the moves of the claim, and pair them with the steps of the processes as edges."""

from __future__ import annotations

import cython
from cython import size_t
from cython.cimports.buchi.kernel.edge import OFF_CYCLE, Edge
from cython.cimports.buchi.kernel.vectors import Words
from cython.cimports.buchi.promela.explore.eager import EagerStepper
from cython.cimports.buchi.promela.explore.machine import Machine
from cython.cimports.buchi.promela.explore.stepper import End, Stepper, copy_words, end_after, state_of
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

    def emit(self, end: cython.pointer[End], count: size_t) -> cython.int:
        _at: size_t
        for _at in range(count):
            self.moves.reserve((self.count + 1) * (end.state_words + 1))
            move = self.moves.data + self.count * (end.state_words + 1)
            move[0] = end.marks
            copy_words(cython.cast(cython.pointer[uint8_t], move + 1), state_of(end), end.state_words)
            if self.machine.has_tally:
                tally: size_t = 1 + (self.machine.frames[CLAIM_PID] + TALLY_AT) // WORD_BYTES
                move[0], move[tally] = move[tally], 0
            self.count += 1
            end = end_after(end)
        return 0


class Successors(EagerStepper):
    """Pairs each step of the processes with some moves of the claim."""

    def take_back(self) -> cython.int:
        self.edges.size = self.first_edge
        if self.recorder is not None:
            self.recorder.take_back()
        return 0

    def emit(self, end: cython.pointer[End], count: size_t) -> cython.int:
        at: size_t = self.edges.size
        self.edges.extend_to(at + count * self.move_count)
        if self.receiver is None:
            self.keys.reserve(self.edges.size * self.packer.stride)
        frame: size_t = self.machine.frames[CLAIM_PID]
        marks: uint64_t
        move: cython.pointer[uint64_t]
        _step: size_t
        _move: size_t
        for _step in range(count):
            marks = (end.moved & self.fair_pids) << self.fair_shift
            if not self.frame_words:
                self._add(end, at, end.first | OFF_CYCLE * self.all_off_cycle, marks)
                at += 1
            else:
                move = self.moves
                for _move in range(self.move_count):
                    claim = cython.cast(cython.pointer[uint8_t], move + 1) + frame
                    copy_words(state_of(end) + frame, claim, self.frame_words)
                    flags: uint32_t = self.machine.location(state_of(end), CLAIM_PID).flags
                    self._add(end, at, end.first | flags & OFF_CYCLE, marks | move[0])
                    at, move = at + 1, move + self.move_words
            end = end_after(end)
        return 0

    def _add(self, end: cython.pointer[End], at: size_t, tag: uint32_t, marks: uint64_t) -> cython.int:
        self.edges.data[at] = Edge(0, tag, marks)
        if self.receiver is not None:
            return self.receiver.receive(at, state_of(end))
        key: cython.pointer[uint64_t] = self.keys.data + at * self.packer.stride
        if end.state_words <= MOST_WORDS_TO_PACK_AFRESH:
            return self.packer.pack(state_of(end), end.state_words, key)
        return self.packer.repack(self.loaded, self.loaded_key, state_of(end), key)
