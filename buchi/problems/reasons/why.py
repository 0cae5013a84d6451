"""The reason why a mission is infeasible, as users get it."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any, NamedTuple


class Confinement(NamedTuple):
    """Where the robot can still get to, and what stops it there."""

    reached: bytes
    """One byte for each state, which is 1 if it can be reached."""
    cut: list[tuple[int, ...]]
    """Blocked states, and the two ends of closed or removed transitions."""


@dataclass
class Why:
    """Why a mission is infeasible. `str` gives it in words.

    Attributes
    ----------
    conflict : list of str
        A minimal set of the mission's conjuncts that cannot be met together. It is empty if no run goes on for ever.
    undo : list of str or None
        A minimal list of edit lines that take back blocks, obstacles, closures and removals, and mend the mission.
    """

    conflict: list[str]
    undo: list[str] | None
    _words: str = field(repr=False, compare=False)
    _confinement: Confinement | None = field(default=None, repr=False, compare=False)

    def __str__(self) -> str:
        return self._words

    def _as_json(self) -> dict[str, Any]:
        return {"conflict": self.conflict, "undo": self.undo}
