cimport cython
from libc.stdint cimport uint32_t

from buchi.automata.circuit cimport Circuit
from buchi.kernel.vectors cimport Bytes, Ids

@cython.final
cdef class Solver:
    cdef Circuit _circuit
    cdef Bytes _values
    cdef Ids _trail
    cdef Ids _cells
    cdef Ids _choices

    cdef int satisfiable(self, uint32_t first, uint32_t second, object budget) except -1
    cdef int _tableau(self, uint32_t first, uint32_t second) except -1
    cdef uint32_t _prepend(self, uint32_t literal, uint32_t rest) except 0
    cdef void _unassign_to(self, size_t trail_size) noexcept
