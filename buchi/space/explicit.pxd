from libc.stdint cimport uint32_t

from buchi.automata.graph cimport Graph
from buchi.automata.packed cimport PackedGraph
from buchi.kernel.edge cimport Row
from buchi.kernel.vectors cimport Edges, Words
from buchi.space.base cimport StateSpace

cdef class ExplicitSpace(StateSpace):
    # One of these two is None.
    cdef Graph _graph
    cdef PackedGraph _packed
    cdef Words _spans
    cdef Edges _room
    cdef object _initial

    cdef int successors(self, uint32_t state, Row* row) except -1 nogil
    cdef void expect(self, uint32_t state) noexcept nogil
    cdef void expect_later(self, uint32_t state) noexcept nogil
