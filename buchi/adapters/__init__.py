"""Other libraries' objects, and plain Python, as models. It may use `problems` and what lies below that."""

from __future__ import annotations

from typing import Any

from buchi.automata.model import Model
from buchi.automata.spelling import quote
from buchi.base.errors import UsageError


def is_from(given: Any, package: str, *class_names: str) -> bool:
    """Test an object's class by its name, so that the library which defines it need not be imported."""
    return any(
        kind.__module__.split(".")[0] == package and kind.__name__ in class_names for kind in type(given).__mro__
    )


def _from_spot(automaton: Any) -> Model:
    from buchi.parsers.hoa import from_text

    source = "<spot automaton>"
    if is_from(automaton, "spot", "twa_graph") and not automaton.num_states():  # Spot will not print it
        names = [quote(atom.ap_name()) for atom in automaton.ap()]
        header = f"States: 0 AP: {len(names)} {' '.join(names)} Acceptance: 0 t"
        model = from_text(f"HOA: v1 {header} --BODY-- --END--", source)
        model.warnings = ["the automaton has no states, so it accepts nothing"]
        return model
    try:
        text = automaton.to_str("hoa")
    except RuntimeError as error:
        raise UsageError(f"Spot cannot write this automaton: {error}") from None
    return from_text(text, source)


def adapt(given: Any) -> Model:
    if isinstance(given, Model):
        return given
    if is_from(given, "spot", "twa"):
        return _from_spot(given)
    if is_from(given, "spot", "formula"):
        from buchi.base.limits import Budget
        from buchi.problems.ltl import translate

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
