from libc.stdint cimport uint32_t

from buchi.dynamic.tracker cimport Tracker
from buchi.kernel.vectors cimport Ids
from buchi.space.world cimport Observer, World

cdef class Driver(Observer):
    cdef public list trackers
    cdef public Tracker lead
    cdef public list current
    cdef public tuple put_here
    cdef public object condense
    cdef World _world
    cdef object _name_of
    cdef Ids _labels
    # The step that was last given out.
    cdef long _next_state
    cdef object _next_name
    # The history is `_earlier`, and then `_label` so many times.
    cdef tuple _earlier
    cdef uint32_t _label
    cdef unsigned long long _repeats
    cdef Py_ssize_t _longest_history

    cdef int lost(self, uint32_t source, uint32_t target) except -1
    cdef int gained(self, uint32_t source) except -1
    cdef int reweighed(self, uint32_t source, bint cheaper) except -1
    cpdef bint can_move(self, uint32_t target) except -1
    cpdef bint move(self, uint32_t target) except -1
    cdef int _go(self, uint32_t target, bint jumps) except -1
    cdef int _remember(self) except -1
