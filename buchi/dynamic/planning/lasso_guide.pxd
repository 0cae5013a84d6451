from libc.stdint cimport uint32_t

from buchi.dynamic.planning.guide cimport Guide
from buchi.kernel.vectors cimport Ids

cdef class LassoGuide(Guide):
    cdef object _engine_path
    # The node, target and marks of each edge. After the last, the lasso goes back to the edge `_loop`.
    cdef list _edges
    cdef size_t _loop
    cdef size_t _at
    cdef bint _stale
    cdef bint _under_way

    cdef int lost(self, uint32_t source, uint32_t target) except -1
    cdef int gained(self, uint32_t source) except -1
    cdef int reweighed(self, uint32_t source, bint cheaper) except -1
    cdef bint is_fresh(self) noexcept
    cdef long next_state(self) except -1
    cdef int record(self) except -1
    cdef int moving(self, uint32_t target, Ids progress, bint jumps) except -1
