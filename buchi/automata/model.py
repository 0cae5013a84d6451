"""What all models have in common, and the questions that can be put to them."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

from buchi.base.errors import UsageError

REDUCE_MODES = ("auto", "none", "audit")
STRONG_FAIRNESS_MODES = ("strong", "choices")
FAIRNESS_MODES = ("weak", *STRONG_FAIRNESS_MODES)


def refuse_strong_fairness(fairness: str | None, use: str) -> None:
    """Only the refinement of components knows which cycles are strongly fair, so no other search goes with it."""
    if fairness in STRONG_FAIRNESS_MODES:
        raise UsageError(f"--fairness {fairness} is a search of its own, so {use} does not go with it")


class Model:
    """Something that can be checked, as `buchi.load` returns it.

    Attributes
    ----------
    source : str
        The path that it was read from, as given.
    warnings : list of str
        What the reader found doubtful.
    """

    def __init__(self, source: str) -> None:
        self.source = source
        self.warnings: list[str] = []


class Origin(NamedTuple):
    """Where a formula begins in a file of formulas."""

    file: str
    line: int
    column: int


@dataclass(frozen=True)
class Question:
    """What to ask. With nothing set: the model's own properties, or else whether it accepts anything."""

    ltl: str | None = None
    mission: str | None = None
    never: str | Model | None = None
    claim: str | None = None
    safety: bool = False
    non_progress: bool = False
    fair: bool = False
    reduce: str = "auto"
    """One of REDUCE_MODES."""
    name: str | None = None
    """What the result calls the property, if not by its text."""
    free: bool = False
    """Propositions that the model does not declare are unconstrained, and no error."""
    assertions: bool = False
    """As `safety`, but a deadlock is no violation."""
    coverage: bool = False
    """Note which statements of a program the search reaches."""
    soft: tuple[str, ...] = ()
    """Wishes beside a mission, the most important first."""
    why: bool = False
    """Find the reason, if a mission is infeasible."""
    origin: Origin | None = None
    fairness: str | None = None
    """One of FAIRNESS_MODES. `fair` is short for the first; ask `assumed_fairness`."""
    avoids_fin: bool = False
    """Translate the formula without Fin, which the search that was chosen cannot take."""
    wants_best: bool = False
    """The shortest or cheapest lasso is wanted, so a step must get the marks of all goals that it can meet."""
    spec: str | Model | None = None
    """An automaton of the good runs, or its path."""

    def __post_init__(self) -> None:
        if self.soft and self.flags not in ([], ["--mission"], ["--claim"]):
            raise UsageError(f"--soft adds a wish to a mission, so it does not go with {self.flags[0]}")
        if len(self.flags) > 1:
            raise UsageError(f"{self.flags[1]} is a check of its own, so it does not go with {self.flags[0]}")

    @cached_property
    def flags(self) -> list[str]:
        """The flags that picked this question: one, or none."""
        fields = ("ltl", "mission", "never", "spec", "claim", "safety", "assertions", "non_progress")
        return ["--" + field.replace("_", "-") for field in fields if getattr(self, field) not in (None, False)]

    @property
    def assumed_fairness(self) -> str | None:
        return self.fairness or ("weak" if self.fair else None)

    @property
    def automaton(self) -> str | Model | None:
        """The automaton that is asked about, of the bad runs or of the good."""
        return self.spec if self.never is None else self.never

    def about(self, automaton: str | Model) -> Question:
        """The same question, with this in the place of its automaton."""
        return replace(self, never=automaton) if self.spec is None else replace(self, spec=automaton)

    @property
    def title(self) -> str | None:
        path = self.automaton.source if isinstance(self.automaton, Model) else self.automaton
        return self.name or self.ltl or self.mission or path or self.claim

    def verdict(self, empty: bool, of_program: bool = False) -> str:
        """Return the verdict's word for this question. A program always has a property, so it holds or is violated."""
        if self.mission is not None:
            return "infeasible" if empty else "feasible"
        if self.flags or of_program:
            return "holds" if empty else "violated"
        return "empty" if empty else "nonempty"
