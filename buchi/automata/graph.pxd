cimport cython
from libc.stdint cimport uint32_t, uint64_t

from buchi.kernel.edge cimport Edge, Row
from buchi.kernel.vectors cimport Edges, Ids, Words

@cython.final
cdef class Graph:
    # By state: where its edges start, shifted up 32 bits, and how many there are.
    cdef Words spans
    cdef Edges edges
    cdef Words state_marks
    # By edge, the bits of a double; empty if the graph has no weights.
    cdef Words weights

    cdef inline Row row(self, uint32_t state) noexcept nogil:
        return Row(self.edges.data + (self.spans.data[state] >> 32), <uint32_t>self.spans.data[state])

    # The edges from `start` to the last one pushed are those of `state`.
    cdef inline int close_row(self, uint32_t state, size_t start) except -1 nogil:
        return self.spans.put(state, <uint64_t>start << 32 | (self.edges.size - start))

    cdef inline double weight_of(self, Edge* edge) noexcept nogil:
        return (<double*>self.weights.data)[edge - self.edges.data] if self.weights.size else 1.0

    cdef Row _checked_row(self, uint32_t state) except *

@cython.final
cdef class GraphBuilder:
    cdef Ids _sources
    cdef Edges _edges
    cdef Words _weights
    cdef Words _state_marks
    cdef size_t _state_count
    cdef bint _weighted

    cpdef int add(self, uint32_t source, uint32_t target, uint32_t label, uint64_t marks, double weight) except -1
