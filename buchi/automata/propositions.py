"""The propositions that a property uses, and the model's names for them."""

from __future__ import annotations

from collections.abc import Iterable

from buchi.automata.labels import LabelTable
from buchi.base.errors import InputError, suggestion


def used_propositions(labels: LabelTable) -> list[str]:
    cone = labels.circuit.cone([labels.literal(label) for label in range(len(labels))])
    return [labels.propositions[number] for _, number, right in cone if right is None]


def bind(propositions: Iterable[str], known: list[str]) -> dict[str, str]:
    """The model's name for each proposition. In a comparison, blanks do not matter: `x>1` is `x > 1`."""
    names = {"".join(name.split()): name for name in known if not name.replace(" ", "").isidentifier()}
    names |= {name: name for name in known}
    bound = {}
    for name in propositions:
        bound[name] = names.get(name) or names.get("".join(name.split()), "")
        if name not in names and not bound[name]:
            raise InputError(f"the model has no proposition {name!r}{suggestion(name, known)}")
    return bound
