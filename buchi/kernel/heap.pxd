cimport cython
from libc.stdint cimport uint32_t

from buchi.kernel.vectors cimport Ids, Words

@cython.final
cdef class Heap:
    cdef Words _keys
    cdef Ids items
    cdef double key

    cdef int push(self, double key, uint32_t item) except -1 nogil
    cdef uint32_t pop(self) noexcept nogil
