from libc.stdint cimport uint32_t

from buchi.automata.graph cimport Graph
from buchi.kernel.edge cimport Row
from buchi.space.base cimport StateSpace

cdef class ExplicitSpace(StateSpace):
    cdef Graph _graph
    cdef object _initial

    cdef int successors(self, uint32_t state, Row* row) except -1 nogil
    cdef void expect(self, uint32_t state) noexcept nogil
    cdef void expect_later(self, uint32_t state) noexcept nogil
