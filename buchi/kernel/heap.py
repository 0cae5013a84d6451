# cython: language_level=3
"""A binary heap of ids, the least key first."""

from __future__ import annotations

import cython
from cython import size_t
from cython.cimports.buchi.kernel.vectors import Ids, Words
from cython.cimports.libc.stdint import uint32_t


class Heap:
    """A heap of ids, each with a key. After `pop`, the attribute `key` holds the key of the id that was removed."""

    def __init__(self) -> None:
        self._keys = Words()
        self.items = Ids()
        self.key = 0.0

    def push(self, key: cython.double, item: uint32_t) -> cython.int:
        at: size_t = self.items.size
        self.items.push(item)
        self._keys.reserve(self.items.size)
        keys: cython.p_double = cython.cast(cython.p_double, self._keys.data)
        while at and keys[(at - 1) // 2] > key:
            keys[at], self.items.data[at] = keys[(at - 1) // 2], self.items.data[(at - 1) // 2]
            at = (at - 1) // 2
        keys[at], self.items.data[at] = key, item
        return 0

    def pop(self) -> uint32_t:
        keys: cython.p_double = cython.cast(cython.p_double, self._keys.data)
        least: uint32_t = self.items.data[0]
        item: uint32_t = self.items.pop()
        self.key, key = keys[0], keys[self.items.size]
        at: size_t = 0
        while 2 * at + 1 < self.items.size:
            child: size_t = 2 * at + 1
            child += child + 1 < self.items.size and keys[child + 1] < keys[child]
            if key <= keys[child]:
                break
            keys[at], self.items.data[at] = keys[child], self.items.data[child]
            at = child
        keys[at], self.items.data[at] = key, item
        return least
