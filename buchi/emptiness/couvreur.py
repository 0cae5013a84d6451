# cython: language_level=3
"""Path-based strong components with the marks of each on the root stack; for any condition without Fin.

Couvreur, "On-the-fly Verification of Linear Temporal Logic", 1999.

There is no call stack. A root remembers how many edges were pending when it was entered, and its
component is complete when the pending edges are down to that number again.

So the pending edges of the top component may be followed in any order, which `belt.pxd` makes use of.
"""

from __future__ import annotations

from typing import Any

import cython
from cython import size_t
from cython.cimports.buchi.emptiness.backlog import pop_edge, push_edge
from cython.cimports.buchi.emptiness.belt import LONG_BACKLOG, turn
from cython.cimports.buchi.emptiness.couvreur import Root
from cython.cimports.buchi.emptiness.roots import Roots
from cython.cimports.buchi.kernel.edge import OFF_CYCLE, Edge, Row
from cython.cimports.buchi.kernel.machine import prefetch
from cython.cimports.buchi.kernel.meter import Meter
from cython.cimports.buchi.kernel.vectors import Ids, Words
from cython.cimports.buchi.space.base import StateSpace
from cython.cimports.libc.stdint import uint32_t, uint64_t

from buchi.automata.acceptance import Acceptance
from buchi.emptiness.witness import Handover, Witness

# A rank is 0 for a new state, its place on the live stack plus one, or one of these.
DONE = cython.declare(cython.const[uint32_t], 0xFFFFFFFF)
WAITING = cython.declare(cython.const[uint32_t], 0xFFFFFFFE)
# The roots below the top take three words each: the rank, the height, and two short sets of marks. If either set is
# too long for that, the third word is LONG_MARKS, and both lie in four more words below the rank.
SHORT_MARK_BITS = cython.declare(cython.const[uint32_t], 15)
LONG_MARKS = cython.declare(cython.const[uint32_t], 0xFFFFFFFF)
# The data of a state so near to this one is in the cache already. Fetching it costs a seventh on small components.
NEAR = cython.declare(cython.const[uint32_t], 8)


def couvreur(space: StateSpace, acceptance: Acceptance, meter: Meter) -> Witness | None:
    return ComponentSearch(space, acceptance, meter).search()


class ComponentSearch:
    """Stops at the first accepting cycle or, with `whole`, at the first complete accepting component."""

    def __init__(self, space: StateSpace, acceptance: Acceptance, meter: Meter, whole: bool = False) -> None:
        self.space = space
        self.meter = meter
        self.acceptance = acceptance
        self.avoid = 0
        self.watched_marks = 0
        self.watch_all = False
        self.found = Ids()
        self.found_marks = 0
        self._confined = False
        self._whole = whole
        self._generalized = acceptance.is_generalized_buchi
        self._need = acceptance.inf_sets
        self._empty_marks_reject = not acceptance.accepts(0)
        self._accepted: dict[int, bool] = {}
        self._rank = Ids()
        self._done, self._deferred = Words(), Words()
        self._live = Ids()
        self._top = Root(0, 0, 0, 0)
        self._roots = Ids()
        self._pending = Ids()
        self._starts = Roots(space, ())
        self._belt: Any
        self._belt.head = self._belt.size = self._belt_owner = 0

    def search(self, region: Ids | None = None) -> Witness | None:
        """Search what is reachable, or else only the given states."""
        if region is None:
            self._starts = Roots(self.space, self.space.initial_states())
        else:
            self.confine_to(region.data, region.size)
        accepting: cython.int
        with cython.nogil:
            accepting = self.run()
        return Witness(self.found, self._rank.nonzero(), self.found_marks) if accepting else None

    def confine_to(self, states: cython.pointer[uint32_t], count: size_t) -> cython.int:
        """Make the next run search these states and no others."""
        self._confined = True
        # Most of them are finished before their turn, so expanding them ahead would be in vain.
        self._starts.takes_batches = self.space.stored
        for state in states[:count]:
            self._rank.reserve(cython.cast(size_t, state) + 1)
            self._set_rank(state, WAITING)
            self._starts.stack.push(state)
        return 0

    def start_over(self, entered: Ids, starts: Ids) -> cython.int:
        """Forget the states that the last run entered, and make the next run start elsewhere."""
        for state in entered.data[: entered.size]:
            self._set_rank(state, 0)
        self._live.size = self._roots.size = self._pending.size = self._top.rank = 0
        self.found.size = self._belt.size = 0
        self._starts.clear()
        self._deferred.release()
        for state in starts.data[: starts.size]:
            self._starts.stack.push(state)
        return 0

    def run(self) -> cython.int:
        """Returns whether there is an accepting cycle; then `found` and `found_marks` say where."""
        edge: Edge = Edge(0, 0, 0)
        while True:
            if not self._top.rank:
                if self._starts.is_empty():
                    return False
                edge = Edge(self._starts.take(), 0, 0)
                self._rank.reserve(cython.cast(size_t, edge.target) + 1)
            else:
                height: size_t = self._top.height
                if self._is_belt_due(height):
                    turn(
                        cython.address(self._belt), self._pending, height, self.space, self._rank, cython.address(edge)
                    )
                elif self._pending.size > height:
                    edge = pop_edge(self._pending)
                elif self._close():
                    return True
                else:
                    continue
            rank: uint32_t = self._rank.data[edge.target]
            if rank == WAITING or (rank == 0 and not self._confined):
                if self._enter(edge.target, edge.marks):
                    return True
            elif rank != DONE and self._merge(rank, edge.marks):
                return True

    def largest_open_component(self) -> int:
        """Return the size of the largest component that a stopped search had not finished. The search cannot go on."""
        largest: size_t = 0
        end: size_t = self._live.size + 1
        while self._top.rank:
            largest, end = max(largest, end - self._top.rank), self._top.rank
            self._pop_root()
        return largest

    def handover(self) -> Handover:
        """Return how far a search of all states had come when its meter stopped it."""
        counted: Ids = self._rank.nonzero().members()
        finished: Ids = Ids()
        waiting: Ids = Ids()
        state: size_t
        for state in counted.data[: counted.size]:
            if self._is_done(state):
                finished.push(state)
        counted.push(self._last_expanded)  # the meter has counted it, but it has no rank yet
        for state in range(64 * self._deferred.capacity, 0, -1):
            if self._deferred.data[(state - 1) // 64] >> (state - 1) % 64 & 1 and not self._is_done(state - 1):
                waiting.push(state - 1)
        return Handover(counted, finished, waiting, self.meter.transitions)

    def _is_belt_due(self, height: size_t) -> cython.bint:
        """The belt has edges of one component, and stands still while another lies above that."""
        if self._belt.size:
            return self._top.rank <= self._belt_owner
        if self._pending.size <= height + LONG_BACKLOG:
            return False
        self._belt_owner = self._top.rank
        return True

    def _is_done(self, state: uint32_t) -> cython.bint:
        return self._done.get(state // 64) >> (state % 64) & 1

    def _is_near(self, state: uint32_t, other: uint32_t) -> cython.bint:
        """Does the other state's data lie next to this one's, so that fetching it ahead would be wasted?"""
        return self.space.stored and cython.cast(uint32_t, other - state + NEAR) <= 2 * NEAR

    def _set_rank(self, state: uint32_t, rank: uint32_t) -> cython.int:
        """Change a rank to or from DONE."""
        self._rank.data[state] = rank
        self._done.reserve((state // 64) + 1)
        word: cython.pointer[uint64_t] = self._done.data + (state // 64)
        bit: uint64_t = cython.cast(uint64_t, 1) << (state % 64)
        word[0] = word[0] | bit if rank == DONE else word[0] & ~bit
        return 0

    def _push_root(self, entry_marks: uint64_t) -> cython.int:
        self._roots.reserve(self._roots.size + 7)
        words: cython.pointer[uint32_t] = self._roots.data + self._roots.size
        if (self._top.marks | self._top.entry_marks) >> SHORT_MARK_BITS:
            words[0], words[1] = self._top.marks, self._top.marks >> 32
            words[2], words[3] = self._top.entry_marks, self._top.entry_marks >> 32
            words += 4
            words[2] = LONG_MARKS
        else:
            words[2] = self._top.marks << SHORT_MARK_BITS | self._top.entry_marks
        words[0], words[1] = self._top.rank, self._top.height
        self._roots.size = words + 3 - self._roots.data
        self._top.rank, self._top.height = self._live.size, self._pending.size
        self._top.marks, self._top.entry_marks = 0, entry_marks
        return 0

    def _pop_root(self) -> cython.void:
        words: cython.pointer[uint32_t] = self._roots.data + self._roots.size - 3
        self._top.rank, self._top.height = words[0], words[1]
        if words[2] == LONG_MARKS:
            words -= 4
            self._top.marks = cython.cast(uint64_t, words[1]) << 32 | words[0]
            self._top.entry_marks = cython.cast(uint64_t, words[3]) << 32 | words[2]
        else:
            self._top.marks = words[2] >> SHORT_MARK_BITS
            self._top.entry_marks = words[2] & ((1 << SHORT_MARK_BITS) - 1)
        self._roots.size = words - self._roots.data

    def finished(self, states: cython.pointer[uint32_t], count: size_t, marks: uint64_t) -> cython.int:
        """Return whether a part of a complete, rejecting component accepts. Subclasses override this.

        It is called if the component has one of the `watched_marks`, or for every component if `watch_all` is set.
        """
        return False

    def _enter(self, state: uint32_t, entry_marks: uint64_t) -> cython.int:
        row = cython.declare(Row)
        self.space.successors(state, cython.address(row))
        self._last_expanded = state
        if self._confined:
            self.meter.work(row.count)
        else:
            self.meter.visit(row.count)
        on_cycles: cython.bint = False
        off_cycles: cython.bint = False
        at: size_t
        for at in range(row.count):
            off_cycles |= row.edges[at].tag & OFF_CYCLE != 0
            on_cycles |= row.edges[at].tag & OFF_CYCLE == 0
        if off_cycles and not self._confined:
            self._defer(row)
        if not on_cycles and not self.watch_all:
            return self._set_rank(state, DONE)
        self._live.push(state)
        self._rank.data[state] = self._live.size
        self._push_root(entry_marks)
        for at in range(row.count):
            target: uint32_t = row.edges[at].target
            if not (row.edges[at].tag & OFF_CYCLE or self._is_near(state, target) or self._is_done(target)):
                prefetch(self._rank.data + target)
                if not self._belt.size:
                    self.space.expect_later(target)
        edge: cython.pointer[Edge] = row.edges + row.count
        rank: uint32_t
        while edge != row.edges:
            edge -= 1
            if edge.tag & OFF_CYCLE or self._is_done(edge.target):
                continue
            self._rank.reserve(cython.cast(size_t, edge.target) + 1)
            rank = self._rank.data[edge.target]
            assert rank != DONE, "the bits agree with the ranks"
            if edge.marks & self.avoid or (rank == 0 and self._confined):
                continue
            if rank and rank != WAITING:
                if self._merge(rank, edge.marks):
                    return True
            else:
                push_edge(self._pending, edge.target, edge.marks)
                if self._belt.size:
                    self.space.expect_later(edge.target)
                elif not self._is_near(state, edge.target):
                    self.space.expect(edge.target)
        return False

    def _defer(self, row: Row) -> cython.int:
        """Put the targets of OFF_CYCLE edges among the starts, each once. Which are new is too hard to predict."""
        starts: cython.pointer[uint32_t]
        self._starts.stack.reserve(self._starts.stack.size + row.count)
        starts = self._starts.stack.data + self._starts.stack.size
        edge: cython.pointer[Edge] = row.edges + row.count
        while edge != row.edges:
            edge -= 1
            if edge.tag & OFF_CYCLE:
                self._deferred.reserve(edge.target // 64 + 1)
                word: cython.pointer[uint64_t] = self._deferred.data + edge.target // 64
                bit: uint64_t = cython.cast(uint64_t, 1) << edge.target % 64
                starts[0] = edge.target
                starts += not word[0] & bit
                word[0] |= bit
        self._starts.stack.size = starts - self._starts.stack.data
        return 0

    def _merge(self, rank: uint32_t, marks: uint64_t) -> cython.int:
        """An edge with these marks leads back to a live state: all roots above that state become one."""
        while self._top.rank > rank:
            marks |= self._top.marks | self._top.entry_marks
            self._pop_root()
        # If the component has gained no mark, it has already been found not to accept.
        if self._top.marks and not marks & ~self._top.marks:
            return False
        self._top.marks |= marks
        if self._whole and self._top.marks:
            return False
        return self._accepts(self._top.marks) and self._keep_top()

    def _close(self) -> cython.int:
        first: size_t = self._top.rank - 1
        if self._whole and self._top.marks and self._accepts(self._top.marks):
            return self._keep_top()
        watched: cython.bint = self.watch_all or self._top.marks & self.watched_marks != 0
        if watched and self.finished(self._live.data + first, self._live.size - first, self._top.marks):
            return True
        while self._live.size > first:
            self._set_rank(self._live.pop(), DONE)
        self._pop_root()
        return False

    def _accepts(self, marks: uint64_t) -> cython.int:
        if self._generalized:
            return marks & self._need == self._need
        if not marks and self._empty_marks_reject:
            return False
        with cython.gil:
            return self._judge(marks)

    def _judge(self, marks: uint64_t) -> cython.int:
        if marks not in self._accepted:
            self._accepted[marks] = self.acceptance.accepts(marks)
        return self._accepted[marks]

    def _keep_top(self) -> cython.int:
        self.found.append(self._live, self._top.rank - 1, self._live.size)
        self.found_marks = self._top.marks
        return True
