cimport cython
from libc.stdint cimport uint32_t, uint64_t

from buchi.dynamic.transition cimport Transition
from buchi.kernel.vectors cimport Bytes, Ids, Words

cdef class Observer:
    cdef int lost(self, uint32_t source, uint32_t target) except -1
    cdef int gained(self, uint32_t source) except -1

@cython.final
cdef class World:
    cdef readonly size_t state_count
    cdef readonly size_t transition_count
    cdef Transition* transitions
    cdef Ids first_out
    cdef Ids first_in
    cdef Bytes blocked
    cdef Words state_marks
    cdef Bytes _pool
    cdef uint32_t _free

    cdef uint32_t _link(self, Transition fresh, uint32_t after) except 0
    cdef int _check(self, uint32_t state) except -1
    cdef int _renew(self, uint32_t state, bint lost, bint gained, Observer observer) except -1
