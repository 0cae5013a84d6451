# cython: language_level=3
"""Evidence that the product is empty: a superset of the reachable nodes, in groups, in topological order.

Every edge from a member leads to a group with a greater key, or stays inside a group that lacks a
needed mark. Removals keep that true. The sources of additions are checked when the evidence is next
wanted, and an edge against the order moves only the nodes between its ends, as in Pearce and Kelly,
"A Dynamic Topological Sort Algorithm for Directed Acyclic Graphs", 2006.
"""

from __future__ import annotations

import cython
from cython import size_t
from cython.cimports.buchi.dynamic.engines.window import Window, WindowSearch
from cython.cimports.buchi.kernel.edge import Row
from cython.cimports.buchi.kernel.machine import NO_ID
from cython.cimports.buchi.kernel.meter import Meter
from cython.cimports.buchi.kernel.vectors import Bytes, Ids, Words
from cython.cimports.buchi.space.live_space import LiveSpace
from cython.cimports.libc.stdint import int64_t, uint32_t
from cython.cimports.libc.string import memset

# The gap between the keys of fresh groups, which leaves room to put others between them.
SPACING = cython.declare(cython.const[int64_t], 1 << 28)
# It lies beyond every key, and leaves room to add to it without overflow.
FAR = cython.declare(cython.const[int64_t], 1 << 61)
# Both sides of an edge are tried with so many steps, and then with GROWTH times more, since one is mostly small.
FIRST_STEPS = cython.declare(cython.const[cython.longlong], 64)
GROWTH = cython.declare(cython.const[cython.longlong], 4)
# How exploring a window ends.
ACYCLIC = cython.declare(cython.const[cython.int], 0)
ACCEPTING = cython.declare(cython.const[cython.int], 1)
OVERRAN = cython.declare(cython.const[cython.int], 2)


class Order:
    def __init__(self, space: LiveSpace, meter: Meter) -> None:
        self.exists = self.starts_changed = self.hopeless = False
        self._space = space
        self._meter = meter
        self._group_of = Ids()  # 0 for a node that is no member
        self._keys = Words()
        self._marks = Words()
        self._sizes = Ids()
        self._unused = Ids()
        self._dirty = Ids()  # states of the model whose edges have not been checked since they gained one
        self._is_dirty = Bytes()
        self._starts = Ids([0])
        self._window = Window(space, meter, self._group_of, self._keys)
        self._search = WindowSearch(self._window)
        # The edge that `holds` found out of order; its tail is NO_ID if the head is an initial node.
        self._tail = self._head = self._edge_marks = 0

    def gained(self, state: uint32_t) -> cython.int:
        if self.exists and not self._is_dirty.get(state):
            self._is_dirty.put(state, True)
            self._dirty.push(state)
        return 0

    def holds(self) -> cython.int:
        """Is the evidence good as it stands? The edges that break it stay on record, in case they go again."""
        if not self.exists:
            return False
        node: uint32_t
        if self.starts_changed:
            for node in self._space.initial.data[: self._space.initial.size]:
                if not self._group_of.get(node):
                    self._tail, self._head = NO_ID, node
                    return False
            self.starts_changed = False
        while self._dirty.size:
            node = self._space.first_node(self._dirty.last())
            while node != NO_ID:
                if self._group_of.get(node) and not self._fits(node):
                    return False
                node = self._space.next_node(node)
            self._is_dirty.data[self._dirty.pop()] = False
        return True

    def mend(self, deadline: cython.longlong) -> cython.int:
        """Reorder until the evidence holds, or the deadline passes, or it is `hopeless` without a fresh search."""
        while not self.holds():
            if self._tail == NO_ID:
                if not self._admit_start(deadline):
                    return False
                continue
            steps: cython.longlong = FIRST_STEPS
            split: cython.bint = self._group_of.get(self._head) == self._group_of.data[self._tail]
            while True:
                if self.hopeless or self._meter.steps >= deadline:
                    return False
                # Whichever of the two sides is smaller gets moved, if the space can be read backwards.
                outcome: cython.int = self._move_aside(1, split, min(self._meter.steps + steps, deadline))
                if outcome == OVERRAN and self._group_of.get(self._head) and self._space.width:
                    outcome = self._move_aside(-1, split, min(self._meter.steps + steps, deadline))
                if outcome == ACYCLIC:
                    break
                if outcome == OVERRAN:
                    steps *= GROWTH
                else:
                    # The group may only seem to close a cycle, since it has lost edges; look inside it.
                    self.hopeless |= split
                    split = True
        return True

    def rebuild(self) -> cython.int:
        """Search the whole product and return whether it is empty. If it is not, the old evidence is kept."""
        self._window.everything = True
        outcome: cython.int = self._explore(self._space.initial, 1, 0, 0, 0)
        self._window.everything = False
        if outcome == ACCEPTING:
            return False
        if self._group_of.size:
            memset(self._group_of.data, 0, self._group_of.size * cython.sizeof(uint32_t))
        while self._dirty.size:
            self._is_dirty.data[self._dirty.pop()] = False
        self._unused.size = self._sizes.size = 0
        self._sizes.push(0)
        self._place(0)
        self.exists, self.starts_changed = True, False
        return True

    def _fits(self, node: uint32_t) -> cython.int:
        row = cython.declare(Row)
        self._space.successors(node, cython.address(row))
        self._meter.work(row.count)
        own: uint32_t = self._group_of.data[node]
        keys = cython.cast(cython.pointer[int64_t], self._keys.data)
        for edge in row.edges[: row.count]:
            group: uint32_t = self._group_of.get(edge.target)
            if group == own and self._marks.data[own] | edge.marks != self._space.need:
                self._marks.data[own] |= edge.marks
            elif not group or keys[group] <= keys[own]:
                self._tail, self._head, self._edge_marks = node, edge.target, edge.marks
                return False
        return True

    def _move_aside(self, direction: int64_t, split: cython.bint, deadline: cython.longlong) -> cython.int:
        """Put the offending edge in order by moving the nodes on one side of it.

        Going forward, what the head leads to moves to just after the tail's group. Going back, what leads to the tail
        moves to just before the head's group. Nodes that lie on a cycle with that group join it. With `split`, the
        group's own components are worked out again, since it may have fallen apart.
        """
        near: uint32_t = self._tail if direction > 0 else self._head
        far: uint32_t = self._head if direction > 0 else self._tail
        group: uint32_t = self._group_of.data[near]
        limit: int64_t = direction * cython.cast(int64_t, self._keys.data[group])
        self._window.pivot = near
        self._window.pivot_row.size = 0
        self._window.pivot_row.push(near, 0, self._marks.data[group])
        self._window.pivot_row.push(far, 0, self._edge_marks)
        self._starts.data[0] = far if split else near
        outcome: cython.int = self._explore(self._starts, direction, limit, 0 if split else group, deadline)
        return ACCEPTING if outcome == ACYCLIC and not self._place(limit) else outcome

    def _admit_start(self, deadline: cython.longlong) -> cython.int:
        self._starts.data[0] = self._head
        outcome: cython.int = self._explore(self._starts, 1, -FAR, 0, deadline)
        self.hopeless |= outcome == ACCEPTING
        bound: int64_t = self._window.bound if self._window.bound < FAR else 0
        return outcome == ACYCLIC and self._place(bound - SPACING * cython.cast(int64_t, self._search.ends.size + 1))

    def _explore(
        self, starts: Ids, direction: int64_t, limit: int64_t, pivot_group: uint32_t, deadline: cython.longlong
    ) -> cython.int:
        self._search.start_over(self._window.entered, starts)
        self._search.nodes.size = self._search.ends.size = self._search.marks.size = self._window.entered.size = 0
        self._window.direction, self._window.limit, self._window.bound = direction, limit, FAR
        self._window.pivot_group, self._window.deadline, self._window.overran = pivot_group, deadline, False
        if self._search.run():
            return ACCEPTING
        return OVERRAN if self._window.overran else ACYCLIC

    def _place(self, low: int64_t) -> cython.int:
        """Make groups of the explored components, with keys between `low` and the window's bound, if they fit."""
        count: int64_t = self._search.ends.size
        step: int64_t = min(SPACING, (self._window.bound - low) // (count + 1))
        if step == 0 or low < -FAR // 2 or low > FAR // 2:
            self.hopeless = True
            return False
        at: size_t = 0
        index: int64_t
        group: uint32_t
        for index in range(count):
            if self._window.pivot_group and index == count - 1:
                group = self._window.pivot_group
            else:
                group = self._unused.pop() if self._unused.size else self._sizes.size
                self._sizes.put(group, 0)
                self._keys.put(group, self._window.direction * (low + step * (count - index)))
            self._marks.put(group, self._search.marks.data[index])
            while at < self._search.ends.data[index]:
                self._assign(self._search.nodes.data[at], group)
                at += 1
        return True

    def _assign(self, node: uint32_t, group: uint32_t) -> cython.int:
        old: uint32_t = self._group_of.get(node)
        self._group_of.put(node, group)
        self._sizes.data[group] += 1
        if old:
            self._sizes.data[old] -= 1
            if not self._sizes.data[old]:
                self._unused.push(old)
        return 0
