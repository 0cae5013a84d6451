"""The problem of one formula on a graph that it shares with others."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache, cached_property

from buchi.automata.automaton import Automaton
from buchi.automata.lasso import Lasso
from buchi.automata.path import SpacePath
from buchi.automata.propositions import used_propositions
from buchi.base.limits import Budget
from buchi.promela.explore.kept import ClaimMove, KeptGraph, KeptProduct
from buchi.promela.posed import Posed, Sightings
from buchi.promela.problem import PosedProblem, ProgramProblem
from buchi.promela.program import ir
from buchi.promela.program.layout import CLAIM_PID
from buchi.promela.program.proctypes import Option
from buchi.promela.program.schedule import Hop, Schedule, Turn
from buchi.promela.replay.interpreter import Interpreter


class SharedGraph:
    """The program beside an observer of these atoms, compiled; and the rows that searches have asked for."""

    def __init__(self, observed: Posed, atoms: Sequence[str], budget: Budget) -> None:
        self.problem, self.atoms = ProgramProblem(observed, budget), list(atoms)
        self.pays = False
        """Is it known that several formulas need much of it?"""
        self.most_visited = 0
        self._begin()

    def revise(self) -> bool:
        was_in_vain = self.problem.revise()
        if was_in_vain:
            self._begin()
        return was_in_vain

    def _begin(self) -> None:
        self.kept = KeptGraph(self.problem.space, self.problem.posed.prepared.rules)


class _Letter(Interpreter):
    """Evaluates the guards of a claim, given the values of its propositions."""

    def __init__(self, values: dict[ir.Expression, int]) -> None:
        self._values = values

    def value(self, node: ir.Expression) -> int:
        return self._values[node] if node in self._values else super().value(node)


class SharedProblem(PosedProblem):
    def __init__(self, posed: Posed, graph: SharedGraph, budget: Budget) -> None:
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
