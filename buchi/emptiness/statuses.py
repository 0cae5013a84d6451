# cython: language_level=3
"""A word for each state, shared by all threads. The table grows by chunks, so no word ever moves."""

from __future__ import annotations

import cython
from cython import size_t
from cython.cimports.buchi.emptiness.statuses import IN_SET
from cython.cimports.buchi.kernel.machine import atomic_replace_pointer, enlarge, release
from cython.cimports.buchi.kernel.vectors import Bytes, Ids, out_of_memory
from cython.cimports.libc.stdint import uint8_t, uint32_t
from cython.cimports.libc.stdlib import calloc, free

CHUNK_BYTES = cython.declare(cython.const[size_t], 1 << 21)
CHUNK_STATES = cython.declare(cython.const[size_t], 1 << 19)
CHUNKS = cython.declare(cython.const[size_t], 4096)


class Statuses:
    def __cinit__(self) -> None:
        self._chunks = cython.cast(
            cython.pointer[cython.pointer[uint8_t]], calloc(CHUNKS, cython.sizeof(cython.p_void))
        )
        if self._chunks == cython.NULL:
            raise MemoryError

    def __dealloc__(self) -> None:
        chunk: size_t
        for chunk in range(CHUNKS if self._chunks else 0):
            release(self._chunks[chunk], CHUNK_BYTES)
        free(self._chunks)

    def survey(self, sets: Bytes) -> tuple[Bytes, Ids]:
        """Return the states that were met, and the members of these sets. No thread may be searching."""
        met: Bytes = Bytes()
        members: Ids = Ids()
        chunk: size_t
        state: size_t
        for chunk in range(CHUNKS):
            statuses = cython.cast(cython.pointer[uint32_t], self._chunks[chunk])
            if statuses:
                met.extend_to((chunk + 1) * CHUNK_STATES)
                for state in range(chunk * CHUNK_STATES, met.size):
                    status: uint32_t = statuses[state % CHUNK_STATES]
                    met.data[state] = status != 0
                    if status & IN_SET and sets.get(status & ~IN_SET):
                        members.push(state)
        return met, members

    def _allocate(self, chunk: uint32_t) -> cython.int:
        fresh = cython.cast(cython.pointer[uint8_t], enlarge(cython.NULL, 0, CHUNK_BYTES))
        if fresh == cython.NULL:
            out_of_memory()
        if not atomic_replace_pointer(self._chunks + chunk, cython.NULL, fresh):
            release(fresh, CHUNK_BYTES)
        return 0
