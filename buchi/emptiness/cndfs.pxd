cimport cython
from libc.stdint cimport uint8_t, uint32_t, uint64_t

from buchi.emptiness.colours cimport SharedColours
from buchi.emptiness.roots cimport Roots
from buchi.emptiness.work_pool cimport WorkPool
from buchi.kernel.vectors cimport Bytes, Ids
from buchi.space.base cimport StateSpace

@cython.final
cdef class Worker:
    cdef readonly uint64_t states
    cdef readonly uint64_t transitions
    cdef readonly Ids region
    cdef StateSpace space
    cdef SharedColours shared
    cdef WorkPool pool
    cdef uint64_t mark
    cdef uint64_t quota
    cdef uint64_t noise
    cdef Bytes own
    cdef Roots roots
    cdef Ids path
    cdef Ids heights
    cdef Ids pending
    cdef size_t offered  # the pending edges below this have been offered to others
    cdef Ids awaited
    # Threads write to their own counters all the time, so keep the next worker off this cache line.
    cdef uint8_t[128] padding

    cdef int blue(self) except -1 nogil
    cdef int enter(self, uint32_t entry) except -1 nogil
    cdef inline int lead_on(self, uint32_t state) except -1 nogil
    cdef void shuffle_from(self, size_t first) noexcept nogil
    cdef int red(self, uint32_t seed) except -1 nogil
    cdef inline int pinken(self, uint32_t state) except -1 nogil
    cdef int share(self) except -1 nogil
