cimport cython

from buchi.kernel.vectors cimport Ids, Words

@cython.final
cdef class Undirected:
    cdef readonly size_t vertex_count
    cdef readonly Ids lows
    cdef readonly Ids highs
    cdef Words weights
