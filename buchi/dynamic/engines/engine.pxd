from libc.stdint cimport uint32_t

from buchi.dynamic.live_space cimport LiveSpace
from buchi.dynamic.world cimport Observer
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
