"""Does this Büchi automaton accept anything?

The names in `__all__` are the whole public API; every submodule is private. They are imported on
first use, so that a program loads only the parts that it needs.
"""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from buchi.adapters.graphs import from_networkx
    from buchi.adapters.python_model import PythonModel
    from buchi.api.analysis import Analysis, analyze, cycles
    from buchi.api.certificates import validate
    from buchi.api.checks import Result, check, load
    from buchi.api.live import DynamicChecker
    from buchi.api.simulation import Simulation, simulate
    from buchi.api.testing import assert_feasible, assert_holds
    from buchi.automata.lasso import Lasso, Step
    from buchi.automata.model import Model
    from buchi.base.errors import BuchiError, InputError, UsageError
    from buchi.emptiness.foreign import SearchGraph

__version__ = "0.3.0"
__all__ = [
    "Analysis",
    "BuchiError",
    "DynamicChecker",
    "InputError",
    "Lasso",
    "Model",
    "PythonModel",
    "Result",
    "SearchGraph",
    "Simulation",
    "Step",
    "UsageError",
    "analyze",
    "assert_feasible",
    "assert_holds",
    "check",
    "cycles",
    "from_networkx",
    "load",
    "simulate",
    "validate",
]

_NAMES_BY_MODULE = {
    "adapters.graphs": ("from_networkx",),
    "adapters.python_model": ("PythonModel",),
    "emptiness.foreign": ("SearchGraph",),
    "api.simulation": ("Simulation", "simulate"),
    "api.testing": ("assert_feasible", "assert_holds"),
    "api.analysis": ("Analysis", "analyze", "cycles"),
    "api.certificates": ("validate",),
    "api.checks": ("Result", "check", "load"),
    "automata.lasso": ("Lasso", "Step"),
    "automata.model": ("Model",),
    "base.errors": ("BuchiError", "InputError", "UsageError"),
    "api.live": ("DynamicChecker",),
}


def __getattr__(name: str) -> object:
    for module, names in _NAMES_BY_MODULE.items():
        if name in names:
            return getattr(import_module(f"buchi.{module}"), name)
    raise AttributeError(f"module 'buchi' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
