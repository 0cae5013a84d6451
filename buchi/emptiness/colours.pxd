cimport cython
from libc.stdint cimport uint8_t, uint32_t

from buchi.kernel.machine cimport atomic_load_pointer

cdef enum:
    CHUNK_BITS = 21

@cython.final
cdef class SharedColours:
    cdef uint8_t** _chunks

    cdef int _allocate(self, uint32_t chunk) except -1 nogil

    cdef inline uint8_t* of(self, uint32_t state) except NULL nogil:
        cdef uint8_t* chunk = atomic_load_pointer(&self._chunks[state >> CHUNK_BITS])
        if chunk == NULL:
            self._allocate(state >> CHUNK_BITS)
            chunk = atomic_load_pointer(&self._chunks[state >> CHUNK_BITS])
        return chunk + (state & ((1 << CHUNK_BITS) - 1))
