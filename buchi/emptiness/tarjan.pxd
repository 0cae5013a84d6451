cimport cython
from libc.stdint cimport uint32_t, uint64_t

from buchi.emptiness.stacks cimport Arrival, Arrivals
from buchi.kernel.meter cimport Meter
from buchi.kernel.vectors cimport Ids
from buchi.space.base cimport StateSpace

@cython.final
cdef class _TarjanSearch:
    cdef StateSpace space
    cdef Meter meter
    cdef uint64_t mark
    cdef Ids rank  # by state: its place on the live stack plus one, or NO_ID once its component is done
    cdef Ids live
    cdef Arrivals pending
    # For each state on the path: its rank, its lowlink, and how many edges were pending before its own.
    cdef Ids path
    cdef Ids lowlinks
    cdef Ids heights
    cdef Ids goals  # the ranks on the path that an accepting edge led to

    cdef int run(self) except -1 nogil
    cdef int enter(self, Arrival arrival) except -1 nogil
    cdef bint follow_back(self, uint32_t rank, bint accepting) noexcept nogil
    cdef void leave(self) noexcept nogil
