# cython: language_level=3
"""Tree compression, for keys that are wide even when packed.

A step changes few pieces of a key. So each piece is interned on its own, and the list of their ids stands for
the key; if that list is still wide, it is folded in turn. Narrow keys go straight to a store.

Blom, Lisser, van de Pol and Weber, "A Database Approach to Distributed State Space Generation", 2008.
"""

from __future__ import annotations

import cython
from cython import size_t
from cython.cimports.buchi.kernel.machine import same_bytes
from cython.cimports.buchi.kernel.vectors import Bytes, Ids
from cython.cimports.buchi.space.store import StateStore
from cython.cimports.libc.stdint import uint8_t, uint32_t
from cython.cimports.libc.string import memcpy

from buchi.base.limits import Budget

PIECE = cython.declare(cython.const[size_t], 32)
# At worst a new state adds a piece or two, so below this width folding could cost more than it saves.
WIDEST_UNFOLDED = cython.declare(cython.const[size_t], 80)


class FoldedStore:
    """One thread's handle, with the calls of a StateStore."""

    def __init__(self, width: size_t, budget: Budget, twin: FoldedStore = None) -> None:  # type: ignore[assignment]
        self._width = width
        self._piece_count = (width + PIECE - 1) // PIECE if width > WIDEST_UNFOLDED else 0
        self._store: StateStore = (
            twin._store.fork() if twin else StateStore(PIECE if self._piece_count else width, budget)
        )
        if self._piece_count:
            self._above: FoldedStore = FoldedStore(4 * self._piece_count, budget, twin._above if twin else None)  # type: ignore[arg-type]
            # The pieces of the key that was loaded last; its successors share most of them.
            self._recent, self._recent_ids, self._folded = Bytes(), Ids(), Ids()
            self._recent.reserve(self._piece_count * PIECE)
            self._recent_ids.reserve(self._piece_count)

    def check_id(self, state: uint32_t) -> None:
        """Raise IndexError unless this id has been handed out."""
        if self._piece_count:
            self._above.check_id(state)
        else:
            self._store.key(state)

    def intern_all(
        self, keys: cython.pointer[uint8_t], stride: size_t, count: size_t, ids: cython.pointer[uint32_t]
    ) -> cython.int:
        if not self._piece_count:
            return self._store.intern_all(keys, stride, count, ids)
        self._folded.reserve(count * self._piece_count)
        number: size_t
        at: size_t
        for number in range(count):
            for at in range(self._piece_count):
                # The last piece overlaps the one before it.
                piece = keys + number * stride + min(at * PIECE, self._width - PIECE)
                folded = self._folded.data + number * self._piece_count + at
                if self._recent_ids.size and same_bytes(piece, self._recent.data + at * PIECE, PIECE):
                    folded[0] = self._recent_ids.data[at]
                else:
                    self._store.intern_all(piece, 0, 1, folded)
        lists = cython.cast(cython.pointer[uint8_t], self._folded.data)
        return self._above.intern_all(lists, 4 * self._piece_count, count, ids)

    def load(self, state: uint32_t, key: cython.pointer[uint8_t]) -> cython.int:
        if not self._piece_count:
            return self._store.load(state, key)
        self._folded.reserve(self._piece_count)
        self._above.load(state, cython.cast(cython.pointer[uint8_t], self._folded.data))
        at: size_t
        for at in range(self._piece_count):
            if not self._recent_ids.size or self._folded.data[at] != self._recent_ids.data[at]:
                self._recent_ids.data[at] = self._folded.data[at]
                self._store.load(self._folded.data[at], self._recent.data + at * PIECE)
            memcpy(key + min(at * PIECE, self._width - PIECE), self._recent.data + at * PIECE, PIECE)
        self._recent_ids.size = self._piece_count
        return 0

    def expect(self, state: uint32_t) -> None:
        if self._piece_count:
            self._above.expect(state)
        else:
            self._store.expect(state)
