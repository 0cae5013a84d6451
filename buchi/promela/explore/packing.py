# cython: language_level=3
"""State vectors as short keys of one width, without loss.

Most bits of a state vector never change: a byte that counts to three, a buffer that is never full. A sample of
states shows which do, and a key holds only those. When another bit changes after all, the words that have such
rare bits are interned as a list, and the key begins with the id of that list. So a poor sample costs time and
memory but never a state, and vectors of any length fit, however many processes are started.
"""

from __future__ import annotations

from collections.abc import Iterable

import cython
from cython import size_t
from cython.cimports.buchi.kernel.machine import bit_count, lowest_bit
from cython.cimports.buchi.kernel.vectors import Bytes
from cython.cimports.buchi.promela.explore.machine import Machine
from cython.cimports.buchi.promela.explore.packing import (
    Rarity,
    WordLayout,
    differing_words,
    gather_bits,
    has_bit_instructions,
    plan_moves,
    scatter_bits,
)
from cython.cimports.buchi.space.store import StateStore
from cython.cimports.libc.stdint import uint8_t, uint32_t, uint64_t

from buchi.base.limits import Budget

LIST_BITS = cython.declare(cython.const[size_t], 32)
BITS = cython.declare(cython.const[size_t], 64)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _flip(
    key: cython.pointer[uint64_t], layout: cython.pointer[WordLayout], change: uint64_t, in_hardware: cython.bint
) -> uint64_t:
    """Make a change to one word in the key; returns the part of it that has no place there."""
    bits: uint64_t = gather_bits(change, layout.packed, layout.moves, in_hardware)
    key[layout.first_bit >> 6] ^= bits << (layout.first_bit & 63)
    key[(layout.first_bit >> 6) + 1] ^= bits >> 1 >> (63 - (layout.first_bit & 63))
    return change & ~layout.common


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _word(key: cython.pointer[uint64_t], layout: cython.pointer[WordLayout], in_hardware: cython.bint) -> uint64_t:
    """Return one word of a vector, but for its rare bits."""
    used: size_t = layout.first_bit
    bits: uint64_t = key[used >> 6] >> (used & 63) | key[(used >> 6) + 1] << 1 << (63 - (used & 63))
    return layout.usual ^ scatter_bits(bits, layout.packed, layout.moves, in_hardware)


class Packer:
    """First `observe` some states, then `settle`, then `pack`. Each thread has its own `fork`."""

    def __init__(self, machine: Machine, forgotten: Iterable[int] = ()) -> None:
        """The `forgotten` bytes of a vector are dropped."""
        self._machine = machine
        self._memory = Bytes()
        self._memory.reserve(machine.longest * cython.sizeof(WordLayout))
        self._layouts = cython.cast(cython.pointer[WordLayout], self._memory.data)
        self._sampled = 0
        self._in_hardware = has_bit_instructions()
        for at in forgotten:
            cython.cast(cython.pointer[uint8_t], cython.address(self._layouts[at // 8].forgotten))[at % 8] = 0xFF

    def observe(self, state: cython.pointer[uint8_t]) -> None:
        words = cython.cast(cython.pointer[uint64_t], state)
        at: size_t
        for at in range(self._machine.length(state)):
            if at == self._sampled:
                self._layouts[at].usual = words[at] & ~self._layouts[at].forgotten
                self._sampled += 1
            self._layouts[at].packed |= (words[at] & ~self._layouts[at].forgotten) ^ self._layouts[at].usual

    def include(self, at: size_t, bits: uint8_t) -> None:
        """Give these bits of a byte that has been observed a place in the key."""
        cython.cast(cython.pointer[uint8_t], cython.address(self._layouts[at // 8].packed))[at % 8] |= bits

    def settle(self, budget: Budget, in_hardware: bool = True) -> None:
        """Fix the width of the keys."""
        bits: size_t = LIST_BITS
        at: size_t
        for at in range(self._sampled):
            layout = self._layouts + at
            layout.first_bit, layout.common = bits, layout.packed | layout.forgotten
            layout.factor = cython.cast(uint64_t, 1) << bits % BITS
            plan_moves(layout.packed, layout.moves)
            bits += bit_count(layout.packed)
            layout.fills = bits // BITS != layout.first_bit // BITS
        self.width = (max(bits, BITS) + 31) // 32 * 4
        self.stride = self.width // 8 + 2
        self._rarities = StateStore(cython.sizeof(Rarity), budget)
        self._in_hardware = self._in_hardware and in_hardware

    def fork(self) -> Packer:
        twin: Packer = Packer(self._machine)
        twin._memory, twin._layouts, twin._rarities = self._memory, self._layouts, self._rarities.fork()
        twin.width, twin.stride, twin._in_hardware = self.width, self.stride, self._in_hardware
        return twin

    def repack(
        self,
        old: cython.pointer[uint8_t],
        old_key: cython.pointer[uint64_t],
        state: cython.pointer[uint8_t],
        key: cython.pointer[uint64_t],
    ) -> cython.int:
        """Pack a state that is much like another: only the words that differ are looked at again."""
        if old[0] != state[0]:
            return self.pack(state, self._machine.length(state), key)  # type: ignore[attr-defined]
        words, old_words = cython.cast(cython.pointer[uint64_t], state), cython.cast(cython.pointer[uint64_t], old)
        length: size_t = self._machine.length(state)
        rare: uint64_t = 0
        start: size_t = 0
        changed: uint64_t
        at: size_t
        for at in range(self.stride):
            key[at] = old_key[at]
        while start < length:
            changed = differing_words(words + start, old_words + start, min(length - start, BITS))
            while changed:
                at = start + lowest_bit(changed)
                rare |= _flip(key, self._layouts + at, words[at] ^ old_words[at], self._in_hardware)
                changed &= changed - 1
            start += BITS
        return self._pack_rarities(words, length, key) if rare else 0

    def _pack_rarities(
        self, words: cython.pointer[uint64_t], length: size_t, key: cython.pointer[uint64_t]
    ) -> cython.int:
        """Lists are linked by id plus one, and run from the first word to the last."""
        rarity: Rarity = Rarity(0, length, 0)
        number: uint32_t = 0
        layout: cython.pointer[WordLayout]
        while rarity.at:
            rarity.at -= 1
            layout = self._layouts + rarity.at
            rarity.bits = (words[rarity.at] ^ layout.usual) & ~layout.common
            if rarity.bits:
                link = cython.cast(cython.pointer[uint8_t], cython.address(rarity))
                self._rarities.intern_all(link, 0, 1, cython.address(number))
                rarity.next = number + 1
        key[0] = key[0] >> LIST_BITS << LIST_BITS | rarity.next
        return 0

    def unpack(self, key: cython.pointer[uint64_t], state: cython.pointer[uint8_t]) -> cython.int:
        words = cython.cast(cython.pointer[uint64_t], state)
        rarity: Rarity = Rarity(cython.cast(uint32_t, key[0]), 0, 0)
        layouts: cython.pointer[WordLayout] = self._layouts
        in_hardware: cython.bint = self._in_hardware
        link = cython.cast(cython.pointer[uint8_t], cython.address(rarity))
        if rarity.next:
            self._rarities.load(rarity.next - 1, link)
        words[0] = _word(key, layouts, in_hardware) ^ (0 if rarity.at else rarity.bits)  # it says how many follow
        at: size_t
        for at in range(1, self._machine.length(state)):
            words[at] = _word(key, layouts + at, in_hardware)
        if rarity.at:
            words[rarity.at] ^= rarity.bits
        while rarity.next:
            self._rarities.load(rarity.next - 1, link)
            words[rarity.at] ^= rarity.bits
        return 0
