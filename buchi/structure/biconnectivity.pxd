cimport cython
from libc.stdint cimport uint32_t

from buchi.kernel.vectors cimport Bytes, Ids
from buchi.structure.hooking cimport Stars
from buchi.structure.undirected cimport Undirected

@cython.final
cdef class Biconnectivity:
    cdef Undirected _graph
    cdef Bytes _in_tree
    cdef Ids _parent  # NO_ID for a root
    cdef Ids _preorder
    cdef Ids _size
    cdef Ids _low
    cdef Ids _high
    cdef Stars _blocks

    cdef Ids _table(self)
    cdef Ids _root_the_tree(self)
    cdef object _number(self, Ids upward)
    cdef object _find_extremes(self, Ids upward)
    cdef inline void _widen(self, uint32_t vertex, uint32_t low, uint32_t high) noexcept
    cdef inline bint _is_under(self, uint32_t number, uint32_t top) noexcept nogil
    cdef inline bint _escapes(self, uint32_t vertex, uint32_t top) noexcept nogil
