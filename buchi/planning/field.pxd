cimport cython
from libc.stdint cimport uint32_t

from buchi.emptiness.frontier cimport Frontier
from buchi.kernel.heap cimport Heap
from buchi.kernel.vectors cimport Bytes, Ids
from buchi.planning.roads cimport Links, Roads

@cython.final
cdef class Field:
    cdef Frontier search
    cdef Bytes passable
    cdef Roads _roads
    cdef Ids _goals
    cdef Heap _doubts
    cdef Links _links
    cdef size_t _read
    cdef size_t _patience

    cpdef double cost(self, uint32_t state) except -1
    cdef bint advance(self, double limit) except -1
    cdef int catch_up(self) except -1
    cdef int _begin(self) except -1
    cdef double _least(self, uint32_t state) except -1
    cdef int _examine(self, uint32_t state, double reached) except -1
    cdef bint _spread_on_grid(self, uint32_t state, double here) except -1
    cdef int _spread(self, uint32_t state) except -1
