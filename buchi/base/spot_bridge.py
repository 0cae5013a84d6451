"""The one module that imports Spot. `spot_formulas`, `spot_translation` and `spot_automata` get it from here.

In those, text goes in and text comes out. Spot cannot be interrupted, so work that may explode runs in a child
process, which the budget and Ctrl-C can stop.
"""

from __future__ import annotations

import re
import sys
from _thread import RLock
from collections.abc import Callable
from functools import wraps
from types import ModuleType
from typing import ParamSpec, TypeVar

from buchi.base.errors import LimitReached, UsageError

QUOTED = re.compile(r'"(?:[^"\\]|\\.)*"')
_Value = TypeVar("_Value")
_Arguments = ParamSpec("_Arguments")
_TURN = RLock()
# Neither `spottl` nor conda-forge has Spot for a later Python. The extra `spot` in pyproject.toml ends here too.
LAST_PYTHON_WITH_SPOT = (3, 13)


def spot_module() -> ModuleType:
    try:
        import spot
    except ImportError:
        raise UsageError(_how_to_install()) from None
    if not hasattr(spot, "translate"):
        raise UsageError(_how_to_install())
    return spot


def _how_to_install() -> str:
    import platform

    if sys.version_info[:2] > LAST_PYTHON_WITH_SPOT:
        last = ".".join(map(str, LAST_PYTHON_WITH_SPOT))
        ways = f"it is not packaged for this Python, so use Python {last} or older, or build Spot from its sources"
    elif sys.platform == "linux" and platform.machine() == "x86_64":
        ways = "`pip install spottl` or `conda install -c conda-forge spot`"
    else:
        ways = "`conda install -c conda-forge spot`"
    return (
        "LTL formulas, ltl2dstar, LBTT, alternating automata other than Büchi and some uses of --spec need Spot: "
        f"{ways}; the PyPI package called `spot` is something else"
    )


def in_turn(function: Callable[_Arguments, _Value]) -> Callable[_Arguments, _Value]:
    """Let one thread at a time into Spot. With two, its bindings now and then refuse a good argument."""

    @wraps(function)
    def locked(*arguments: _Arguments.args, **keywords: _Arguments.kwargs) -> _Value:
        with _TURN:
            return function(*arguments, **keywords)

    return locked


def gave_up(death: Exception) -> LimitReached:
    return LimitReached(f"Spot gave up ({death}); the formula or automaton may be too large for it")
