cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport uint32_t, uint64_t
from libc.string cimport memcpy

from buchi.kernel.heap cimport Heap
from buchi.kernel.vectors cimport Ids, Words

cdef inline uint64_t bits_of(double number) noexcept nogil:
    cdef uint64_t bits
    memcpy(&bits, &number, 8)
    return bits

cdef inline double number_of(uint64_t bits) noexcept nogil:
    cdef double number
    memcpy(&number, &bits, 8)
    return number

# A cost with one more step. A step that weighs nothing still adds the least that a double can show,
# so costs fall strictly along a cheapest path, and a robot that follows them cannot go round in circles.
cdef inline double further(double cost, double weight) noexcept nogil:
    return cost + weight if cost + weight > cost or cost == INFINITY else number_of(bits_of(cost) + 1)

# Is the first cost less than the second by more than rounding explains?
cdef inline bint is_less(double first, double second) noexcept nogil:
    return first + 1e-300 < second * (1 - 1e-11)

@cython.final
cdef class Costs:
    cdef Words _words

    cdef inline double get(self, size_t node) noexcept nogil:
        return number_of(self._words.get(node) ^ bits_of(INFINITY))

    cdef inline int put(self, size_t node, double cost) except -1 nogil:
        return self._words.put(node, bits_of(cost) ^ bits_of(INFINITY))

@cython.final
cdef class Queue:
    cdef double key
    cdef Heap _heap
    cdef Ids _line
    cdef Words _line_keys
    cdef size_t _front

    cdef inline bint is_empty(self) noexcept nogil:
        return self._front == self._line.size and not self._heap.items.size

    cdef void clear(self) noexcept nogil
    cdef int push(self, double key, uint32_t node) except -1 nogil
    cdef int push_far(self, double key, uint32_t node) except -1 nogil
    cdef uint32_t pop(self) noexcept nogil
