from libc.stdint cimport uint32_t, uint64_t

from buchi.emptiness.roots cimport Roots
from buchi.kernel.edge cimport Edge
from buchi.kernel.meter cimport Meter
from buchi.kernel.vectors cimport Edges, Ids, Words
from buchi.space.base cimport StateSpace

cdef class ComponentSearch:
    cdef StateSpace space
    cdef Meter meter
    cdef object acceptance
    cdef uint64_t avoid
    cdef uint64_t watched_marks
    cdef bint watch_all
    cdef readonly uint64_t found_marks
    cdef readonly Ids found
    cdef bint _confined
    cdef bint _whole
    cdef bint _generalized
    cdef bint _empty_marks_reject
    cdef uint64_t _need
    cdef dict _accepted
    cdef Ids _rank
    cdef Ids _live
    cdef Words _roots
    cdef Ids _pending
    cdef Words _pending_marks
    cdef Roots _starts
    cdef Edges _belt
    cdef size_t _belt_head
    cdef size_t _belt_size
    cdef uint32_t _belt_owner

    cdef int confine_to(self, uint32_t* states, size_t count) except -1
    cdef int start_over(self, Ids entered, Ids starts) except -1
    cdef int run(self) except -1 nogil
    cdef int finished(self, uint32_t* states, size_t count, uint64_t marks) except -1 nogil
    cdef int _judge(self, uint64_t marks) except -1
    cdef Edge _pop_pending(self) noexcept nogil
    cdef int _turn_belt(self, size_t height, Edge* edge) except -1 nogil
    cdef int _enter(self, uint32_t state, uint64_t entry_marks) except -1 nogil
    cdef int _merge(self, uint32_t rank, uint64_t marks) except -1 nogil
    cdef int _close(self) except -1 nogil
    cdef int _accepts(self, uint64_t marks) except -1 nogil
    cdef int _keep_top(self) except -1 nogil
