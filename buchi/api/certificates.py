"""`validate`."""

from __future__ import annotations

import os
from collections.abc import Sequence
from typing import Any

from buchi.api.arguments import as_model, as_request
from buchi.api.live import DynamicChecker
from buchi.base.errors import UsageError
from buchi.base.limits import Budget
from buchi.checking.certifying import Judgement
from buchi.checking.saved_certificates import judgements
from buchi.dynamic.certificates import judge


def validate(
    model: Any,
    certificate: str | os.PathLike[str],
    *,
    ltl: Any = None,
    mission: Any = None,
    never: Any = None,
    spec: Any = None,
    claim: str | Sequence[str] | None = None,
    formulas: str | os.PathLike[str] | Sequence[str | os.PathLike[str]] | None = None,
    free: bool = False,
    safety: bool = False,
    assertions: bool = False,
    non_progress: bool = False,
    fair: bool = False,
    fairness: str | None = None,
    timeout: float | None = None,
    max_states: int | None = None,
    max_memory: float | str | None = None,
) -> Judgement:
    """Does a certificate prove "empty", "holds" or "infeasible" for this model and question? Nothing is searched.

    With no question, it must prove all properties that the model states; with several, all of those.

    Parameters
    ----------
    model, ltl, mission, never, claim, formulas, free, safety, assertions, non_progress, fair, fairness
        As for `check`. The model may also be a `DynamicChecker`, which has its own question.
    spec
        It is refused, since that question has no certificates.
    timeout, max_states, max_memory
        As for `check`.
    certificate : path
        What `check` wrote, given this keyword.

    Returns
    -------
    An object that is true if it does. It has `valid`, `proves` ("empty", "holds" or "infeasible"), `property`, `states`
    and, if it is not valid, the `reason`.

    Raises
    ------
    InputError
        The file cannot be read, or is of a later version.
    BuchiError
        A limit was reached.
    """
    request = as_request("buchi.validate", locals())
    budget = Budget(request.limits)
    if isinstance(model, DynamicChecker):
        if flags := request.questions[0].flags:
            raise UsageError(f"a DynamicChecker has its own question, so {flags[0]} does not apply")
        with model._lock:
            return judge(model._session, os.fsdecode(certificate), budget)
    found = list(judgements(os.fsdecode(certificate), [as_model(model)], request.questions, budget))
    return next((judgement for judgement in found if not judgement.valid), found[0])
