"""Assertions for users' own tests."""

from __future__ import annotations

from typing import Any

from buchi.api.checks import Result, check
from buchi.report.terminal.outcomes import outcome_text


def assert_holds(model: Any, ltl: Any = None, **options: Any) -> Result:
    """Fail, showing the counterexample, unless the property holds. `unknown` fails too.

    Without a formula, the model's own properties are checked. The options are those of `check`.

    Examples
    --------
    >>> import buchi
    >>> buchi.assert_holds("models/traffic-light.hoa", "G !(green & cars)").verdict
    'holds'
    """
    __tracebackhide__ = True
    return _expect(check(model, ltl=ltl, **options), ("holds", "empty"))


def assert_feasible(model: Any, mission: Any = None, **options: Any) -> Result:
    """Fail unless some run meets the mission, by default the model's own. The result has the plan.

    Examples
    --------
    >>> import buchi
    >>> buchi.assert_feasible("models/warehouse.yaml").lasso.prefix[0].state
    '1,1'
    """
    __tracebackhide__ = True
    question = {"claim": "mission"} if mission is None else {"mission": mission}
    return _expect(check(model, **question | options), ("feasible",))


def _expect(result: Result, verdicts: tuple[str, ...]) -> Result:
    __tracebackhide__ = True
    if result.verdict not in verdicts:
        raise AssertionError(f"expected {verdicts[0]}, got {result.verdict}\n{outcome_text(result)}")
    if shortfalls := result.failures + result.omissions:
        raise AssertionError(f"{'; '.join(shortfalls)}\n{outcome_text(result)}")
    return result
