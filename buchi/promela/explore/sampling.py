# cython: language_level=3
"""Random walks through a program, which show the packer the bits that change, and most channels that are shared."""

from __future__ import annotations

import cython
from cython import size_t
from cython.cimports.buchi.kernel.machine import mix
from cython.cimports.buchi.kernel.vectors import Words
from cython.cimports.buchi.promela.explore.eager import EagerStepper
from cython.cimports.buchi.promela.explore.machine import Machine
from cython.cimports.buchi.promela.explore.packing import Packer
from cython.cimports.buchi.promela.explore.stepper import End, copy_words, end_after, state_of
from cython.cimports.libc.stdint import uint8_t, uint64_t

from buchi.base.limits import Budget

# The walks end after this much effort, which takes a few milliseconds; long vectors count for more.
EFFORT = cython.declare(cython.const[size_t], 60_000)
LONGEST_WALK = cython.declare(cython.const[size_t], 2000)
WORDS_PER_EFFORT = cython.declare(cython.const[size_t], 32)


@cython.cclass
class Sampler(EagerStepper):
    _packer: Packer
    _chosen: Words
    _seen: size_t
    _random: uint64_t

    def __init__(self, machine: Machine, packer: Packer, budget: Budget) -> None:
        EagerStepper.__init__(self, machine, budget)
        self._packer = packer
        self._chosen = Words()
        self._chosen.reserve(machine.longest)
        self._random = 0

    def walk(self, initial: bytes) -> None:
        """The same walks every time."""
        current: Words = Words()
        current.reserve(self.machine.longest)
        state = cython.cast(cython.pointer[uint8_t], current.data)
        start: cython.pointer[uint8_t] = initial
        self._packer.observe(start)
        steps: size_t = 0
        enough: size_t = EFFORT
        self.count_heads(start, 0)
        while self.effort < enough:
            if self.machine.assumptions.has_doubts():  # the walks will be made again
                enough = min(enough, 2 * self.effort + EFFORT // 16)
            self.meter.work(1)
            following = cython.cast(cython.pointer[uint8_t], self._chosen.data) if steps % LONGEST_WALK else start
            copy_words(state, following, self.machine.length(following))
            self._seen = 0
            self.expand(state)
            self.effort += 1
            steps = steps + 1 if self._seen else 0

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1, check=False)
    def emit(self, end: cython.pointer[End], count: size_t) -> cython.int:
        _at: size_t
        for _at in range(count):
            self._packer.observe(state_of(end))
            self.effort += 1 + end.state_words // WORDS_PER_EFFORT
            self._seen += 1
            self._random += cython.cast(uint64_t, 0x9E3779B97F4A7C15)
            if mix(self._random, self._random >> 17 | 1) % self._seen == 0:
                copy_words(cython.cast(cython.pointer[uint8_t], self._chosen.data), state_of(end), end.state_words)
            end = end_after(end)
        return 0
