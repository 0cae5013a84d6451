from libc.stdint cimport uint32_t

from buchi.dynamic.engines.scratch cimport Scratch

cdef class Resume(Scratch):
    cdef uint32_t _resume_place
    cdef bint _is_cut

    cdef uint32_t _first_vertex(self, uint32_t node) noexcept
    cdef uint32_t _next_vertex(self, uint32_t vertex) noexcept
    cdef bint restart_is_cheaper(self, uint32_t timestamp) noexcept
    cdef uint32_t _nearest_gray_ancestor(self, uint32_t vertex) noexcept
    cdef int restarted(self) except -1
    cdef int lost(self, uint32_t source, uint32_t target) except -1
    cdef int gained(self, uint32_t source) except -1
    cdef int search(self) except -1
    cdef int update(self) except -1
