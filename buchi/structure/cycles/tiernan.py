"""Brute force: every elementary path from each root through later states.

Tiernan, "An Efficient Search Algorithm to Find the Elementary Circuits of a Graph", 1970.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from buchi.base.limits import Budget


def cycles(successors: dict[int, list[int]], longest: int, budget: Budget) -> Iterator[Sequence[int]]:
    for root in successors:
        path = {root: iter(successors[root])}  # each state with the edges that it has yet to try
        while path:
            budget.check()
            for target in next(reversed(path.values())):
                if target == root:
                    yield list(path)
                elif target > root and target not in path and len(path) < longest:
                    path[target] = iter(successors[target])
                    break
            else:
                path.popitem()
