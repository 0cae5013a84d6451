"""A minimal set of a mission's conjuncts that cannot be met together."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cache


def minimal_conflict(conjuncts: Sequence[str], is_feasible: Callable[[tuple[str, ...]], bool]) -> list[str]:
    """All conjuncts together must be infeasible. For a conflict of c among k, this asks about 2c log(k/c) times.

    Junker, "QuickXplain: Preferred Explanations and Relaxations for Over-Constrained Problems", 2004.
    """
    is_feasible = cache(is_feasible)

    def needed(given: tuple[str, ...], doubtful: Sequence[str]) -> tuple[str, ...]:
        if not is_feasible(tuple(one for one in conjuncts if one in given)):
            return ()
        if len(doubtful) == 1:
            return (doubtful[0],)
        first, second = doubtful[: len(doubtful) // 2], doubtful[len(doubtful) // 2 :]
        of_second = needed((*given, *first), second)
        return needed((*given, *of_second), first) + of_second

    return list(needed((), conjuncts))
