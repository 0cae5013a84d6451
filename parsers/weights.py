"""Edge weights, as several formats write them."""

from __future__ import annotations

from math import inf


def parse_weight(text: str) -> float:
    """Read a weight. Raise ValueError, with the cause, unless it is a finite number of zero or more."""
    try:
        weight = float(text)
    except ValueError:
        weight = -1
    if not 0 <= weight < inf:
        raise ValueError(f"a weight is a number of zero or more, written like 2 or 0.5, not {text!r}")
    return weight
