"""Smaller automata with the same verdict."""

from __future__ import annotations

from collections.abc import Callable, Iterable

from buchi.automata.acceptance import Acceptance
from buchi.automata.automaton import Automaton
from buchi.automata.graph import GraphBuilder
from buchi.base.limits import Budget
from buchi.kernel.vectors import Ids
from buchi.space.components import Components
from buchi.structure.digraph import transposed
from buchi.structure.loops import accepting_components
from buchi.structure.reachability import breadth_first

_Edge = tuple[int, int, int, float]


def trim(automaton: Automaton, budget: Budget) -> Automaton:
    """Remove the states that are on no accepting run. The language stays the same."""
    graph = automaton.graph
    components = Components(graph)
    accepts = accepting_components(automaton, components, budget)
    goals = Ids(state for state, component in enumerate(components.of) if accepts.get(component))
    reachable = breadth_first(graph, Ids(automaton.initial))[1].as_set()
    kept = sorted(state for state in breadth_first(transposed(graph), goals)[1] if state in reachable)
    return _rebuilt(automaton, kept, graph.edges_of, automaton.acceptance, budget)


def contract(automaton: Automaton, budget: Budget) -> Automaton:
    """Replace each unbranched path by two edges, the second of which has the weights and marks of the rest.

    Algorithm D of Leifman and Petrova, "Некоторые алгоритмы для анализа ориентированных графов", 1964.
    Emptiness stays the same, but not the language: the second edge keeps only its own label.
    """
    graph, backward = automaton.graph, transposed(automaton.graph)
    states, initial = range(len(graph)), set(automaton.initial)
    inner = {state for state in states if len(graph.edges_of(state)) == len(backward.edges_of(state)) == 1} - initial
    shortcuts: dict[int, _Edge] = {}
    skipped: set[int] = set()

    def follow(second: int) -> None:
        target, label, marks, weight = graph.edge(second, 0)
        while target in inner and target != second:
            skipped.add(target)
            target, _, more_marks, more_weight = graph.edge(target, 0)
            marks, weight = marks | more_marks, weight + more_weight
        shortcuts[second] = (target, label, marks, weight)

    for state in sorted(inner, key=lambda state: (backward.edge(state, 0)[0] in inner, state)):
        if state not in skipped:  # starts of paths come first; what is left after them is an isolated ring
            follow(state)

    def edges_of(state: int) -> list[_Edge]:
        return [shortcuts[state]] if state in shortcuts else graph.edges_of(state)

    # One edge may now be both in a set and in its complement, so complements become sets of their own.
    acceptance = Acceptance(automaton.acceptance.formula, automaton.acceptance.width)
    return _rebuilt(automaton, [state for state in states if state not in skipped], edges_of, acceptance, budget)


def _rebuilt(
    automaton: Automaton,
    kept: list[int],
    edges_of: Callable[[int], Iterable[_Edge]],
    acceptance: Acceptance,
    budget: Budget,
) -> Automaton:
    numbers = {state: number for number, state in enumerate(kept)}
    builder = GraphBuilder()
    for state, number in numbers.items():
        budget.check()
        builder.mark_state(number, automaton.graph.marks_of(state))
        for target, label, marks, weight in edges_of(state):
            if target in numbers:
                builder.add(number, numbers[target], label, marks, weight)
    initial = [numbers[state] for state in automaton.initial if state in numbers]
    names = [automaton.name(state) for state in kept]
    smaller = Automaton(automaton.source, builder.build(len(kept)), automaton.labels, acceptance, initial, names)
    smaller.title = automaton.title
    smaller.captions = {numbers[state]: caption for state, caption in automaton.captions.items() if state in numbers}
    return smaller
