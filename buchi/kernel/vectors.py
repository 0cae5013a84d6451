# cython: language_level=3
"""Growing arrays for compiled code, usable without the GIL.

A vector serves as a stack (`push`, `pop`) or as a table by state id (`get`, `put`). Fresh memory is
zero, so a table reads as zero wherever nothing was put. Growth moves `data`.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator

import cython
from cython import size_t
from cython.cimports.buchi.kernel.edge import Edge
from cython.cimports.buchi.kernel.machine import enlarge, release
from cython.cimports.libc.stdint import uint8_t, uint32_t, uint64_t
from cython.cimports.libc.string import memcpy


def out_of_memory() -> cython.int:
    with cython.gil:
        raise MemoryError


class Vector:
    def __cinit__(self) -> None:
        self.memory = cython.NULL
        self.typed = cython.address(self.memory)
        self.item_bytes = 1
        self.capacity = 0
        self.size = 0

    def __dealloc__(self) -> None:
        release(self.memory, self.capacity * self.item_bytes)

    def __len__(self) -> int:
        return self.size

    def __bytes__(self) -> bytes:
        """A copy of the items as they lie in memory."""
        return cython.cast(cython.p_char, self.memory)[: self.size * self.item_bytes] if self.size else b""

    def grow(self, items: size_t) -> cython.int:
        capacity: size_t = max(items, 2 * self.capacity + 16)
        larger: cython.p_void = enlarge(self.memory, self.capacity * self.item_bytes, capacity * self.item_bytes)
        if larger == cython.NULL:
            return out_of_memory()
        self.memory = self.typed[0] = larger
        self.capacity = capacity
        return 0

    def append(self, other: Vector, first: size_t, end: size_t) -> cython.int:
        """Push a range of another vector of the same kind."""
        if first < end:
            if self.size + end - first > self.capacity:
                self.grow(self.size + end - first)
            to: cython.p_char = cython.cast(cython.p_char, self.memory) + self.size * self.item_bytes
            memcpy(
                to, cython.cast(cython.p_char, other.memory) + first * self.item_bytes, (end - first) * self.item_bytes
            )
            self.size += end - first
        return 0

    def release(self) -> cython.void:
        """Give the memory back; the vector is as new."""
        release(self.memory, self.capacity * self.item_bytes)
        self.memory = self.typed[0] = cython.NULL
        self.capacity = self.size = 0


class Bytes(Vector):
    def __cinit__(self) -> None:
        self.data = cython.NULL
        self.typed = cython.cast(cython.pp_void, cython.address(self.data))
        self.item_bytes = cython.sizeof(uint8_t)

    def members(self) -> Ids:
        """Return the indexes at which this vector is not zero."""
        members: Ids = Ids()
        at: size_t
        for at in range(self.size):
            if self.data[at]:
                members.push(at)  # type: ignore[attr-defined]
        return members

    def __contains__(self, member: size_t) -> bool:
        return member < self.capacity and self.data[member] != 0


class Ids(Vector):
    def __cinit__(self) -> None:
        self.data = cython.NULL
        self.typed = cython.cast(cython.pp_void, cython.address(self.data))
        self.item_bytes = cython.sizeof(uint32_t)

    def __init__(self, items: Iterable[int] = ()) -> None:
        for item in items:
            self.push(item)  # type: ignore[attr-defined]

    def __getitem__(self, at: size_t) -> int:
        if at >= self.size:
            raise IndexError(at)
        return self.data[at]

    def __iter__(self) -> Iterator[int]:
        return iter(memoryview(bytes(self)).cast("I"))

    def as_set(self) -> Bytes:
        """Return a vector that has 1 at the index of each item, and 0 elsewhere."""
        members: Bytes = Bytes()
        for item in self.data[: self.size]:
            members.put(item, True)  # type: ignore[attr-defined]
        return members

    def nonzero(self) -> Bytes:
        """Return a vector that has 1 wherever this one is not zero."""
        members: Bytes = Bytes()
        members.extend_to(self.capacity)  # type: ignore[attr-defined]
        at: size_t
        for at in range(self.capacity):
            if self.data[at]:
                members.data[at] = True
        return members


class Words(Vector):
    def __cinit__(self) -> None:
        self.data = cython.NULL
        self.typed = cython.cast(cython.pp_void, cython.address(self.data))
        self.item_bytes = cython.sizeof(uint64_t)


class Edges(Vector):
    def __cinit__(self) -> None:
        self.data = cython.NULL
        self.typed = cython.cast(cython.pp_void, cython.address(self.data))
        self.item_bytes = cython.sizeof(Edge)
