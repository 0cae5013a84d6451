cimport cython
from libc.stdint cimport uint32_t

from buchi.kernel.vectors cimport Ids
from buchi.space.base cimport StateSpace

@cython.final
cdef class Roots:
    cdef Ids stack
    cdef bint takes_batches
    cdef StateSpace _space
    cdef Ids _batch
    cdef size_t _taken

    cdef bint is_empty(self) noexcept nogil
    cdef long take(self) except -1 nogil
    cdef uint32_t upcoming(self) noexcept nogil
    cdef void clear(self) noexcept nogil
