cimport cython
from libc.stdint cimport uint32_t, uint64_t

from buchi.space.transition cimport Transition
from buchi.kernel.vectors cimport Bytes, Ids, Words

cdef class Observer:
    cdef int lost(self, uint32_t source, uint32_t target) except -1
    cdef int gained(self, uint32_t source) except -1
    cdef int reweighed(self, uint32_t source, bint cheaper) except -1

@cython.final
cdef class World:
    cdef readonly size_t state_count
    cdef readonly size_t transition_count
    # Has any transition ever weighed other than 1?
    cdef public bint weighted
    # The states whose transitions or marks may differ from those of the graph that the world was made from.
    cdef readonly Bytes edited
    cdef Transition* transitions
    cdef Ids first_out
    cdef Ids first_in
    cdef readonly Bytes blocked
    cdef Words state_marks
    cdef Bytes _pool
    cdef uint32_t _free

    cdef inline double weight_of(self, uint32_t number) noexcept nogil:
        return self.transitions[number].weight if self.weighted else 1.0

    cdef inline uint32_t label_of(self, uint32_t number) noexcept nogil:
        return self.transitions[number].label

    cdef inline uint64_t marks_on(self, uint32_t number) noexcept nogil:
        return self.transitions[number].marks | self.state_marks.data[self.transitions[number].source]

    cdef int targets(self, uint32_t source, Ids targets) except -1
    cdef size_t position_of(self, uint32_t number) noexcept
    cdef int labels_between(self, uint32_t source, uint32_t target, Ids labels) except -1
    cdef uint32_t _link(self, Transition fresh, uint32_t after) except 0
    cdef int _check(self, uint32_t state) except -1
    cdef int _renew(self, uint32_t state, bint lost, bint gained, Observer observer) except -1
