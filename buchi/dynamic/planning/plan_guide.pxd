from libc.stdint cimport uint32_t

from buchi.dynamic.planning.evidence cimport Evidence
from buchi.dynamic.planning.guide cimport Guide
from buchi.dynamic.planning.schedule cimport Schedule
from buchi.kernel.vectors cimport Ids
from buchi.planning.cursor cimport Cursor
from buchi.planning.roads cimport Roads
from buchi.planning.survey cimport Survey

cdef class PlanGuide(Guide):
    cdef object _atlas
    cdef object _aim
    cdef Roads _roads
    cdef Survey _survey
    cdef Schedule _schedule
    cdef Cursor _cursor
    cdef Evidence _evidence
    # The cursor after the step that was last given out, if `_has_next`.
    cdef Cursor _next
    cdef bint _has_next
    # The states that the next plan is to visit first.
    cdef tuple _owed
    # Has an event already been let change the way?
    cdef bint _was_diverted
    cdef readonly bint under_way
    # Has there been an edit, or a move off the plan, since the plan was shown to be drivable? Since a step was given?
    cdef bint _is_unproven
    cdef bint _is_unseen
    # The least that the rest of this leg has cost, or -1 after a move off the plan.
    cdef double _least_to_go

    cdef int lost(self, uint32_t source, uint32_t target) except -1
    cdef int gained(self, uint32_t source) except -1
    cdef int reweighed(self, uint32_t source, bint cheaper) except -1
    cpdef void displaced(self) noexcept
    cdef bint is_fresh(self) noexcept
    cdef bint has_plan(self) except -1
    cdef long next_state(self) except -1
    cdef int record(self) except -1
    cdef int moving(self, uint32_t target, Ids progress, bint jumps) except -1
    cdef bint _find_robot(self) except -1
    cdef bint _is_review_urgent(self) except -1
    cdef bint _is_always_reviewed(self) except -1
    cdef size_t _promised(self) except 0
    cdef bint _step(self, Cursor cursor) except -1
