"""Certificates of a changing model. They are made from a snapshot, and owe nothing to the engine."""

from __future__ import annotations

from typing import Any

from buchi.automata.acceptance import Acceptance
from buchi.automata.automaton import Automaton
from buchi.automata.model import Model, Question
from buchi.base.errors import BuchiError, UsageError
from buchi.base.limits import Budget
from buchi.checking.certifying import Certificate, Judgement, StoredCertificate
from buchi.dynamic.session import Session
from buchi.dynamic.snapshot import as_automaton, snapshot
from buchi.space.properties import Property
from buchi.validation.split_products import MOST_PROGRESSES
from buchi.validation.systems import MOST_STATES, Alone, LabelledModel, Pairs, Product, System
from buchi.validation.translation import Translator

UNDER_WAY = -1
"""Stands for the place of an automaton, in the proof about a live checker itself."""
NEEDS_CHECKPOINT = (
    "the proof rests on the progress that the property has made, which a saved model does not keep; "
    "validate it against a checkpoint"
)


class _UnderWay(Model):
    """The edited model from where it is now, beside the property's automaton in the states that it may be in."""

    def __init__(self, session: Session) -> None:
        super().__init__(session.model.source)
        self._session = session

    def _system(self, question: Question, translate: Translator, budget: Budget) -> System:
        edited, tracker = as_automaton(self._session.editor), self._session.tracker
        graph, labels, monitor = edited.graph, edited.labels, tracker.space.monitor
        model = LabelledModel(edited.initial, graph.edges_of, edited.name, labels, edited.acceptance, len(graph))
        if monitor is None:
            return Alone(model, budget)
        # The monitor's condition includes the model's, and its marks are numbered after the model's already.
        model = model._replace(acceptance=Acceptance(True, 0))
        if not monitor.size:
            return _BesideParts(model, monitor, tracker.progress, budget)
        watcher = Automaton(self.source, monitor.graph, labels, monitor.acceptance, tracker.progress)
        return Product(model, watcher, {}, budget, monitor.goals)


class _BesideParts(Pairs):
    """A model beside a property that is not held whole."""

    def __init__(self, model: LabelledModel, monitor: Property, progress: list[int], budget: Budget) -> None:
        super().__init__(model, progress, monitor.acceptance)
        self._monitor = monitor
        self.most_states = max(model.size * MOST_PROGRESSES, budget.limits.states or 0, MOST_STATES)

    def name(self, state: Any) -> str:
        return f"{self._model.name(state[0])}|{'.'.join(map(str, self._monitor.name_of(state[1])))}"

    def moves(self, progress: int, label: int) -> list[tuple[int, int]]:
        return [(target, marks) for target, _, marks in self._monitor.moves_of(progress, label)]


def write_certificate(session: Session, path: str, budget: Budget) -> list[str]:
    """Prove the verdict, for the checker itself and if possible for the model that it would save. Returns warnings."""
    question, certificate = session.question, Certificate()
    if not session.settle():
        raise UsageError(
            f"the verdict is {question.verdict(False)}, and only {question.verdict(True)} has a certificate"
        )
    fault = certificate.add(_UnderWay(session), UNDER_WAY, question, budget)
    # A checkpoint keeps only the name of a never claim.
    needs_checkpoint = isinstance(question.never, str)
    if not fault and not needs_checkpoint:
        needs_checkpoint = bool(certificate.add(snapshot(session.editor), 0, question, budget, keeps_failed=False))
    certificate.write(path)
    if fault:
        raise BuchiError(
            f"the engine says {question.verdict(True)}, but that cannot be proven: {fault}. This is a fault in buchi"
        )
    return [NEEDS_CHECKPOINT] * needs_checkpoint


def judge(session: Session, path: str, budget: Budget) -> Judgement:
    return StoredCertificate(path).judge(_UnderWay(session), UNDER_WAY, session.question, budget)
