"""The cases and parts of a formula, put together as one property beside a model.

The cases use the same acceptance sets, since a run stays in one of them. First come the sets that every run must see;
a case that needs fewer has the rest on all its moves. Then come the marks of conditions that are not generalised Büchi.
If cases differ in those conditions, each condition has one more set, which says that it is the one in force.
"""

from __future__ import annotations

from typing import NamedTuple

from buchi.automata.acceptance import Acceptance, Formula, join, numbers, substitute
from buchi.automata.automaton import Automaton
from buchi.automata.labels import ALWAYS, LabelTable
from buchi.base.limits import Budget
from buchi.problems.splitting import Case, Splitting, require_sets
from buchi.space.components import Components
from buchi.space.conjunctions import Conjunction, Conjunctions
from buchi.space.monitor import Monitor


class _Part(NamedTuple):
    """A generalised Büchi automaton over the model's labels. Its edges are (source, target, label, marks)."""

    size: int
    initial: list[int]
    edges: list[tuple[int, int, int, int]]
    sets: int


def combined(
    splitting: Splitting,
    labels: LabelTable,
    model_acceptance: Acceptance,
    names: dict[str, str],
    budget: Budget,
    wants_best: bool,
) -> Conjunctions:
    """`names` gives the model's name for each proposition."""
    cases = [case for case in splitting.cases if not any(map(is_plainly_empty, case.parts))]
    automata = {id(part): part for case in cases for part in case.parts}
    adopted = {key: _Prepared(_adopted(part, labels, names, budget)) for key, part in automata.items()}
    merged = _merged(cases, adopted, {id(part) for part in splitting.eventualities})
    layout = _Layout(merged, model_acceptance.width)
    acceptance = Acceptance(join("&", [model_acceptance.formula, layout.formula()]), layout.end)
    conjunctions = []
    for case, parts in merged:
        places, condition_marks, flipped = layout.places(case, parts)
        monitors = [one.monitor(place, acceptance, labels, budget) for one, place in zip(parts, places, strict=True)]
        conditions = [(labels.adopt(splitting.labels, own, names), mark) for own, mark in condition_marks]
        conjunctions.append(Conjunction.of(monitors, conditions, flipped))
    return Conjunctions(conjunctions, acceptance, labels, budget, wants_best)


def is_plainly_empty(automaton: Automaton) -> bool:
    return automaton.acceptance.formula is False or not automaton.graph.edge_count


class _Prepared:
    """A part, and what its components show. In a weak part, a component's cycles either all accept or all do not."""

    def __init__(self, part: _Part) -> None:
        self.part, self._every = part, (1 << part.sets) - 1
        plain = [(source, target, label, False, marks) for source, target, label, marks in part.edges]
        components = Components(Monitor.graph_of(part.size, plain))
        self._component = list(components.of)
        self._accepts = [components.marks(own) == self._every for own in self._component]
        self.is_weak = all(edge[3] == self._every for edge in part.edges if self._is_on_accepting_cycle(*edge[:2]))
        self.can_stall = any(
            components.marks(own) not in (None, self._every) for own in range(components.count)
        )  # can a run go on for ever without accepting?
        self._monitors: dict[int, Monitor] = {}

    def _is_on_accepting_cycle(self, source: int, target: int) -> bool:
        return self._accepts[source] and self._component[source] == self._component[target]

    def monitor(self, first_set: int, acceptance: Acceptance, labels: LabelTable, budget: Budget) -> Monitor:
        """A weak part marks the edges that do not accept, so that all weak parts can share one flipped set."""
        if first_set not in self._monitors:
            edges = []
            for source, target, label, marks in self.part.edges:
                shown = self.can_stall and not self._is_on_accepting_cycle(source, target) if self.is_weak else marks
                edges.append((source, target, label, not self._accepts[target], shown << first_set))
            graph = Monitor.graph_of(self.part.size, edges)
            self._monitors[first_set] = Monitor(graph, self.part.initial, acceptance, labels, budget)
        return self._monitors[first_set]


class _Layout:
    """Which acceptance set stands for what."""

    def __init__(self, cases: list[tuple[Case, list[_Prepared]]], start: int) -> None:
        general = [case.acceptance for case, _ in cases if not case.acceptance.is_generalized_buchi]
        self._start = start
        self._general = start + max((self._buchi_sets(*case) for case in cases), default=0)
        self._selectors = self._general + max((acceptance.width for acceptance in general), default=0)
        self._formulas = list(dict.fromkeys(self._general_formula(case) for case, _ in cases))
        self._selects = len(self._formulas) > 1
        self.end = self._selectors + len(self._formulas) * self._selects
        require_sets(self.end)

    @staticmethod
    def _buchi_sets(case: Case, parts: list[_Prepared]) -> int:
        goals = case.acceptance.inf_sets.bit_count() * case.acceptance.is_generalized_buchi
        shared = any(one.is_weak and one.can_stall for one in parts)
        return shared + sum(one.part.sets for one in parts if not one.is_weak) + goals

    def _general_formula(self, case: Case) -> Formula:
        if case.acceptance.is_generalized_buchi:
            return True
        return substitute(case.acceptance.formula, lambda kind, number: (kind, number + self._general))

    def formula(self) -> Formula:
        choices = [
            join("&", [("Inf", selector) if self._selects else True, formula])
            for selector, formula in enumerate(self._formulas, self._selectors)
        ]
        return join("&", [*(("Inf", one) for one in range(self._start, self._general)), join("|", choices or [True])])

    def places(self, case: Case, parts: list[_Prepared]) -> tuple[list[int], list[tuple[int, int]], int]:
        """Return the first set of each part, each condition with its mark, and the marks that the case flips."""
        shares = any(one.is_weak and one.can_stall for one in parts)
        free, places = self._start + shares, []
        for one in parts:
            places.append(self._start if one.is_weak else free)
            free += 0 if one.is_weak else one.part.sets
        if case.acceptance.is_generalized_buchi:
            goals = [case.conditions[number] for number in numbers(case.acceptance.inf_sets)]
            conditions = [(label, 1 << number) for number, label in enumerate(goals, free)]
            free += len(goals)
        else:
            conditions = [(label, 1 << number) for number, label in enumerate(case.conditions, self._general)]
        selector = self._selects << self._selectors + self._formulas.index(self._general_formula(case))
        return places, conditions, shares << self._start | (1 << self._general) - (1 << free) | selector


def _adopted(automaton: Automaton, labels: LabelTable, names: dict[str, str], budget: Budget) -> _Part:
    graph, needed = automaton.graph, numbers(automaton.acceptance.inf_sets)
    adopted: dict[int, int] = {}
    edges = []
    for state in range(len(graph)):
        budget.check()
        for target, label, marks, _ in graph.edges_of(state):
            if label not in adopted:
                adopted[label] = labels.adopt(automaton.labels, label, names)
            edges.append(
                (state, target, adopted[label], sum((marks >> old & 1) << at for at, old in enumerate(needed)))
            )
    return _Part(len(graph), automaton.initial, edges, len(needed))


def _merged(
    cases: list[Case], adopted: dict[int, _Prepared], eventualities: set[int]
) -> list[tuple[Case, list[_Prepared]]]:
    """Make one case of those that differ only in an eventuality, so that a run need not choose before it happens."""
    common = set.intersection(*({id(part) for part in case.parts} for case in cases)) if cases else set()
    groups: dict[object, list[Case]] = {}
    for place, case in enumerate(cases):
        own = [id(part) for part in case.parts if id(part) not in common]
        is_alike = len(own) == 1 and own[0] in eventualities
        groups.setdefault((*case.conditions, case.acceptance.formula, None) if is_alike else place, []).append(case)
    merged = []
    for group in groups.values():
        parts = [adopted[id(part)] for part in group[0].parts if len(group) == 1 or id(part) in common]
        if len(group) > 1:
            choices = [adopted[id(part)].part for case in group for part in case.parts if id(part) not in common]
            parts.append(_Prepared(_any_eventuality(choices)))
        merged.append((group[0], parts))
    return merged


def _any_eventuality(parts: list[_Part]) -> _Part:
    """Return the union of these. State 0 waits, and may at any step begin a run of any of them."""
    sets = max(1, *(part.sets for part in parts))
    size, edges = 1, [(0, 0, ALWAYS, 0)]
    for part in parts:
        padding = (1 << sets) - (1 << part.sets)
        for source, target, label, marks in part.edges:
            edges.append((size + source, size + target, label, marks | padding))
            # A run that only waits in the part can wait here.
            if source in part.initial and (source != target or marks or not part.sets):
                edges.append((0, size + target, label, 0))
        size += part.size
    # Among the edges of state 0, the searches should try waiting last.
    return _Part(size, [0], [*edges[1:], edges[0]], sets)
