"""A question put to a program that is lowered but not compiled, and how its answer is put in the words of the model."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

from buchi.automata.lasso import Lasso
from buchi.automata.model import Question
from buchi.base.limits import Budget, Limits
from buchi.promela.lower.claims import may_stop_following
from buchi.promela.lower.formulas import Formula
from buchi.promela.lower.preparation import Prepared
from buchi.promela.program.layout import End
from buchi.promela.program.schedule import Schedule
from buchi.promela.reduce.exclusive import Site
from buchi.promela.reduce.reductions import NAMES, Reductions
from buchi.promela.replay.semantics import Semantics

if TYPE_CHECKING:
    from buchi.promela.replay.retracing import Run

# To say who is starved takes all moves of each state on a cycle, about a second for so many.
LONGEST_CYCLE_TO_EXPLAIN = 10_000
PARTIAL_COVERAGE = (
    "a run is followed only while the property is undecided, so what comes later counts as unreached; "
    "--assertions --coverage covers the model itself"
)


class Sightings(NamedTuple):
    """What a search has seen beside its verdict. They are numbers, which still apply when names and lines change."""

    breaches: Sequence[Sequence[int]] = ()
    """The pid and the site of each broken `xr` or `xs`, and those of the use that breaks it."""
    carried_out: Sequence[int] = ()
    """For coverage: places among `Program.actions`."""


class Posed(NamedTuple):
    question: Question
    prepared: Prepared
    reductions: Reductions
    formula: Formula | None
    """The formula from which the claim was translated, if it was."""

    def reductions_off(self) -> dict[str, str | None]:
        return {name: self.reductions.off.get(name) for name in NAMES}

    def unreached(self, seen: Sightings) -> list[dict[str, Any]] | None:
        from buchi.promela.lower.unreached import unreached

        if not self.question.coverage:
            return None
        actions = self.prepared.program.actions()
        return unreached(self.prepared.program, self.prepared.outlines, {actions[at] for at in seen.carried_out})

    def warnings(self, empty: bool, seen: Sightings) -> list[str]:
        prepared, sites = self.prepared, self.reductions.watch.sites
        broken: dict[object, str] = {}
        for pid, first, other, second in seen.breaches:
            promise, breach = sites[first], sites[second]
            broken.setdefault((promise.use.at, breach.use.at), _broken_promise(pid, promise, other, breach))
        is_partial = empty and self.question.coverage and may_stop_following(prepared.checked, prepared.program.claim)
        return [*prepared.warnings, *broken.values(), *[PARTIAL_COVERAGE] * is_partial]

    def retraced(self, schedule: Schedule, budget: Budget) -> Lasso:
        """The counterexample that a search has found, once the interpreter has confirmed it."""
        from buchi.promela.replay.retracing import Retracer

        return self.lasso(Retracer(self.prepared, _without_a_clock(budget)).run(schedule), budget)

    def lasso(self, run: Run, budget: Budget) -> Lasso:
        from buchi.promela.replay.blame import violated_conjunct
        from buchi.promela.replay.counterexample import Narrator
        from buchi.promela.replay.scripts import script_of
        from buchi.promela.replay.starvation import Starvation

        budget, semantics = _without_a_clock(budget), Semantics(self.prepared.program)
        lasso = Narrator(semantics, budget).lasso(run)
        if self.prepared.rules.finds_failures and 0 < len(run.cycle) <= LONGEST_CYCLE_TO_EXPLAIN:
            lasso._unfairness = Starvation(semantics, run.cycle, run.endless_movers, budget).remark()
        lasso.conjunct = violated_conjunct(self.prepared, run, budget)
        lasso._script = script_of(semantics, run)
        return lasso


def _without_a_clock(budget: Budget) -> Budget:
    """Once the verdict is known, only memory limits the work."""
    return Budget(Limits(memory_bytes=budget.limits.memory_bytes))


def _broken_promise(pid: int, promise: Site, other: int, breach: Site) -> str:
    word, end = ("xr", "reading") if promise.promises is End.READ else ("xs", "writing")
    here, there = (f"{site.use.at.file}:{site.use.at.line}" for site in (promise, breach))
    promiser, user = f"{promise.proctype.name}[{pid}]", f"{breach.proctype.name}[{other}]"
    does = f"uses the {end} end of" if breach.use.is_monotone or breach.use.concerns != End.BOTH else "tests"
    return (
        f"{here}: {promiser} promises `{word} {promise.use.name}`, but {user} {does} that channel too, "
        f"at {there}; the answer does not rely on the promise"
    )
