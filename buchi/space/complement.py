# cython: language_level=3
"""The words that a Büchi automaton rejects, as a property that is built only as far as a search goes.

A state holds all states that the automaton can be in. An accepting run stays in one strong component in the end, so
each component is watched apart, as in Havlena, Lengál, Li, Šmahlíková and Turrini, "Modular Mix-and-Match
Complementation of Büchi Automata", 2023:

- If no cycle of the component accepts, there is nothing to watch.
- If every cycle accepts, all runs in it are *doomed*: they must leave it or end.
- Otherwise it is *mixed*, and its states are kept in a row of *slices* (Kähler and Wilke, "Complementation,
  Disambiguation, and Determinization of Büchi Automata Unified", 2008). On a letter, each slice gives way to its
  successors by accepting edges and then its other successors. Newcomers form a last slice, and a state stays only in
  the first slice that has it. The word is rejected if, from some step on, all slices that come of an accepting edge or
  of newcomers die out. The complement guesses that step, and from then on dooms those slices.

Doomed slices are *watched* in batches, and a move is marked when a batch has died out (Miyano and Hayashi,
"Alternating Finite Automata on ω-Words", 1984). Without a mixed component nothing is guessed.
"""

from __future__ import annotations

from typing import Any

import cython
from cython import size_t
from cython.cimports.buchi.automata.diagrams import sort_words
from cython.cimports.buchi.automata.graph import GraphBuilder
from cython.cimports.buchi.kernel.edge import OFF_CYCLE, Row
from cython.cimports.buchi.kernel.meter import Meter
from cython.cimports.buchi.kernel.vectors import Bytes, Ids, Words
from cython.cimports.buchi.space.letter_classes import LetterClasses
from cython.cimports.buchi.space.monitor import Monitor
from cython.cimports.buchi.space.properties import Property
from cython.cimports.libc.stdint import uint32_t, uint64_t

from buchi.automata.acceptance import Acceptance
from buchi.base.errors import LimitReached
from buchi.base.limits import Budget
from buchi.space.components import Components

# The kinds of components.
REJECTING = cython.declare(cython.const[uint32_t], 0)
ACCEPTING = cython.declare(cython.const[uint32_t], 1)
MIXED = cython.declare(cython.const[uint32_t], 2)
# The fates of slices. A doomed one waits for the next batch, or is watched.
SPARED = cython.declare(cython.const[uint32_t], 0)
WAITING = cython.declare(cython.const[uint32_t], 1)
WATCHED = cython.declare(cython.const[uint32_t], 2)
# A key says whether the guess has been made, and then has an entry for each state, by component and slice. An entry
# has the state above three bits: one says that it begins a slice, and two have the slice's fate.
FATE = cython.declare(cython.const[uint32_t], 3)
BEGINS = cython.declare(cython.const[uint32_t], 4)
STATE_SHIFT = cython.declare(cython.const[uint32_t], 3)
# A successor's rank has the place of its slice in the row above the slice's fate. The least rank counts, and 0 is none.
PLACE_SHIFT = cython.declare(cython.const[uint32_t], 2)
LAST_PLACE = cython.declare(cython.const[uint32_t], (1 << 30) - 1)
MOST_STATES = (1 << 28) - 1


@cython.cclass
class _Shared:
    """What all forks have in common. They change it only while they hold the GIL."""

    component: Ids  # by state
    kind: Bytes  # by component
    has_mixed: cython.bint
    numbers: dict[Any, Any]
    keys: list[Any]

    def __init__(self, good: Monitor) -> None:
        if good.size > MOST_STATES:
            raise LimitReached(f"an automaton of more than {MOST_STATES:,} states cannot be complemented")
        self.numbers, self.keys = {}, []
        unmarked: GraphBuilder = GraphBuilder()
        state: uint32_t
        for state in range(good.size):
            row: Row = good.graph.row(state)
            for edge in row.edges[: row.count]:
                if not edge.marks:
                    unmarked.add(state, edge.target, 0, 0, 1)
        components, rejecting = Components(good.graph), Components(unmarked.build(good.size))
        self.component = components.of
        self.kind = Bytes()
        for number in range(components.count):
            self.kind.push(ACCEPTING if components.marks(number) else REJECTING)
        for state, number in enumerate(rejecting.of):
            if self.kind.data[self.component.data[state]] == ACCEPTING and rejecting.marks(number) is not None:
                self.kind.data[self.component.data[state]] = MIXED
                self.has_mixed = True


@cython.cclass
class Complement(Property):
    """The complement of `good`, in which an edge accepts if it has a mark. Its own set is the last of `acceptance`."""

    good = cython.declare(Monitor, visibility="readonly")
    _shared: _Shared
    _letters: LetterClasses
    _meter: Meter
    _mark: uint64_t
    _ranks: Ids  # by state; 0 unless it is among the reached
    _reached: Words
    _key: Ids

    def __init__(self, good: Monitor, acceptance: Acceptance, budget: Budget, shared: _Shared | None = None) -> None:
        Property.__init__(self, [], acceptance, good.labels, 0, budget)
        self.good = good
        self._shared = shared or _Shared(good)
        self._letters = LetterClasses(good.labels, budget)
        self._meter = Meter(budget.with_states(None))
        self._mark = 1 << acceptance.width - 1
        self._ranks, self._reached, self._key = Ids(), Words(), Ids()
        self._ranks.extend_to(good.size)
        for state in good.initial:
            self._reach(state, LAST_PLACE, WAITING)
        self._write_key(False)
        if not self._shared.has_mixed:
            self._guess()
        self.initial.append(self._number_of_key())

    def fork(self) -> Complement:
        return Complement(self.good.fork(), self.acceptance, self._budget, self._shared)

    @cython.cfunc
    @cython.exceptval(-1, check=False)
    def _work_out(self, state: uint32_t, label: uint32_t) -> cython.int:
        key: bytes = self._shared.keys[state]
        words = cython.cast(cython.pointer[uint32_t], cython.cast(cython.p_char, key))
        count: size_t = len(key) // 4 - 1
        narrowed: uint32_t
        for narrowed, failed in self._classes(words + 1, count, label):
            self._follow(words + 1, count, label, failed)
            self._write_key(words[0])
            if words[0]:
                marks: uint64_t = self._mark if self._starts_batch() else 0
                self._moves.push(self._number_of_key(), narrowed, marks)
            else:
                unguessed: uint32_t = self._number_of_key()
                self._guess()
                self._moves.push(self._number_of_key(), narrowed, 0)
                if self._key.size > 1:
                    self._moves.push(unguessed, narrowed | OFF_CYCLE, 0)
        return 0

    @cython.cfunc
    def _classes(self, entries: cython.pointer[uint32_t], count: size_t, label: uint32_t) -> list[Any]:
        """Return the classes of the label's letters that lead to different successors of these states."""
        row = cython.declare(Row)
        if self._letters.start(label):
            for entry in entries[:count]:
                self.good.moves(entry >> STATE_SHIFT, label, cython.address(row))
                self._letters.note(row)
        return self._letters.classes()

    @cython.cfunc
    @cython.exceptval(-1, check=False)
    def _follow(
        self, entries: cython.pointer[uint32_t], count: size_t, label: uint32_t, failed: frozenset[int]
    ) -> cython.int:
        """Reach the successors of some entries by the edges whose guards have not `failed`."""
        component: cython.pointer[uint32_t] = self._shared.component.data
        row = cython.declare(Row)
        place: uint32_t = 0
        while self._reached.size:  # a limit has cut the last step short
            self._ranks.data[cython.cast(uint32_t, self._reached.pop())] = 0
        for entry in entries[:count]:
            source: uint32_t = entry >> STATE_SHIFT
            place += 2 if entry & BEGINS else 0
            self.good.moves(source, label, cython.address(row))
            self._meter.work(row.count)
            for move in row.edges[: row.count]:
                if failed and move.tag & ~OFF_CYCLE in failed:
                    continue
                if component[move.target] != component[source]:
                    self._reach(move.target, LAST_PLACE, WAITING)
                elif move.marks:
                    self._reach(move.target, place - 1, entry & FATE or WAITING)
                else:
                    self._reach(move.target, place, entry & FATE)
        return 0

    @cython.cfunc
    @cython.exceptval(-1, check=False)
    def _reach(self, state: uint32_t, place: uint32_t, fate: uint32_t) -> cython.int:
        component: uint64_t = self._shared.component.data[state]
        rank: uint32_t = place << PLACE_SHIFT | fate
        if self._shared.kind.data[component] == REJECTING:
            rank = LAST_PLACE << PLACE_SHIFT | SPARED
        if not self._ranks.data[state]:
            self._reached.push(component << 32 | state)
        elif self._ranks.data[state] < rank:
            return 0
        self._ranks.data[state] = rank
        return 0

    @cython.cfunc
    @cython.exceptval(-1, check=False)
    def _write_key(self, has_guessed: cython.bint) -> cython.int:
        """Make the key of the states that were reached, and forget them."""
        reached: cython.pointer[uint64_t] = self._reached.data
        count: size_t = self._reached.size
        self._reached.size = self._key.size = 0
        self._key.push(has_guessed)
        sort_words(reached, count)
        first: size_t = 0
        end: size_t = 0
        while first < count:
            component: uint32_t = reached[first] >> 32
            while end < count and reached[end] >> 32 == component:
                state: uint32_t = cython.cast(uint32_t, reached[end])
                reached[end] = cython.cast(uint64_t, self._ranks.data[state]) << 32 | state
                self._ranks.data[state] = 0
                end += 1
            self._write_slices(reached + first, end - first, self._shared.kind.data[component], has_guessed)
            first = end
        return 0

    @cython.cfunc
    @cython.exceptval(-1, check=False)
    def _write_slices(
        self, ranked: cython.pointer[uint64_t], count: size_t, kind: uint32_t, has_guessed: cython.bint
    ) -> cython.int:
        """Write the states of one component. Doomed neighbours with the same fate become one slice."""
        sort_words(ranked, count)
        slices: uint64_t = 0
        last_rank: uint32_t = 0
        last_fate: uint32_t = SPARED
        at: size_t
        for at in range(count):
            rank: uint32_t = ranked[at] >> 32
            fate: uint32_t = rank & FATE if has_guessed or kind != MIXED else SPARED
            slices += fate != last_fate or (fate == SPARED and rank != last_rank)
            ranked[at] = slices << 32 | cython.cast(uint32_t, ranked[at]) << STATE_SHIFT | fate
            last_rank, last_fate = rank, fate
        sort_words(ranked, count)
        for at in range(count):
            begins: cython.bint = at == 0 or ranked[at] >> 32 != ranked[at - 1] >> 32
            self._key.push(cython.cast(uint32_t, ranked[at]) | (BEGINS if begins else 0))
        return 0

    @cython.cfunc
    @cython.exceptval(-1, check=False)
    def _guess(self) -> cython.int:
        self._key.data[0] = True
        return self._starts_batch()

    @cython.cfunc
    @cython.exceptval(check=False)
    def _starts_batch(self) -> cython.bint:
        """Is no slice of the key watched any more? Then all that wait are watched from now on."""
        at: size_t
        for at in range(1, self._key.size):
            if self._key.data[at] & FATE == WATCHED:
                return False
        for at in range(1, self._key.size):
            if self._key.data[at] & FATE == WAITING:
                self._key.data[at] ^= WAITING ^ WATCHED
        return True

    @cython.cfunc
    def _number_of_key(self) -> uint32_t:
        key: bytes = cython.cast(cython.p_char, self._key.data)[: 4 * self._key.size]
        number = self._shared.numbers.get(key)
        if number is None:
            number = self._shared.numbers[key] = len(self._shared.keys)
            self._shared.keys.append(key)
        return number
