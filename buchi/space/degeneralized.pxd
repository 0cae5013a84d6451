from libc.stdint cimport uint32_t, uint64_t

from buchi.kernel.edge cimport Row
from buchi.kernel.vectors cimport Edges
from buchi.space.base cimport StateSpace

cdef class Degeneralized(StateSpace):
    cdef readonly uint32_t levels
    cdef StateSpace _inner
    cdef uint64_t _need
    cdef uint64_t[64] _awaited
    cdef Edges _row

    cdef int successors(self, uint32_t state, Row* row) except -1 nogil
    cdef void expect(self, uint32_t state) noexcept nogil
    cdef void expect_later(self, uint32_t state) noexcept nogil
