"""Simulate a Promela model, for the command line and for Python alike."""

from __future__ import annotations

import os
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from random import SystemRandom
from typing import Any

from buchi.automata.lasso import Step
from buchi.automata.model import Model, Question
from buchi.base.errors import InputError, UsageError
from buchi.base.limits import Budget
from buchi.checking.files import with_automaton_loaded
from buchi.parsers.lassos import SavedRun, run_for
from buchi.promela.model import PromelaModel
from buchi.promela.replay.simulation import Chooser, Simulator
from buchi.validation.lassos import validate

# A drawn seed is short enough to type again, and exact in every reader of JSON.
SEEDS = 1 << 31


class SimulationRun:
    """One simulation. Go through `outputs` or `steps`, and then read the `summary`."""

    def __init__(
        self,
        model: Model,
        budget: Budget,
        seed: int | None = None,
        most_steps: int | None = None,
        chooser: Chooser | None = None,
        saved: list[SavedRun] | None = None,
        asked: Question | None = None,
    ) -> None:
        if not isinstance(model, PromelaModel):
            raise UsageError(f"only Promela models can be simulated, and {model.source} is none")
        if most_steps is not None and not (isinstance(most_steps, int) and most_steps >= 0):
            raise UsageError(f"steps must be a whole number that is not negative, not {most_steps!r}")
        if seed is not None and not isinstance(seed, int):
            raise UsageError(f"the seed must be a whole number, not {seed!r}")
        if chooser and saved:
            raise UsageError("a run is either interactive or follows a lasso")
        self.warnings: list[str] = []
        self._model, self._seed = model, None
        self._saved_violation: str | None = None
        self._saved_cause: object = None
        if saved:
            self._follow(saved, asked or Question(), most_steps, budget)
            return
        self._simulator = Simulator(model.interpreted(Question(safety=True), budget), most_steps, budget)
        if chooser:
            self._links = self._simulator.as_chosen(chooser)
        else:
            self._seed = SystemRandom().randrange(SEEDS) if seed is None else seed
            self._links = self._simulator.at_random(self._seed)

    def outputs(self) -> Iterator[str]:
        """Run, and yield just what is printed. This is quicker than `steps`."""
        return filter(None, map(self._simulator.output, self._links))

    def steps(self) -> Iterator[tuple[Step, str]]:
        """Run, and yield each step with the whole of its output."""
        for link in self._links:
            output = self._simulator.output(link)
            yield from ((step, output) for step in self._simulator.steps(link))

    def summary(self) -> dict[str, Any]:
        simulator = self._simulator
        if simulator.ending == "saved" and self._saved_violation:
            simulator.ending, simulator.violation = "violation", self._saved_violation
        row: dict[str, Any] = {"file": self._model.source, "seed": self._seed, "steps": simulator.length}
        row |= {"ending": simulator.ending, "violation": simulator.violation}
        if simulator.violation and (last := simulator.last_step()) and last.details:
            row["at"] = {key: last.details[key] for key in ("process", "pid", "file", "line")}
            row |= {key: last.details[key] for key in ("cause", "blocked") if key in last.details}
        elif simulator.violation not in (None, "claim") and isinstance(self._saved_cause, str):
            row["cause"] = self._saved_cause  # the property has failed to evaluate, which no step shows
        return row

    def _follow(self, runs: list[SavedRun], asked: Question, most_steps: int | None, budget: Budget) -> None:
        run = run_for(asked, runs) or runs[0]
        if len(runs) > 1:
            self.warnings.append(f"{run.file} has {len(runs)} lassos; this is that of result {run.place}")
        question = self._model.questions(asked)[0] if asked.flags else self._question_of(run, budget)
        question = replace(question, fair=asked.fair, fairness=asked.fairness)
        question = with_automaton_loaded(question, self._model, budget)
        validation = validate(run, self._model, question, budget)
        links = self._model.followed(question, run, budget)
        if not validation.valid:
            self.warnings.append(f"the saved run does not answer the question: {validation.reason}")
        elif question.mission is None:
            self._saved_violation = run.violation or "cycle"
            self._saved_cause = None if run.cycle else run.prefix[-1].get("cause")
        self._simulator = Simulator(self._model.interpreted(question, budget), most_steps, budget)
        self._links = self._simulator.as_saved(links, len(run.prefix) if validation.valid and run.cycle else None)

    def _question_of(self, run: SavedRun, budget: Budget) -> Question:
        """The question that a run was saved for, going by its title."""
        if run.title is None:
            return Question(safety=True) if run.violation else Question()
        if run.spec:
            return Question(spec=run.title)
        for stated in self._model.questions(Question()):
            if stated.title == run.title:
                return stated
        if run.title == "progress":
            return Question(non_progress=True)
        if os.path.isfile(run.title):
            return Question(never=run.title)
        with suppress(InputError):
            question = Question(mission=run.title) if run.verdict == "feasible" else Question(ltl=run.title)
            self._model.interpreted(question, budget)
            return question
        raise UsageError(f"the lasso was saved for {run.title!r}, which this model lacks; give that question's flag")
