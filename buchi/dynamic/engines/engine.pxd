from libc.stdint cimport uint32_t

from buchi.space.live_space cimport LiveSpace
from buchi.space.world cimport Observer
from buchi.kernel.meter cimport Meter

cdef class Engine(Observer):
    cdef LiveSpace space
    cdef readonly Meter meter
    cdef readonly bint empty
    cdef readonly int effort
    cdef readonly bint settled
    cdef bint has_lost
    cdef bint has_gained

    cdef int search(self) except -1
    cdef int update(self) except -1
    cdef int settle(self) except -1
    cdef int restarted(self) except -1
    cdef int lost(self, uint32_t source, uint32_t target) except -1
    cdef int gained(self, uint32_t source) except -1
