"""Private: other libraries' objects, and plain Python, as models."""

from __future__ import annotations

from typing import Any

from buchi.automata.model import Model
from buchi.errors import UsageError


def is_from(given: Any, package: str, *class_names: str) -> bool:
    """An isinstance that imports nothing."""
    return any(
        kind.__module__.split(".")[0] == package and kind.__name__ in class_names for kind in type(given).__mro__
    )


def adapt(given: Any) -> Model:
    if isinstance(given, Model):
        return given
    if is_from(given, "spot", "twa"):
        from buchi.parsers.hoa import from_text

        return from_text(given.to_str("hoa"), "<spot automaton>")
    if is_from(given, "spot", "formula"):
        from buchi.checking.ltl import translate
        from buchi.limits import Budget

        translation = translate(given.to_str("spot"), negate=False, budget=Budget())
        for name in translation.propositions:
            translation.automaton.labels.number(name)
        return translation.automaton
    if is_from(given, "networkx", "Graph"):
        from buchi.adapters.graphs import from_networkx

        return from_networkx(given)
    raise UsageError(
        "a model is a path, what buchi.load returns, a PythonModel, a Spot automaton or formula, "
        f"or a NetworkX graph, not {type(given).__name__}"
    )
