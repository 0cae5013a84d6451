"""A swarm on a Dask cluster. Each search is a task that carries the model, so workers need no shared disk."""

from __future__ import annotations

import errno
import os
import pickle
from collections.abc import Generator, Iterator
from contextlib import closing
from dataclasses import replace
from functools import partial
from time import perf_counter, sleep
from typing import Any, NamedTuple

from buchi import __version__
from buchi.automata.model import Model, Question
from buchi.base.dask_bridge import SchedulerLost, connected, leave_if_unwanted
from buchi.base.errors import InputError, LimitReached, UsageError
from buchi.base.isolation import from_child
from buchi.base.limits import Budget
from buchi.checking import formats
from buchi.checking.lossy import answer_lossily, sum_up
from buchi.checking.outcome import Outcome
from buchi.checking.request import Request
from buchi.checking.tactics import Tactics
from buchi.emptiness.decision import Strategy
from buchi.parsers.source import Disk, ReadOptions, Source, open_source
from buchi.promela.bitstate.passes import Tally
from buchi.promela.model import PromelaModel

# Short beside a search, so that a counterexample or the time limit is noticed at once.
SECONDS_BETWEEN_CHECKS = 0.02
# One task runs and one waits, so that no thread is idle while its next one travels.
TASKS_PER_THREAD = 2
Report = tuple[Outcome, list[Tally]]


class _Parcel(NamedTuple):
    """All that a search needs."""

    path: str
    texts: dict[str, str]
    request: Request
    automaton: tuple[str, str] | None
    """The path and text of the automaton of `--never` or `--spec`."""


def answer_on_cluster(
    model: Model, question: Question, strategy: Strategy, tactics: Tactics, budget: Budget
) -> Outcome:
    """Dask repeats the search of a lost worker on another. The first counterexample ends all searches."""
    assert isinstance(model, PromelaModel) and tactics.bitstate and tactics.swarm and tactics.scheduler is not None
    outcome = Outcome(model.source, property=question.title, algorithm="swarm", _model=model)
    tallies: list[Tally] = []
    failures: list[str] = []
    started = perf_counter()
    try:
        request = Request((question,), ReadOptions(defines=tuple(model.defines)), strategy, budget.limits, tactics)
        parcel = pickle.dumps(_parcel(model, request, budget))
        with closing(_reports(tactics.scheduler, parcel, tactics.swarm, budget)) as reports:
            for report in reports:
                if isinstance(report, str):
                    failures.append(report)
                    continue
                found, its_tallies = report
                tallies += its_tallies
                outcome = replace(found, _model=model, reason=None if its_tallies else found.reason)
                if found.lasso:
                    break
    except LimitReached as stop:
        outcome.reason = str(stop)
    if len(failures) == tactics.swarm:
        raise UsageError(f"the cluster could run no search: {failures[0]}")
    if failures:
        outcome.warnings.append(f"the cluster could not run {len(failures)} of the searches: {failures[0]}")
    outcome.seconds = perf_counter() - started
    sum_up(outcome, tallies)
    return outcome


def _parcel(model: PromelaModel, request: Request, budget: Budget) -> _Parcel:
    (question,) = request.questions
    model.interpreted(question, budget)  # reports a bad question here, and reads the files of a never claim
    automaton = None
    if isinstance(question.automaton, Model):
        if not os.path.isfile(path := question.automaton.source):
            raise UsageError(f"on a cluster, the automaton of {question.flags[0]} must come from a file")
        automaton, question = (path, open_source(path).text), question.about(path)
    return _Parcel(model.source, dict(model.sources), request._replace(questions=(question,)), automaton)


def _reports(address: str, parcel: bytes, members: int, budget: Budget) -> Generator[Report | str, None, None]:
    """Yield each search's report as it ends, or why it failed. Leaving closes the client, which ends the others."""
    with connected(address) as cluster:
        running: list[Any] = []
        sent = 0
        while running or sent < members:
            room = TASKS_PER_THREAD * cluster.threads()
            for member in range(sent, min(members, sent + room - len(running))):
                running.append(cluster.submit(_Task(parcel, member).run, priority=-member))
                sent += 1
            while not (done := next((future for future in running if future.done()), None)):
                budget.check()
                sleep(SECONDS_BETWEEN_CHECKS)
            running.remove(done)
            try:
                report = cluster.result(done)
            except (InputError, UsageError, SchedulerLost):
                raise
            except Exception as error:
                report = f"{type(error).__name__}: {error}"
            yield report


class _Task:
    """The parcel travels as bytes, so that a worker with another version of buchi can say so before unpacking it."""

    def __init__(self, parcel: bytes, member: int) -> None:
        self.parcel, self.member, self.version = parcel, member, __version__

    def run(self) -> Report:
        """Run on a worker. The search has a process of its own, which is killed when nobody waits for it any more."""
        if self.version != __version__:
            raise UsageError(f"a worker has buchi {__version__}, and the client {self.version}")
        with closing(from_child(partial(_search, self.parcel, self.member), lambda _: leave_if_unwanted())) as reports:
            return next(reports)


def _search(packed: bytes, member: int) -> Iterator[Report]:
    parcel: _Parcel = pickle.loads(packed)
    request = parcel.request
    (question,), size = request.questions, request.tactics.bitstate
    assert size
    disk = _SentTexts(parcel.texts)
    model = PromelaModel(Source(parcel.path, disk.read(parcel.path), disk=disk), request.options.defines)
    if parcel.automaton:
        path, text = parcel.automaton
        automaton = next(formats.read(Source(path, text.encode(), disk=disk), ReadOptions()))
        assert isinstance(automaton, Model)
        question = question.about(automaton)
    yield answer_lossily(model, question, request.strategy, size, [member], Budget(request.limits))


class _SentTexts(Disk):
    def __init__(self, texts: dict[str, str]) -> None:
        self._texts = texts

    def read(self, path: str) -> bytes:
        text = self._texts.get(path, self._texts.get(os.path.normpath(path)))
        if text is None:
            raise FileNotFoundError(errno.ENOENT, os.strerror(errno.ENOENT), path)
        return text.encode(errors="replace")
