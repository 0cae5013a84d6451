"""Go on after a violation: one outcome for each distinct counterexample.

Two finite counterexamples are distinct if they fail in different states of the model, or by different statements. Two
lassos are if their cycles do not have the same steps. Reductions merge and skip failing states, so only an unreduced
search can say that there are no more. A reduced one goes first where it may find enough, since it gets further.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from hashlib import blake2b
from time import perf_counter

from buchi.automata.lasso import Lasso, Step
from buchi.automata.model import Model, Question
from buchi.base.errors import LimitReached
from buchi.base.limits import Budget, usable_cores
from buchi.checking.lossy import program_problem
from buchi.checking.outcome import Outcome
from buchi.checking.tactics import ALL, Tactics
from buchi.emptiness.decision import Strategy
from buchi.kernel.meter import Meter
from buchi.problems.problem import StartAgain
from buchi.promela.bitstate.search import LossySearch
from buchi.promela.findings import every_lasso, every_lossy_lasso

MAY_MISS = "a bitstate search may miss states, so there may be more counterexamples than it reports"
WHY_UNREDUCED = "--counterexamples tells all failing states apart"
# Enough that two counterexamples never share a digest by chance.
_IDENTITY_BYTES = 16


def gathered(
    first: Outcome, model: Model, question: Question, strategy: Strategy, tactics: Tactics, budget: Budget
) -> Iterator[Outcome]:
    """Yield the first outcome and those that follow. If a limit stops the search, the last is `unknown`."""
    assert first.lasso
    if tactics.bitstate:
        first.warnings.append(MAY_MISS)
    warnings, seen = first.warnings, set()
    # A reduced step may run past the state in which a claim fails, which would then be reported twice.
    if tactics.counterexamples != ALL or first.lasso.violation != "claim" or tactics.bitstate:
        warnings = []
        seen.add(_identity(first.lasso))
        yield first
    latest = Outcome(first.file, property=first.property, _model=model)
    try:
        for lasso in _lassos(model, question, strategy, tactics, budget, latest):
            if (identity := _identity(lasso)) not in seen:
                seen.add(identity)
                yield replace(latest, verdict=first.verdict, empty=False, lasso=lasso, warnings=warnings)
                warnings = []
                if len(seen) == tactics.counterexamples:
                    return
    except (LimitReached, MemoryError) as stop:
        if not seen:
            yield first
        last = replace(latest)._stopped_by(stop)
        last.reason = f"there may be more counterexamples: {last.reason}"
        yield last


def _lassos(
    model: Model, question: Question, strategy: Strategy, tactics: Tactics, budget: Budget, latest: Outcome
) -> Iterator[Lasso]:
    """The counts of the search so far are kept up to date in `latest`."""
    latest.algorithm, started = "bitstate" if tactics.bitstate else "breadth-first", perf_counter()
    tries_reduced_first = question.reduce != "none" and tactics.counterexamples != ALL
    modes = [question.reduce, "none"] if tries_reduced_first else ["none"]
    for reduce in modes:
        asked = replace(question, reduce=reduce, avoids_fin=bool(tactics.bitstate))
        problem, meter = program_problem(model, asked, budget, latest), Meter(budget)
        if reduce != question.reduce:
            latest.reductions_off = dict.fromkeys(latest.reductions_off, WHY_UNREDUCED)
        if tactics.bitstate:
            search = LossySearch(problem.target(), tactics.bitstate, strategy.threads or usable_cores(), budget)
            lassos = every_lossy_lasso(problem, search, meter)
        else:
            lassos = every_lasso(problem, meter)

        def count(meter: Meter = meter) -> None:
            latest.states, latest.transitions, latest.seconds = (
                meter.states,
                meter.transitions,
                perf_counter() - started,
            )

        try:
            with suppress(StartAgain):  # only a reduced search asks for that, and the unreduced one follows
                for lasso in lassos:
                    count()
                    yield lasso
        finally:
            count()


def _identity(lasso: Lasso) -> bytes:
    def of(step: Step) -> str:
        details = step.details or {}
        return ascii((step.state, step.label, details.get("file"), details.get("line")))

    texts = sorted(set(map(of, lasso.cycle))) or [str(lasso.violation), of(lasso.prefix[-1])]
    return blake2b("\n".join(texts).encode(), digest_size=_IDENTITY_BYTES).digest()
