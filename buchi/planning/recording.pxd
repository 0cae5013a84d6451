cimport cython
from libc.stdint cimport uint32_t, uint64_t

from buchi.kernel.vectors cimport Bytes
from buchi.space.properties cimport Property
from buchi.space.world cimport World

cdef struct RecordedStep:
    uint32_t state
    uint32_t label
    uint32_t guard
    uint32_t position
    uint64_t marks
    double weight

@cython.final
cdef class Recording:
    cdef readonly size_t length
    cdef readonly size_t loop
    cdef readonly bint weighted
    cdef World _world
    cdef Property _monitor
    cdef bint _guarded
    cdef bint _guards_matter
    cdef Bytes _memory
    cdef RecordedStep* _steps

    cdef int add(self, uint32_t state, uint32_t number, uint32_t guard) except -1
    cdef bint _are_alike(self, size_t first, size_t second) noexcept
    cdef int _fold(self) except -1
    cpdef size_t index(self, size_t steps) noexcept
