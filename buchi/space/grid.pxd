from libc.stdint cimport uint32_t

from buchi.automata.lattice cimport GridGraph
from buchi.kernel.edge cimport Edge, Row
from buchi.space.base cimport StateSpace

cdef class GridSpace(StateSpace):
    cdef GridGraph _graph
    cdef object _initial
    cdef Edge _room[9]

    cdef int successors(self, uint32_t state, Row* row) except -1 nogil
