"""Hold a saved certificate against every result that a check would give."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence

from buchi.automata.model import Model, Question
from buchi.base.errors import InputError, UsageError
from buchi.base.limits import Budget
from buchi.checking.answering import questions_for, with_wishes_placed
from buchi.checking.certifying import Judgement, StoredCertificate
from buchi.checking.evidence import SPEC_HAS_NO_CERTIFICATE
from buchi.checking.files import placing_errors, with_automaton_loaded


def judgements(
    path: str, models: Iterable[Model | InputError], asked: Sequence[Question], budget: Budget
) -> Iterator[Judgement]:
    if any(question.spec is not None for question in asked):
        raise UsageError(SPEC_HAS_NO_CERTIFICATE)
    stored = StoredCertificate(path)
    for place, model in enumerate(models):
        if isinstance(model, InputError):
            raise model
        doubts = model.warnings
        placed = with_wishes_placed(model, asked)
        questions = [own for one in placed for own in questions_for(model, with_automaton_loaded(one, model, budget))]
        for question in questions:
            with placing_errors(question, model):
                judgement = stored.judge(model, place, question, budget)
            judgement.warnings[:0], doubts = doubts, []
            yield judgement
            budget.restart()
