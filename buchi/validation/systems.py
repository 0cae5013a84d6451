# cython: language_level=3
"""A model and a question as the certificate checker sees them: named states, and their edges worked out afresh."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Sequence
from typing import Any, NamedTuple

import cython
from cython import size_t
from cython.cimports.buchi.automata.graph import Graph
from cython.cimports.buchi.kernel.edge import Edge, Row
from cython.cimports.buchi.kernel.meter import Meter
from cython.cimports.buchi.kernel.pairs import PairNumbers
from cython.cimports.libc.stdint import uint32_t, uint64_t

from buchi.automata.acceptance import Acceptance
from buchi.automata.automaton import Automaton
from buchi.automata.labels import LabelTable
from buchi.base.limits import Budget

# For a model of unknown size, which may be infinite. `--max-states` raises it.
MOST_STATES = 1_000_000
"""How many states a certificate may list, unless the model is known to have more."""


class System:
    """The question has its good answer if no cycle that can be reached meets the acceptance condition."""

    acceptance: Acceptance
    initial: Sequence[Hashable]
    most_states: int

    def edges(self, state: Any) -> list[tuple[Hashable, int]]:
        """The target and marks of each edge. Raises Unproven if the state is a violation in itself."""
        raise NotImplementedError

    def name(self, state: Any) -> str:
        raise NotImplementedError

    def tabulate(self, place_of: Callable[[Any], int], size: size_t, budget: Budget) -> Graph:
        """Write down the edges between the places of a list, in a graph of at least this size.

        `place_of` is asked once about each initial state and each target of an edge, and raises if it has no place.
        """
        graph: Graph = Graph()
        places = {state: place_of(state) for state in dict.fromkeys(self.initial)}
        placed = list(places)
        for source in placed:
            budget.check(len(placed))
            start: size_t = graph.edges.size
            for target, marks in self.edges(source):
                place = places.get(target)
                if place is None:
                    place = places[target] = place_of(target)
                    placed.append(target)
                graph.edges.push(place, 0, marks)
            graph.close_row(places[source], start)
        graph.spans.extend_to(size)
        return graph


class LabelledModel(NamedTuple):
    """A model whose states are numbers, and whose edges are (target, label, marks, weight)."""

    initial: Sequence[int]
    edges_of: Callable[[int], Iterable[tuple[int, int, int, float]]]
    name: Callable[[int], str]
    labels: LabelTable
    acceptance: Acceptance
    size: int


class Alone(System):
    """A labelled model of which it is asked whether it accepts anything."""

    def __init__(self, model: LabelledModel, budget: Budget) -> None:
        self._model = model
        self.acceptance, self.initial = model.acceptance, model.initial
        self.most_states = max(model.size, budget.limits.states or 0, MOST_STATES)

    def edges(self, state: Any) -> list[tuple[Hashable, int]]:
        return [(target, marks) for target, _, marks, _ in self._model.edges_of(state)]

    def name(self, state: Any) -> str:
        return self._model.name(state)


class Pairs(System):
    """A labelled model beside a property, whose progress is a number. A subclass says how the property moves."""

    def __init__(self, model: LabelledModel, initial: Sequence[int], acceptance: Acceptance) -> None:
        self._model = model
        self.acceptance = model.acceptance.beside(acceptance)
        self._initial_pairs = [(state, progress) for state in model.initial for progress in initial]

    def moves(self, progress: int, label: int) -> list[tuple[int, int]]:
        """Return where the property can go on one letter of this label, and with which of its own marks."""
        raise NotImplementedError

    def tabulate(self, place_of: Callable[[Any], int], size: size_t, budget: Budget) -> Graph:
        """Work out the edges in compiled code and without `edges`, as there may be millions of pairs."""
        graph: Graph = Graph()
        placed: PairNumbers = PairNumbers()  # tagged with their places
        asked: PairNumbers = PairNumbers()
        moves: Graph = Graph()  # a row for each state of the automaton and label that were asked about
        meter: Meter = Meter(budget)
        edges_of = self._model.edges_of
        marks: uint64_t
        for state, progress in self._initial_pairs:
            _place(placed, state, progress, place_of)
        done: size_t = 0
        while done < placed.pairs.size:
            source: Edge = placed.pairs.data[done]
            start: size_t = graph.edges.size
            for target, label, marks, _ in edges_of(source.target):
                number: size_t = asked.number(label, source.marks)
                if number == moves.spans.size:
                    self._add_moves(moves, source.marks, label)
                row: Row = moves.row(number)
                for move in row.edges[: row.count]:
                    graph.edges.push(_place(placed, target, move.target, place_of), 0, marks | move.marks)
            graph.close_row(source.tag, start)
            meter.visit(graph.edges.size - start)
            done += 1
        graph.spans.extend_to(size)
        return graph

    def _add_moves(self, moves: Graph, progress: int, label: int) -> None:
        start, reached = moves.edges.size, [(progress, 0)]
        for part in self._model.labels.parts(label):
            steps = [(target, marks | more) for source, marks in reached for target, more in self.moves(source, part)]
            reached = list(dict.fromkeys(steps))
        for target, marks in reached:
            moves.edges.push(target, 0, marks << self._model.acceptance.width)
        moves.close_row(moves.spans.size, start)


class Product(Pairs):
    """A labelled model beside the automaton of the runs to look for, whose propositions it knows by `names`.

    Each of the `goals` is one of the model's labels, and the automaton's marks for a letter that satisfies it.
    """

    def __init__(
        self,
        model: LabelledModel,
        watcher: Automaton,
        names: dict[str, str],
        budget: Budget,
        goals: Sequence[tuple[int, int]] = (),
    ) -> None:
        super().__init__(model, watcher.initial, watcher.acceptance)
        self._goals = goals
        self._watcher, self._names, self._budget = watcher, names, budget
        self._adopted: dict[int, int] = {}
        self.most_states = max(model.size * len(watcher.graph), budget.limits.states or 0, MOST_STATES)

    def name(self, state: Any) -> str:
        return f"{self._model.name(state[0])}|{state[1]}"

    def moves(self, progress: int, label: int) -> list[tuple[int, int]]:
        labels, found = self._model.labels, []
        met = sum([marks for goal, marks in self._goals if labels.compatible(label, goal, self._budget)])
        for target, own, marks, _ in self._watcher.graph.edges_of(progress):
            if own not in self._adopted:
                self._adopted[own] = labels.adopt(self._watcher.labels, own, self._names)
            if labels.compatible(label, self._adopted[own], self._budget):
                found.append((target, marks | met))
        return found


@cython.cfunc
def _place(placed: PairNumbers, state: uint32_t, progress: uint32_t, place_of: Any) -> uint32_t:
    known: size_t = placed.pairs.size
    number: size_t = placed.number(state, progress)
    if number == known:
        placed.pairs.data[number].tag = place_of((state, progress))
    return placed.pairs.data[number].tag
