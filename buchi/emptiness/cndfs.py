# cython: language_level=3
"""One thread of the multi-core nested depth-first search; for one acceptance set.

Evangelista, Laarman, Petrucci and van de Pol, "Improved Multi-Core Nested Depth-First Search", 2012.

Each thread runs a nested search in an order of its own. The threads share which states are finished (blue)
and which are on no accepting cycle (red). This differs from the paper in three ways:

- Edges accept, as if an accepting state lay in the middle of each. So a red search starts at the target of
  an accepting edge, and it waits for the targets of the other accepting edges that it met.
- An OFF_CYCLE edge is not followed. The first thread to meet its target keeps that state as a root for a
  later search, and gives roots away when other threads are idle.
- A state whose successors are all red becomes red without a red search, so acyclic parts are passed only once.
"""

from __future__ import annotations

from collections.abc import Sequence

import cython
from cython import size_t
from cython.cimports.buchi.emptiness.roots import Roots
from cython.cimports.buchi.emptiness.stacks import Arrival, Arrivals, Frames
from cython.cimports.buchi.emptiness.work_pool import FEWEST_TO_SHARE, WorkPool, draw
from cython.cimports.buchi.kernel.edge import OFF_CYCLE, Row
from cython.cimports.buchi.kernel.machine import (
    atomic_load,
    atomic_load_byte,
    atomic_or_byte,
    atomic_publish,
    prefetch,
    yield_core,
)
from cython.cimports.buchi.kernel.shared_table import SharedTable
from cython.cimports.buchi.kernel.vectors import Bytes, Ids
from cython.cimports.buchi.space.base import StateSpace
from cython.cimports.libc.stdint import uint8_t, uint32_t

from buchi.emptiness.witness import Handover, Witness

# The colours that all threads share. A state never loses one.
CLAIMED = cython.declare(cython.const[uint8_t], 1)  # a thread has entered it, or keeps it as a root
ENTERED = cython.declare(cython.const[uint8_t], 2)  # a thread has counted it
BLUE = cython.declare(cython.const[uint8_t], 4)  # a blue search has finished it
RED = cython.declare(cython.const[uint8_t], 8)  # it is on no accepting cycle
# The colours that each thread keeps for itself.
CYAN = cython.declare(cython.const[uint8_t], 1)  # it is on this thread's path
PINK = cython.declare(cython.const[uint8_t], 2)  # a red search of this thread has met it
NOT_ALL_RED = cython.declare(cython.const[uint8_t], 4)  # it is on the path, and a successor was seen not to be red


def take_over(earlier: Handover, shared: SharedTable, pool: WorkPool) -> None:
    """Colour what another search has done as a thread would have, and leave its waiting states for the threads."""
    counted: Ids = earlier.counted
    finished: Ids = earlier.finished
    waiting: Ids = earlier.waiting
    for state in counted.data[: counted.size]:
        shared.byte(state)[0] |= ENTERED
    for state in finished.data[: finished.size]:
        shared.byte(state)[0] |= CLAIMED | BLUE | RED
    for state in waiting.data[: waiting.size]:
        shared.byte(state)[0] |= CLAIMED
    pool.offer(waiting.data, waiting.size)


class Worker:
    def __init__(
        self,
        space: StateSpace,
        mark: int,
        shared: SharedTable,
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
        self.path = Frames()
        self.pending = Arrivals()
        self.awaited = Ids()
        self.region = Ids()
        self.entered = self.transitions = self.offered = 0

    @property
    def states(self) -> int:
        return atomic_load(cython.address(self.entered))

    def witness(self) -> Witness:
        return Witness(self.region, self.shared.nonzero(has_words=False))

    def run(self) -> bool:
        """Search, and return whether this thread found an accepting cycle. Its states are then among `region`."""
        found: cython.int
        with cython.nogil:
            found = self.blue()
        depth: size_t
        for depth in range(self.path.size):
            self.region.push(self.path.at(depth).arrival.state)
        for state in self.region.data[: self.region.size]:
            atomic_or_byte(self.shared.byte(state), CLAIMED)  # so that the lasso may lead through it
        return bool(found)

    def blue(self) -> cython.int:
        """Run the paper's dfsBlue from one root after another, and return whether it found an accepting cycle."""
        arrival: Arrival
        while not self.is_stopped() and self.entered <= self.quota:
            if atomic_load(cython.address(self.pool.hungry)):
                self.share()
            if not self.path.size:
                # Start at the next root, which may have to come from another thread.
                assert not self.pending.size, "every pending edge leaves a state on the path"
                if self.roots.is_empty() and not self.pool.take(self.roots.stack):
                    break
                root: uint32_t = self.roots.take()
                if not self.has_shared(root, BLUE) and self.enter(root, False):
                    return True
                continue
            if self.pending.size == self.path.top().pending_below:
                # The state on top of the path has no edge left. It turns blue, and red too if its successors are.
                arrival = self.path.pop().arrival
                own: uint8_t = self.own.get(arrival.state)
                assert own & CYAN, "the states on the path are cyan"
                assert own & NOT_ALL_RED or self.has_only_red_successors(arrival.state), "no successor was overlooked"
                self.own.put(arrival.state, own & PINK)
                atomic_or_byte(self.shared.byte(arrival.state), BLUE if own & NOT_ALL_RED else BLUE | RED)
            else:
                # Follow its next edge, unless some thread has finished the target by now.
                arrival = self.pending.pop()
                self.offered = min(self.offered, self.pending.size)
                if not self.has_shared(arrival.state, BLUE):
                    if self.enter(arrival.state, arrival.accepting):
                        return True
                    continue
            if self.backtrack(arrival):
                return True
        return False

    def enter(self, state: uint32_t, came_accepting: cython.bint) -> cython.int:
        """Put a state on the path and its edges on the pending stack. Return whether one closes an accepting cycle."""
        assert not self.own.get(state) & CYAN, "no state is on the path twice"
        row = cython.declare(Row)
        self.space.successors(state, cython.address(row))
        on_cycles: cython.bint = False
        at: size_t
        for at in range(row.count):
            prefetch(self.shared.byte(row.edges[at].target))
            on_cycles |= not row.edges[at].tag & OFF_CYCLE
        # A state whose edges are all OFF_CYCLE is finished at once, and never goes on the path.
        if not atomic_or_byte(self.shared.byte(state), CLAIMED | ENTERED | (0 if on_cycles else BLUE | RED)) & ENTERED:
            atomic_publish(cython.address(self.entered), self.entered + 1)
            self.transitions += row.count
        first: size_t = self.pending.size
        if on_cycles:
            self.add_own(state, CYAN)
            self.path.push(Arrival(state, came_accepting), first)
        for at in range(row.count, 0, -1):
            target: uint32_t = row.edges[at - 1].target
            shared: cython.pointer[uint8_t] = self.shared.byte(target)
            accepting: cython.bint = row.edges[at - 1].marks & self.mark == self.mark
            if row.edges[at - 1].tag & OFF_CYCLE:
                # The target becomes a root of the thread that claims it first.
                if not atomic_load_byte(shared) & CLAIMED and not atomic_or_byte(shared, CLAIMED) & CLAIMED:
                    self.roots.stack.push(target)
            elif self.own.get(target) & CYAN:
                # The edge closes a cycle, which accepts if this edge does, or if the one before is on it and does.
                if accepting or (came_accepting and target != state):
                    self.region.size = 0
                    return True
                self.add_own(state, NOT_ALL_RED)
            elif not atomic_load_byte(shared) & (RED if accepting else BLUE):
                # The target still needs a blue search or, behind an accepting edge, a red one.
                self.pending.push(target, accepting)
                self.space.expect(target)
            elif not atomic_load_byte(shared) & RED:
                # The target is blue, and may yet be on an accepting cycle.
                self.add_own(state, NOT_ALL_RED)
        if self.noise:
            self.shuffle_from(first)
        return False

    def backtrack(self, arrival: Arrival) -> cython.int:
        """Go back over an edge whose target is blue. Return whether a red search from there found a cycle."""
        assert self.has_shared(arrival.state, BLUE), "a red search starts only where a blue one has finished"
        if self.has_shared(arrival.state, RED):
            return False
        if arrival.accepting:
            return self.red(arrival.state)
        if self.path.size:
            self.add_own(self.path.top().arrival.state, NOT_ALL_RED)
        return False

    def red(self, seed: uint32_t) -> cython.int:
        """Run the paper's dfsRed: does the target of an accepting edge lead back to the path? Any order will do."""
        assert not self.own.get(seed) & (CYAN | PINK), "the seed is off the path, and earlier regions are red"
        row = cython.declare(Row)
        self.region.size = self.awaited.size = 0
        self.add_to_region(seed)
        done: size_t = 0
        while done < self.region.size:
            if self.is_stopped():
                return False
            self.space.successors(self.region.data[done], cython.address(row))
            done += 1
            for edge in row.edges[: row.count]:
                if edge.tag & OFF_CYCLE:
                    continue
                accepting: cython.bint = edge.marks & self.mark == self.mark
                # The cycle closes through the path, or through another accepting edge into the seed.
                if self.own.get(edge.target) & CYAN or (accepting and edge.target == seed):
                    return True
                if self.add_to_region(edge.target) and accepting:
                    self.awaited.push(edge.target)
        # The paper's await. Another thread has yet to finish the red search behind each of these edges,
        # and a region that turned red too early could hide that search's cycle.
        for state in self.awaited.data[: self.awaited.size]:
            while not self.has_shared(state, RED):
                if self.is_stopped():
                    return False
                yield_core()
        for state in self.region.data[: self.region.size]:
            assert self.own.get(state) == PINK, "a region that turns red has no state of the path"
            atomic_or_byte(self.shared.byte(state), RED)
        return False

    def add_to_region(self, state: uint32_t) -> cython.int:
        """Make a state part of the red search, or return False if it is red already."""
        if atomic_load_byte(self.shared.byte(state)) & RED:
            return False
        if not self.own.get(state) & PINK:
            self.own.put(state, self.own.get(state) | PINK)
            self.region.push(state)
        return True

    def share(self) -> cython.int:
        """Give idle threads half of the roots. If there are none, offer the target of the oldest pending edge.

        That edge stays pending here, so the search is complete whatever the other threads do with it.
        """
        assert self.offered <= self.pending.size, "only pending edges count as offered"
        if self.pool.offer_half(self.roots.stack, self.path.size != 0):
            return 0
        if self.pending.size >= self.offered + FEWEST_TO_SHARE:
            state: uint32_t = self.pending.at(self.offered).state
            self.offered += 1
            if not self.has_shared(state, BLUE):
                self.pool.offer(cython.address(state), 1)
        return 0

    def shuffle_from(self, first: size_t) -> cython.void:
        """Put the newest pending edges in random order, so that the threads go different ways."""
        at: size_t
        for at in range(first + 1, self.pending.size):
            other: size_t = first + draw(cython.address(self.noise), at - first + 1)
            self.pending.data[at], self.pending.data[other] = self.pending.data[other], self.pending.data[at]

    def is_stopped(self) -> cython.bint:
        return atomic_load(cython.address(self.pool.stopped)) != 0

    def has_shared(self, state: uint32_t, colour: uint8_t) -> cython.int:
        return atomic_load_byte(self.shared.byte(state)) & colour

    def add_own(self, state: uint32_t, colour: uint8_t) -> cython.int:
        return self.own.put(state, self.own.get(state) | colour)

    def has_only_red_successors(self, state: uint32_t) -> cython.int:
        """Look at the successors again. Only a checking build calls this."""
        row = cython.declare(Row)
        self.space.successors(state, cython.address(row))
        for edge in row.edges[: row.count]:
            if not edge.tag & OFF_CYCLE and not self.has_shared(edge.target, RED):
                return False
        return True
