"""Cycles by increasing length, from a queue of open paths; the queue can grow very large.

Liu and Wang, "A New Way to Enumerate Cycles in Graph", 2006.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Iterator, Sequence

from buchi.base.limits import Budget


def cycles(successors: dict[int, list[int]], longest: int, budget: Budget) -> Iterator[Sequence[int]]:
    paths: deque[tuple[int, ...]] = deque((state,) for state in successors)
    while paths:
        budget.check()
        path = paths.popleft()
        for target in successors[path[-1]]:
            if target == path[0]:
                yield path
            elif target > path[0] and len(path) < longest and target not in path:
                paths.append((*path, target))
