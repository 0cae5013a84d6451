# cython: language_level=3
# mypy: disable-error-code="attr-defined, has-type"
"""The successors of one vector, each as the words in which it differs.

The hash of a vector is a sum over its words, so a successor's hash costs only as much as it has changed.
"""

from __future__ import annotations

from collections.abc import Iterable

import cython
from cython import pointer, size_t
from cython.cimports.buchi.kernel.machine import lowest_bit, mix
from cython.cimports.buchi.kernel.vectors import Bytes, Ids, Words
from cython.cimports.buchi.promela.bitstate.changes import Successor
from cython.cimports.buchi.promela.explore.machine import Machine
from cython.cimports.buchi.promela.explore.packing import differing_words
from cython.cimports.buchi.promela.explore.unstored import Receiver
from cython.cimports.libc.stdint import uint8_t, uint64_t

from buchi.base.errors import LimitReached

# A flip is the offset of a byte in 24 bits, and then the bits that change in it.
LONGEST_VECTOR = cython.declare(cython.const[size_t], 1 << 24)
ODD = cython.declare(cython.const[uint64_t], 0x9E3779B97F4A7C15)
BITS = cython.declare(cython.const[size_t], 64)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _term(word: uint64_t, salt: uint64_t) -> uint64_t:
    return mix(mix(word ^ salt, ODD), salt | 1)


class Changes(Receiver):
    """`current` is zero beyond its length and in the bytes that are forgotten."""

    def __init__(self, machine: Machine, initial: bytes, forgotten: Iterable[int], salt: uint64_t) -> None:
        self.machine, self._salt = machine, salt
        self.current, self._kept, self._words, self._successor_memory = Words(), Words(), Words(), Bytes()
        self.current.extend_to(machine.longest)
        for _ in range(machine.longest):
            self._kept.push(~cython.cast(uint64_t, 0))
        kept = cython.cast(pointer[uint8_t], self._kept.data)
        for at in forgotten:
            kept[at] = 0
        for at, byte in enumerate(initial):
            cython.cast(pointer[uint8_t], self.current.data)[at] = byte & kept[at]

    def receive(self, index: size_t, vector: pointer[uint8_t]) -> cython.int:
        new, old = cython.cast(pointer[uint64_t], vector), self.current.data
        length: size_t = self.machine.length(vector)
        longer: size_t = max(length, self.machine.length(cython.cast(pointer[uint8_t], old)))
        end: size_t = self.successors[index - 1].end if index else 0
        if 8 * length > LONGEST_VECTOR:
            with cython.gil:
                raise LimitReached(f"a bitstate search takes states of up to {LONGEST_VECTOR:,} bytes")
        self._words.reserve(end + 2 * longer)
        words: pointer[uint64_t] = self._words.data
        total: uint64_t = 0
        start: size_t = 0
        changed: uint64_t
        word: uint64_t
        salt: uint64_t
        at: size_t
        while start < longer:
            if longer == length:
                changed = differing_words(new + start, old + start, min(length - start, BITS))
            else:  # a process has left
                changed = ~cython.cast(uint64_t, 0) >> (BITS - min(longer - start, BITS))
            while changed:
                at = start + lowest_bit(changed)
                word, salt = new[at] & self._kept.data[at] if at < length else 0, self._salt + at * ODD
                total += _term(word, salt) - _term(old[at], salt)
                words[end], words[end + 1] = at, word ^ old[at]
                end += 2
                changed &= changed - 1
            start += BITS
        self._successor_memory.reserve((index + 1) * cython.sizeof(Successor))
        self.successors = cython.cast(pointer[Successor], self._successor_memory.data)
        self.successors[index] = Successor(total, end)
        return 0

    def write(self, index: size_t, flips: Ids) -> size_t:
        """Append the flips that turn the current vector into a successor, and return how many they are."""
        before: size_t = flips.size
        at: size_t = self.successors[index - 1].end if index else 0
        bits: uint64_t
        byte: size_t
        while at < self.successors[index].end:
            bits = self._words.data[at + 1]
            while bits:
                byte = lowest_bit(bits) >> 3
                flips.push((8 * self._words.data[at] + byte) << 8 | (bits >> 8 * byte & 0xFF))
                bits &= ~(cython.cast(uint64_t, 0xFF) << 8 * byte)
            at += 2
        return flips.size - before
