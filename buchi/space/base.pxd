from libc.stdint cimport uint32_t

from buchi.kernel.edge cimport Row

cdef class StateSpace:
    cdef int successors(self, uint32_t state, Row* row) except -1 nogil
    cdef void expect(self, uint32_t state) noexcept nogil

cdef int too_many_states() except -1 nogil
