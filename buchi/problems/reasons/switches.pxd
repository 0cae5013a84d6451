from libc.stdint cimport uint32_t, uint64_t

from buchi.automata.graph cimport Graph, GraphBuilder
from buchi.emptiness.couvreur cimport ComponentSearch
from buchi.kernel.edge cimport Row
from buchi.kernel.vectors cimport Bytes, Edges, Ids, Words
from buchi.space.base cimport StateSpace
from buchi.space.live_space cimport LiveSpace

cdef class Shrinker(ComponentSearch):
    cdef GraphBuilder builder
    # By node of the product: its node in the smaller graph, counted from 1.
    cdef Ids numbers
    cdef uint32_t count
    cdef bint _joins
    # By node of the smaller graph: the last node that got an edge to it, and the marks of such edges.
    cdef Ids _last_source
    cdef Words _last_marks

    cdef int finished(self, uint32_t* states, size_t count, uint64_t marks) except -1 nogil
    cdef int _copy(self, uint32_t* states, size_t count) except -1

cdef class SwitchedSpace(StateSpace):
    cdef readonly object acceptance
    cdef LiveSpace _product
    cdef Graph _graph
    cdef list _initial
    # By tag: the node that a switched edge leaves, the edge, and its three switches. The tag 0 needs none.
    cdef Ids _sources
    cdef Edges _edges
    cdef Ids _switches
    cdef Bytes _is_on
    cdef Edges _row

    cdef int successors(self, uint32_t state, Row* row) except -1 nogil
    cpdef int add_lane(self, uint32_t source, uint32_t target, uint32_t label, uint64_t marks, uint32_t switch) except -1
