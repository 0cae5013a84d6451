cimport cython
from libc.stdint cimport uint8_t, uint32_t, uint64_t

from buchi.kernel.vectors cimport Bytes, Ids, Words

@cython.final
cdef class _Table:
    cdef object budget
    cdef size_t width
    cdef Bytes keys
    cdef Ids slots
    cdef uint32_t id_mask
    cdef uint32_t id_limit
    cdef Ids lanes
    cdef uint32_t* issued
    cdef uint32_t* paused
    cdef bint shared
    cdef bint broken
    cdef set free_lanes

    cdef int grow(self) except -1 nogil
    cdef void _insert_range(self, uint32_t first, uint32_t end) noexcept nogil
    cdef int _make_room(self, size_t slot_count) except -1

@cython.final
cdef class StateStore:
    cdef _Table _table
    cdef size_t _lane_number
    cdef uint32_t* _lane
    cdef Words _hashes
    cdef uint8_t* _keys_last_seen

    cdef int intern_all(self, const uint8_t* keys, size_t stride, size_t count, uint32_t* ids) except -1 nogil
    cdef int load(self, uint32_t state, uint8_t* key) except -1 nogil
    cdef void expect(self, uint32_t state) noexcept nogil
    cdef void _enter(self) noexcept nogil
    cdef int _claim_ids(self) except -1 nogil
