"""One question about one program, compiled and ready to be searched."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Iterator
from contextlib import suppress
from itertools import count
from threading import Lock
from typing import TYPE_CHECKING, Any

from buchi.automata.automaton import Automaton
from buchi.automata.lasso import Lasso
from buchi.automata.model import refuse_strong_fairness
from buchi.automata.path import SpacePath
from buchi.base.errors import LimitReached, UsageError
from buchi.base.limits import Budget
from buchi.kernel.meter import Meter
from buchi.problems.problem import Problem, StartAgain
from buchi.promela.compile.checklist import Checklist
from buchi.promela.compile.codegen import FUNCTIONS, module_text
from buchi.promela.compile.native import NativeCode, give_back_pages
from buchi.promela.explore.machine import Machine
from buchi.promela.explore.packing import Packer
from buchi.promela.explore.sampling import Sampler
from buchi.promela.explore.space import ProgramSpace
from buchi.promela.lower.channels import always_fails
from buchi.promela.lower.claims import changing_bits
from buchi.promela.lower.preparation import Prepared
from buchi.promela.posed import Posed, Sightings
from buchi.promela.program.schedule import Schedule
from buchi.promela.reduce.reductions import Reductions
from buchi.promela.replay.semantics import Semantics
from buchi.space.exploration import Exploration

if TYPE_CHECKING:
    from buchi.emptiness.decision import Decision, Strategy
    from buchi.emptiness.fair_decision import FairDecision
    from buchi.promela.bitstate.passes import Target

# Optimised code is only a little faster, and repays its compilation from about so many states, or steps within
# them, for each line.
STATES_PER_LINE = 2000
SHORT_SEARCH = 100_000
MOST_WALKS = 6
# The interpreter takes a few seconds for so many states.
MOST_AUDITED_BESIDE_A_COUNTEREXAMPLE = 5000


class _Compiler:
    """Gives a machine plain code at once, and optimised code on request."""

    def __init__(
        self, prepared: Prepared, reductions: Reductions, machine: Machine, checklist: Checklist | None
    ) -> None:
        self.text = module_text(prepared.program, reductions, checklist, prepared.rules.fairness == "choices")
        self._count = sum(1 for _ in prepared.program.with_claim())
        self._machine = machine
        self._unoptimized = Lock()
        self._install(optimize=False)

    def warm_up(self, effort: int) -> int:
        """Do what repays itself once a search has made this effort; returns the effort at which to be called again."""
        long_search = STATES_PER_LINE * self.text.count("\n")
        if effort >= long_search:
            self.optimize()
        give_back_pages()
        return long_search if effort < long_search else -1

    def optimize(self) -> None:
        if self._unoptimized.acquire(blocking=False):  # the first thread to ask does it, and the others go on
            self._install(optimize=True)

    def _install(self, optimize: bool) -> None:
        code = NativeCode(self.text, optimize)
        self._machine.install([[code.address(f"{name}{at}") for name in FUNCTIONS] for at in range(self._count)], code)


class PosedProblem(Problem):
    """What is the same for all ways to search a program: how the answer is put in the words of the model."""

    posed: Posed

    @abstractmethod
    def sightings(self) -> Sightings:
        """What the search has seen beside its verdict."""

    def reductions(self) -> dict[str, str | None]:
        return self.posed.reductions_off()

    def unreached(self) -> list[dict[str, Any]] | None:
        return self.posed.unreached(self.sightings())

    def warnings(self, empty: bool, budget: Budget) -> list[str]:
        return self.posed.warnings(empty, self.sightings())


class ProgramProblem(PosedProblem):
    def __init__(self, posed: Posed, budget: Budget) -> None:
        question, prepared, reductions = posed.question, posed.prepared, posed.reductions
        self.posed, self._prepared, self._reductions, self._budget = posed, prepared, reductions, budget
        self._is_audited = question.reduce == "audit"
        self._start = Semantics(prepared.program).initial(prepared.file).vector
        self._machine = Machine(prepared.program, reductions)
        self._checklist = Checklist(prepared.program) if question.coverage else None
        self._compiler = _Compiler(prepared, reductions, self._machine, self._checklist)
        self.acceptance = prepared.rules.acceptance
        self._begin()

    def revise(self) -> bool:
        was_in_vain = self._machine.assumptions.revise()
        if was_in_vain:
            self._begin()
        return was_in_vain

    def decision(self, strategy: Strategy, budget: Budget) -> Decision | FairDecision:
        if not self._prepared.rules.is_strongly_fair:
            return super().decision(strategy, budget)
        from buchi.emptiness.fair_decision import FairDecision
        from buchi.promela.explore.demands import ProgramDemands

        if strategy.algorithm != "auto":
            refuse_strong_fairness(self._prepared.rules.fairness, "--algorithm")
        demands = ProgramDemands(self._space, self._prepared.program, self._prepared.rules.fairness == "choices")
        return FairDecision(self._space, demands, self.acceptance, budget)

    def shortest_lasso(self, path: SpacePath, budget: Budget) -> tuple[Lasso, bool]:
        if self._prepared.rules.is_strongly_fair:  # a shorter cycle might starve something
            return self.lasso(path), False
        return super().shortest_lasso(path, budget)

    def confirm(self, empty: bool, budget: Budget) -> list[str]:
        if not self._is_audited:
            return []
        from buchi.promela.audit.expansions import audit

        if empty:
            audit(self._settled_graph(budget), self._space, self._prepared, self._reductions, budget)
            return []
        # The interpreter has confirmed the counterexample, so this need not go on for as long as the model would.
        bounded = budget.with_states(budget.limits.states or MOST_AUDITED_BESIDE_A_COUNTEREXAMPLE)
        try:
            audit(self._settled_graph(bounded), self._space, self._prepared, self._reductions, bounded)
        except LimitReached as stop:
            return [f"the counterexample is confirmed, but not every reduction: the audit {stop}"]
        return []

    def _settled_graph(self, budget: Budget) -> Exploration:
        """All of the space, once none of its assumptions is in doubt."""
        while True:
            with suppress(StartAgain):
                explored = Exploration(self._space, Meter(budget)).expand()
            if not self.revise():
                return explored

    def lasso(self, path: SpacePath) -> Lasso:
        return self.posed.retraced(self._schedule(path), self._budget)

    def failures(self, way: list[tuple[int, int]], state: int) -> Iterator[Lasso]:
        """Yield a counterexample for each violation in the state that these edges lead to."""
        prefix = [self._space.hop(*edge) for edge in way]
        for last in self._space.failing_hops(state):
            yield self.posed.retraced(Schedule([*prefix, last], []), self._budget)

    def is_cycle(self, path: SpacePath) -> bool:
        """Is the path's cycle one of the program, and not the sink's loop?"""
        return self._space.vector(path.cycle[0][0]) is not None

    @property
    def may_cycle(self) -> bool:
        """Could a cycle be accepted? Not if the claim can get to its accepting cycles only by failing."""
        claim = self._prepared.program.claim
        if claim is None or self._prepared.rules.has_accept_labels:
            return self._prepared.rules.has_accept_labels
        reached = [claim.locations[0]]
        known = set(reached)
        for location in reached:
            targets = {action.target for action in location.actions if not always_fails(action.effects)} - known
            known |= targets
            reached += targets
        return not known.issubset(self._reductions.off_cycle)

    def target(self) -> Target:
        """The problem as a bitstate search takes it."""
        from buchi.promela.bitstate.passes import Target

        if self._is_audited:
            raise UsageError("--reduce audit has to store every state, so it does not go with --bitstate or --swarm")
        alternatives = self.acceptance.clauses() if self.may_cycle else [None]
        if alternatives is None:
            raise UsageError("a bitstate search takes no acceptance condition with Fin, or with that many alternatives")
        return Target(self._space, self._machine, self._start, self._reductions.forgotten, alternatives or [None])

    def automaton(self, budget: Budget) -> Automaton:
        from buchi.promela.export import state_graph

        refuse_strong_fairness(self._prepared.rules.fairness, "writing out the product")
        return state_graph(self._space, self._prepared, self._reductions.forgotten, budget)

    def sightings(self) -> Sightings:
        sites = self._reductions.watch.sites
        breaches = [
            (pid, sites.index(promise), other, sites.index(breach))
            for pid, promise, other, breach in self._machine.assumptions.broken_promises()
        ]
        return Sightings(breaches, self._checklist.carried_out() if self._checklist else ())

    def _begin(self) -> None:
        """A new space, under the assumptions that the random walks leave standing."""
        packer = None
        for walks in count(1):
            self._budget.check()
            with suppress(StartAgain):
                packer = self._packer(self._machine, self._budget)
            if (not self._machine.assumptions.revise() or walks >= MOST_WALKS) and packer:
                break
        if self._checklist:
            self._checklist.clear()  # the walks ignore the claim, and an earlier search rested on a wrong assumption
        self.space = self._space = ProgramSpace(self._machine, packer, self._start, self._prepared.rules, self._budget)
        self._space.when_warm(SHORT_SEARCH, self._compiler.warm_up)

    def _schedule(self, path: SpacePath) -> Schedule:
        """A path that reaches the sink ends there."""
        prefix = [self._space.hop(*edge) for edge in path.prefix if self._space.vector(edge[0]) is not None]
        cycle = [self._space.hop(*edge) for edge in path.cycle if self._space.vector(edge[0]) is not None]
        return Schedule(prefix, cycle)

    def _packer(self, machine: Machine, budget: Budget) -> Packer:
        program = self._prepared.program
        packer = Packer(machine, self._reductions.forgotten)
        Sampler(machine, packer, budget).walk(self._start)
        if program.claim:  # the walks leave the claim alone
            for at, bits in enumerate(changing_bits(program.claim), program.claim_frame):
                packer.include(at, bits)
        packer.settle(budget)
        return packer
