cimport cython
from libc.stdint cimport uint32_t, uint64_t

from buchi.automata.graph cimport Graph
from buchi.kernel.meter cimport Meter
from buchi.kernel.vectors cimport Bytes, Ids

@cython.final
cdef class _Candidates:
    cdef Graph graph
    cdef Meter meter
    cdef Ids states
    cdef Ids spare
    cdef Bytes reached
    cdef Ids in_degrees

    cdef int keep_reachable_from(self, uint64_t mark) except -1
    cdef inline int reach(self, uint32_t state) except -1
    cdef int peel(self) except -1
