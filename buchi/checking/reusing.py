"""Answer a question about a Promela model with the least new work.

In this order, the answer comes from: the question's own last counterexample; a verdict for the same lowered program;
another counterexample of the file; a search on the graph that the model's formulas share; a search of its own.
"""

from __future__ import annotations

import gc
from collections.abc import Callable, Iterator, Sequence
from hashlib import sha256
from time import perf_counter
from typing import TYPE_CHECKING, Any

from buchi.automata.model import Question, refuse_strong_fairness
from buchi.base.errors import LimitReached
from buchi.base.limits import Budget
from buchi.checking.answering import answer, suited_to
from buchi.checking.notes import Notes
from buchi.checking.outcome import Outcome
from buchi.checking.tactics import Tactics
from buchi.emptiness.decision import Strategy
from buchi.promela.model import PromelaModel
from buchi.promela.posed import Posed, Sightings

if TYPE_CHECKING:
    from buchi.promela.problem import PosedProblem
    from buchi.promela.replay.retracing import Run
    from buchi.promela.replay.scripts import Script
    from buchi.promela.reuse.sharing import Sharing
    from buchi.promela.reuse.trial import Trial, Walks

# The kinds of notes. A verdict is named by the digest of its program. A script is named by its own, and so is its cost:
# its steps, and the states of the search that found it. Each question has the name of its last script.
VERDICT, SCRIPT, COST, LAST = "verdict", "script", "cost", "last"
# Other questions' counterexamples are tried for about as long as it takes to compile a model: so many steps in all,
# and each counts as some more than it has.
STEPS_TO_TRY, STEPS_FOR_A_TRY = 1500, 50
# A counterexample that was hard to find is worth a step for each so many states of its search.
STATES_FOR_A_STEP = 100
INTERPRETER = "interpreter"


class Reuse:
    """For the questions about one model. Those that may `share` a graph are named beforehand.

    Without `notes`, nothing outlasts the model, so no verdict is noted and no question has a last counterexample.
    """

    def __init__(
        self, model: PromelaModel, strategy: Strategy, tactics: Tactics, share: Sequence[Question], notes: Notes | None
    ) -> None:
        self._model, self._strategy, self._tactics = model, strategy, tactics
        self._is_lasting, self._notes = notes is not None, notes or Notes()
        self._may_share = list(share) if len(share) > 1 and not tactics.flag else []
        self._sharing: Sharing | None = None
        self._walks: dict[str, Walks] = {}

    def answer(self, question: Question, budget: Budget, lossily: Callable[[], Outcome] | None) -> Outcome:
        """If the tactics call for a bitstate search, it is `lossily`. Bad input raises."""
        try:
            outcome = self._answer(question, budget, lossily)
            if outcome._lacked_memory and self._sharing and self._sharing.give_up():
                gc.collect()
                outcome = self._answer(question, budget, lossily)
            return outcome
        finally:
            if question in self._may_share:
                self._may_share.remove(question)
            if self._sharing:
                self._sharing.passed(question)

    def _answer(self, question: Question, budget: Budget, lossily: Callable[[], Outcome] | None) -> Outcome:
        outcome = Outcome(self._model.source, property=question.title, _model=self._model, _question=question)
        try:
            posed = self._model.posed(suited_to(self._strategy, question), budget)
            if self._strategy.algorithm != "auto":
                refuse_strong_fairness(posed.prepared.rules.fairness, "--algorithm")
            digest = self._digest(posed)
            seen = self._recall(posed, digest, outcome, budget)
        except (LimitReached, MemoryError) as stop:
            return outcome._stopped_by(stop)
        if seen is None:
            earlier = outcome.earlier_counterexample
            outcome, seen = (lossily(), Sightings()) if lossily else self._search(question, posed, budget)
            outcome.earlier_counterexample = earlier
        if outcome.empty is not None:
            self._note(question, digest, outcome, seen)
        return outcome

    def _digest(self, posed: Posed) -> str | None:
        if not self._is_lasting:
            return None
        from buchi.promela.reuse.identity import digest_of

        return digest_of(posed, self._strategy._replace(threads=None), self._tactics)

    def _recall(self, posed: Posed, digest: str | None, outcome: Outcome, budget: Budget) -> Sightings | None:
        """Fill in the outcome if that needs no search. Return what the search saw that it rests on, or else None."""
        started = perf_counter()
        known = self._notes.read(VERDICT, digest) if digest else None
        run = None
        if known and not known["empty"] and self._tactics.counterexamples == 1:
            run = self._again(posed, known["script"], budget)
        if run is None:
            known = known if known and known["empty"] else None
            run = self._earlier(posed, outcome, budget, tries_others=known is None)
            known = None if run else known
        if known is None and run is None:
            return None
        seen = Sightings(*known["seen"]) if known else Sightings()
        outcome.reused = "verdict" if known else "counterexample"
        outcome.algorithm, outcome.states, outcome.transitions = known["counts"] if known else (INTERPRETER, 0, 0)
        outcome.empty = run is None
        outcome.verdict = posed.question.verdict(outcome.empty, True)
        outcome._note_reductions(posed.reductions_off())
        outcome.warnings = posed.warnings(outcome.empty, seen)
        if run:
            outcome.lasso, outcome.earlier_counterexample = posed.lasso(run, budget), None
            outcome.shortest = known and known["shortest"]
        else:
            outcome.unreached = posed.unreached(seen)
        outcome.seconds = perf_counter() - started
        return seen

    def _again(self, posed: Posed, name: str, budget: Budget) -> Run | None:
        """The counterexample of the same program. It is run again all the same, for today's names and output."""
        from buchi.promela.replay.following import Stop

        script, trial = self._script(name), _trial(posed, budget)
        found = trial.run(script, is_same_program=True) if script and trial else None
        return None if isinstance(found, Stop) else found

    def _earlier(self, posed: Posed, outcome: Outcome, budget: Budget, tries_others: bool) -> Run | None:
        """Try the earlier counterexamples. If the question's own is none any more, the outcome says where it stops."""
        last = self._notes.read(LAST, self._subject(posed.question))
        others = [name for name in self._notes.names(SCRIPT) if name != last]
        strategy = self._strategy
        takes_any = not (strategy.shortest or strategy.optimal or posed.question.reduce == "audit")
        takes_any &= self._tactics.counterexamples == 1
        trial = _trial(posed, budget) if last or (others and takes_any and tries_others) else None
        if trial is None:
            return None
        from buchi.promela.replay.following import Stop

        if last and (script := self._script(last)):
            found = trial.run(script)
            if isinstance(found, Stop):
                outcome.earlier_counterexample = found._asdict()
            elif takes_any:
                return found
        for name, script in self._affordable(others) if takes_any and tries_others else ():
            if trial.is_worth_running(script, self._walks.setdefault(name, {})):
                found = trial.run(script)
                if not isinstance(found, Stop):
                    return found
        return None

    def _affordable(self, names: list[str]) -> Iterator[tuple[str, Script]]:
        left = STEPS_TO_TRY
        for name in names:
            steps, states = self._notes.read(COST, name) or (left, 0)
            cost = max(steps - states // STATES_FOR_A_STEP, 0) + STEPS_FOR_A_TRY
            if cost <= left and (script := self._script(name)):
                left -= cost
                yield name, script

    def _script(self, name: str) -> Script | None:
        from buchi.promela.replay.scripts import script_from

        parts = self._notes.read(SCRIPT, name)
        return script_from(*parts) if parts else None

    def _search(self, question: Question, posed: Posed, budget: Budget) -> tuple[Outcome, Sightings]:
        from buchi.promela.problem import ProgramProblem

        if self._sharing is None and len(self._may_share) > 1 and posed.formula:
            from buchi.promela.reuse.sharing import Sharing

            self._sharing = Sharing(self._model, self._may_share)
        made: list[PosedProblem] = []

        def problem(*_: Any) -> PosedProblem:
            shared = self._sharing.problem(question, posed, budget) if self._sharing else None
            made.append(shared or ProgramProblem(posed, budget))
            return made[0]

        outcome = answer(self._model, question, self._strategy, budget, problem_for=problem)
        return outcome, made[0].sightings() if made else Sightings()

    def _note(self, question: Question, digest: str | None, outcome: Outcome, seen: Sightings) -> None:
        name = None
        if script := outcome.lasso and outcome.lasso._script:
            name = sha256(ascii(script).encode()).hexdigest()
            _, states = self._notes.read(COST, name) or (0, 0)
            self._notes.write(SCRIPT, name, [script.prefix, script.cycle])
            self._notes.write(COST, name, [script.length, max(states, outcome.states)])
        if self._is_lasting:
            self._notes.write(LAST, self._subject(question), name)
        # The audit beside a counterexample may have been cut short, so it is made again.
        if digest and (outcome.empty or question.reduce != "audit"):
            counts = [outcome.algorithm, outcome.states, outcome.transitions]
            found = {"empty": outcome.empty, "counts": counts, "shortest": outcome.shortest}
            self._notes.write(VERDICT, digest, found | {"seen": seen, "script": name})

    def _subject(self, question: Question) -> str:
        """What makes it the same question to the user, however the file has changed."""
        return ascii((question.title, question.flags, question.assumed_fairness, sorted(self._model.defines)))


def _trial(posed: Posed, budget: Budget) -> Trial | None:
    """There is none beside a claim that assigns to the model's variables, since a script does not say how it did."""
    from buchi.promela.reuse.trial import Trial

    return None if posed.prepared.program.claim_writes else Trial(posed.prepared, budget)
