cimport cython
from libc.stdint cimport uint32_t, uint64_t

from buchi.kernel.meter cimport Meter
from buchi.kernel.vectors cimport Bytes, Ids
from buchi.space.base cimport StateSpace

@cython.final
cdef class _NestedSearch:
    cdef StateSpace space
    cdef Meter meter
    cdef uint64_t mark
    cdef Bytes colour
    cdef Ids path
    cdef Ids heights  # for each state on the path, how many edges were pending before its own
    cdef Ids pending
    cdef Ids reddened

    cdef int blue(self) except -1 nogil
    cdef int enter(self, uint32_t entry) except -1 nogil
    cdef int red(self, uint32_t seed) except -1 nogil
