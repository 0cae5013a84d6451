from libc.stdint cimport uint32_t, uint64_t

from buchi.emptiness.belt cimport Belt
from buchi.emptiness.roots cimport Roots
from buchi.kernel.edge cimport Row
from buchi.kernel.meter cimport Meter
from buchi.kernel.vectors cimport Ids, Words
from buchi.space.base cimport StateSpace

cdef struct Root:
    uint64_t marks  # inside its component
    uint64_t entry_marks  # on the edge that led to it
    uint32_t rank  # 0 if there is no root
    uint32_t height  # of the pending edges when it was entered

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
    # A bit for each state whose rank is DONE. They stay in the cache where the ranks would not.
    cdef Words _done
    # A bit for each state that an OFF_CYCLE edge has put among the starts.
    cdef Words _deferred
    cdef Ids _live
    cdef Root _top
    cdef Ids _roots  # those below the top
    cdef Ids _pending
    cdef Roots _starts
    cdef uint32_t _last_expanded
    cdef Belt _belt
    cdef uint32_t _belt_owner

    cdef int confine_to(self, uint32_t* states, size_t count) except -1
    cdef int start_over(self, Ids entered, Ids starts) except -1
    cdef int run(self) except -1 nogil
    cdef int finished(self, uint32_t* states, size_t count, uint64_t marks) except -1 nogil
    cdef int _judge(self, uint64_t marks) except -1
    cdef inline bint _is_done(self, uint32_t state) noexcept nogil
    cdef inline bint _is_near(self, uint32_t state, uint32_t other) noexcept nogil
    cdef inline int _set_rank(self, uint32_t state, uint32_t rank) except -1 nogil
    cdef inline int _push_root(self, uint64_t entry_marks) except -1 nogil
    cdef inline void _pop_root(self) noexcept nogil
    cdef inline bint _is_belt_due(self, size_t height) noexcept nogil
    cdef inline int _enter(self, uint32_t state, uint64_t entry_marks) except -1 nogil
    cdef inline int _defer(self, Row row) except -1 nogil
    cdef inline int _merge(self, uint32_t rank, uint64_t marks) except -1 nogil
    cdef inline int _close(self) except -1 nogil
    cdef inline int _accepts(self, uint64_t marks) except -1 nogil
    cdef int _keep_top(self) except -1 nogil
