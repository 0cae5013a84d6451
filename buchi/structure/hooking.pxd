cimport cython
from libc.stdint cimport uint32_t

from buchi.kernel.vectors cimport Ids

@cython.final
cdef class Stars:
    cdef readonly Ids parents

    cdef uint32_t root(self, uint32_t vertex) noexcept nogil
    cdef bint hook(self, uint32_t first, uint32_t second) noexcept nogil
