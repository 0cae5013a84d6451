"""Users' values as the names of states and propositions."""

from __future__ import annotations

from typing import Any


def as_name(state: object) -> str:
    """A state's name: a cell may be given as a pair, and a numbered state as a number."""
    return ",".join(map(str, state)) if isinstance(state, tuple) else str(state)


def as_propositions(labels: Any) -> list[str]:
    """One name, several, a mapping to truth values, or None."""
    if isinstance(labels, str):
        return [labels]
    if isinstance(labels, dict):
        return [str(name) for name, holds in labels.items() if holds]
    return sorted(map(str, labels or ()))
