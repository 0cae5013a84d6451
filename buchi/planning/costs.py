# cython: language_level=3
"""The table and the queue of Dijkstra's algorithm."""

from __future__ import annotations

import cython
from cython import double, size_t
from cython.cimports.buchi.kernel.heap import Heap
from cython.cimports.buchi.kernel.vectors import Ids, Words
from cython.cimports.buchi.planning.costs import bits_of, number_of
from cython.cimports.libc.stdint import uint32_t
from cython.cimports.libc.string import memmove

SLACK = cython.declare(cython.const[size_t], 4096)


class Costs:
    """A cost for each node. Untouched memory reads as infinity, so only the nodes that are reached take room."""

    def __init__(self, expected_nodes: size_t) -> None:
        self._words = Words()
        self._words.reserve(expected_nodes)


class Queue:
    """It gives out the node with the least key, which `key` then holds.

    Keys that arrive in ascending order wait in a plain line, and only the others in a heap. Where all weights are
    equal, Dijkstra's algorithm thus costs no more than a breadth-first search.
    """

    def __init__(self) -> None:
        self._heap = Heap()
        self._line = Ids()
        self._line_keys = Words()
        self.clear()

    def clear(self) -> cython.void:
        self._heap.items.size = self._line.size = self._line_keys.size = self._front = 0

    def push(self, key: double, node: uint32_t) -> cython.int:
        waiting: size_t = self._line.size - self._front
        if waiting and bits_of(key) < self._line_keys.data[self._line.size - 1]:
            return self._heap.push(key, node)
        if self._front > waiting + SLACK:
            memmove(self._line.data, self._line.data + self._front, waiting * 4)
            memmove(self._line_keys.data, self._line_keys.data + self._front, waiting * 8)
            self._line.size = self._line_keys.size = waiting
            self._front = 0
        self._line_keys.push(bits_of(key))
        return self._line.push(node)

    def push_far(self, key: double, node: uint32_t) -> cython.int:
        """Push a key that is far above the others, which would keep all those out of the line."""
        return self._heap.push(key, node)

    def pop(self) -> uint32_t:
        if self._front < self._line.size and (
            not self._heap.items.size or self._line_keys.data[self._front] <= self._heap._keys.data[0]
        ):
            self.key = number_of(self._line_keys.data[self._front])
            self._front += 1
            return self._line.data[self._front - 1]
        node: uint32_t = self._heap.pop()
        self.key = self._heap.key
        return node
