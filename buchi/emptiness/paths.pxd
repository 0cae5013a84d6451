cimport cython
from libc.stdint cimport uint32_t, uint64_t

from buchi.kernel.meter cimport Meter
from buchi.kernel.vectors cimport Bytes, Ids
from buchi.space.base cimport StateSpace

@cython.final
cdef class PathFinder:
    cdef readonly uint32_t end
    cdef readonly uint64_t marks
    cdef StateSpace _space
    cdef Meter _meter
    cdef Bytes _allowed
    cdef uint64_t _avoid
    cdef Bytes _seen
    # For each state in the queue: where its parent is in the queue, and which of the parent's edges led here.
    cdef Ids _queue
    cdef Ids _parents
    cdef Ids _positions

    cdef int _spread(self, Bytes goals, uint64_t goal_marks, long long deadline) except -1 nogil
    cdef int _enqueue(self, uint32_t state, uint32_t parent, uint32_t position) except -1 nogil
