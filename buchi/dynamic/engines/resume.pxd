from libc.stdint cimport uint32_t

from buchi.dynamic.engines.scratch cimport Scratch

cdef class Resume(Scratch):
    cdef uint32_t _resume_place
    cdef bint _is_cut

    cdef bint restart_is_cheaper(self, uint32_t timestamp) noexcept
    cdef uint32_t _nearest_gray_ancestor(self, uint32_t vertex) noexcept
