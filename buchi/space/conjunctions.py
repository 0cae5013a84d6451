# cython: language_level=3
"""A union of conjunctions of automata, multiplied only as far as a search goes."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import product
from math import inf
from typing import Any, NamedTuple

import cython
from cython import size_t
from cython.cimports.buchi.automata.labels import LabelTable
from cython.cimports.buchi.kernel.edge import OFF_CYCLE, Edge, Row
from cython.cimports.buchi.kernel.vectors import Ids
from cython.cimports.buchi.space.properties import Property
from cython.cimports.libc.stdint import uint32_t, uint64_t

from buchi.automata.acceptance import Acceptance
from buchi.automata.labels import ALWAYS
from buchi.base.limits import Budget

# A label that leaves more goals open gets a move for each set of them only if the best lasso depends on it.
MOST_GOALS_TO_COMBINE = 6
STEPS_BETWEEN_CHECKS = cython.declare(cython.const[size_t], 4096)


class TooManyChoices(Exception):
    """The limit that was set on a `Conjunctions` has been reached."""


class Conjunction(NamedTuple):
    """Automata that step together. A move has all their marks and those of the conditions met, with some `flipped`."""

    parts: Sequence[Any]
    """Properties."""
    guards: Sequence[int]
    """The labels of all edges of the parts."""
    conditions: Sequence[tuple[int, int]]
    """A label, and the mark for a letter that satisfies it."""
    flipped: int

    @staticmethod
    def of(monitors: Sequence[Any], conditions: Sequence[tuple[int, int]], flipped: int) -> Conjunction:
        guards = {edge[2] for monitor in monitors for edge in monitor.edges()} - {ALWAYS}
        return Conjunction(monitors, list(guards), conditions, flipped)


@cython.cclass
class _Reading:
    """What one label of the model settles in one conjunction, whatever the states of its parts."""

    parts: list[Any]
    open_guards: set[Any]  # some letters of the label satisfy each of these, and some do not
    open_conditions: list[Any]
    met: uint64_t
    flipped: uint64_t


@cython.cclass
class Conjunctions(Property):
    """A state is the number of a conjunction and a state of each of its parts.

    Beside a label that leaves much open, one state can have exponentially many moves. `most_choices` limits how often
    in all a label is narrowed. With `wants_best`, no run needs more steps than in the whole automaton. `reads_any` says
    that the moves beside a label must also do for every narrower one.
    """

    conjunctions = cython.declare(list, visibility="readonly")
    wants_best = cython.declare(cython.bint, visibility="readonly")
    _reads_any: cython.bint
    _numbers: dict[Any, Any]  # forks share this and `_keys`, and change them only while they hold the GIL
    _keys: list[Any]
    _readings: dict[Any, Any]
    _negations: dict[Any, Any]
    _key: Ids
    _choices: Ids
    _narrowed: Ids
    _steps: size_t
    _choices_left: cython.double

    def __init__(
        self,
        conjunctions: list[Conjunction],
        acceptance: Acceptance,
        labels: LabelTable,
        budget: Budget,
        wants_best: bool,
        most_choices: float = inf,
        reads_any: bool = False,
    ) -> None:
        Property.__init__(self, [], acceptance, labels, 0, budget)
        self.conjunctions = conjunctions
        self.wants_best, self._reads_any = wants_best, reads_any
        self._choices_left = most_choices
        self._numbers, self._keys, self._readings, self._negations = {}, [], {}, {}
        self._choices, self._narrowed = Ids(), Ids()
        for number, conjunction in enumerate(conjunctions):
            for states in product(*[part.initial for part in conjunction.parts]):
                self._key = Ids([number, *states])
                self.initial.append(self._number_of_key())

    def fork(self) -> Conjunctions:
        forked = [one._replace(parts=[part.fork() for part in one.parts]) for one in self.conjunctions]
        other: Conjunctions = Conjunctions(forked, self.acceptance, self.labels, self._budget, self.wants_best)
        other._numbers, other._keys = self._numbers, self._keys
        return other

    def name_of(self, state: int) -> list[int]:
        return memoryview(self._keys[state]).cast("I").tolist()

    def state_named(self, name: Sequence[int]) -> int:
        number, *states = name
        if not 0 <= number < len(self.conjunctions):
            raise ValueError("the progress lies outside the monitor")
        parts = zip(self.conjunctions[number].parts, states, strict=True)
        self._key = Ids([number, *[part.state_named(state) for part, state in parts]])
        return self._number_of_key()

    @cython.cfunc
    def _number_of_key(self) -> uint32_t:
        key: bytes = cython.cast(cython.p_char, self._key.data)[: 4 * self._key.size]
        number = self._numbers.get(key)
        if number is None:
            number = self._numbers[key] = len(self._keys)
            self._keys.append(key)
        return number

    @cython.cfunc
    @cython.exceptval(-1, check=False)
    def _work_out(self, state: uint32_t, label: uint32_t) -> cython.int:
        """Try each choice of one move for each part, and give up on a choice as soon as no letter fits it."""
        key: bytes = self._keys[state]
        source = cython.cast(cython.pointer[uint32_t], cython.cast(cython.p_char, key))
        reading: _Reading = self._reading(source[0], label)
        count: size_t = len(reading.parts)
        row = cython.declare(Row)
        part: Property
        for vector in (self._key, self._choices, self._narrowed):
            cython.cast(Ids, vector).extend_to(count + 1)
        self._key.size = count + 1
        self._key.data[0], self._choices.data[0], self._narrowed.data[0] = source[0], 0, ALWAYS
        depth: cython.long = 0  # so many parts have chosen, and `_choices` has the next move of each
        while depth >= 0:
            self._steps += 1
            if not self._steps % STEPS_BETWEEN_CHECKS:
                self._budget.check()
            if cython.cast(size_t, depth) == count:
                self._add_choice(reading, source, label)
                depth -= 1
                continue
            part = reading.parts[depth]
            part.moves(source[depth + 1], label, cython.address(row))
            if self._choices.data[depth] == row.count:
                depth -= 1
                continue
            move: Edge = row.edges[self._choices.data[depth]]
            self._choices.data[depth] += 1
            narrowed: cython.long = self._narrowed.data[depth]
            if reading.open_guards and move.tag & ~OFF_CYCLE in reading.open_guards:
                narrowed = self._narrow(label, narrowed, move.tag & ~OFF_CYCLE)
            if narrowed >= 0:
                depth += 1
                self._key.data[depth], self._choices.data[depth], self._narrowed.data[depth] = move.target, 0, narrowed
        return 0

    @cython.cfunc
    @cython.exceptval(-1, check=False)
    def _add_choice(self, reading: _Reading, source: cython.pointer[uint32_t], label: uint32_t) -> cython.int:
        row = cython.declare(Row)
        marks: uint64_t = reading.met
        off_cycle: uint32_t = 0
        at: size_t = 0
        part: Property
        for part in reading.parts:
            part.moves(source[at + 1], label, cython.address(row))
            marks |= row.edges[self._choices.data[at] - 1].marks
            off_cycle |= row.edges[self._choices.data[at] - 1].tag & OFF_CYCLE
            at += 1
        target: uint32_t = self._number_of_key()
        narrowed: uint32_t = self._narrowed.data[at]
        if off_cycle or not reading.open_conditions:
            return self._moves.push(target, narrowed | off_cycle, marks ^ reading.flipped)
        more: uint64_t
        for further, more in self._ways_to_meet(reading.open_conditions, label, narrowed):
            self._moves.push(target, further, (marks | more) ^ reading.flipped)
        return 0

    def _ways_to_meet(self, conditions: list[tuple[int, int]], label: int, narrowed: int) -> Iterator[tuple[int, int]]:
        """Yield labels that narrow a move further, each with the marks of the conditions that it meets.

        A goal is a condition whose mark can only help. A run may collect such marks one at a time, which costs it only
        steps. Where steps count, a letter that meets all goals is as good as any other.
        """
        goals = [one for one in conditions if not one[1] & self.acceptance.fin_sets]
        goals = goals if len(goals) > MOST_GOALS_TO_COMBINE else []
        for decided, marks in self._combinations([one for one in conditions if one not in goals], label, narrowed, 0):
            if not self.wants_best:
                for goal, mark in goals:
                    if (further := self._narrow(label, decided, goal)) >= 0:
                        yield further, marks | mark
                yield decided, marks
            elif not self._reads_any and (together := self._meeting_all(goals, label, decided)) >= 0:
                yield together, marks | sum([mark for _, mark in goals])
            else:
                yield from self._combinations(goals, label, decided, marks)

    def _combinations(
        self, conditions: list[tuple[int, int]], label: int, narrowed: int, marks: int
    ) -> Iterator[tuple[int, int]]:
        """Yield a label and more marks for each set of these conditions that some letter meets, and no others."""
        pending = [(0, narrowed, marks)]
        while pending:
            self._budget.check()
            decided, narrowed, marks = pending.pop()
            if decided == len(conditions):
                yield narrowed, marks
                continue
            condition, mark = conditions[decided]
            for side, gained in ((self._negation(condition), 0), (condition, mark)):
                if (further := self._narrow(label, narrowed, side)) >= 0:
                    pending.append((decided + 1, further, marks | gained))

    def _meeting_all(self, goals: list[tuple[int, int]], label: int, narrowed: int) -> int:
        for goal, _ in goals:
            if (narrowed := self._narrow(label, narrowed, goal)) < 0:
                break
        return narrowed

    def _narrow(self, label: int, narrowed: int, guard: int) -> int:
        """Return the conjunction of the last two labels, or -1 if no letter of the first satisfies it."""
        self._choices_left -= 1
        if self._choices_left < 0:
            raise TooManyChoices
        both = guard if narrowed == ALWAYS else self.labels.conjunction(narrowed, guard)
        return both if self.labels.compatible(label, both, self._budget) else -1

    def _negation(self, guard: int) -> int:
        if guard not in self._negations:
            self._negations[guard] = self.labels.add(self.labels.literal(guard) ^ 1)
        return self._negations[guard]

    @cython.cfunc
    def _reading(self, number: uint64_t, label: uint32_t) -> _Reading:
        reading: _Reading = self._readings.get(number << 32 | label)  # type: ignore[assignment]
        if reading is not None:
            return reading
        conjunction, labels, budget = self.conjunctions[number], self.labels, self._budget
        is_one_letter = labels.letter_of(label) is not None and not labels.free
        reading = _Reading()
        reading.parts, reading.flipped = list(conjunction.parts), conjunction.flipped
        reading.open_guards, reading.open_conditions = set(), []
        for guard in () if is_one_letter else conjunction.guards:
            if labels.compatible(label, guard, budget) and labels.compatible(label, self._negation(guard), budget):
                reading.open_guards.add(guard)
        for condition, mark in conjunction.conditions:
            if not labels.compatible(label, condition, budget):
                continue
            if is_one_letter or not labels.compatible(label, self._negation(condition), budget):
                reading.met |= mark
            else:
                reading.open_conditions.append((condition, mark))
        self._readings[number << 32 | label] = reading
        return reading
