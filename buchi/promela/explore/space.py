# cython: language_level=3
"""The states of a program beside its claim. The claim moves first, on the state that the processes then leave."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

import cython
from cython import size_t
from cython.cimports.buchi.kernel.edge import Edge, Row
from cython.cimports.buchi.kernel.machine import NO_ID
from cython.cimports.buchi.kernel.vectors import Edges, Ids, Words
from cython.cimports.buchi.promela.explore.folding import FoldedStore
from cython.cimports.buchi.promela.explore.machine import ACCEPTING, VALID_END, Machine
from cython.cimports.buchi.promela.explore.packing import Packer
from cython.cimports.buchi.promela.explore.recorder import Recorder
from cython.cimports.buchi.promela.explore.space import PREPARED_ROWS, PreparedRow
from cython.cimports.buchi.promela.explore.successors import ClaimMoves, Successors
from cython.cimports.buchi.promela.explore.unstored import Receiver, VectorSpace
from cython.cimports.buchi.promela.program.layout import CLAIM_PID, NOBODY, PROCESS_COUNT, WORD_BYTES
from cython.cimports.libc.stdint import uint8_t, uint32_t, uint64_t
from cython.cimports.libc.string import memmove, memset

from buchi.base.errors import LimitReached
from buchi.base.limits import Budget
from buchi.problems.problem import StartAgain
from buchi.promela.explore.recorder import StepEnd
from buchi.promela.program.rules import Rules
from buchi.promela.program.schedule import Hop

LEAST_PATIENCE = cython.declare(cython.const[size_t], 1000)
# More would push each other out of the cache.
MOST_PREPARED_EDGES = cython.declare(cython.const[size_t], 512)


def _hop_to(end: StepEnd, move: int, claim: Recorder, processes: Recorder) -> Hop:
    watching = claim.turns(claim.end(end.claim_move + move)) if claim.end_count() else []
    return Hop(watching, processes.turns(end), end.is_endless)


def _failing_hops(claim: Recorder, processes: Recorder) -> list[Hop]:
    """If nothing fails, the violation is a deadlock."""
    hops = [Hop(claim.turns(end), []) for end in claim.failures()]
    return hops + [_hop_to(end, 0, claim, processes) for end in processes.failures()] or [Hop([], [])]


class ProgramSpace(VectorSpace):
    """A finite violation is an edge, the first of its row, to a sink whose loop is accepted.

    An edge's tag is the process that begins the step, the claim, or NOBODY.
    """

    def __init__(
        self, machine: Machine, packer: Packer, initial: bytes, rules: Rules, budget: Budget, twin: FoldedStore = None
    ) -> None:
        self._machine, self._packer, self._initial, self._rules, self._budget = machine, packer, initial, rules, budget
        self._store = FoldedStore(packer.width, budget, twin)
        self._on_warm: Any = None
        self._warm_at = -1
        self._patience = LEAST_PATIENCE
        self._alarm, self._fair_count, self._stutters = rules.alarm, rules.fair_count, rules.stutters
        self._finds_deadlocks, self._finds_failures = rules.finds_deadlocks, rules.finds_failures
        self._has_accept_labels, self._claim_writes = rules.has_accept_labels, rules.claim_writes
        self._key, self._vector, self._ids = Words(), Words(), Ids()
        self._key.reserve(packer.stride)
        self._vector.reserve(machine.longest)
        self._claim = ClaimMoves(machine, budget)
        self._steps = steps = Successors(machine, budget)
        steps.packer, steps.keys, steps.edges = packer, Words(), Edges()
        steps.loaded, steps.loaded_key = cython.cast(cython.pointer[uint8_t], self._vector.data), self._key.data
        steps.keys.reserve(packer.stride)
        steps.edges.reserve(1)
        steps.move_count = 1
        steps.frame_words = (machine.frames[0] - machine.frames[CLAIM_PID]) // WORD_BYTES
        steps.fair_pids, steps.fair_shift = (1 << rules.fair_count) - 1, rules.fair_shift % 64
        steps.all_off_cycle = not rules.has_accept_labels

    def when_warm(self, effort: int, action: Callable[[int], int]) -> None:
        """Call `action` once this view or a fork of it has made such an effort. It returns the next such, or -1."""
        self._warm_at, self._on_warm = effort, action

    def initial_states(self) -> Sequence[int]:
        state: uint32_t = 0
        self._packer.pack(self._initial, self._machine.length(self._initial), self._key.data)
        self._store.intern_all(cython.cast(cython.pointer[uint8_t], self._key.data), 0, 1, cython.address(state))
        return [state]

    def fork(self) -> ProgramSpace:
        twin = ProgramSpace(self._machine, self._packer.fork(), self._initial, self._rules, self._budget, self._store)
        twin.when_warm(self._warm_at, self._on_warm)
        return twin

    def vector(self, state: uint32_t) -> bytes | None:
        """The state vector with this id; None for the sink."""
        self._store.check_id(state)
        vector = cython.cast(cython.pointer[uint8_t], self._vector.data)
        return vector[: WORD_BYTES * self._machine.length(vector)] if self._load(state) else None

    def hop(self, state: uint32_t, position: int) -> Hop:
        """What happens on an edge that leaves a state other than the sink."""
        edges, claim, processes = self._recorded(state)
        violations: int = len(edges) - processes.end_count() * self._steps.move_count
        if position < violations:
            return _failing_hops(claim, processes)[0]
        step, move = divmod(position - violations, self._steps.move_count)
        return _hop_to(processes.end(step), move, claim, processes)

    def hops(self, state: uint32_t) -> tuple[list[tuple[Hop, int, int]], list[Hop]]:
        """The hop, target and marks of each edge but that to the sink; and the hops in which a process fails."""
        edges, claim, processes = self._recorded(state)
        ends = map(processes.end, range(processes.end_count()))
        taken = [_hop_to(end, move, claim, processes) for end in ends for move in range(self._steps.move_count)]
        onward = [(hop, edge[0], edge[2]) for hop, edge in zip(taken, edges[len(edges) - len(taken) :], strict=True)]
        return onward, [_hop_to(end, 0, claim, processes) for end in processes.failures()]

    def failing_hops(self, state: uint32_t) -> list[Hop]:
        """Every way to a finite violation from a state that has one."""
        return _failing_hops(*self._recorded(state)[1:])

    def _recorded(self, state: uint32_t) -> tuple[list[tuple[int, int, int]], Recorder, Recorder]:
        """The edges of a state, and the turns that the claim and the processes take on them."""
        lasting: Recorder = self._steps.recorder
        claim, processes = Recorder(self._machine.actions), Recorder(self._machine.actions, lasting is not None)
        self._claim.recorder, self._steps.recorder = claim, processes
        try:
            return self.edges(state), claim, processes
        finally:
            self._claim.recorder, self._steps.recorder = None, lasting

    def expect(self, state: uint32_t) -> None:
        self._store.expect(state)

    def spread(self, vector: cython.pointer[uint8_t], receiver: Receiver, row: cython.pointer[Row]) -> cython.int:
        if self._steps.receiver is not receiver:
            with cython.gil:
                self._steps.receiver = receiver
        self._steps.edges.size = 0
        self._begin_expansion()
        self.has_failed = self._expand(vector) >= 0
        row[0] = Row(self._steps.edges.data, self._steps.edges.size)
        return 0

    def _begin_expansion(self) -> cython.int:
        self._steps.effort += 1
        if 0 <= self._warm_at <= cython.cast(cython.longlong, self._steps.effort):
            with cython.gil:
                self._warm_at = self._on_warm(self._steps.effort)
        # A search that is in vain goes on for as long again, to find out what else is wrong before the next begins.
        self._patience += -1 if self._machine.assumptions.has_doubts() else 1
        if not self._patience:
            self._patience = 1
            with cython.gil:
                raise StartAgain
        if self._steps.recorder is not None:
            self._steps.recorder.clear()
        return 0

    def prepare(self, states: cython.pointer[uint32_t], count: size_t) -> cython.int:
        """Expand the states, and then look up all their successors at once."""
        state: uint32_t
        for state in states[:count]:
            self._store.expect(state)
        if self._steps.recorder is not None or self._store.is_folded():  # both go by the state that was loaded last
            return 0
        self._turn += 1
        self._steps.edges.size = self._prepared_edges = 0
        for state in states[:count]:
            first: size_t = self._steps.edges.size
            if first > MOST_PREPARED_EDGES:
                break
            self._add_row(state)
            row: PreparedRow = PreparedRow(state, self._turn, first, self._steps.edges.size - first, self.has_failed)
            self._prepared[state % PREPARED_ROWS] = row
        self._name_targets(0)
        self._prepared_edges = self._steps.edges.size
        return 0

    def successors(self, state: uint32_t, row: cython.pointer[Row]) -> cython.int:
        assert self._steps.receiver is None, "a view either spreads vectors or has ids"
        ready: cython.pointer[PreparedRow] = self._prepared + state % PREPARED_ROWS
        is_ready: cython.bint = ready.state == state and ready.turn == self._turn
        if is_ready and self._prepared_edges and self._steps.recorder is None:
            row[0], self.has_failed = Row(self._steps.edges.data + ready.first, ready.count), ready.has_failed
            return 0
        self._steps.edges.size = self._prepared_edges
        self._add_row(state)
        self._name_targets(self._prepared_edges)
        row[0] = Row(self._steps.edges.data + self._prepared_edges, self._steps.edges.size - self._prepared_edges)
        return 0

    def _add_row(self, state: uint32_t) -> cython.int:
        """Append the edges of a state, with the keys of their targets."""
        first: size_t = self._steps.edges.size
        self._begin_expansion()
        culprit: cython.int = self._expand(self._steps.loaded) if self._load(state) else NOBODY
        self.has_failed = culprit >= 0
        return self._add_violation(first, culprit) if culprit >= 0 else 0

    def _add_violation(self, first: size_t, culprit: cython.int) -> cython.int:
        """Put an edge to the sink before those from `first` on."""
        count: size_t = self._steps.edges.size - first
        stride: size_t = self._packer.stride
        self._steps.edges.push(0, 0, 0)
        self._steps.keys.reserve(self._steps.edges.size * stride)
        edge, key = self._steps.edges.data + first, self._steps.keys.data + first * stride
        memmove(edge + 1, edge, count * cython.sizeof(Edge))
        memmove(key + stride, key, count * stride * WORD_BYTES)
        memset(key, 0, stride * WORD_BYTES)
        edge[0], key[0] = Edge(0, culprit, self._alarm | self._steps.fair_pids << self._steps.fair_shift), NO_ID
        return 0

    def _name_targets(self, first: size_t) -> cython.int:
        """Give the edges from `first` on the ids of their keys."""
        count: size_t = self._steps.edges.size - first
        self._ids.reserve(count)
        keys = cython.cast(cython.pointer[uint8_t], self._steps.keys.data + first * self._packer.stride)
        self._store.intern_all(keys, WORD_BYTES * self._packer.stride, count, self._ids.data)
        edges: cython.pointer[Edge] = self._steps.edges.data + first
        at: size_t
        for at in range(count):
            edges[at].target = self._ids.data[at]
        return 0

    def _load(self, state: uint32_t) -> cython.int:
        """Unpack a state, unless it is the sink."""
        self._store.load(state, cython.cast(cython.pointer[uint8_t], self._key.data))
        if cython.cast(uint32_t, self._key.data[0]) == NO_ID:
            return False
        self._packer.unpack(self._key.data, cython.cast(cython.pointer[uint8_t], self._vector.data))
        return True

    def _expand(self, vector: cython.pointer[uint8_t]) -> cython.int:
        """Collect the edges of a state. Returns who commits a violation in it, or -1."""
        if not self._steps.frame_words:
            return self._move_processes(vector)
        self._claim.count = 0
        self._claim.expand_one(vector, CLAIM_PID)
        culprit: cython.int = CLAIM_PID if self._claim.culprit != NOBODY and self._finds_failures else -1
        self._steps.move_words = self._machine.length(vector) + 1
        # A claim that only watches leaves the processes the same steps after each of its moves.
        self._steps.move_count = 1 if self._claim_writes else self._claim.count
        at: size_t
        for at in range(self._claim.count if self._claim_writes or not self._claim.count else 1):
            self._steps.moves = self._claim.moves.data + at * self._steps.move_words
            if self._steps.recorder is not None:
                self._steps.recorder.claim_move = at
            found: cython.int = self._move_processes(cython.cast(cython.pointer[uint8_t], self._steps.moves + 1))
            culprit = found if culprit < 0 else culprit
        return culprit

    def _move_processes(self, vector: cython.pointer[uint8_t]) -> cython.int:
        first: size_t = self._steps.edges.size
        self._steps.first_edge = first
        if self._steps.expand(vector):
            culprit: cython.int = self._steps.culprit if self._steps.culprit != NOBODY and self._finds_failures else -1
        else:
            culprit = NOBODY if self._finds_deadlocks and self._is_unfinished(vector) else -1
            if self._stutters:
                self._steps.stand_still(vector)
        # Weak fairness asks of each process that it moves, or cannot, again and again.
        marks: uint64_t = (~self._steps.able & self._steps.fair_pids) << self._steps.fair_shift
        if self._fair_count and vector[PROCESS_COUNT] > self._fair_count:
            with cython.gil:
                raise LimitReached(f"--fair can keep track of at most {self._fair_count} processes here")
        if self._has_accept_labels and (
            self._count(vector, ACCEPTING) or self._machine.trace_flags(vector) & ACCEPTING
        ):
            marks |= self._alarm
        edges: cython.pointer[Edge] = self._steps.edges.data
        at: size_t
        for at in range(first, self._steps.edges.size if marks else first):
            edges[at].marks |= marks
        return culprit

    def _count(self, vector: cython.pointer[uint8_t], flag: uint64_t) -> size_t:
        """How many processes are at a location with this flag."""
        count: size_t = 0
        pid: size_t
        for pid in range(vector[PROCESS_COUNT]):
            count += self._machine.location(vector, pid).flags & flag != 0
        return count

    def _is_unfinished(self, vector: cython.pointer[uint8_t]) -> cython.bint:
        """As in Spin, a trace assertion must be at a valid end too, unless no process is left."""
        if self._count(vector, VALID_END) < vector[PROCESS_COUNT]:
            return True
        return vector[PROCESS_COUNT] and not self._machine.trace_flags(vector) & VALID_END
