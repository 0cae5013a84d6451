from libc.stdint cimport uint32_t

from buchi.dynamic.tracker cimport Tracker
from buchi.kernel.vectors cimport Ids
from buchi.space.world cimport Observer, World

cdef class Driver(Observer):
    cdef public list trackers
    cdef public list current
    cdef World _world
    cdef object _name_of
    cdef Ids _labels
    # The step that was last given out.
    cdef long _next_state
    cdef object _next_name

    cdef int lost(self, uint32_t source, uint32_t target) except -1
    cdef int gained(self, uint32_t source) except -1
    cdef int reweighed(self, uint32_t source, bint cheaper) except -1
    cpdef bint move(self, uint32_t target) except -1
    cdef int _go(self, uint32_t target, bint jumps) except -1
