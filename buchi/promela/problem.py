"""One question about one program, compiled and ready to be searched."""

from __future__ import annotations

from threading import Lock

from buchi.automata.automaton import Automaton
from buchi.automata.lasso import Lasso
from buchi.base.limits import Budget
from buchi.emptiness.witness import Path
from buchi.problems.problem import Problem
from buchi.promela.compile.codegen import FUNCTIONS, module_text
from buchi.promela.compile.native import NativeCode
from buchi.promela.explore.machine import Machine
from buchi.promela.explore.packing import Packer
from buchi.promela.explore.sampling import Sampler
from buchi.promela.explore.space import ProgramSpace
from buchi.promela.lower.preparation import Prepared
from buchi.promela.program.layout import HEADER_SIZE, LOCATION
from buchi.promela.program.schedule import Schedule
from buchi.promela.reduce.reductions import Reductions
from buchi.promela.replay.semantics import Semantics

# Optimised code is only a little faster, and repays its compilation from about so many states for each line.
STATES_PER_LINE = 2000


class _Compiler:
    """Gives a machine plain code at once, and optimised code on request."""

    def __init__(self, prepared: Prepared, reductions: Reductions, machine: Machine) -> None:
        self.text = module_text(prepared.program, reductions)
        self._count = sum(1 for _ in prepared.program.with_claim())
        self._machine = machine
        self._unoptimized = Lock()
        self._install(optimize=False)

    def optimize(self) -> None:
        if self._unoptimized.acquire(blocking=False):  # the first thread to ask does it, and the others go on
            self._install(optimize=True)

    def _install(self, optimize: bool) -> None:
        code = NativeCode(self.text, optimize)
        self._machine.install([[code.address(f"{name}{at}") for name in FUNCTIONS] for at in range(self._count)], code)


class ProgramProblem(Problem):
    def __init__(self, prepared: Prepared, reductions: Reductions, budget: Budget) -> None:
        self._prepared, self._reductions, self._budget = prepared, reductions, budget
        self._start = Semantics(prepared.program).initial(prepared.file).vector
        machine = Machine(prepared.program, reductions)
        compiler = _Compiler(prepared, reductions, machine)
        budget.check()
        self.acceptance = prepared.rules.acceptance
        self.space = self._space = ProgramSpace(
            machine, self._packer(machine, budget), self._start, prepared.rules, budget
        )
        self._space.when_warm(STATES_PER_LINE * compiler.text.count("\n"), compiler.optimize)

    def lasso(self, path: Path) -> Lasso:
        from buchi.promela.replay.counterexample import Narrator
        from buchi.promela.replay.retracing import Retracer

        run = Retracer(self._prepared, self._budget).run(self._schedule(path))
        return Narrator(Semantics(self._prepared.program), self._budget).lasso(run)

    def automaton(self, budget: Budget) -> Automaton:
        from buchi.promela.export import state_graph

        return state_graph(self._space, self._prepared, self._reductions.forgotten, budget)

    def warnings(self, empty: bool, budget: Budget) -> list[str]:
        return self._prepared.warnings

    def _schedule(self, path: Path) -> Schedule:
        """A path that reaches the sink ends there."""
        prefix = [self._space.stride(*edge) for edge in path.prefix if self._space.vector(edge[0]) is not None]
        cycle = [self._space.stride(*edge) for edge in path.cycle if self._space.vector(edge[0]) is not None]
        return Schedule(prefix, cycle)

    def _packer(self, machine: Machine, budget: Budget) -> Packer:
        program = self._prepared.program
        packer = Packer(machine, self._reductions.forgotten)
        Sampler(machine, packer, budget).walk(self._start)
        if program.claim:  # the walks leave the claim alone
            mask = (1 << (len(program.claim.locations) - 1).bit_length()) - 1
            locals_mask = b"\xff" * (program.claim.area.size - HEADER_SIZE)
            for at, bits in enumerate(mask.to_bytes(2, "little") + locals_mask, program.claim_frame + LOCATION):
                packer.include(at, bits)
        packer.settle(budget)
        return packer
