from libc.stdint cimport uint32_t

from buchi.dynamic.planning.guide cimport Guide
from buchi.kernel.vectors cimport Ids

cdef class LassoGuide(Guide):
    cdef object _engine_path
    cdef object _lasso
    cdef Py_ssize_t _at  # which of its edges the robot takes next
    cdef bint _stale
    cdef bint _under_way

    cdef int lost(self, uint32_t source, uint32_t target) except -1
    cdef int gained(self, uint32_t source) except -1
    cdef int reweighed(self, uint32_t source, bint cheaper) except -1
    cpdef void displaced(self) noexcept
    cdef bint is_fresh(self) noexcept
    cdef long next_state(self) except -1
    cdef int record(self) except -1
    cdef int moving(self, uint32_t target, Ids progress, bint jumps) except -1
