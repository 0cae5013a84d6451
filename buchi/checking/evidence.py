"""Answers that come with evidence for a good verdict: a certificate, vacuity, and unreached statements."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from functools import partial
from time import perf_counter
from typing import TYPE_CHECKING, Any, cast

from buchi.automata.model import Model, Question
from buchi.base.errors import InputError, LimitReached, UsageError, reason_of
from buchi.base.limits import Budget
from buchi.checking.answering import is_program, questions_for
from buchi.checking.option_types import FAIL
from buchi.checking.outcome import Outcome
from buchi.checking.request import Evidence, Request
from buchi.checking.searches import answers
from buchi.parsers.source import LOCAL_DISK, Disk

if TYPE_CHECKING:
    from buchi.checking.certifying import Certificate, StoredCertificate
    from buchi.checking.notes import Notes
    from buchi.checking.reusing import Reuse
    from buchi.promela.model import PromelaModel

SPEC_HAS_NO_CERTIFICATE = "there are no certificates for --spec"


class Examiner:
    """Answers the questions about one file. Call `finish` after the last, to write their certificate."""

    def __init__(self, request: Request, disk: Disk = LOCAL_DISK, notes: Notes | None = None) -> None:
        evidence, strategy, tactics = request.evidence, request.strategy, request.tactics
        if tactics.bitstate and evidence != Evidence() and not evidence.is_for_folder:
            raise UsageError(f"{tactics.flag} never gives a good verdict, so there can be no evidence for one")
        self._evidence, self._strategy, self._tactics = evidence, strategy, tactics
        self.disk, self._asked, self._notes = disk, request.questions, notes
        self._reuse: tuple[Model, Reuse | None] | None = None
        self._written: Certificate | None = None
        self._stored: StoredCertificate | None = None
        if evidence.certificate is not None:
            from buchi.checking.certifying import Certificate, StoredCertificate

            if evidence.validates:
                self._stored = StoredCertificate(evidence.certificate, disk)
            else:
                self._written = Certificate()

    def answers(self, model: Model, place: int, question: Question, budget: Budget) -> Iterator[Outcome]:
        """`place` is the model's among those of its file."""
        evidence = self._evidence
        if evidence.coverage and not is_program(model) and not evidence.is_for_folder:
            raise UsageError("--coverage applies to Promela models only")
        if self._written and os.path.realpath(model.source) == os.path.realpath(str(evidence.certificate)):
            raise UsageError(f"{evidence.certificate} is the model, so no certificate is written to it")
        if question.spec is not None and evidence.certificate is not None and not evidence.is_for_folder:
            raise UsageError(SPEC_HAS_NO_CERTIFICATE)
        covered = replace(question, coverage=True) if evidence.coverage and is_program(model) else question
        search = partial(answers, model, covered, self._strategy, self._tactics, budget, self._reuse_for(model))
        outcomes = _validated(self._stored, search, model, place, covered, budget) if self._stored else search()
        return self._examined(outcomes, model, place, question, budget)

    def _reuse_for(self, model: Model) -> Reuse | None:
        if not is_program(model):
            return None
        if self._reuse is None or self._reuse[0] is not model:
            questions = []
            for asked in self._asked:
                with suppress(InputError, UsageError):  # that is reported when its turn comes
                    questions += questions_for(model, asked)
            self._reuse = model, None
            if len(questions) > 1 or self._notes:
                from buchi.checking.reusing import Reuse

                # Certificates and vacuity have searches of their own, which a graph must not leave short of memory.
                share = [] if self._evidence.certificate or self._evidence.vacuity else questions
                self._reuse = (
                    model,
                    Reuse(cast("PromelaModel", model), self._strategy, self._tactics, share, self._notes),
                )
        return self._reuse[1]

    def _examined(
        self, outcomes: Iterator[Outcome], model: Model, place: int, question: Question, budget: Budget
    ) -> Iterator[Outcome]:
        evidence = self._evidence
        for outcome in outcomes:
            if isinstance(question.automaton, Model) and question.automaton is not model:
                outcome.warnings[:0] = question.automaton.warnings
            if outcome.empty and self._written:
                self._certify(self._written, outcome, model, place, question, budget)
            if outcome.empty and evidence.validates and not self._stored:
                outcome.failures.append("not proven: neither --certificates nor buchi.toml names a folder of proofs")
            if outcome.verdict == "holds" and evidence.vacuity:
                self._find_vacuity(outcome, model, question, budget)
            if outcome.unreached and evidence.coverage == FAIL:
                outcome.failures += _coverage_failures(outcome.unreached)
            yield outcome

    def finish(self) -> None:
        if self._written and self._written.has_proofs:
            self._written.write(str(self._evidence.certificate), self._evidence.is_for_folder, self.disk)

    def _certify(
        self, certificate: Certificate, outcome: Outcome, model: Model, place: int, question: Question, budget: Budget
    ) -> None:
        if question.spec is not None:
            outcome.warnings.append(SPEC_HAS_NO_CERTIFICATE)
            return
        with _omitted_at_a_limit(outcome, "no certificate was written"):
            if fault := certificate.add(model, place, question, budget):
                outcome.reason = (
                    f"{model.source}: the search says {outcome.verdict}, but that cannot be proven: {fault}. "
                    "This is a fault in buchi, or in a plugin's search"
                )
                outcome.verdict, outcome.empty, outcome.unreached = "error", None, None
            else:
                outcome.certificate = self._evidence.certificate

    def _find_vacuity(self, outcome: Outcome, model: Model, question: Question, budget: Budget) -> None:
        from buchi.checking.vacuity import find_vacuity

        with _omitted_at_a_limit(outcome, "vacuity is not decided"):
            outcome.vacuous, outcome.vacuity = find_vacuity(model, question, self._strategy, budget)
            if outcome.vacuous and self._evidence.vacuity == FAIL:
                outcome.failures.append(f"it holds vacuously, as {outcome.vacuity}")


def _validated(
    stored: StoredCertificate,
    search: Callable[[], Iterator[Outcome]],
    model: Model,
    place: int,
    question: Question,
    budget: Budget,
) -> Iterator[Outcome]:
    """Where the certificate proves nothing, the search tells a missing proof from a verdict that can have none."""
    started = perf_counter()
    try:
        judgement = stored.judge(model, place, question, budget) if question.spec is None else None
        states, fault = (0, SPEC_HAS_NO_CERTIFICATE) if judgement is None else (judgement.states, judgement.reason)
    except (InputError, LimitReached) as error:
        states, fault = 0, str(error)
    if not fault and not question.coverage:
        verdict = question.verdict(True, is_program(model))
        seconds = perf_counter() - started
        outcomes = iter([Outcome(model.source, 0, question.title, verdict, True, "certificate", states, 0, seconds)])
    else:
        outcomes = search()
    for outcome in outcomes:
        if outcome.empty and fault:
            outcome.failures.append(f"not proven: {fault}")
        elif outcome.empty:
            outcome.certificate = stored.path
        yield outcome


def _coverage_failures(unreached: list[dict[str, Any]]) -> list[str]:
    """That a process never ends is no failure: most are not meant to."""
    from buchi.promela.lower.unreached import END_OF_BODY

    missed = [entry for entry in unreached if entry["statement"] != END_OF_BODY]
    if not missed:
        return []
    others = f", nor {len(missed) - 1:,} more" if len(missed) > 1 else ""
    return ["no run reaches `{statement}` at {file}:{line}".format(**missed[0]) + others]


@contextmanager
def _omitted_at_a_limit(outcome: Outcome, what: str) -> Iterator[None]:
    """The verdict stands even if its evidence cannot be had."""
    try:
        yield
    except (LimitReached, MemoryError) as stop:
        outcome.omissions.append(f"{what}: {reason_of(stop)}")
