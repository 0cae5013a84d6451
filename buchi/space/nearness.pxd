cimport cython
from libc.stdint cimport uint32_t

from buchi.kernel.vectors cimport Bytes, Ids

@cython.final
cdef class Nearness:
    cdef long width
    cdef long height
    # By pixel: how often it is marked.
    cdef Ids marks
    # By pixel: 0 if no mark is within reach, and otherwise the squared distance to the nearest plus one.
    cdef Ids distances
    cdef long _squared_reach
    cdef long _reach
    cdef long _tiles_across
    cdef Bytes _is_stale
    cdef Ids _stale
    cdef Ids _gaps
    cdef Ids _latest

    cdef int mark(self, size_t pixel, int change) except -1
    cdef int refresh(self, Ids changed) except -1
    cdef int _measure_columns(self, long left, long right, long top, long bottom) except -1
    cdef int _measure_tile(self, long left, long top, Ids changed) except -1
