cimport cython
from libc.stdint cimport uint32_t, uint64_t

from buchi.dynamic.world cimport World
from buchi.kernel.edge cimport Row
from buchi.kernel.vectors cimport Edges, Ids
from buchi.space.base cimport StateSpace
from buchi.space.monitor cimport Monitor

cdef class LiveSpace(StateSpace):
    cdef World world
    cdef Monitor monitor
    cdef readonly object acceptance
    cdef readonly uint32_t width
    cdef uint64_t need
    cdef Ids initial
    cdef uint64_t _kept_marks
    cdef uint64_t _added_marks
    cdef Edges _row

    cdef int predecessors(self, uint32_t node, Row* row) except -1 nogil
    cdef long position_of(self, uint32_t node, uint32_t target, uint64_t marks) except -2
