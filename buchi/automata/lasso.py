"""An infinite run, written down finitely: a prefix, and a cycle that repeats."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from buchi.base.errors import UsageError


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
        For a robot: its position, level, action and `via`.
    value : object
        For a PythonModel: the state itself.
    """

    state: str
    label: str
    marks: tuple[int, ...] = ()
    details: Mapping[str, Any] | None = None
    value: Any = field(default=None, repr=False, compare=False)

    @property
    def position(self) -> list[float] | None:
        """Where the robot is, as [x, y] in metres, if its file has a geometry."""
        return (self.details or {}).get("position")

    @property
    def level(self) -> str | None:
        """The floor of the building that the robot is on, if its file has levels."""
        return (self.details or {}).get("level")

    @property
    def action(self) -> str | None:
        """What the robot does to leave the state, if its file names actions."""
        return (self.details or {}).get("action")

    @property
    def via(self) -> list[str]:
        """What a robot reads after `label` on its way to the next state, as its lane enters and leaves zones."""
        return (self.details or {}).get("via", [])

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
    conjunct : str or None
        If the formula is a conjunction, the conjunct that this counterexample violates.
    """

    prefix: list[Step]
    cycle: list[Step]
    word: str | None = None
    violation: str | None = None
    weight: float | None = None
    conjunct: str | None = field(default=None, compare=False, kw_only=True)
    _unfairness: str | None = field(default=None, repr=False, compare=False, kw_only=True)
    _script: Any = field(default=None, repr=False, compare=False, kw_only=True)

    def __getstate__(self) -> dict[str, Any]:
        """The script is for the cache, and a pickle should not depend on its form."""
        return vars(self) | {"_script": None}

    def to_spot_word(self, dictionary: Any = None) -> Any:
        """The word as a `spot.twa_word`, in the given `spot.bdd_dict` or the default one."""
        from buchi.base.spot_automata import word_object

        if self.word is None:
            raise UsageError("a Promela counterexample has no word")
        return word_object(self.word, dictionary)

    def to_spot_run(self, automaton: Any) -> Any:
        """The lasso as a `spot.twa_run` of the `spot.twa_graph` that was checked."""
        from buchi.base.spot_automata import run_object

        steps = [(step.state, step.label, step.marks) for step in self.prefix + self.cycle]
        return run_object(automaton, steps, len(self.prefix))

    def _as_json(self) -> dict[str, Any]:
        """The keys that a lasso adds to a result."""
        steps = {"prefix": [step._as_json() for step in self.prefix], "cycle": [step._as_json() for step in self.cycle]}
        optional = {"violation": self.violation, "weight": self.weight, "unfair": self._unfairness}
        optional["conjunct"] = self.conjunct
        return {"lasso": steps, "word": self.word} | {key: got for key, got in optional.items() if got is not None}


def word_of(letters: Sequence[str], prefix_length: int) -> str:
    return "; ".join([*letters[:prefix_length], "cycle{" + "; ".join(letters[prefix_length:]) + "}"])
