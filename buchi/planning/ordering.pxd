cimport cython
from libc.stdint cimport uint32_t

from buchi.kernel.vectors cimport Ids, Words

@cython.final
cdef class Legs:
    cdef size_t count
    cdef Words _costs
    cdef object _allows

    cdef inline double get(self, size_t start, size_t end) noexcept:
        return (<double*>self._costs.data)[start * self.count + end]

    cdef inline void put(self, size_t start, size_t end, double cost) noexcept:
        (<double*>self._costs.data)[start * self.count + end] = cost

    cpdef double lap(self, Ids order) noexcept
    cdef bint _is_allowed(self, Ids order) except -1
    cdef Ids _nearest_first(self, size_t first)
    cdef bint _reverse_a_stretch(self, Ids order) except -1
    cdef bint _move_a_stretch(self, Ids order) except -1

cdef void _swap(uint32_t* stops, size_t first, size_t middle, size_t end) noexcept
cdef void _reverse(uint32_t* stops, size_t first, size_t end) noexcept
