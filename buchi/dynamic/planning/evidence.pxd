cimport cython
from libc.stdint cimport uint32_t

from buchi.kernel.vectors cimport Bytes, Ids
from buchi.planning.cursor cimport Passage
from buchi.planning.roads cimport Links, Roads

@cython.final
cdef class Leg:
    cdef object start
    cdef object end
    cdef Passage passage
    cdef Bytes passable
    cdef Ids path

@cython.final
cdef class Evidence:
    cdef object cut_off
    cdef object _atlas
    cdef Roads _roads
    cdef list _legs
    cdef Links _links
    cdef Bytes _standing
    cdef Ids _suspects
    cdef bint _is_whole
    # For a detour. By state: one more than its place on the path, and one more than the place of its parent in the queue.
    cdef Ids _places
    cdef Ids _parents
    cdef Ids _queue

    cdef int lost(self, uint32_t source, uint32_t target) except -1
    cdef bint mend(self, size_t first) except -1
    cdef bint _mend(self, Leg leg) except -1
    cdef int _steps(self, Leg leg, uint32_t state, bint is_first) except -1
    cdef bint _is_there(self, Leg leg, size_t at) except -1
    cdef bint _detour(self, Leg leg, size_t cut) except -1
    cdef int _splice(self, Leg leg, size_t cut, uint32_t end) except -1
    cdef bint _trace(self, Leg leg) except -1
