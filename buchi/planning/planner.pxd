cimport cython
from libc.stdint cimport uint32_t

from buchi.kernel.vectors cimport Bytes, Ids
from buchi.planning.cursor cimport Cursor, Waypoint
from buchi.planning.reviews cimport Review
from buchi.planning.roads cimport Roads

@cython.final
cdef class Planner:
    cdef readonly Cursor cursor
    cdef readonly bint stale
    cdef readonly bint exact
    cdef public bint under_way
    cdef Roads roads
    cdef double to_go
    cdef object _aim
    cdef bint _resting
    cdef bytes _legs
    cdef double _lap_cost
    # The nodes whose edges have changed since the fields were repaired.
    cdef Ids _doubted
    cdef Bytes _is_doubted
    cdef Review _latest

    cdef int touch(self, uint32_t state, bint gained) except -1
    cdef bint is_sound(self, size_t allowance) except -1
    cpdef int update(self) except -1
    cdef bint _repair(self, size_t allowance) except -1
    cdef bint _reorder(self, bint afresh) except -1
    cdef bint _commit(self) except -1
    cdef bint _is_review_due(self) except -1
