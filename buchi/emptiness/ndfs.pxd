cimport cython
from libc.stdint cimport uint32_t, uint64_t

from buchi.emptiness.stacks cimport Arrival, Arrivals, Frames
from buchi.kernel.meter cimport Meter
from buchi.kernel.vectors cimport Bytes, Ids
from buchi.space.base cimport StateSpace

@cython.final
cdef class _NestedSearch:
    cdef StateSpace space
    cdef Meter meter
    cdef uint64_t mark
    cdef Bytes colour
    cdef Frames path
    cdef Arrivals pending
    cdef Ids reddened

    cdef int blue(self) except -1 nogil
    cdef int enter(self, Arrival arrival) except -1 nogil
    cdef int red(self, uint32_t seed) except -1 nogil
