# cython: language_level=3
"""Evidence that the product is not empty: a short lasso, mended by detours near where it is cut.

Each needed mark is the duty of one step of the cycle. A detour may skip steps without a duty, and
must take over the duties of the steps that broke. A lasso that cannot be mended is kept as it is, so
that it is good again the moment the edits that broke it are undone.
"""

from __future__ import annotations

from typing import Any

import cython
from cython import size_t
from cython.cimports.buchi.kernel.edge import Row
from cython.cimports.buchi.kernel.meter import Meter
from cython.cimports.buchi.kernel.vectors import Bytes, Ids, Words
from cython.cimports.buchi.space.live_space import LiveSpace
from cython.cimports.libc.stdint import uint8_t, uint32_t, uint64_t

from buchi.automata.path import Path, SpacePath
from buchi.emptiness.paths import PathFinder

# A state of the model is USED if the lasso passes it, and SUSPECT if it has also lost a transition since.
USED = cython.declare(cython.const[uint8_t], 1)
SUSPECT = cython.declare(cython.const[uint8_t], 2)
# A detour may leave the lasso one step earlier for so many steps of work that it is allowed.
STEPS_PER_SOURCE = cython.declare(cython.const[cython.longlong], 128)
# So many nodes of the lasso are scanned or copied in the time of one step of a search.
NODES_PER_STEP = cython.declare(cython.const[cython.longlong], 8)


class ShortLasso:
    """The prefix runs from an initial node to a node of the cycle, both included."""

    def __init__(self, space: LiveSpace, meter: Meter) -> None:
        self.exists = self.doubted = self.hopeless = False
        self._space = space
        self._meter = meter
        self._finder = PathFinder(space, None, 0, meter)
        self._prefix = Ids()
        self._cycle = Ids()
        self._duties = Words()
        self._standing = Bytes()
        self._noted = Ids()
        self._suspects = Ids()
        self._goals = Bytes()

    def adopt(self, path: SpacePath) -> None:
        self.exists = False
        self._prefix = Ids([node for node, _ in [*path.prefix, path.cycle[0]]])
        self._cycle = Ids([node for node, _ in path.cycle])
        self._duties.size = 0
        owed: uint64_t = self._space.need
        row = cython.declare(Row)
        position: size_t
        for node, position in path.cycle:
            self._space.successors(node, cython.address(row))
            self._duties.push(row.edges[position].marks & owed)
            owed &= ~row.edges[position].marks
        self._note_afresh()
        self.exists, self.doubted = True, False

    def path(self) -> SpacePath:
        prefix, cycle = self._prefix.data, self._cycle.data
        turn: size_t = _last_index(self._cycle, 0, self._cycle.size, self._prefix.last())
        at: size_t
        path: SpacePath = Path([], [])
        for at in range(self._prefix.size - 1):
            path.prefix.append((prefix[at], self._space.position_of(prefix[at], prefix[at + 1], 0)))
        for at in range(self._cycle.size):
            step: size_t = (at + turn) % self._cycle.size
            target: uint32_t = cycle[(step + 1) % self._cycle.size]
            path.cycle.append((cycle[step], self._space.position_of(cycle[step], target, self._duties.data[step])))
        return path

    def length(self) -> cython.longlong:
        return self._prefix.size - 1 + self._cycle.size if self.exists else 0

    def lost(self, source: uint32_t, target: uint32_t) -> cython.int:
        if self._standing.get(source) == USED and self._standing.get(target):
            self._standing.data[source] = SUSPECT
            self._suspects.push(source)
            self.doubted = True
        return 0

    def mend(self, deadline: cython.longlong) -> cython.int:
        """Mend every cut and return True, or return False at the deadline or when no detour exists (`hopeless`)."""
        at: size_t = self._next_suspect(self._cycle, 0)
        self._meter.work(self.length() // NODES_PER_STEP)
        while at < self._cycle.size:
            if not self._cycle_step_is_broken(at):
                at = self._next_suspect(self._cycle, at + 1)
            elif self._mend_cycle(at, deadline):
                at = self._next_suspect(self._cycle, 0)
            else:
                return False
        while True:
            sound: size_t = self._sound_prefix()
            joined: cython.bint = _last_index(self._cycle, 0, self._cycle.size, self._prefix.last()) < self._cycle.size
            if sound == self._prefix.size and joined:
                break
            if not self._mend_prefix(sound, deadline):
                return False
        while self._suspects.size:
            self._standing.data[self._suspects.pop()] = USED
        if self._noted.size > cython.cast(size_t, 2 * self.length()):  # most are no longer on the lasso
            self._note_afresh()
        self.doubted = False
        return True

    def _note(self, nodes: Ids) -> cython.int:
        for node in nodes.data[: nodes.size]:
            state: uint32_t = self._space.state_of(node)
            if not self._standing.get(state):
                self._standing.put(state, USED)
                self._noted.push(state)
        return 0

    def _note_afresh(self) -> cython.int:
        self._suspects.size = 0
        while self._noted.size:
            self._standing.data[self._noted.pop()] = 0
        self._note(self._prefix)
        return self._note(self._cycle)

    def _next_suspect(self, nodes: Ids, first: size_t) -> size_t:
        while first < nodes.size and self._standing.data[self._space.state_of(nodes.data[first])] != SUSPECT:
            first += 1
        return first

    def _is_broken(self, node: uint32_t, target: uint32_t, duty: uint64_t) -> cython.bint:
        suspect: cython.bint = self._standing.data[self._space.state_of(node)] == SUSPECT
        return suspect and self._space.position_of(node, target, duty) < 0

    def _cycle_step_is_broken(self, at: size_t) -> cython.bint:
        target: uint32_t = self._cycle.data[at + 1 if at + 1 < self._cycle.size else 0]
        return self._is_broken(self._cycle.data[at], target, self._duties.data[at])

    def _sound_prefix(self) -> size_t:
        """How many nodes of the prefix can still be reached along it."""
        initial: Ids = self._space.initial
        if _last_index(initial, 0, initial.size, self._prefix.data[0]) == initial.size:
            return 0
        at: size_t = self._next_suspect(self._prefix, 0) + 1
        while at < self._prefix.size and not self._is_broken(self._prefix.data[at - 1], self._prefix.data[at], 0):
            at = self._next_suspect(self._prefix, at) + 1
        return min(at, self._prefix.size)

    def _mend_cycle(self, at: size_t, deadline: cython.longlong) -> cython.int:
        """Replace the run of broken steps around this one."""
        size: size_t = self._cycle.size
        first: size_t = at + size
        while first > at and self._cycle_step_is_broken((first - 1) % size):
            first -= 1
        if first == at:
            self.hopeless = True
            return False
        # Unroll the cycle from the start of the run, back to where it began.
        old: Ids = Ids()
        duties: Words = Words()
        old.append(self._cycle, first % size, size)
        old.append(self._cycle, 0, first % size + 1)
        duties.append(self._duties, first % size, size)
        duties.append(self._duties, 0, first % size + 1)
        owed: uint64_t = 0
        after_run: size_t = 0
        while self._cycle_step_is_broken((first + after_run) % size):
            owed |= duties.data[after_run]
            after_run += 1
        allowed: cython.longlong = max(deadline - self._meter.steps, 0)
        goal_count: size_t = allowed // NODES_PER_STEP
        source_count: size_t = allowed // STEPS_PER_SOURCE
        last_goal: size_t = after_run
        while last_goal < min(size, after_run + goal_count) and not duties.data[last_goal]:
            last_goal += 1
        first_source: size_t = size
        while first_source > last_goal and size - first_source < source_count:
            if duties.data[first_source - 1]:
                break
            first_source -= 1

        detour: Ids = Ids()
        detour_duties: Words = Words()
        self._set_goals(old, after_run, last_goal + 1, True)
        sources = [old.data[at] for at in range(size, first_source - 1, -1)]
        found: cython.int = self._detour(sources, owed, deadline, detour, detour_duties)
        self._set_goals(old, after_run, last_goal + 1, False)
        if not found:
            return False
        leave: size_t = _last_index(old, first_source, size + 1, detour.data[0])
        rejoin: size_t = _last_index(old, after_run, last_goal + 1, detour.pop())
        self._cycle.size = self._duties.size = 0
        self._cycle.append(old, rejoin, leave)
        self._cycle.append(detour, 0, detour.size)
        self._duties.append(duties, rejoin, leave)
        self._duties.append(detour_duties, 0, detour.size)
        return True

    def _mend_prefix(self, sound: size_t, deadline: cython.longlong) -> cython.int:
        """Find a detour from the intact start of the prefix, or from an initial node, to a later node of the lasso."""
        old: Ids = self._prefix
        reach: size_t = max(deadline - self._meter.steps, 0) // STEPS_PER_SOURCE + 1
        reach = min(reach, sound)
        sources = [old.data[at - 1] for at in range(sound, sound - reach, -1)]
        if reach == sound:
            sources += self._space.initial
        detour: Ids = Ids()
        self._set_goals(old, sound, old.size, True)
        self._set_goals(self._cycle, 0, self._cycle.size, True)
        arrived = [node for node in sources if node in self._goals]
        if arrived:
            detour.push(arrived[0])
        else:
            self._detour(sources, 0, deadline, detour, Words())
        self._set_goals(old, sound, old.size, False)
        self._set_goals(self._cycle, 0, self._cycle.size, False)
        if not detour.size:
            return False
        leave: size_t = _last_index(old, sound - reach, sound, detour.data[0])
        self._prefix = Ids()
        self._prefix.append(old, 0, leave if leave < sound else 0)
        self._prefix.append(detour, 0, detour.size)
        if _last_index(self._cycle, 0, self._cycle.size, detour.last()) == self._cycle.size:
            self._prefix.append(old, _last_index(old, sound, old.size, detour.last()) + 1, old.size)
        return True

    def _detour(
        self,
        sources: Any,
        owed: uint64_t,
        deadline: cython.longlong,
        nodes: Ids,
        duties: Words,
    ) -> cython.int:
        """Fill `nodes` with a path that starts at a source, collects the owed marks and ends at a goal."""
        self._meter.work(self.length() // NODES_PER_STEP)
        while owed or not nodes.size or sources[0] not in self._goals:
            steps = self._finder.find(sources, Bytes() if owed else self._goals, owed, deadline)
            if not steps:
                # With time left over, all that the sources lead to has been seen.
                self.hopeless = deadline - self._meter.steps > self.length() * STEPS_PER_SOURCE
                return False
            for node, _ in steps:
                nodes.push(node)
                duties.push(0)
            duties.data[duties.size - 1] = self._finder.marks & owed
            owed &= ~duties.data[duties.size - 1]
            sources = [self._finder.end]
        nodes.push(sources[0])
        self._note(nodes)
        return True

    def _set_goals(self, nodes: Ids, first: size_t, end: size_t, value: cython.bint) -> cython.int:
        for node in nodes.data[first:end]:
            self._goals.put(node, value)
        return 0


def _last_index(nodes: Ids, first: size_t, end: size_t, node: uint32_t) -> size_t:
    """The last place of the node in a range, or the end of the range."""
    at: size_t
    for at in range(end, first, -1):
        if nodes.data[at - 1] == node:
            return at - 1
    return end
