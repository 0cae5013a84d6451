cimport cython

@cython.final
cdef class Schedule:
    cdef list _legs
    cdef double slack
    cdef bint is_pending
    cdef bint is_put_off
    cdef bint _has_drifted
    cdef size_t _updates
    cdef size_t _recent_updates

    cdef inline void count_update(self) noexcept:
        self._updates += 1
        self._recent_updates += 1
