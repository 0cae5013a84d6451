from libc.stdint cimport uint32_t

from buchi.kernel.edge cimport Row

cdef extern from *:
    # How many states to `prepare`: enough edges to keep the memory busy, and few enough for the first-level cache.
    const size_t BATCH "((size_t)32)"

cdef class StateSpace:
    # Are rows read straight from memory, so that asking for one twice costs next to nothing?
    cdef bint stored

    cdef int successors(self, uint32_t state, Row* row) except -1 nogil
    cdef int prepare(self, uint32_t* states, size_t count) except -1 nogil
    cdef void expect(self, uint32_t state) noexcept nogil
    cdef void expect_later(self, uint32_t state) noexcept nogil

cdef int too_many_states() except -1 nogil
