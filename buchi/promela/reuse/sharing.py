"""Formulas about one model are checked on one graph of it, which is compiled and explored once.

The graph has to show the propositions of all of them, and that may cost reductions which each would have had alone. So
a formula uses it only if it would be searched with the very same reductions. Its search then visits the same states.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cache, cached_property

from buchi.automata.automaton import Automaton
from buchi.automata.lasso import Lasso
from buchi.automata.model import Question
from buchi.automata.path import SpacePath
from buchi.automata.propositions import used_propositions
from buchi.base.errors import InputError, UsageError
from buchi.base.limits import Budget
from buchi.parsers.promela import syntax
from buchi.parsers.promela.unparse import unparse
from buchi.promela.explore.kept import ClaimMove, KeptGraph, KeptProduct
from buchi.promela.lower.observer import MOST_ATOMS, observer
from buchi.promela.model import PromelaModel
from buchi.promela.posed import Posed, Sightings
from buchi.promela.problem import PosedProblem, ProgramProblem
from buchi.promela.program import ir
from buchi.promela.program.layout import CLAIM_PID
from buchi.promela.program.proctypes import Option
from buchi.promela.program.schedule import Hop, Schedule, Turn
from buchi.promela.replay.interpreter import Interpreter

# A product has an id for each state of the graph with each location of the claim, whether it is reached or not.
MOST_LOCATIONS = 16
# The interpreter works out the claim's moves for each combination of values that occurs.
MOST_ATOMS_OF_A_CLAIM = 10


class _Group:
    """Formulas that might share a graph. Nothing is lowered or compiled until one of them asks."""

    def __init__(self) -> None:
        self.waiting: list[Question] = []
        self.atoms: dict[str, syntax.Node] = {}
        self.observed: dict[bool, Posed | None] = {}
        """The program beside the observer, for the formulas that are stutter-invariant and for the others."""
        self.graphs: dict[bool, _Graph] = {}


class _Graph:
    def __init__(self, observed: Posed, atoms: Sequence[str], budget: Budget) -> None:
        self.problem, self.atoms = ProgramProblem(observed, budget), list(atoms)
        self._begin()

    def revise(self) -> bool:
        was_in_vain = self.problem.revise()
        if was_in_vain:
            self._begin()
        return was_in_vain

    def _begin(self) -> None:
        self.kept = KeptGraph(self.problem.space, self.problem.posed.prepared.rules)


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
                    group.graphs[is_invariant] = _Graph(observed, list(group.atoms), budget)
                return SharedProblem(posed, group.graphs[is_invariant], budget)
        return None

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


class _Letter(Interpreter):
    """Evaluates the guards of a claim, given the values of its propositions."""

    def __init__(self, values: dict[ir.Expression, int]) -> None:
        self._values = values

    def value(self, node: ir.Expression) -> int:
        return self._values[node] if node in self._values else super().value(node)


class SharedProblem(PosedProblem):
    def __init__(self, posed: Posed, graph: _Graph, budget: Budget) -> None:
        claim, automaton = posed.prepared.program.claim, posed.prepared.checked.automaton
        assert claim and automaton
        self.posed, self._graph, self._budget = posed, graph, budget
        self.acceptance = posed.prepared.rules.acceptance
        used = used_propositions(automaton.labels) if claim.atoms else ()
        self._bits = [graph.atoms.index(name) for name in posed.prepared.atoms if name in used]
        assert len(self._bits) == len(claim.atoms)
        self._width, off_cycle = len(claim.locations), posed.reductions.off_cycle

        @cache
        def options(location: int, values: int) -> tuple[list[Option], list[Option]]:
            """Those that the claim can take, and fail in; and the others that it can take."""
            letter = _Letter({atom: values >> at & 1 for at, atom in enumerate(claim.atoms)})
            able = [option for option in claim.locations[location].options if letter.value(option.action.guard)]
            return [one for one in able if one.action.effects], [one for one in able if not one.action.effects]

        def moves(location: int, values: int) -> tuple[bool, list[ClaimMove]]:
            failing, onward = options(location, values)
            return bool(failing), [(to.target.number, marks, to.target in off_cycle) for to, _, _, marks in onward]

        # These are no methods, so that the space does not refer back to the problem and is freed with it.
        self._options, self._moves = options, moves
        self._begin()

    def revise(self) -> bool:
        was_in_vain = self._graph.revise()
        if was_in_vain:
            self._begin()
        return was_in_vain

    def sightings(self) -> Sightings:
        return self._graph.problem.sightings()

    def lasso(self, path: SpacePath) -> Lasso:
        parts = ([self._hop(*edge) for edge in edges if edge[0]] for edges in (path.prefix, path.cycle))
        return self.posed.retraced(Schedule(*parts), self._budget)

    def automaton(self, budget: Budget) -> Automaton:
        return ProgramProblem(self.posed, budget).automaton(budget)

    def _begin(self) -> None:
        rules = self.posed.prepared.rules
        self.space = self._space = KeptProduct(self._graph.kept, self._width, self._bits, self._moves, rules)

    @cached_property
    def _own_actions(self) -> dict[object, object]:
        observed = self._graph.problem.posed.prepared.program
        return dict(zip(observed.actions(), self.posed.prepared.program.actions(), strict=True))

    def _hop(self, state: int, position: int) -> Hop:
        """What happens on an edge that leaves a state other than the sink."""
        own, location, values, process_fails = self._space.parts(state)
        failing, onward = self._options(location, values)
        violations = int(self.posed.prepared.rules.finds_failures and bool(failing or process_fails))
        if position < violations and failing:
            return Hop([Turn(CLAIM_PID, failing[0].action, 1)], [])
        step, move = (-1, 0) if position < violations else divmod(position - violations, len(onward))
        hop = self._graph.kept.space.hop(own, step + process_fails)
        turns = [turn._replace(action=self._own_actions[turn.action]) for turn in hop.turns]
        return Hop([Turn(CLAIM_PID, onward[move].action, 1)], turns, hop.is_endless)
