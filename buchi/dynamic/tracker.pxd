from libc.stdint cimport uint32_t

from buchi.dynamic.engines.engine cimport Engine
from buchi.dynamic.planning.guide cimport Guide
from buchi.kernel.meter cimport Meter
from buchi.kernel.vectors cimport Ids
from buchi.space.live_space cimport LiveSpace
from buchi.space.world cimport Observer

cdef class Tracker(Observer):
    cdef readonly object question
    cdef readonly object options
    cdef readonly LiveSpace space
    cdef readonly Engine engine
    cdef readonly Guide guide
    cdef readonly bint has_planner
    cdef readonly object finishing
    cdef readonly bint empty
    cdef readonly int effort
    cdef readonly bint settled
    cdef Meter _meter
    cdef Ids _progress
    cdef Ids _spare
    cdef bint _has_gained
    cdef bint _trusts_a_fresh_plan
    cdef bint _trusts_a_mended_plan
    cdef int _attention
    cdef bint _is_always_attended

    cdef int lost(self, uint32_t source, uint32_t target) except -1
    cdef int gained(self, uint32_t source) except -1
    cdef int reweighed(self, uint32_t source, bint cheaper) except -1
    cpdef bint settle(self) except -1
    cdef bint _ask_guide(self) except -1
    cdef int move(self, Ids labels, uint32_t target, bint jumps) except -1
    cpdef long next_state(self) except -2
