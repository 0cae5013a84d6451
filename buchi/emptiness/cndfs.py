# cython: language_level=3
"""One thread of the multi-core nested depth-first search; for one acceptance set.

Evangelista, Laarman, Petrucci and van de Pol, "Improved Multi-Core Nested Depth-First Search", 2012.

Threads search in different orders and share what is finished (blue) and what is on no accepting cycle
(red). Here edges accept, as if a state lay in the middle of each. A thread shares its red states only
when the target of every other accepting edge that it met is red too. OFF_CYCLE edges are not followed:
the first thread to meet their target keeps it as a further root, and roots are what idle threads are given.
A state whose successors are all red is red without a search, which spares the second pass over acyclic parts.
"""

from __future__ import annotations

from collections.abc import Sequence

import cython
from cython import size_t
from cython.cimports.buchi.emptiness.colours import SharedColours
from cython.cimports.buchi.emptiness.roots import Roots
from cython.cimports.buchi.emptiness.work_pool import WorkPool
from cython.cimports.buchi.kernel.edge import OFF_CYCLE, Row
from cython.cimports.buchi.kernel.machine import (
    atomic_load,
    atomic_load_byte,
    atomic_or_byte,
    mix,
    prefetch,
    yield_core,
)
from cython.cimports.buchi.kernel.vectors import Bytes, Ids
from cython.cimports.buchi.space.base import StateSpace
from cython.cimports.libc.stdint import uint8_t, uint32_t

# Shared colours.
CLAIMED = cython.declare(cython.const[uint8_t], 1)
ENTERED = cython.declare(cython.const[uint8_t], 2)
BLUE = cython.declare(cython.const[uint8_t], 4)
RED = cython.declare(cython.const[uint8_t], 8)
# A thread's own.
CYAN = cython.declare(cython.const[uint8_t], 1)
PINK = cython.declare(cython.const[uint8_t], 2)
LEADS_ON = cython.declare(cython.const[uint8_t], 4)  # some successor was not red when this state looked
# On a stacked state: the edge that leads to it accepts.
ACCEPTING = cython.declare(cython.const[uint32_t], 1 << 31)
# A path is worth sharing from this many pending edges on.
FEWEST_TO_SHARE = cython.declare(cython.const[size_t], 8)


class Worker:
    def __init__(
        self,
        space: StateSpace,
        mark: int,
        shared: SharedColours,
        pool: WorkPool,
        roots: Sequence[int],
        seed: int,
        quota: int,
    ) -> None:
        self.space = space
        self.mark = mark
        self.shared = shared
        self.pool = pool
        self.quota = quota
        self.noise = seed
        self.own = Bytes()
        self.roots = Roots(space, roots)
        self.path = Ids()
        self.heights = Ids()
        self.pending = Ids()
        self.awaited = Ids()
        self.region = Ids()
        self.states = self.transitions = self.offered = 0

    def run(self) -> bool:
        """Returns whether this thread found an accepting cycle; it is then among `region`."""
        found: cython.int
        with cython.nogil:
            found = self.blue()
        for entry in self.path.data[: self.path.size]:
            self.region.push(entry & ~ACCEPTING)
        for state in self.region.data[: self.region.size]:
            atomic_or_byte(self.shared.of(state), CLAIMED)  # so that the lasso may lead through it
        return bool(found)

    def blue(self) -> cython.int:
        entry: uint32_t
        while not atomic_load(cython.address(self.pool.stopped)) and self.states <= self.quota:
            if atomic_load(cython.address(self.pool.hungry)):
                self.share()
            if not self.path.size:
                if self.roots.is_empty() and not self.pool.take(self.roots.stack):
                    break
                entry = self.roots.take()
                if not atomic_load_byte(self.shared.of(entry)) & BLUE and self.enter(entry):
                    return True
                continue
            if self.pending.size == self.heights.last():
                self.heights.pop()
                entry = self.path.pop()
                own: uint8_t = self.own.get(entry & ~ACCEPTING)
                self.own.put(entry & ~ACCEPTING, own & PINK)
                atomic_or_byte(self.shared.of(entry & ~ACCEPTING), BLUE if own & LEADS_ON else BLUE | RED)
            else:
                entry = self.pending.pop()
                self.offered = min(self.offered, self.pending.size)
                if not atomic_load_byte(self.shared.of(entry & ~ACCEPTING)) & BLUE:
                    if self.enter(entry):
                        return True
                    continue
            if not atomic_load_byte(self.shared.of(entry & ~ACCEPTING)) & RED:
                if entry & ACCEPTING:
                    if self.red(entry & ~ACCEPTING):
                        return True
                elif self.path.size:
                    self.lead_on(self.path.last() & ~ACCEPTING)
        return False

    def enter(self, entry: uint32_t) -> cython.int:
        state: uint32_t = entry & ~ACCEPTING
        row = cython.declare(Row)
        self.space.successors(state, cython.address(row))
        on_cycles: cython.bint = False
        at: size_t
        for at in range(row.count):
            prefetch(self.shared.of(row.edges[at].target))
            on_cycles |= not row.edges[at].tag & OFF_CYCLE
        # A state whose edges are all OFF_CYCLE is finished at once, and never goes on the path.
        if not atomic_or_byte(self.shared.of(state), CLAIMED | ENTERED | (0 if on_cycles else BLUE | RED)) & ENTERED:
            self.states += 1
            self.transitions += row.count
        first: size_t = self.pending.size
        if on_cycles:
            self.own.put(state, self.own.get(state) | CYAN)
            self.path.push(entry)
            self.heights.push(first)
        for at in range(row.count, 0, -1):
            target: uint32_t = row.edges[at - 1].target
            shared: cython.pointer[uint8_t] = self.shared.of(target)
            accepting: cython.bint = row.edges[at - 1].marks & self.mark == self.mark
            if row.edges[at - 1].tag & OFF_CYCLE:
                if not atomic_load_byte(shared) & CLAIMED and not atomic_or_byte(shared, CLAIMED) & CLAIMED:
                    self.roots.stack.push(target)
            elif self.own.get(target) & CYAN:
                if accepting or (entry & ACCEPTING and target != state):
                    self.region.size = 0
                    return True
                self.lead_on(state)
            elif not atomic_load_byte(shared) & (RED if accepting else BLUE):
                self.pending.push(target | ACCEPTING if accepting else target)
                self.space.expect(target)
            elif not atomic_load_byte(shared) & RED:
                self.lead_on(state)
        if self.noise:
            self.shuffle_from(first)
        return False

    def lead_on(self, state: uint32_t) -> cython.int:
        return self.own.put(state, self.own.get(state) | LEADS_ON)

    def shuffle_from(self, first: size_t) -> cython.void:
        at: size_t
        for at in range(first + 1, self.pending.size):
            self.noise = mix(self.noise, 0x9E3779B97F4A7C15) | 1
            other: size_t = first + ((self.noise >> 32) * (at - first + 1) >> 32)
            self.pending.data[at], self.pending.data[other] = self.pending.data[other], self.pending.data[at]

    def red(self, seed: uint32_t) -> cython.int:
        """Does the target of an accepting edge lead back to the path?"""
        row = cython.declare(Row)
        self.region.size = self.awaited.size = 0
        self.pinken(seed)
        done: size_t = 0
        while done < self.region.size:
            if atomic_load(cython.address(self.pool.stopped)):
                return False
            self.space.successors(self.region.data[done], cython.address(row))
            done += 1
            for edge in row.edges[: row.count]:
                if edge.tag & OFF_CYCLE:
                    continue
                if self.own.get(edge.target) & CYAN or (edge.target == seed and edge.marks & self.mark == self.mark):
                    return True
                if self.pinken(edge.target) and edge.marks & self.mark == self.mark:
                    self.awaited.push(edge.target)
        for state in self.awaited.data[: self.awaited.size]:
            while not atomic_load_byte(self.shared.of(state)) & RED:
                if atomic_load(cython.address(self.pool.stopped)):
                    return False
                yield_core()
        for state in self.region.data[: self.region.size]:
            atomic_or_byte(self.shared.of(state), RED)
        return False

    def pinken(self, state: uint32_t) -> cython.int:
        """Add a state to the red search; returns False if it is red already."""
        if atomic_load_byte(self.shared.of(state)) & RED:
            return False
        if not self.own.get(state) & PINK:
            self.own.put(state, self.own.get(state) | PINK)
            self.region.push(state)
        return True

    def share(self) -> cython.int:
        """Give away half of the roots or, lacking any, point out the oldest state that this thread has yet to try."""
        spare: size_t = self.roots.stack.size // 2 if not self.path.size else (self.roots.stack.size + 1) // 2
        if spare:
            self.roots.stack.size -= spare
            return self.pool.offer(self.roots.stack.data + self.roots.stack.size, spare)
        if self.pending.size >= self.offered + FEWEST_TO_SHARE:
            state: uint32_t = self.pending.data[self.offered] & ~ACCEPTING
            self.offered += 1
            if not atomic_load_byte(self.shared.of(state)) & BLUE:
                self.pool.offer(cython.address(state), 1)
        return 0
