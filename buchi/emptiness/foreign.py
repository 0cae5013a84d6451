"""Run another package's emptiness check, and verify any cycle that it claims."""

from __future__ import annotations

from collections.abc import Callable, Iterable

from buchi.automata.acceptance import Acceptance, numbers
from buchi.base.errors import UsageError
from buchi.emptiness.emerson_lei import GeneralSearch
from buchi.emptiness.witness import Witness
from buchi.kernel.meter import Meter
from buchi.kernel.vectors import Ids
from buchi.space.base import StateSpace


class SearchGraph:
    """What an algorithm from another package is given. States are integers.

    Attributes
    ----------
    initial : list of int
    condition : str
        The acceptance condition, as HOA writes it.
    """

    def __init__(self, space: StateSpace, acceptance: Acceptance, meter: Meter) -> None:
        self.initial = list(space.initial_states())
        self.condition = str(Acceptance(acceptance.formula, acceptance.width))
        self._space = space
        self._acceptance = acceptance
        self._meter = meter
        self._met = set(self.initial)
        self._expanded: set[int] = set()

    def successors(self, state: int) -> list[tuple[int, tuple[int, ...]]]:
        """The target and the marks of each edge that leaves a state. Raises when a limit is reached; let it pass."""
        if state not in self._met:
            raise UsageError(f"the algorithm asked for state {state!r}, which it has not been given")
        edges = self._space.edges(state)
        if state not in self._expanded:
            self._expanded.add(state)
            self._meter.states += 1
            self._meter.transitions += len(edges)
        self._meter.budget.check(self._meter.states)
        self._met.update(target for target, _, _ in edges)
        return [(target, numbers(marks)) for target, _, marks in edges]

    def accepts(self, marks: Iterable[int]) -> bool:
        """Does a cycle that sees exactly these marks accept?"""
        return self._acceptance.accepts(sum({1 << mark for mark in marks}))


def foreign_search(
    name: str,
    check: Callable[[SearchGraph], Iterable[int] | None],
    space: StateSpace,
    acceptance: Acceptance,
    meter: Meter,
) -> Witness | None:
    graph = SearchGraph(space, acceptance, meter)
    found = check(graph)
    meter.budget.check(meter.states)  # in case the algorithm swallowed a limit
    if found is None:
        return None
    region = set(found)
    witness = (
        GeneralSearch(space, acceptance, Meter(), whole=True).search(Ids(region)) if region <= graph._met else None
    )
    if witness is None:
        raise UsageError(f"the algorithm {name} returned states that hold no accepting cycle")
    return witness._replace(visited=Ids(graph._met).as_set())
