from libc.stdint cimport uint32_t, uint64_t

from buchi.space.world cimport World
from buchi.kernel.edge cimport Edge, Row
from buchi.kernel.vectors cimport Edges, Ids
from buchi.space.base cimport StateSpace
from buchi.space.monitor cimport Monitor

cdef class LiveSpace(StateSpace):
    cdef readonly World world
    cdef readonly Monitor monitor
    cdef Monitor _reversed_monitor
    cdef readonly object acceptance
    cdef readonly uint32_t width
    cdef readonly uint64_t need
    cdef Ids initial
    cdef uint64_t _kept_marks
    cdef uint64_t _added_marks
    cdef Edges _row

    cdef int successors(self, uint32_t node, Row* row) except -1 nogil
    cdef void expect(self, uint32_t node) noexcept nogil
    cdef void expect_later(self, uint32_t node) noexcept nogil
    cdef uint32_t guard_of(self, uint32_t node, Edge edge) except? 0
    cdef int predecessors(self, uint32_t node, Row* row) except -1 nogil
    cdef long position_of(self, uint32_t node, uint32_t target, uint64_t marks) except -2
