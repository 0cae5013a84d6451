"""The propositions that a property uses, and the model's names for them."""

from __future__ import annotations

from collections.abc import Collection, Iterable

from buchi.automata.automaton import shares_symbols
from buchi.automata.labels import LabelTable
from buchi.automata.model import Question
from buchi.base.errors import InputError, suggestion


def used_propositions(labels: LabelTable) -> list[str]:
    return labels.used()


def bind(propositions: Iterable[str], labels: LabelTable, question: Question) -> dict[str, str]:
    """The model's name for each proposition. Those that it lacks are added to `labels` if the question allows it."""
    asked = list(propositions)
    if shares_symbols(labels, question):  # blanks matter here: `1 11` and `11 1` are two symbols
        for name in asked:
            labels.number(name)
        return {name: name for name in asked}
    bound = matching(asked, labels.propositions)
    for name in asked:
        if name in bound:
            continue
        if not question.free:
            raise _unknown(name, labels)
        if same := matching([name], labels.free):
            bound |= same
            continue
        labels.free.add(name)
        labels.number(name)
        bound[name] = name
    return bound


def _unknown(name: str, labels: LabelTable) -> InputError:
    """Without any proposition in the model, a verdict under `--free` would say nothing of it, so that is no hint."""
    if declared := [known for known in labels.propositions if known not in labels.free]:
        hint = f"{suggestion(name, declared)} (--free leaves it unconstrained)"
    else:
        hint = "; there are none, so no formula can speak of its states"
    return InputError(f"the model has no proposition {name!r}{hint}")


def matching(propositions: Iterable[str], known: Collection[str]) -> dict[str, str]:
    """The known name for each proposition that has one. In a comparison, blanks do not matter: `x>1` is `x > 1`."""
    names = {"".join(name.split()): name for name in known if not name.replace(" ", "").isidentifier()}
    names |= {name: name for name in known}
    spellings = ((name, name if name in names else "".join(name.split())) for name in propositions)
    return {name: names[spelling] for name, spelling in spellings if spelling in names}
