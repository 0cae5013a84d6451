cimport cython
from libc.stdint cimport uint32_t, uint64_t

from buchi.kernel.edge cimport Edge
from buchi.planning.field cimport Field
from buchi.planning.roads cimport Link, Links, Roads

# What a step must do to the property.
cdef struct Passage:
    uint32_t progress
    uint32_t onward
    uint64_t duty

cdef bint allows(Roads roads, Link link, Passage passage, Edge* found) except -1
cdef int steps_of(Roads roads, uint32_t state, Passage passage, Links links) except -1
cdef double _least_after(Links links, Field field) except -1

@cython.final
cdef class Cursor:
    cdef readonly object plan
    cdef readonly size_t at
    cdef readonly uint32_t state
    cdef readonly uint32_t progress
    cdef readonly Field field
    cdef uint32_t goal
    cdef size_t stops_made
    # The step that led here.
    cdef Link taken
    cdef Passage passage
    cdef object _atlas
    cdef Roads _roads
    cdef Links _links
    cdef Links _further_links

    cpdef Cursor copy(self)
    cdef int become(self, Cursor other) except -1
    cpdef int head_for(self, size_t at) except -1
    cpdef size_t following(self) except? 0
    cdef int step(self) except -1
    cdef bint _forks(self, uint32_t state) except -1
