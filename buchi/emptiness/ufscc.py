# cython: language_level=3
"""One thread of the multi-core search for strong components; for any condition without Fin.

Bloemen, Laarman and van de Pol, "Multi-Core On-The-Fly SCC Decomposition", 2016, with marks on the sets as in Bloemen
and van de Pol, "Multi-core SCC-Based LTL Model Checking", 2016.

Each thread runs a path-based search in an order of its own. The threads share partial components in a union-find, so
they explore one large component together. An edge into a set that is on the thread's stack closes a cycle, whoever
found the target. A state is dead when its component is complete and has no accepting cycle.

| the paper      | here                                                                                              |
| -------------- | ------------------------------------------------------------------------------------------------- |
| makeClaim      | `depth_of` tells its three answers apart; `claim` or `hold` then takes a new state or set          |
| unite          | `merge`                                                                                           |
| pickFromList   | the thread's own pending edges, and when they run out, `finish_shared`                            |
| removeFromList | nothing: an edge leaves `pending` when it is followed                                             |

The paper locks the root of a set for each state that joins it, which costs more than the rest of the search where
successors are cheap. So this differs in three ways:

- A frame is private until it has `large` states, and only its death is shared. Two threads may both search it.
  A state joins a shared set with one compare-and-swap on its own status.
- A set has no list of unfinished states. Each edge that leaves it and has not been dealt with is with a thread that
  holds the set: pending, on the belt, or leading to the next frame. A thread without such edges waits, and another
  hands it some. When all who hold the set wait in it, no edge is left, and it is dead.
- An OFF_CYCLE edge is not followed. The first thread to meet its target keeps that state as a root for later.

Threads cannot wait for each other in a ring. One that waits higher on its stack still hands out a copy of the edge by
which it left a lower set. Whoever follows that copy round the ring comes to a set that it holds, and unites them all.

The belt is that of `couvreur.py`.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import cython
from cython import size_t
from cython.cimports.buchi.emptiness.backlog import MARKED, edge_below, pop_edge, push_edge
from cython.cimports.buchi.emptiness.roots import Roots
from cython.cimports.buchi.emptiness.shared_sets import DEAD_SET, SharedSets
from cython.cimports.buchi.emptiness.statuses import ENTERED, IN_SET, RESERVED, Statuses
from cython.cimports.buchi.emptiness.ufscc import Frame, Hold
from cython.cimports.buchi.emptiness.work_pool import WorkPool, rest
from cython.cimports.buchi.kernel.edge import OFF_CYCLE, Edge, Row
from cython.cimports.buchi.kernel.machine import NO_ID, atomic_load, atomic_publish, atomic_replace, mix, prefetch
from cython.cimports.buchi.kernel.vectors import Bytes, Ids, Words
from cython.cimports.buchi.space.base import StateSpace
from cython.cimports.libc.stdint import uint32_t, uint64_t
from cython.cimports.libc.string import memmove

from buchi.emptiness.witness import Witness

# What `depth_of` says of a state that is in no frame of this thread.
DEAD = cython.declare(cython.const[size_t], 0xFFFFFFFF)
ELSEWHERE = cython.declare(cython.const[size_t], 0xFFFFFFFE)
BELT = cython.declare(cython.const[size_t], 32)
LONG_BACKLOG = cython.declare(cython.const[size_t], 64)
STEPS_BETWEEN_POLLS = cython.declare(cython.const[size_t], 16)
# A thread offers a pending edge to idle ones only if it has so many words of newer ones.
FEWEST_TO_SHARE = cython.declare(cython.const[size_t], 8)


class Worker:
    def __init__(
        self,
        thread: int,
        space: StateSpace,
        roots: Sequence[int],
        clauses: Sequence[int],
        shared: tuple[Statuses, SharedSets, WorkPool],
        large: int,
        quota: int,
    ) -> None:
        """A cycle accepts if it has all marks of one of the `clauses`. All threads must have the same `large`."""
        self.thread = self.noise = thread
        self.space = space
        self.roots = Roots(space, roots)
        self.clauses = Words()
        for clause in clauses:
            self.clauses.push(clause)
        self.statuses, self.sets, self.pool = shared
        self.large = large
        self.quota = quota
        self.sighted = Ids()
        self.entered = self.reported = self.transitions = 0
        self.frame_memory, self.hold_memory = Bytes(), Bytes()
        self.frames, self.holds = cython.NULL, cython.NULL
        self.frame_count = self.hold_count = self.offered_depth = self.steps_to_poll = 0
        self.belt: Any
        self.belt_head = self.belt_size = self.belt_depth = 0
        self.pending, self.live, self.late_places, self.aliases = Ids(), Ids(), Ids(), Ids()
        self.alias_ranks = Ids([DEAD])

    @property
    def states(self) -> int:
        """How many states this thread was the first to enter."""
        return atomic_load(cython.address(self.reported))

    def run(self) -> bool:
        """Search, and return whether this thread found an accepting cycle."""
        found: cython.int
        try:
            with cython.nogil:
                found = self.search()
        finally:
            atomic_publish(cython.address(self.reported), self.entered)
        return bool(found)

    def witness(self) -> Witness:
        """The frame in which this thread found a cycle. All threads must have ended."""
        number = self.holds[self.hold_count - 1].number if self.top_is_shared() else DEAD_SET
        met, region = self.statuses.survey(self.sets.same_as(number))
        cython.cast(Ids, region).append(self.live, self.frames[self.frame_count - 1].first_live, self.live.size)
        return Witness(region, met)

    # The search

    def search(self) -> cython.int:
        """Run the paper's UFSCC from one root after another, and return whether it found an accepting cycle."""
        edge: Edge = Edge(0, 0, 0)
        while self.entered <= self.quota:
            if not self.steps_to_poll and self.poll():
                break
            self.steps_to_poll -= 1
            if not self.frame_count:
                assert not (self.pending.size or self.belt_size or self.live.size or self.hold_count), (
                    "all is in frames"
                )
                if self.sighted.size and self.roots.is_empty():
                    self.reserve_sighted(0)
                if self.roots.is_empty() and not self.pool.take(self.roots.stack):
                    break
                edge = Edge(self.roots.take(), 0, 0)
                prefetch(self.statuses.of(self.roots.upcoming()))
            else:
                backlog: size_t = self.pending.size - self.frames[self.frame_count - 1].first_pending
                if self.belt_depth == self.frame_count - 1 if self.belt_size else backlog > LONG_BACKLOG:
                    self.turn_belt(cython.address(edge))
                elif backlog:
                    edge = pop_edge(self.pending)
                elif not self.top_is_shared():
                    self.close_private()
                    continue
                elif self.finish_shared():
                    return True
                else:
                    continue
            if self.follow(edge):
                return True
        return False

    def follow(self, edge: Edge) -> cython.int:
        """Follow an edge that leaves the top frame, and return whether it closed an accepting cycle."""
        status: uint32_t = atomic_load(self.statuses.of(edge.target))
        depth: size_t = self.depth_of(edge.target, status)
        if depth == DEAD:
            return False
        if depth != ELSEWHERE:
            return self.merge(depth, edge.marks)
        if not status & IN_SET:
            return self.enter(edge.target, edge.marks)
        self.push_frame(edge.target, edge.marks)
        self.hold(status & ~IN_SET, edge.target)
        return False

    def depth_of(self, state: uint32_t, status: uint32_t) -> size_t:
        """Return the depth of this thread's frame that has a state, or DEAD, or ELSEWHERE.

        It walks down the stack, which the merge that follows pays for.
        """
        at: size_t
        if status & IN_SET:
            rank: uint32_t = self.alias_ranks.get(status & ~IN_SET)
            if rank == DEAD or not rank:
                return DEAD if rank else ELSEWHERE
            at = self.hold_count - 1
            while self.holds[at].first_alias >= rank:
                at -= 1
            return self.holds[at].depth
        if status < ENTERED:
            return ELSEWHERE
        place: size_t = status - ENTERED
        if not self.is_live_at(place, state):
            place = self.late_places.get(state)
            if not self.is_live_at(place, state):
                return ELSEWHERE
        at = self.frame_count - 1
        while self.frames[at].first_live > place:
            at -= 1
        return at

    def is_live_at(self, place: size_t, state: uint32_t) -> cython.bint:
        return place < self.live.size and self.live.data[place] == state

    def push_frame(self, state: uint32_t, entry_marks: uint64_t) -> cython.int:
        self.frame_memory.reserve((self.frame_count + 1) * cython.sizeof(Frame))
        self.frames = cython.cast(cython.pointer[Frame], self.frame_memory.data)
        self.frames[self.frame_count] = Frame(0, entry_marks, self.pending.size, self.live.size, state)
        self.frame_count += 1
        return 0

    def enter(self, state: uint32_t, entry_marks: uint64_t) -> cython.int:
        """Put a state on the stack and look at its edges. Return whether one closes an accepting cycle."""
        row = cython.declare(Row)
        self.space.successors(state, cython.address(row))
        at: size_t
        for at in range(row.count):
            prefetch(self.statuses.of(row.edges[at].target))
            if not (self.belt_size or row.edges[at].tag & OFF_CYCLE):
                self.space.expect_later(row.edges[at].target)
        if not (self.top_is_shared() and self.join_at_once(state, row)):
            self.push_frame(state, entry_marks)
            self.claim(state, row.count)
        elif self.merge(self.frame_count - 1, entry_marks):
            return True
        # The first two threads take a row from its two ends, and the others begin somewhere in the middle.
        first: size_t = 0
        if self.thread > 1:
            self.noise = mix(self.noise, 0x9E3779B97F4A7C15) | 1
            first = (self.noise >> 32) * row.count >> 32
        for at in range(first, first + row.count):
            position: size_t = at if at < row.count else at - row.count
            edge: Edge = row.edges[position if self.thread & 1 else row.count - 1 - position]
            if edge.tag & OFF_CYCLE:
                self.sighted.push(edge.target)
                continue
            depth: size_t = self.depth_of(edge.target, atomic_load(self.statuses.known(edge.target)))
            if depth == ELSEWHERE:
                push_edge(self.pending, edge.target, edge.marks)
                if not self.belt_size:
                    self.space.expect(edge.target)
                elif not self.top_is_shared():
                    self.space.expect_later(edge.target)
            elif depth != DEAD and self.merge(depth, edge.marks):
                return True
        if self.sighted.size >= BELT:
            self.reserve_sighted(BELT // 2)
        return False

    def reserve_sighted(self, spared: size_t) -> cython.int:
        """Keep as roots the sighted states that no thread has met, except for so many of the newest."""
        end: size_t = self.sighted.size - spared
        for state in self.sighted.data[:end]:
            word: cython.pointer[uint32_t] = self.statuses.known(state)
            if not atomic_load(word) and atomic_replace(word, 0, RESERVED):
                self.roots.stack.push(state)
        memmove(self.sighted.data, self.sighted.data + end, spared * cython.sizeof(uint32_t))
        self.sighted.size = spared
        return 0

    def join_at_once(self, state: uint32_t, row: Row) -> cython.int:
        """If a new state has an edge back into the set on top, put it there without a frame of its own, and say so."""
        hold: cython.pointer[Hold] = self.holds + self.hold_count - 1
        for edge in row.edges[: row.count]:
            status: uint32_t = atomic_load(self.statuses.known(edge.target))
            if not status & IN_SET or edge.tag & OFF_CYCLE:
                continue
            rank: uint32_t = self.alias_ranks.get(status & ~IN_SET)
            if hold.first_alias < rank != DEAD:
                if not atomic_replace(self.statuses.known(state), 0, IN_SET | hold.number):
                    return False
                self.entered += 1
                self.transitions += row.count
                return True
        return False

    def claim(self, state: uint32_t, edge_count: size_t) -> cython.int:
        """Put a state on the live stack, and count it if no other thread has."""
        word: cython.pointer[uint32_t] = self.statuses.of(state)
        status: uint32_t = atomic_load(word)
        while status < ENTERED and not atomic_replace(word, status, ENTERED + self.live.size):
            status = atomic_load(word)
        if status < ENTERED:
            self.entered += 1
            self.transitions += edge_count
        else:
            self.late_places.put(state, self.live.size)
        return self.live.push(state)

    def merge(self, depth: size_t, marks: uint64_t) -> cython.int:
        """An edge with these marks leads back to a frame, so all above become part of it. Does it accept now?"""
        assert depth < self.frame_count, "the target's frame is on the stack"
        frame: cython.pointer[Frame] = self.frames + depth
        if depth == self.frame_count - 1 and not marks & ~frame.marks and self.top_is_shared():
            return False
        while self.frame_count > depth + 1:
            self.frame_count -= 1
            marks |= self.frames[self.frame_count].marks | self.frames[self.frame_count].entry_marks
        frame.marks |= marks
        self.belt_depth = min(self.belt_depth, depth)
        if self.hold_count and self.holds[self.hold_count - 1].depth >= depth:
            while self.hold_count > 1 and self.holds[self.hold_count - 2].depth >= depth:
                self.hold_count -= 1
                self.unite(self.holds[self.hold_count].number, 1)
            self.holds[self.hold_count - 1].depth = depth
        elif self.live.size - frame.first_live < self.large:
            return self.accepts(frame.marks)
        else:
            self.hold(NO_ID, self.live.last())
        self.publish(frame)
        return self.accepts(self.holds[self.hold_count - 1].told_marks)

    def accepts(self, marks: uint64_t) -> cython.bint:
        at: size_t
        for at in range(self.clauses.size):  # noqa: SIM110
            if not self.clauses.data[at] & ~marks:
                return True
        return False

    def close_private(self) -> cython.void:
        """All edges of the top frame lead into it or to dead states, so it is dead."""
        self.frame_count -= 1
        assert self.live.size > self.frames[self.frame_count].first_live, "a private frame has states"
        while self.live.size > self.frames[self.frame_count].first_live:
            atomic_publish(self.statuses.known(self.live.pop()), IN_SET | DEAD_SET)

    # Shared sets

    def top_is_shared(self) -> cython.bint:
        return self.hold_count != 0 and self.holds[self.hold_count - 1].depth == self.frame_count - 1

    def hold(self, number: uint32_t, member: uint32_t) -> cython.int:
        """Let the top frame stand for a set, or for a new one if the number is NO_ID."""
        assert not self.top_is_shared(), "a frame stands for one set"
        self.hold_memory.reserve((self.hold_count + 1) * cython.sizeof(Hold))
        self.holds = cython.cast(cython.pointer[Hold], self.hold_memory.data)
        self.sets.lock()
        try:
            number = self.sets.make_set() if number == NO_ID else number
            self.sets.add_holds(number, 1)
        finally:
            self.sets.unlock()
        self.holds[self.hold_count] = Hold(0, self.frame_count - 1, number, member, self.aliases.size)
        self.hold_count += 1
        self.aliases.push(number)
        return self.alias_ranks.put(number, self.aliases.size)

    def publish(self, frame: cython.pointer[Frame]) -> cython.int:
        """Move the states and marks of the top frame into its set."""
        assert self.top_is_shared(), "the frame has a set"
        hold: cython.pointer[Hold] = self.holds + self.hold_count - 1
        while self.live.size > frame.first_live:
            word: cython.pointer[uint32_t] = self.statuses.known(self.live.pop())
            status: uint32_t = atomic_load(word)
            assert status >= ENTERED, "a live state has been claimed"
            if status & IN_SET or not atomic_replace(word, status, IN_SET | hold.number):
                # Another thread has put it into a set, and two strongly connected sets with a common state are one.
                status = atomic_load(word)
                assert status & IN_SET, "after a state is entered, it only ever joins a set"
                if status != IN_SET | hold.number:
                    self.unite(status & ~IN_SET, 0)
        if frame.marks & ~hold.told_marks:
            self.unite(hold.number, 0)
        return 0

    def unite(self, other: uint32_t, released: cython.int) -> cython.void:
        """Unite the set of the last hold with another, of which this thread gives up so many holds."""
        hold: cython.pointer[Hold] = self.holds + self.hold_count - 1
        self.sets.lock()
        hold.told_marks = self.sets.unite(hold.number, other, self.frames[self.frame_count - 1].marks)
        self.sets.add_holds(hold.number, -released)
        self.sets.unlock()

    def finish_shared(self) -> cython.int:
        """Go on when this thread has no edge left of the set on top. Return whether that shows an accepting cycle."""
        hold: cython.pointer[Hold] = self.holds + self.hold_count - 1
        assert self.live.size == self.frames[hold.depth].first_live, "the states of a shared frame are in its set"
        lower: size_t = ELSEWHERE
        self.sets.lock()
        root: uint32_t = self.sets.find(hold.number)
        if root != DEAD_SET:
            if self.sets.add_holds(root, 0) > 1:
                lower = self.hold_on(root, self.hold_count - 1)
            if lower == ELSEWHERE:
                self.sets.wait_in(root, self.thread)
        self.sets.unlock()
        if root != DEAD_SET:
            # If the set is lower on the stack too, under another number, then the frames between are on a cycle.
            return self.wait() if lower == ELSEWHERE else self.merge(self.holds[lower].depth, 0)
        while self.aliases.size > hold.first_alias:
            self.alias_ranks.data[self.aliases.pop()] = DEAD
        self.hold_count -= 1
        self.frame_count -= 1
        return False

    def hold_on(self, root: uint32_t, end: size_t) -> size_t:
        """Return which is the last of so many holds to be on a set, or ELSEWHERE. The caller has the lock."""
        while end:
            end -= 1
            if self.sets.find(self.holds[end].number) == root:
                return end
        return ELSEWHERE

    # Sharing the work

    def wait(self) -> cython.int:
        """Wait until another thread has sent edges, the sets have changed, or the search is over."""
        rounds: size_t = 0
        while atomic_load(self.sets.awaited.data + self.thread) != DEAD_SET:
            if self.poll():
                self.steps_to_poll = 0
                return 0
            rounds += 1
            rest(rounds)
        self.sets.lock()
        try:
            if self.sets.addressee == self.thread:
                self.pending.append(self.sets.parcel, 0, self.sets.parcel.size)
                self.sets.parcel.size = 0
        finally:
            self.sets.unlock()
        return 0

    def poll(self) -> cython.int:
        """Give work to the threads that have none, and return whether the search is over."""
        self.steps_to_poll = STEPS_BETWEEN_POLLS
        atomic_publish(cython.address(self.reported), self.entered)
        if atomic_load(cython.address(self.pool.hungry)):
            self.offer_roots()
        is_waiting: uint32_t = atomic_load(self.sets.awaited.data + self.thread) != DEAD_SET
        if self.hold_count > is_waiting and atomic_load(cython.address(self.sets.waiting_count)) > is_waiting:
            self.steps_to_poll += self.hold_count
            self.sets.lock()
            try:
                thread: size_t
                for thread in range(self.sets.awaited.size):
                    root: uint32_t = self.sets.awaited.data[thread]
                    if root == DEAD_SET or thread == self.thread or self.sets.parcel.size:
                        continue
                    at: size_t = self.hold_on(root, self.hold_count)
                    while at != ELSEWHERE and not self.pack_parcel(self.holds[at].depth):
                        at = self.hold_on(root, at)
                    if at != ELSEWHERE:
                        self.sets.addressee = thread
                        self.sets.wake(thread)
            finally:
                self.sets.unlock()
        return atomic_load(cython.address(self.pool.stopped)) != 0

    def pack_parcel(self, depth: size_t) -> cython.int:
        """Put some of the edges that leave a frame into the parcel, and return whether there were any to spare."""
        above: cython.pointer[Frame] = self.frames + depth + 1 if depth + 1 < self.frame_count else cython.NULL
        end: size_t = above.first_pending if above else self.pending.size
        first: size_t = self.frames[depth].first_pending
        cut: size_t = end
        while cut > (first + end) // 2:
            cut = edge_below(self.pending, cut)
        if cut < end and (above != cython.NULL or cut > first):
            self.sets.parcel.append(self.pending, cut, end)
            memmove(
                self.pending.data + cut, self.pending.data + end, (self.pending.size - end) * cython.sizeof(uint32_t)
            )
            self.pending.size -= end - cut
            at: size_t
            for at in range(depth + 1, self.frame_count):
                self.frames[at].first_pending -= end - cut
        elif above != cython.NULL and self.belt_size and self.belt_depth == depth:
            while self.belt_size:
                self.belt_size -= 1
                edge: Edge = self.belt[(self.belt_head + self.belt_size) % BELT]
                push_edge(self.sets.parcel, edge.target, edge.marks)
        elif above != cython.NULL and above.entry != NO_ID:
            push_edge(self.sets.parcel, above.entry, above.entry_marks)
            above.entry = NO_ID
        return self.sets.parcel.size != 0

    def offer_roots(self) -> cython.int:
        """Give idle threads half of the roots. If there are none, show them a place where they can help.

        This thread stays responsible for that place, so the search is complete whatever the others do with it.
        """
        spare: size_t = (self.roots.stack.size + (self.frame_count != 0)) // 2
        if spare:
            self.roots.stack.size -= spare
            return self.pool.offer(self.roots.stack.data + self.roots.stack.size, spare)
        if self.hold_count:
            return self.pool.offer(cython.address(self.holds[self.hold_count - 1].member), 1)
        self.offered_depth = min(self.offered_depth, self.frame_count)
        while self.offered_depth + 1 < self.frame_count:
            end: size_t = self.frames[self.offered_depth + 1].first_pending
            if end + FEWEST_TO_SHARE > self.pending.size:
                break
            self.offered_depth += 1
            if end > self.frames[self.offered_depth - 1].first_pending:
                state: uint32_t = self.pending.data[end - 1] & ~MARKED
                return self.pool.offer(cython.address(state), 1)
        return 0

    def turn_belt(self, edge: cython.pointer[Edge]) -> cython.int:
        """Refill the belt from the top frame, fetch what its edges will need, and take the oldest."""
        self.belt_depth = self.frame_count - 1
        while self.belt_size < BELT and self.pending.size > self.frames[self.belt_depth].first_pending:
            fresh: Edge = pop_edge(self.pending)
            prefetch(self.statuses.known(fresh.target))
            self.space.expect_later(fresh.target)
            self.belt[(self.belt_head + self.belt_size) % BELT] = fresh
            self.belt_size += 1
        if self.belt_size == BELT:
            state: uint32_t = self.belt[(self.belt_head + 2 * BELT // 3) % BELT].target
            if not atomic_load(self.statuses.known(state)):
                self.space.expect(state)
            state = self.belt[(self.belt_head + BELT // 3) % BELT].target
            if self.space.stored and not atomic_load(self.statuses.known(state)):
                row = cython.declare(Row)
                self.space.successors(state, cython.address(row))
                for later in row.edges[: row.count]:
                    prefetch(self.statuses.of(later.target))
        edge[0] = self.belt[self.belt_head % BELT]
        self.belt_head += 1
        self.belt_size -= 1
        return 0
