cimport cython
from libc.stdint cimport uint8_t, uint32_t

from buchi.kernel.machine cimport atomic_load_pointer

cdef enum:
    CHUNK_BITS = 19

cdef extern from *:
    # A status is 0 for a new state, or one of these. Any other says that a thread has entered the state, and is
    # ENTERED plus the state's place on the live stack of the first thread that did.
    const uint32_t RESERVED "1u"  # a thread keeps it as a root for later
    const uint32_t ENTERED "2u"
    const uint32_t IN_SET "0x80000000u"  # plus the number of a set. Alone, it says that the state is dead.

@cython.final
cdef class Statuses:
    cdef uint8_t** _chunks

    cdef int _allocate(self, uint32_t chunk) except -1 nogil

    cdef inline uint32_t* of(self, uint32_t state) except NULL nogil:
        cdef uint8_t* chunk = atomic_load_pointer(&self._chunks[state >> CHUNK_BITS])
        if chunk == NULL:
            self._allocate(state >> CHUNK_BITS)
            chunk = atomic_load_pointer(&self._chunks[state >> CHUNK_BITS])
        return <uint32_t*>chunk + (state & ((1 << CHUNK_BITS) - 1))

    # The same, for a state that some thread has asked for before.
    cdef inline uint32_t* known(self, uint32_t state) noexcept nogil:
        return <uint32_t*>atomic_load_pointer(&self._chunks[state >> CHUNK_BITS]) + (state & ((1 << CHUNK_BITS) - 1))
