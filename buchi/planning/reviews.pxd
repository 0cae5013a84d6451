cimport cython
from libc.stdint cimport uint64_t

from buchi.kernel.vectors cimport Ids
from buchi.space.live_space cimport LiveSpace

@cython.final
cdef class Review:
    cdef list forced
    cdef uint64_t _forced_marks
    cdef object pairs
    cdef double lap
    cdef double scale
    cdef size_t updates
    # The most by which a repair has made any node cheaper.
    cdef double saving
    # How much dearer edits have made the way to the end of a task.
    cdef double lost_ground
    cdef bint has_gained
    cdef bint is_outdated

    cdef int check_forced(self, LiveSpace space, Ids changed) except -1
    cdef bint is_another_due(self, double lap, bint keeps_a_proof) except -1
