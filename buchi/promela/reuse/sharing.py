"""Formulas about one model are checked on one graph of it, which is compiled and explored once.

The graph has to show the propositions of all of them, and that may cost reductions which each would have had alone. So
a formula uses it only if it would be searched with the very same reductions. Its search then visits the same states.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace

from buchi.automata.model import Question
from buchi.base.errors import InputError, LimitReached, UsageError
from buchi.base.limits import Budget, Limits
from buchi.emptiness.decision import Decision, Strategy
from buchi.parsers.promela import syntax
from buchi.parsers.promela.unparse import unparse
from buchi.problems.problem import StartAgain
from buchi.promela.lower.observer import MOST_ATOMS, observer
from buchi.promela.model import PromelaModel
from buchi.promela.posed import Posed
from buchi.promela.program import ir
from buchi.promela.reuse.shared_problem import SharedGraph, SharedProblem

# A product has an id for each state of the graph with each location of the claim, whether it is reached or not.
MOST_LOCATIONS = 16
# The interpreter works out the claim's moves for each combination of values that occurs.
MOST_ATOMS_OF_A_CLAIM = 10
# Keeping a row makes a search about a fifth slower. So one that adds more than a few states to a graph goes on only if
# the later formulas will visit many. That is tried out, unless there are so many formulas that some surely will.
FEW_STATES, MANY_STATES, MANY_FORMULAS = 20_000, 200_000, 12
SECONDS_TO_TRY_A_FORMULA = 1.0


class _Group:
    """Formulas that might share a graph. Nothing is lowered or compiled until one of them asks."""

    def __init__(self) -> None:
        self.waiting: list[Question] = []
        self.atoms: dict[str, syntax.Node] = {}
        self.observed: dict[bool, Posed | None] = {}
        """The program beside the observer, for the formulas that are stutter-invariant and for the others."""
        self.graphs: dict[bool, SharedGraph] = {}


class Sharing:
    """The graphs for the questions about one model. Call `passed` after each question."""

    def __init__(self, model: PromelaModel, questions: Sequence[Question]) -> None:
        self._model = model
        # A formula first tries to share with all others, and then with those about the same variables.
        by_subject: dict[Hashable, list[_Group]] = {}
        self._groups: dict[Question, list[_Group]] = {}
        for question in questions:
            with suppress(InputError, UsageError):  # that is reported when its turn comes
                if (formula := model.formula(question)) and len(formula.atoms) <= MOST_ATOMS_OF_A_CLAIM:
                    self._groups[question] = [
                        _joined(by_subject.setdefault(subject, []), question, formula.atoms)
                        for subject in (None, frozenset(_subjects(formula.tree)))
                    ]

    def problem(self, asked: Question, posed: Posed, budget: Budget) -> SharedProblem | None:
        """Return the problem of `posed`, which was made for one of the questions, on a shared graph if that pays."""
        if not _may_share(posed):
            return None
        is_invariant = bool(posed.prepared.stutter_invariant)
        for group in self._groups.get(asked, ()):
            if is_invariant not in group.graphs and len(group.waiting) < 2:
                continue
            if is_invariant not in group.observed:
                group.observed[is_invariant] = self._observed(group, posed, budget)
            observed = group.observed[is_invariant]
            if observed and _what_is_explored(observed) == _what_is_explored(posed):
                if is_invariant not in group.graphs:
                    group.graphs[is_invariant] = SharedGraph(observed, list(group.atoms), budget)
                graph, later = group.graphs[is_invariant], group.waiting[1:]
                return SharedProblem(posed, graph, budget) if self._pays(graph, posed, later, budget) else None
        return None

    def _pays(self, graph: SharedGraph, posed: Posed, later: list[Question], budget: Budget) -> bool:
        graph.pays |= len(later) >= MANY_FORMULAS
        room = graph.most_visited + FEW_STATES
        if graph.pays or (budget.limits.states or room + 1) <= room:
            return True
        if _states_visited(graph, posed, room, budget) is not None:
            return True
        left = MANY_STATES
        for question in later:
            budget.check()
            brief = Budget(Limits(SECONDS_TO_TRY_A_FORMULA), budget.progress)
            with suppress(InputError, UsageError, LimitReached):  # that is reported when its turn comes
                other = self._model.posed(question, brief)
                if _may_share(other) and _what_is_explored(other) == _what_is_explored(posed):
                    visited = _states_visited(graph, other, left, budget)
                    left -= left if visited is None else visited
            if not left:
                graph.pays = True
                break
        return graph.pays

    def passed(self, asked: Question) -> None:
        for group in self._groups.get(asked, ()):
            if asked in group.waiting:
                group.waiting.remove(asked)
            if not group.waiting:
                group.graphs.clear()

    def give_up(self) -> bool:
        """Free all graphs, and make no more. Return whether there was one."""
        had_graph = any(group.graphs for groups in self._groups.values() for group in groups)
        self._groups.clear()
        return had_graph

    def _observed(self, group: _Group, posed: Posed, budget: Budget) -> Posed | None:
        """None if some proposition is wrong or may fail, which must not concern the other formulas."""
        # Failures are wanted even if this is a mission, since the next question may not be one.
        question = replace(posed.question, mission=None, soft=())
        try:
            watching = observer(list(group.atoms.values()), bool(posed.prepared.stutter_invariant))
            observed = self._model.posed_with(question, watching, group.atoms, budget)
        except (InputError, UsageError):
            return None
        is_plain = not observed.prepared.rules.has_accept_labels and not ir.may_fail(*observed.prepared.atoms.values())
        return observed if is_plain else None


def _joined(groups: list[_Group], question: Question, atoms: dict[str, syntax.Node]) -> _Group:
    """Add a question to the last of these groups, or to a new one if the letters would have too many bits."""
    most = MOST_ATOMS // 2 if question.assumed_fairness else MOST_ATOMS  # fairness takes a bit for each process
    if not groups or len(groups[-1].atoms | atoms) > most:
        groups.append(_Group())
    groups[-1].waiting.append(question)
    groups[-1].atoms |= atoms
    return groups[-1]


def _states_visited(graph: SharedGraph, posed: Posed, most: int, budget: Budget) -> int | None:
    """How many states does it take to decide a formula on the graph? None if more than `most`."""
    problem = SharedProblem(posed, graph, budget)
    decision = Decision(problem.space, problem.acceptance, Strategy(threads=1), budget.with_states(most))
    try:
        decision.is_empty()
    except StartAgain:
        graph.revise()
        return None
    except LimitReached:
        if decision.meter.states <= most:
            raise
        return None
    graph.most_visited = max(graph.most_visited, decision.meter.states)
    return min(decision.meter.states, most)


def _subjects(tree: syntax.Node) -> Iterator[str]:
    """The variables, elements and labels that a formula speaks of."""
    return (unparse(node) for node in syntax.walk(tree) if isinstance(node, syntax.Name | syntax.Remote))


def _may_share(posed: Posed) -> bool:
    question, prepared, _, formula = posed
    claim = prepared.program.claim
    is_small = formula and claim and prepared.checked.automaton and len(claim.locations) <= MOST_LOCATIONS
    return bool(is_small) and not (question.coverage or question.reduce == "audit" or prepared.rules.is_strongly_fair)


def _what_is_explored(posed: Posed) -> object:
    """All about a program and its reductions that a formula can have an effect on."""
    program, found = posed.prepared.program, posed.reductions
    places = [location for proctype in program.proctypes for location in proctype.locations]
    return (
        program.features,
        posed.prepared.rules.fair_count,
        [(at in found.eager, at in found.loop_heads, at in found.departures.ends) for at in places],
        [found.forgets.get(action) for action in program.actions()],
        (found.forgotten_spans, found.unread_fields.bit_count(), found.off.keys()),
        (len(found.watch.sites), found.watch.shared is None, set(found.watch.shared or ())),
        found.departures.despite_runs,
    )
