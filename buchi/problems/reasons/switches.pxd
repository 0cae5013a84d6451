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
    # The nodes of the product that are copied, until the caller takes them.
    cdef Ids copied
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
    # By lane: its target, label and marks, its three switches, and the next lane from its source. Lane 0 needs none.
    cdef Edges _lanes
    cdef Ids _switches
    cdef Ids _next_lane
    # By state of the model.
    cdef Ids _first_lane
    # The product's edges along those lanes, tagged with their lanes, and the node that each leaves.
    cdef Edges _edges
    cdef Ids _sources
    cdef Bytes _is_on
    cdef Edges _row

    cdef int successors(self, uint32_t state, Row* row) except -1 nogil
    cdef int _add_lanes_from(self, uint32_t node) except -1
    cdef bint _is_open(self, size_t lane) noexcept nogil
    cpdef int add_lane(self, uint32_t source, uint32_t target, uint32_t label, uint64_t marks, uint32_t switch) except -1

cdef class UnshrunkSpace(SwitchedSpace):
    cdef int successors(self, uint32_t state, Row* row) except -1 nogil
