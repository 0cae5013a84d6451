# cython: language_level=3
"""The states from which a search has yet to start: the initial ones, and the targets of OFF_CYCLE edges."""

from __future__ import annotations

from collections.abc import Sequence

import cython
from cython import size_t
from cython.cimports.buchi.kernel.vectors import Ids
from cython.cimports.buchi.space.base import BATCH, StateSpace
from cython.cimports.libc.stdint import uint32_t

# A state's own word is fetched while so many others are searched.
AHEAD = cython.declare(cython.const[size_t], 4)
# While there are fewer, they are taken in their order, so that a small model is searched depth first.
MANY = cython.declare(cython.const[size_t], 64)


class Roots:
    """The states that wait to be searched; callers push them onto `stack`.

    When there are many, they are taken a batch at a time, which the space can prepare for. The top of the stack comes
    last in its batch, so that what it leads to is on top in turn, and each batch takes a dive one step deeper.
    """

    def __init__(self, space: StateSpace, states: Sequence[int]) -> None:
        self.stack = Ids(reversed(states))
        self.takes_batches = True
        self._space = space
        self._batch = Ids()
        self._batch.reserve(BATCH + AHEAD)
        self._taken = 0

    def is_empty(self) -> cython.bint:
        return self._taken == self._batch.size and not self.stack.size

    def take(self) -> cython.long:
        if self._taken == self._batch.size:
            if self.stack.size <= MANY or not self.takes_batches:
                return self.stack.pop()
            self._taken = self._batch.size = 0
            self._batch.append(self.stack, self.stack.size - BATCH, self.stack.size)
            self.stack.size -= BATCH
            self._space.prepare(self._batch.data, BATCH)
        self._taken += 1
        return self._batch.data[self._taken - 1]

    def upcoming(self) -> uint32_t:
        """Return a state that is likely to be taken soon, or 0."""
        return self._batch.data[self._taken + AHEAD - 1]

    def clear(self) -> cython.void:
        self.stack.size = self._taken = self._batch.size = 0
