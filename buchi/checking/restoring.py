"""Make outcomes of the rows that a cache has stored, so that they can be shown like new ones."""

from __future__ import annotations

from dataclasses import fields
from typing import Any

from buchi.automata.lasso import Lasso, Step
from buchi.base.errors import BuchiError
from buchi.base.limits import Budget
from buchi.checking import formats
from buchi.checking.answering import questions_for, with_wishes_placed
from buchi.checking.outcome import Outcome
from buchi.checking.request import Request
from buchi.parsers.source import open_source

_OWN_KEYS = {field.name for field in fields(Outcome)} - {"lasso"}


def restored(rows: list[dict[str, Any]], file: str, request: Request, for_pictures: bool) -> list[Outcome] | None:
    """Return None if the rows leave out something that is shown, such as the words of a reason."""
    if any("why" in row or "error" in row for row in rows):
        return None
    outcomes = [_outcome_of(row) for row in rows]
    if for_pictures or any(outcome.lasso or outcome.verdict == "infeasible" for outcome in outcomes):
        try:
            _add_models(outcomes, file, request)
        except (BuchiError, MemoryError):  # the check that follows reports it
            return None
    return outcomes


def _outcome_of(row: dict[str, Any]) -> Outcome:
    outcome = Outcome(**{key: value for key, value in row.items() if key in _OWN_KEYS})
    if row["lasso"]:
        prefix, cycle = ([_step_of(**step) for step in row["lasso"][part]] for part in ("prefix", "cycle"))
        outcome.lasso = Lasso(prefix, cycle, row["word"], row.get("violation"), row.get("weight"))
        outcome.lasso.conjunct, outcome.lasso._unfairness = row.get("conjunct"), row.get("unfair")
    return outcome


def _step_of(state: str, label: str, marks: list[int], **details: Any) -> Step:
    return Step(state, label, tuple(marks), details or None)


def _add_models(outcomes: list[Outcome], file: str, request: Request) -> None:
    """A lasso is shown with the model's captions and its floor, so the file is read again."""
    models = list(formats.read(open_source(file, Budget(request.limits)), request.options))
    for outcome in outcomes:
        place = outcome.index if outcome.automaton is None else outcome.automaton
        model = models[min(place, len(models) - 1)]
        if isinstance(model, BuchiError):
            raise model
        asked = (one for given in with_wishes_placed(model, request.questions) for one in questions_for(model, given))
        outcome._model = model
        outcome._question = next((one for one in asked if one.title == outcome.property), None)
