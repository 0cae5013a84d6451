cimport cython
from libc.stdint cimport uint32_t, uint64_t

from buchi.kernel.vectors cimport Ids

@cython.final
cdef class Survey:
    cdef readonly Ids marked
    cdef object _needed
    # By mark: how many nodes have an edge with it, the last such node, and the marks that all those edges share.
    cdef size_t[64] _counts
    cdef uint32_t[64] _nodes
    cdef uint64_t[64] _companions
