# cython: language_level=3
"""A byte of colours for each state, shared by all threads. It grows by chunks, so no byte ever moves."""

from __future__ import annotations

import cython
from cython import size_t
from cython.cimports.buchi.kernel.machine import atomic_replace_pointer, enlarge, release
from cython.cimports.buchi.kernel.vectors import Bytes, out_of_memory
from cython.cimports.libc.stdint import uint8_t, uint32_t
from cython.cimports.libc.stdlib import calloc, free
from cython.cimports.libc.string import memcpy

CHUNK_BYTES = cython.declare(cython.const[size_t], 1 << 21)
CHUNKS = cython.declare(cython.const[size_t], 1024)


class SharedColours:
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

    def copy(self) -> Bytes:
        colours: Bytes = Bytes()
        chunk: size_t
        for chunk in range(CHUNKS):
            if self._chunks[chunk]:
                colours.extend_to((chunk + 1) * CHUNK_BYTES)
                memcpy(colours.data + chunk * CHUNK_BYTES, self._chunks[chunk], CHUNK_BYTES)
        return colours

    def _allocate(self, chunk: uint32_t) -> cython.int:
        fresh = cython.cast(cython.pointer[uint8_t], enlarge(cython.NULL, 0, CHUNK_BYTES))
        if fresh == cython.NULL:
            out_of_memory()
        if not atomic_replace_pointer(self._chunks + chunk, cython.NULL, fresh):
            release(fresh, CHUNK_BYTES)
        return 0
