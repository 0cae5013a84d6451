cimport cython
from libc.stdint cimport uint32_t

from buchi.kernel.vectors cimport Ids
from buchi.space.base cimport StateSpace

@cython.final
cdef class Roots:
    cdef Ids stack
    cdef StateSpace _space
    cdef Ids _ring
    cdef size_t _head
    cdef size_t _tail

    cdef bint is_empty(self) noexcept nogil
    cdef uint32_t take(self) noexcept nogil
    cdef uint32_t upcoming(self) noexcept nogil
    cdef void clear(self) noexcept nogil
