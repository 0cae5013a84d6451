cimport cython
from cpython.pythread cimport PyThread_type_lock
from libc.stdint cimport uint32_t

from buchi.kernel.vectors cimport Ids

@cython.final
cdef class WorkPool:
    cdef uint32_t stopped
    cdef uint32_t hungry
    cdef uint32_t _workers
    cdef uint32_t _idle
    cdef Ids _states
    cdef PyThread_type_lock _lock

    cdef int offer(self, uint32_t* states, size_t count) except -1 nogil
    cdef int take(self, Ids into) except -1 nogil

cdef void rest(size_t rounds) noexcept nogil
