# cython: language_level=3
"""The graph of a program, kept as far as searches have asked for it, and its product with one claim after another.

The graph is that of the program beside an *observer*: a claim that never blocks, and whose marks say which of some
propositions hold. Those bits are a state's *letter*. A product has the same rows as the `ProgramSpace` of its claim
would have, but takes no step of the processes twice.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from itertools import count

import cython
from cython import pointer, size_t
from cython.cimports.buchi.kernel.edge import MAX_STATES, OFF_CYCLE, Edge, Row
from cython.cimports.buchi.kernel.machine import atomic_load, atomic_publish, prefetch
from cython.cimports.buchi.kernel.shared_table import SharedTable
from cython.cimports.buchi.kernel.vectors import Edges, Ids, Words, out_of_memory
from cython.cimports.buchi.promela.explore.space import ProgramSpace
from cython.cimports.buchi.space.base import StateSpace
from cython.cimports.libc.stdint import uint32_t, uint64_t

from buchi.promela.program.rules import Rules

# The words of a kept row. After them come its targets, and then two words of marks for each if fairness needs them.
COUNT = cython.declare(cython.const[size_t], 0)
FAILS = cython.declare(cython.const[size_t], 1)
LETTER = cython.declare(cython.const[size_t], 2)
TARGETS = cython.declare(cython.const[size_t], 4)
# Each thread fills a block of so many words at a time. It divides a chunk of the table, so a row is in one piece.
BLOCK = cython.declare(cython.const[size_t], 1 << 16)
SINK = cython.declare(cython.const[uint32_t], 0)

ClaimMove = tuple[int, int, bool]
"""The location that a move leads to, its marks, and whether that location is on no accepting cycle."""


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _put_wide(words: pointer[uint32_t], value: uint64_t) -> cython.void:
    words[0], words[1] = cython.cast(uint32_t, value), value >> 32


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _wide(words: pointer[uint32_t]) -> uint64_t:
    return cython.cast(uint64_t, words[1]) << 32 | words[0]


@cython.final
@cython.cclass
class KeptGraph:
    """One thread's view. `space` is the program beside its observer, and `rules` are those of that space."""

    space = cython.declare(ProgramSpace, visibility="readonly")
    _rules: object
    _starts: SharedTable
    _words: SharedTable
    _blocks: Iterator[int]
    _free: size_t
    _end: size_t
    _fair_shift: size_t
    _is_fair: cython.bint

    def __init__(self, space: ProgramSpace, rules: Rules, twin: KeptGraph = None) -> None:  # type: ignore[assignment]
        self.space, self._rules = space, rules
        self._fair_shift, self._is_fair = rules.fair_shift, rules.fair_count > 0
        self._starts = SharedTable() if twin is None else twin._starts
        self._words = SharedTable() if twin is None else twin._words
        self._blocks = count(1) if twin is None else twin._blocks  # so that no row starts at 0
        self._free = self._end = 0

    def fork(self) -> KeptGraph:
        return KeptGraph(self.space.fork(), self._rules, self)  # type: ignore[arg-type]

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(0, check=False)
    def start_of(self, state: uint32_t) -> uint32_t:
        """Where the row of a state is among the words."""
        start: uint32_t = atomic_load(self._starts.word(state))
        return start if start else self._keep(state)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(0, check=False)
    def _keep(self, state: uint32_t) -> uint32_t:
        """Two threads may keep the same row at once. Their copies are equal, so it does not matter whose stays."""
        row = cython.declare(Row)
        self.space.successors(state, cython.address(row))
        fails: size_t = self.space.has_failed
        steps: size_t = row.count - fails
        size: size_t = TARGETS + (3 if self._is_fair else 1) * steps
        if self._free + size > self._end:
            with cython.gil:
                self._free = BLOCK * next(self._blocks)
            self._end = self._free + BLOCK
            if size > BLOCK or self._end > MAX_STATES:
                out_of_memory()
        words: pointer[uint32_t] = self._words.word(self._free)
        words[COUNT], words[FAILS] = steps, fails
        _put_wide(words + LETTER, self.space.marks_of_claim())
        at: size_t
        for at in range(steps):
            words[TARGETS + at] = row.edges[fails + at].target
            if self._is_fair:
                _put_wide(words + TARGETS + steps + 2 * at, row.edges[fails + at].marks >> self._fair_shift)
        atomic_publish(self._starts.word(state), self._free)
        self._free += size
        return self._free - size


@cython.cclass
class KeptProduct(StateSpace):
    """A kept graph beside a claim that only reads propositions, and has `width` locations and these `rules`.

    `bits` says where in a letter each of the claim's propositions is. `work_out` is given a location and their values,
    as the bits of a number. It returns whether the claim can fail, and its other moves.
    """

    _graph: KeptGraph
    _width: uint32_t
    _bits: Ids
    _rules: object
    _work_out: object
    _spans: Words
    _moves: Edges
    _row: Edges
    _alarm: uint64_t
    _fair_shift: size_t
    _finds_failures: cython.bint

    def __init__(
        self,
        graph: KeptGraph,
        width: int,
        bits: Sequence[int],
        work_out: Callable[[int, int], tuple[bool, list[ClaimMove]]],
        rules: Rules,
    ) -> None:
        self._graph, self._width, self._bits, self._work_out, self._rules = graph, width, Ids(bits), work_out, rules
        self._alarm = rules.alarm | ((1 << rules.fair_count) - 1) << rules.fair_shift
        self._fair_shift, self._finds_failures = rules.fair_shift % 64, rules.finds_failures
        self._spans, self._moves, self._row = Words(), Edges(), Edges()
        self._spans.extend_to(width << len(bits))
        self._moves.extend_to(1)  # so that no span is 0

    def initial_states(self) -> Sequence[int]:
        (start,) = self._graph.space.initial_states()
        self._graph._starts.word(start)  # this makes it known, for `expect`
        return [1 + start * self._width]

    def fork(self) -> KeptProduct:
        return KeptProduct(self._graph.fork(), self._width, list(self._bits), self._work_out, self._rules)  # type: ignore[arg-type]

    def parts(self, state: uint32_t) -> tuple[int, int, int, int]:
        """Take apart a state other than the sink, which is 0.

        Return the graph's state, the claim's location, the values of its propositions, and whether a process fails.
        """
        own, location = divmod(state - 1, self._width)
        kept: pointer[uint32_t] = self._graph._words.known_word(self._graph.start_of(own))
        return own, location, self._values(kept), kept[FAILS]

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1, check=False)
    def successors(self, state: uint32_t, row: pointer[Row]) -> cython.int:
        self._row.size = 0
        if state == SINK:
            self._row.push(SINK, 0, self._alarm)
        else:
            start: uint32_t = self._graph.start_of((state - 1) // self._width)
            self._pair(self._graph._words.known_word(start), (state - 1) % self._width)
        row[0] = Row(self._row.data, self._row.size)
        return 0

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def expect(self, state: uint32_t) -> cython.void:
        if state == SINK:
            return
        own: uint32_t = (state - 1) // self._width
        start: uint32_t = atomic_load(self._graph._starts.known_word(own))
        if start:
            prefetch(self._graph._words.known_word(start))
        else:
            self._graph.space.expect(own)

    @cython.final
    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1, check=False)
    def _pair(self, kept: pointer[uint32_t], location: size_t) -> cython.int:
        """As in a `ProgramSpace`, a violation comes first, and then each step with each move of the claim."""
        values: size_t = self._values(kept)
        at: size_t = location << self._bits.size | values
        if not self._spans.data[at]:
            with cython.gil:
                self._spans.data[at] = self._remember(location, values)
        moves: pointer[Edge] = self._moves.data + (self._spans.data[at] >> 32)
        move_count: size_t = cython.cast(uint32_t, self._spans.data[at]) >> 1
        if self._finds_failures and (self._spans.data[at] & 1 or (move_count and kept[FAILS])):
            self._row.push(SINK, 0, self._alarm)
        steps: size_t = kept[COUNT]
        marks: uint64_t = 0
        first: uint64_t
        for at in range(steps if move_count else 0):
            first = 1 + cython.cast(uint64_t, kept[TARGETS + at]) * self._width
            if first + self._width > MAX_STATES:
                out_of_memory()
            prefetch(self._graph._starts.word(kept[TARGETS + at]))  # which also makes it known, for `expect`
            if self._graph._is_fair:
                marks = _wide(kept + TARGETS + steps + 2 * at) << self._fair_shift
            for move in moves[:move_count]:
                self._row.push(first + move.target, move.tag, move.marks | marks)
        return 0

    @cython.final
    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def _values(self, kept: pointer[uint32_t]) -> size_t:
        letter: uint64_t = _wide(kept + LETTER)
        values: size_t = 0
        at: size_t
        for at in range(self._bits.size):
            values |= (letter >> self._bits.data[at] & 1) << at
        return values

    def _remember(self, location: int, values: int) -> int:
        """Return the span of the moves: where they start, how many they are, and whether the claim can fail."""
        fails, moves = self._work_out(location, values)  # type: ignore[operator]
        start: int = self._moves.size
        for target, marks, is_off_cycle in moves:
            self._moves.push(target, OFF_CYCLE if is_off_cycle else 0, marks)
        return start << 32 | len(moves) << 1 | fails
