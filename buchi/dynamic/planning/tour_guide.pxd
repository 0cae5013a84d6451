from libc.stdint cimport uint32_t

from buchi.dynamic.planning.guide cimport Guide
from buchi.kernel.vectors cimport Ids
from buchi.planning.cursor cimport Cursor
from buchi.planning.planner cimport Planner

cdef class TourGuide(Guide):
    cdef readonly Planner planner
    # The cursor after the step that was last given out, if `_has_next`.
    cdef Cursor _next
    cdef bint _has_next

    cdef int lost(self, uint32_t source, uint32_t target) except -1
    cdef int gained(self, uint32_t source) except -1
    cdef int reweighed(self, uint32_t source, bint cheaper) except -1
    cdef bint is_fresh(self) noexcept
    cdef bint is_sound(self) except -1
    cdef long next_state(self) except -1
    cdef int record(self) except -1
    cdef int moving(self, uint32_t target, Ids progress, bint jumps) except -1
