"""An infinite run, written down finitely: a prefix, and a cycle that repeats."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any


@dataclass(slots=True)
class Step:
    """One step of a run.

    Attributes
    ----------
    state : str
        The state of the model that is left.
    label : str
        What is read on leaving it, in Spot's syntax.
    marks : tuple of int
        The model's acceptance marks on that transition.
    details : mapping or None
        For Promela: the process, line, statement and changed variables.
    """

    state: str
    label: str
    marks: tuple[int, ...] = ()
    details: Mapping[str, Any] | None = None

    def _as_json(self) -> dict[str, Any]:
        plain = {"state": self.state, "label": self.label, "marks": list(self.marks)}
        return {**plain, **self.details} if self.details else plain


@dataclass
class Lasso:
    """A counterexample or a plan. The last step of the cycle leads to its first.

    Attributes
    ----------
    prefix, cycle : list of Step
        A finite Promela counterexample has an empty cycle.
    word : str or None
        The letters read, as `spot.parse_word` takes them; None for Promela.
    violation : str or None
        What a finite counterexample ends in, such as "assertion" or "deadlock".
    weight : float or None
        The prefix and one round of the cycle, if the model has weights.
    """

    prefix: list[Step]
    cycle: list[Step]
    word: str | None = None
    violation: str | None = None
    weight: float | None = None

    def _as_json(self) -> dict[str, Any]:
        """The keys that a lasso adds to a result."""
        steps = {"prefix": [step._as_json() for step in self.prefix], "cycle": [step._as_json() for step in self.cycle]}
        optional = {"violation": self.violation, "weight": self.weight}
        return {"lasso": steps, "word": self.word} | {key: got for key, got in optional.items() if got is not None}


def word_of(letters: Sequence[str], prefix_length: int) -> str:
    return "; ".join([*letters[:prefix_length], "cycle{" + "; ".join(letters[prefix_length:]) + "}"])
