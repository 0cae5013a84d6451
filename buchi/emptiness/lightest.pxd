cimport cython
from libc.stdint cimport uint32_t, uint64_t

from buchi.automata.graph cimport Graph
from buchi.emptiness.frontier cimport Frontier
from buchi.kernel.edge cimport Edge
from buchi.kernel.meter cimport Meter
from buchi.kernel.pairs cimport PairNumbers
from buchi.kernel.vectors cimport Bytes, Ids, Words

@cython.final
cdef class LightestLasso:
    cdef readonly object path
    cdef readonly double weight
    cdef readonly bint exact
    cdef Graph _graph
    cdef Meter _meter
    cdef object _components
    cdef Ids _component_of
    cdef Frontier _from_start
    cdef Ids _by_distance
    cdef Frontier _round
    cdef Bytes _done
    cdef uint64_t _avoid
    cdef uint64_t _anchor_mark
    cdef uint64_t _others
    cdef double _prefix_share
    cdef double _width
    cdef bint _is_guided
    cdef Frontier _left
    # The sets of marks that were met, each tagged with its layer; and those that have one.
    cdef PairNumbers _sets
    cdef Words _followed
    cdef Ids _sets_of_size

    cdef bint _is_usable(self, uint32_t state, Edge edge) noexcept
    cdef int _go_round(self, uint32_t anchor) except -1
    cdef long _layer_of(self, uint64_t seen) except -1
    cdef int _offer(self, uint32_t layer, uint32_t state, double weight, double to_anchor, uint32_t parent, uint32_t position) except -1
    cdef int _keep(self, uint32_t anchor, uint32_t goal) except -1

cdef uint32_t _packed(uint64_t marks, uint64_t among) noexcept
