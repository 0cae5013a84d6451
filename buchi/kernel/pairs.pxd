cimport cython
from libc.stdint cimport uint32_t, uint64_t

from buchi.kernel.edge cimport Edge
from buchi.kernel.vectors cimport Edges, Ids

@cython.final
cdef class PairNumbers:
    # By number: the pair, as `target` and `marks`. The `tag` is the caller's.
    cdef Edges pairs
    cdef Ids _slots

    cdef int _grow(self) except -1 nogil
    cdef int clear(self) except -1 nogil

    cdef inline size_t _slot_of(self, uint32_t small, uint64_t large) noexcept nogil:
        cdef uint64_t odd = 0x9E3779B97F4A7C15
        return (((large ^ large >> 32) * odd + small) * odd >> 32) & (self._slots.size - 1)

    # The number of a pair, which is added, with the tag 0, if it is new.
    cdef inline long number(self, uint32_t small, uint64_t large) except -1 nogil:
        cdef size_t at = self._slot_of(small, large)
        cdef Edge* pair
        while self._slots.data[at]:
            pair = self.pairs.data + self._slots.data[at] - 1
            if pair.target == small and pair.marks == large:
                return self._slots.data[at] - 1
            at = (at + 1) & (self._slots.size - 1)
        self.pairs.push(small, 0, large)
        self._slots.data[at] = self.pairs.size
        if 4 * self.pairs.size > self._slots.size:
            self._grow()
        return self.pairs.size - 1
