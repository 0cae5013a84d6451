cimport cython
from libc.stdint cimport int64_t, uint32_t, uint64_t

from buchi.space.live_space cimport LiveSpace
from buchi.emptiness.couvreur cimport ComponentSearch
from buchi.kernel.edge cimport Row
from buchi.kernel.meter cimport Meter
from buchi.kernel.vectors cimport Edges, Ids, Words
from buchi.space.base cimport StateSpace

cdef class Window(StateSpace):
    cdef LiveSpace space
    cdef Meter meter
    cdef Ids group_of
    cdef Words keys
    cdef bint everything
    cdef int64_t direction
    cdef int64_t limit
    cdef int64_t bound
    cdef long long deadline
    cdef bint overran
    cdef uint32_t pivot
    cdef uint32_t pivot_group
    cdef Edges pivot_row
    cdef Ids entered
    cdef Edges _row

    cdef int successors(self, uint32_t node, Row* row) except -1 nogil
    cdef void expect(self, uint32_t node) noexcept nogil
    cdef void expect_later(self, uint32_t node) noexcept nogil

cdef class WindowSearch(ComponentSearch):
    cdef Ids nodes
    cdef Ids ends
    cdef Words marks

    cdef int finished(self, uint32_t* states, size_t count, uint64_t marks) except -1 nogil
