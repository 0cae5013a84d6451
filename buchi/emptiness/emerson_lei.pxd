from libc.stdint cimport uint32_t, uint64_t

from buchi.emptiness.couvreur cimport ComponentSearch
from buchi.kernel.vectors cimport Ids

cdef class _Splitter(ComponentSearch):
    cdef list parts

    cdef int finished(self, uint32_t* states, size_t count, uint64_t marks) except -1 nogil

cdef class GeneralSearch(ComponentSearch):
    cdef _Splitter _splitter
    cdef dict _known_cuts

    cdef int finished(self, uint32_t* states, size_t count, uint64_t marks) except -1 nogil
    cdef int _split(self, Ids component, uint64_t component_marks) except -1

cdef Ids _copy(uint32_t* states, size_t count)
