cimport cython
from libc.stdint cimport uint32_t, uint64_t

from buchi.kernel.edge cimport Edge
from buchi.kernel.vectors cimport Ids
from buchi.planning.field cimport Field

@cython.final
cdef class Waypoint:
    cdef readonly uint32_t node
    cdef readonly uint64_t duty
    cdef public Field field

    cpdef double cost_to(self, Waypoint other) except -1

@cython.final
cdef class Cursor:
    cdef public uint32_t node
    cdef public list lap
    cdef public Waypoint heading
    cdef public size_t place
    cdef public uint64_t owed
    cdef uint64_t need
    cdef Edge taken

    cpdef Cursor copy(self)
    cdef int become(self, Cursor other) except -1
    cdef int step(self) except -1
    cdef int head_for(self, size_t place, Ids initial) except -1
    cdef uint64_t debt(self) except? 0
    cpdef int pass_heading(self) except -1
    cdef bint starts_a_lap(self) except -1
