# cython: language_level=3
"""A growing hash store that gives fixed-width byte strings dense ids, from any number of threads.

Keys lie in one array, by id. A slot of the open-addressing index is 32 bits: the id plus one, and in
the bits that ids do not need yet, part of the hash. Threads insert with compare-and-swap, each from its
own block of ids. To grow, one thread pauses the others and builds a new index from the keys, so two
indexes never exist at once.
"""

from __future__ import annotations

import cython
from cython import size_t
from cython.cimports.buchi.kernel.edge import MAX_STATES
from cython.cimports.buchi.kernel.machine import (
    atomic_load,
    atomic_publish,
    atomic_replace,
    atomic_store,
    hash_bytes,
    prefetch,
    probe,
    same_bytes,
    yield_core,
)
from cython.cimports.buchi.kernel.vectors import Bytes, Ids, Words, out_of_memory
from cython.cimports.buchi.space.base import too_many_states
from cython.cimports.libc.stdint import uint8_t, uint32_t, uint64_t
from cython.cimports.libc.string import memcpy

from buchi.base.errors import UsageError
from buchi.base.limits import Budget

# Each thread has a lane: a few words on a cache line of their own. They say whether the thread is using the table now,
# and which ids it may still hand out.
INSIDE = cython.declare(cython.const[size_t], 0)
NEXT_ID = cython.declare(cython.const[size_t], 1)
END_ID = cython.declare(cython.const[size_t], 2)
LANE_WORDS = cython.declare(cython.const[size_t], 32)
# For the 128 threads that a search may have, and two other views.
LANES = cython.declare(cython.const[size_t], 130)
# A thread takes so many ids at a time, so that threads seldom meet at the counter or in a cache line.
IDS_PER_BLOCK = cython.declare(cython.const[uint32_t], 512)
# Small searches never grow the table, and stop no thread for that.
FIRST_SLOTS = cython.declare(cython.const[size_t], 4096)
# Reading the free memory takes longer than making a table with fewer slots.
SLOTS_WORTH_A_MEMORY_CHECK = cython.declare(cython.const[size_t], 1 << 20)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _copy(target: cython.pointer[uint8_t], key: cython.p_const_uchar, width: size_t) -> cython.void:
    if 8 <= width <= 16:  # most keys, and no call
        memcpy(target, key, 8)
        memcpy(target + width - 8, key + width - 8, 8)
    else:
        memcpy(target, key, width)


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _fetch_slots(
    keys: cython.p_const_uchar,
    stride: size_t,
    width: size_t,
    count: size_t,
    slots: cython.pointer[uint32_t],
    mask: uint32_t,
    hashes: cython.pointer[uint64_t],
) -> cython.void:
    """Hash some keys, and begin to fetch the slots where they belong."""
    index: size_t
    for index in range(count):
        hashes[index] = hash_bytes(keys + index * stride, width)
        prefetch(slots + (hashes[index] & mask))
        prefetch(slots + (hashes[index] & mask) + 3)


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _fetch_keys(
    hashes: cython.pointer[uint64_t],
    count: size_t,
    slots: cython.pointer[uint32_t],
    mask: uint32_t,
    stored: cython.pointer[uint8_t],
    width: size_t,
    places: cython.pointer[uint32_t],
) -> cython.void:
    """Find the first slot that may be each key's, and begin to fetch the key that is there."""
    index: size_t
    for index in range(count):
        places[index] = probe(slots, mask, hashes[index] & mask, (hashes[index] >> 32) & ~mask)
        slot: uint32_t = atomic_load(slots + places[index])
        key: cython.pointer[uint8_t] = stored + ((slot & mask) - (slot != 0)) * width
        prefetch(key)
        prefetch(key + width - 1)


class _Table:
    """What the threads share."""

    def __init__(self, width: size_t, budget: Budget) -> None:
        self.budget = budget
        self.width = width
        self.keys = Bytes()
        self.slots = Ids()
        self.lanes = Ids()
        self.lanes.extend_to((LANES + 3) * LANE_WORDS)
        self.issued = self.lanes.data + LANES * LANE_WORDS
        self.paused = self.issued + LANE_WORDS
        self.free_lanes = set(range(LANES))
        self.shared = False
        self.broken = False
        self._make_room(FIRST_SLOTS)

    def _make_room(self, slot_count: size_t) -> cython.int:
        if slot_count > 2 * cython.cast(size_t, MAX_STATES):
            too_many_states()
        if slot_count >= SLOTS_WORTH_A_MEMORY_CHECK:
            self.budget.check_memory(slot_count * 2)
        self.keys.reserve(slot_count // 4 * 3 * self.width)
        self.broken = True
        self.slots.release()
        self.slots.reserve(slot_count)
        self.broken = False
        self.id_mask = slot_count - 1
        self.id_limit = slot_count // 4 * 3
        return 0

    def grow(self) -> cython.int:
        """Double the table. The caller has paused all other threads."""
        with cython.gil:
            self._make_room(2 * (cython.cast(size_t, self.id_mask) + 1))
        lane: size_t
        first: uint32_t
        end: uint32_t
        block: uint32_t
        for block in range(self.issued[0] // IDS_PER_BLOCK):
            first = block * IDS_PER_BLOCK
            end = first + IDS_PER_BLOCK
            for lane in range(LANES):
                if self.lanes.data[lane * LANE_WORDS + END_ID] == first + IDS_PER_BLOCK:
                    end = self.lanes.data[lane * LANE_WORDS + NEXT_ID]
            self._insert_range(first, end)
        return 0

    def _insert_range(self, first: uint32_t, end: uint32_t) -> cython.void:
        hashes = cython.declare(uint64_t[512])  # IDS_PER_BLOCK
        slots: cython.pointer[uint32_t] = self.slots.data
        mask: uint32_t = self.id_mask
        state: uint32_t
        _fetch_slots(self.keys.data + first * self.width, self.width, self.width, end - first, slots, mask, hashes)
        for state in range(first, end):
            # No slot that is taken has a fingerprint with bits of the mask.
            at: uint32_t = probe(slots, mask, hashes[state - first] & mask, 1)
            slots[at] = (hashes[state - first] >> 32) & ~mask | (state + 1)


class StateStore:
    """One thread's handle on a table. Ids count from 0; several handles leave small gaps."""

    def __init__(self, width: size_t, budget: Budget | None = None, table: _Table | None = None) -> None:
        shared: _Table = table or _Table(width, budget or Budget())
        if not shared.free_lanes:
            raise UsageError(f"at most {LANES} threads can share a state store")
        self._lane_number = shared.free_lanes.pop()
        self._lane = shared.lanes.data + self._lane_number * LANE_WORDS
        self._hashes = Words()
        self._table = shared

    def __dealloc__(self) -> None:
        if self._table is not None and self._table.free_lanes is not None:
            self._table.free_lanes.add(self._lane_number)

    def __len__(self) -> int:
        lanes: cython.pointer[uint32_t] = self._table.lanes.data
        count: size_t = self._table.issued[0]
        lane: size_t
        for lane in range(LANES):
            count -= lanes[lane * LANE_WORDS + END_ID] - lanes[lane * LANE_WORDS + NEXT_ID]
        return count

    def fork(self) -> StateStore:
        """A handle for another thread. Make all handles before the threads start."""
        self._table.shared = True
        return StateStore(0, None, self._table)

    def intern(self, key: bytes) -> int:
        """The id of one key."""
        if len(key) != cython.cast(cython.Py_ssize_t, self._table.width):
            raise ValueError("the key has the wrong width")
        state: uint32_t = 0
        self.intern_all(key, 0, 1, cython.address(state))
        return state

    def key(self, state: uint32_t) -> bytes:
        """The key that has this id."""
        if state >= self._table.issued[0]:
            raise IndexError(state)
        return (self._table.keys.data + state * self._table.width)[: self._table.width]

    def load(self, state: uint32_t, key: cython.pointer[uint8_t]) -> cython.int:
        """Copy out the key of a state."""
        self._enter()
        self._keys_last_seen = self._table.keys.data
        _copy(key, self._keys_last_seen + state * self._table.width, self._table.width)
        atomic_publish(self._lane + INSIDE, 0)
        return 0

    def expect(self, state: uint32_t) -> cython.void:
        """A hint that the state will be loaded soon. Prefetching from keys that have moved is harmless."""
        prefetch(self._keys_last_seen + state * self._table.width)

    def intern_all(
        self, keys: cython.p_const_uchar, stride: size_t, count: size_t, ids: cython.pointer[uint32_t]
    ) -> cython.int:
        """Write the ids of `count` keys that lie `stride` bytes apart.

        Taking them together overlaps their cache misses.
        """
        self._hashes.reserve(count)
        hashes: cython.pointer[uint64_t] = self._hashes.data
        width: size_t = self._table.width
        self._enter()
        if self._table.broken:
            atomic_publish(self._lane + INSIDE, 0)
            return out_of_memory()
        slots: cython.pointer[uint32_t] = self._table.slots.data
        stored: cython.pointer[uint8_t] = self._table.keys.data
        mask: uint32_t = self._table.id_mask
        index: size_t
        later: size_t
        at: uint32_t
        slot: uint32_t
        fingerprint: uint32_t
        _fetch_slots(keys, stride, width, count, slots, mask, hashes)
        _fetch_keys(hashes, count, slots, mask, stored, width, ids)
        for index in range(count):
            if self._lane[NEXT_ID] == self._lane[END_ID]:
                self._claim_ids()
                if mask != self._table.id_mask:
                    slots, stored, mask = self._table.slots.data, self._table.keys.data, self._table.id_mask
                    for later in range(index, count):
                        ids[later] = hashes[later] & mask
            at = ids[index]  # until it is the id, it is the slot to look at first
            fingerprint = (hashes[index] >> 32) & ~mask
            while True:
                slot = atomic_load(slots + at)
                if slot == 0:
                    ids[index] = self._lane[NEXT_ID]
                    _copy(stored + ids[index] * width, keys + index * stride, width)
                    if not self._table.shared:
                        slots[at] = fingerprint | (ids[index] + 1)
                    elif not atomic_replace(slots + at, 0, fingerprint | (ids[index] + 1)):
                        continue
                    self._lane[NEXT_ID] += 1
                    break
                if slot & ~mask == fingerprint:
                    ids[index] = (slot & mask) - 1
                    if same_bytes(stored + ids[index] * width, keys + index * stride, width):
                        break
                at = (at + 1) & mask
        atomic_publish(self._lane + INSIDE, 0)
        return 0

    def _enter(self) -> cython.void:
        """Mark this thread as using the table, which cannot grow until the thread has left it."""
        while self._table.shared:
            atomic_store(self._lane + INSIDE, 1)
            if not atomic_load(self._table.paused):
                return
            atomic_store(self._lane + INSIDE, 0)
            while atomic_load(self._table.paused):
                yield_core()

    def _claim_ids(self) -> cython.int:
        """Take the next block of ids, growing the table if it is full. After an error the thread has left the table."""
        first: uint32_t
        lane: size_t
        while True:
            first = atomic_load(self._table.issued)
            if first + IDS_PER_BLOCK <= self._table.id_limit:
                if atomic_replace(self._table.issued, first, first + IDS_PER_BLOCK):
                    self._lane[NEXT_ID], self._lane[END_ID] = first, first + IDS_PER_BLOCK
                    return 0
                continue
            atomic_store(self._lane + INSIDE, 0)
            if atomic_replace(self._table.paused, 0, 1):
                for lane in range(LANES):
                    while atomic_load(self._table.lanes.data + lane * LANE_WORDS + INSIDE):
                        yield_core()
                try:
                    first = atomic_load(self._table.issued)
                    if first + IDS_PER_BLOCK > self._table.id_limit and not self._table.broken:
                        self._table.grow()
                finally:
                    atomic_store(self._table.paused, 0)
            self._enter()
            if self._table.broken:
                atomic_store(self._lane + INSIDE, 0)
                return out_of_memory()
