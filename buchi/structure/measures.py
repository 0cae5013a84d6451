"""All the measures of one graph, by the names of its states, each worked out when it is first asked for."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import cached_property, wraps
from typing import Any, NamedTuple, TypeVar

from buchi.automata.acceptance import numbers
from buchi.automata.automaton import Automaton
from buchi.base.limits import Budget
from buchi.kernel.bulk import no_collection
from buchi.kernel.meter import Meter
from buchi.kernel.vectors import Ids
from buchi.space.components import Components
from buchi.structure import boruvka, hooking, peeling, planarity
from buchi.structure.biconnectivity import Biconnectivity
from buchi.structure.condensation import Condensation
from buchi.structure.grouping import grouped, pick, pick_ids, pick_pairs
from buchi.structure.loops import accepting_components
from buchi.structure.reachability import breadth_first, others
from buchi.structure.undirected import Undirected

Pair = tuple[str, str]
_Value = TypeVar("_Value")


class Loop(NamedTuple):
    """A strong component that has a cycle."""

    component: int
    """Its place in `strong_components`."""
    accepting: bool
    reachable: bool
    missing_marks: tuple[int, ...]
    """Of a rejecting one: the sets under Inf that it does not see."""
    fin_marks: tuple[int, ...]
    """Of a rejecting one: the sets under Fin that it does see."""


def _measure(work: Callable[[Any], _Value]) -> cached_property[_Value]:
    @wraps(work)
    def measured(self: Measures) -> _Value:
        self._budget.check()
        with no_collection():
            return work(self)

    return cached_property(measured)


class Measures:
    """The measures of a graph, which cover all its states, reachable or not.

    The undirected measures ignore direction, self-loops and parallel edges.
    """

    def __init__(self, automaton: Automaton, budget: Budget) -> None:
        self._automaton = automaton
        self._graph = automaton.graph
        self._budget = budget
        self.states: int = len(automaton.graph)
        self.transitions: int = automaton.graph.edge_count

    @_measure
    def reachable(self) -> int:
        """How many states the initial ones lead to."""
        return len(self._layers[1])

    @_measure
    def unreachable(self) -> list[str]:
        return self._named(others(self._graph, self._layers[1]))

    @_measure
    def dead_ends(self) -> list[str]:
        """The states without successors."""
        return self._named(self._graph.dead_ends())

    @_measure
    def sccs(self) -> int:
        """How many strong components there are."""
        return self._components.count

    @_measure
    def strong_components(self) -> list[list[str]]:
        """The strong components, in topological order."""
        return grouped(self._condensation.component_of, self._names)

    @_measure
    def loops(self) -> list[Loop]:
        """The strong components that have a cycle, and why those that reject do."""
        components, acceptance = self._components, self._automaton.acceptance
        reached = pick_ids(components.of, self._layers[1]).as_set()
        loops = []
        for number, accepts in reversed(accepting_components(self._automaton, components, self._budget).items()):
            marks = components.marks(number) or 0
            faults = (0, 0) if accepts else (acceptance.inf_sets & ~marks, acceptance.fin_sets & marks)
            loops.append(Loop(components.count - 1 - number, accepts, number in reached, *map(numbers, faults)))
        return loops

    @_measure
    def condensation(self) -> list[tuple[int, int]]:
        """The edges between strong components, by their places in `strong_components`."""
        return list(zip(self._condensation.tails, self._condensation.heads, strict=True))

    @_measure
    def cyclic_core(self) -> list[str]:
        """The states on a cycle or on a path between two."""
        return self._named(peeling.cyclic_core(self._graph))

    @_measure
    def broken_edges(self) -> list[Pair]:
        """Edges without which the graph is acyclic."""
        return self._pairs(self._circuits.tails, self._circuits.heads)

    def circuits(self) -> Iterator[list[str]]:
        """The circuit that each of `broken_edges` closes. Together they can be far larger than the graph."""
        return ([self._names[state] for state in circuit] for circuit in self._circuits)

    @_measure
    def depth(self) -> int:
        """The most steps that any reachable state needs."""
        return self._layers[0][self.reachable - 1] if self.reachable else 0

    @_measure
    def layers(self) -> list[list[str]]:
        """The reachable states, by their distance from the start."""
        return grouped(self._layers[0], self._names, self._layers[1])

    @_measure
    def topological_order(self) -> list[str]:
        """All states; an edge leads back only inside a strong component."""
        return self._named(self._condensation.order)

    @_measure
    def edge_levels(self) -> list[list[Pair]]:
        """The edges between strong components, by the longest path of such edges before them."""
        levels, sources, targets = self._condensation.edge_levels()
        return grouped(levels, self._pairs(sources, targets))

    @_measure
    def components(self) -> int:
        """How many connected components there are."""
        return len(hooking.connect(self._undirected)[0])

    @_measure
    def articulation_points(self) -> list[str]:
        """The states whose loss splits their component."""
        return self._named(self._biconnectivity.articulation_points())

    @_measure
    def bridges(self) -> list[Pair]:
        """The edges whose loss splits their component."""
        return self._pairs(*self._biconnectivity.bridges())

    @_measure
    def biconnected_components(self) -> list[list[str]]:
        blocks, members = self._biconnectivity.blocks()
        return grouped(blocks, self._names, members)

    @_measure
    def spanning_forest(self) -> list[Pair]:
        """The lightest set of edges that keeps each component connected."""
        return self._pairs(
            pick_ids(self._undirected.lows, self._forest), pick_ids(self._undirected.highs, self._forest)
        )

    @_measure
    def spanning_weight(self) -> float:
        return self._undirected.weight_of(self._forest)

    @_measure
    def planar(self) -> bool:
        return planarity.is_planar(self._undirected)

    @_measure
    def _names(self) -> list[str]:
        names = self._automaton.names
        return list(map(str, range(self.states)) if names is None else names)

    @_measure
    def _layers(self) -> tuple[Ids, Ids]:
        return breadth_first(self._graph, Ids(self._automaton.initial))

    @_measure
    def _components(self) -> Components:
        return Components(self._graph, Meter(self._budget))

    @_measure
    def _condensation(self) -> Condensation:
        return Condensation(self._graph, self._components)

    @_measure
    def _circuits(self) -> peeling.Circuits:
        return peeling.Circuits(self._graph)

    @_measure
    def _undirected(self) -> Undirected:
        return Undirected(self._graph)

    @_measure
    def _biconnectivity(self) -> Biconnectivity:
        return Biconnectivity(self._undirected)

    @_measure
    def _forest(self) -> Ids:
        return boruvka.spanning_forest(self._undirected)

    def _named(self, states: Ids) -> list[str]:
        return pick(self._names, states) if len(states) else []

    def _pairs(self, firsts: Ids, seconds: Ids) -> list[Pair]:
        return pick_pairs(self._names, firsts, seconds)
