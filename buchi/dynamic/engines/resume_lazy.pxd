from libc.stdint cimport uint32_t, uint64_t

from buchi.dynamic.engines.resume cimport Resume
from buchi.kernel.vectors cimport Ids, Words

cdef class ResumeLazy(Resume):
    cdef uint64_t _iteration
    # By vertex: the iteration in which it was found.
    cdef Words _found_in
    # Timestamps from _outdated_from[i] on count only if found in iteration _outdated_before[i] or later.
    cdef Ids _outdated_from
    cdef Words _outdated_before

    cdef bint is_white(self, uint32_t vertex) noexcept
    cdef int discover(self, uint32_t vertex) except -1
    cdef int forget_from(self, uint32_t timestamp) except -1
    cdef bint restart_is_cheaper(self, uint32_t timestamp) noexcept
