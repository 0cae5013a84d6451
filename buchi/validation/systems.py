# cython: language_level=3
"""A model and a question as the certificate checker sees them: named states, and their edges worked out afresh."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Sequence
from typing import Any, NamedTuple

from cython import size_t
from cython.cimports.buchi.automata.graph import Graph

from buchi.automata.acceptance import Acceptance
from buchi.automata.automaton import Automaton
from buchi.automata.labels import LabelTable
from buchi.base.limits import Budget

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


class Labelled(NamedTuple):
    """A model whose edges are (target, label, marks, weight)."""

    initial: Sequence[Hashable]
    edges_of: Callable[[Any], Iterable[tuple[Hashable, int, int, float]]]
    name: Callable[[Any], str]
    labels: LabelTable
    acceptance: Acceptance
    size: int


class Alone(System):
    """A labelled model of which it is asked whether it accepts anything."""

    def __init__(self, model: Labelled, budget: Budget) -> None:
        self._model = model
        self.acceptance, self.initial = model.acceptance, model.initial
        self.most_states = max(model.size, budget.limits.states or 0, MOST_STATES)

    def edges(self, state: Any) -> list[tuple[Hashable, int]]:
        return [(target, marks) for target, _, marks, _ in self._model.edges_of(state)]

    def name(self, state: Any) -> str:
        return self._model.name(state)


class Product(System):
    """A labelled model beside the automaton of the runs to look for, whose propositions it knows by `names`.

    Each of the `goals` is one of the model's labels, and the automaton's marks for a step that satisfies it.
    """

    def __init__(
        self,
        model: Labelled,
        watcher: Automaton,
        names: dict[str, str],
        budget: Budget,
        goals: Sequence[tuple[int, int]] = (),
    ) -> None:
        self._goals = goals
        self._model, self._watcher, self._names, self._budget = model, watcher, names, budget
        self._known_moves: dict[tuple[int, int], list[tuple[int, int]]] = {}
        self._adopted: dict[int, int] = {}
        self.acceptance = model.acceptance.beside(watcher.acceptance)
        self.initial = [(state, progress) for state in model.initial for progress in watcher.initial]
        self.most_states = max(model.size * len(watcher.graph), budget.limits.states or 0, MOST_STATES)

    def edges(self, state: Any) -> list[tuple[Hashable, int]]:
        source, progress = state
        return [
            ((target, onward), marks | more_marks)
            for target, label, marks, _ in self._model.edges_of(source)
            for onward, more_marks in self.moves(progress, label)
        ]

    def name(self, state: Any) -> str:
        return f"{self._model.name(state[0])}|{state[1]}"

    def moves(self, progress: int, label: int) -> list[tuple[int, int]]:
        """Where the property's automaton can go while the model reads this label, and with which marks."""
        found = self._known_moves.get((progress, label))
        if found is None:
            found, labels = [], self._model.labels
            met = sum([marks for goal, marks in self._goals if labels.compatible(label, goal, self._budget)])
            for target, own, marks, _ in self._watcher.graph.edges_of(progress):
                if own not in self._adopted:
                    self._adopted[own] = labels.adopt(self._watcher.labels, own, self._names)
                if labels.compatible(label, self._adopted[own], self._budget):
                    found.append((target, (marks | met) << self._model.acceptance.width))
            self._known_moves[progress, label] = found
        return found


def tabulate(system: System, place_of: Callable[[Any], int], size: size_t, budget: Budget) -> Graph:
    """Write down the system's edges between the places of a list, in a graph of at least this size.

    `place_of` is asked once about each initial state and each target of an edge, and raises if it has no place for it.
    """
    graph: Graph = Graph()
    places = {state: place_of(state) for state in dict.fromkeys(system.initial)}
    placed = list(places)
    for source in placed:
        budget.check(len(placed))
        start: size_t = graph.edges.size
        for target, marks in system.edges(source):
            place = places.get(target)
            if place is None:
                place = places[target] = place_of(target)
                placed.append(target)
            graph.edges.push(place, 0, marks)
        graph.close_row(places[source], start)
    graph.spans.extend_to(size)
    return graph
