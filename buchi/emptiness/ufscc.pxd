cimport cython
from libc.stdint cimport uint8_t, uint32_t, uint64_t

from buchi.emptiness.roots cimport Roots
from buchi.emptiness.shared_sets cimport SharedSets
from buchi.emptiness.statuses cimport Statuses
from buchi.emptiness.work_pool cimport WorkPool
from buchi.kernel.edge cimport Edge, Row
from buchi.kernel.vectors cimport Bytes, Ids, Words
from buchi.space.base cimport StateSpace

# An entry of the paper's stack of roots: states that this thread knows to be strongly connected.
cdef struct Frame:
    uint64_t marks  # on the edges inside it
    uint64_t entry_marks  # on the edge that led to it from the frame below
    size_t first_pending
    uint32_t first_live
    uint32_t entry  # the target of that edge, or NO_ID once another thread has been given a copy of the edge

# What a frame has in addition if it stands for a shared set.
cdef struct Hold:
    uint64_t told_marks  # the set is known to have these
    size_t depth
    uint32_t number
    uint32_t member
    size_t first_alias

@cython.final
cdef class Worker:
    cdef readonly uint64_t transitions
    cdef uint32_t entered
    cdef uint32_t reported  # a copy of `entered` for other threads to read
    cdef uint64_t quota  # the most states that this thread may enter
    cdef size_t thread
    cdef uint64_t noise
    cdef size_t large  # a frame with so many states is shared
    cdef StateSpace space
    cdef Words clauses
    cdef Statuses statuses
    cdef SharedSets sets
    cdef WorkPool pool
    cdef Roots roots
    cdef Ids sighted  # targets of OFF_CYCLE edges, whose statuses are still being fetched
    cdef Bytes frame_memory
    cdef Frame* frames
    cdef size_t frame_count
    cdef Bytes hold_memory
    cdef Hold* holds
    cdef size_t hold_count
    cdef Ids pending
    cdef Ids live  # the states of the private frames
    cdef Ids late_places  # by state: its place in `live`, if another thread entered it first
    cdef Ids aliases  # the numbers under which this thread has met the sets that it holds
    cdef Ids alias_ranks  # by number of a set: its place in `aliases` plus one, DEAD, or 0 if it has not been met
    cdef Edge[32] belt
    cdef size_t belt_head
    cdef size_t belt_size
    cdef size_t belt_depth  # of the frame that the edges on the belt leave
    cdef size_t offered_depth  # the frames below this have had an edge offered to idle threads
    cdef size_t steps_to_poll
    # Threads write to their own fields all the time, so keep the next worker off this cache line.
    cdef uint8_t[128] padding

    cdef int search(self) except -1 nogil
    cdef inline int follow(self, Edge edge) except -1 nogil
    cdef inline size_t depth_of(self, uint32_t state, uint32_t status) noexcept nogil
    cdef inline bint is_live_at(self, size_t place, uint32_t state) noexcept nogil
    cdef inline int push_frame(self, uint32_t state, uint64_t entry_marks) except -1 nogil
    cdef inline int enter(self, uint32_t state, uint64_t entry_marks) except -1 nogil
    cdef int reserve_sighted(self, size_t spared) except -1 nogil
    cdef inline int join_at_once(self, uint32_t state, Row row) except -1 nogil
    cdef inline int claim(self, uint32_t state, size_t edge_count) except -1 nogil
    cdef inline int merge(self, size_t depth, uint64_t marks) except -1 nogil
    cdef inline bint accepts(self, uint64_t marks) noexcept nogil
    cdef inline void close_private(self) noexcept nogil
    cdef inline bint top_is_shared(self) noexcept nogil
    cdef int hold(self, uint32_t number, uint32_t member) except -1 nogil
    cdef inline int publish(self, Frame* frame) except -1 nogil
    cdef void unite(self, uint32_t other, int released) noexcept nogil
    cdef int finish_shared(self) except -1 nogil
    cdef size_t hold_on(self, uint32_t root, size_t end) noexcept nogil
    cdef int wait(self) except -1 nogil
    cdef int poll(self) except -1 nogil
    cdef int pack_parcel(self, size_t depth) except -1 nogil
    cdef int offer_roots(self) except -1 nogil
    cdef inline int turn_belt(self, Edge* edge) except -1 nogil
