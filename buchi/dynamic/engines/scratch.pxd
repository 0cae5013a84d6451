from libc.stdint cimport uint32_t, uint64_t

from buchi.dynamic.engines.engine cimport Engine
from buchi.kernel.vectors cimport Bytes, Ids

cdef class Scratch(Engine):
    cdef uint32_t levels
    cdef uint32_t clock
    cdef Ids timestamps
    cdef Ids trail
    cdef Ids places
    cdef uint32_t gray_count
    cdef uint32_t closing_place
    cdef uint64_t[64] _awaited
    cdef Ids _discovered
    cdef Bytes _nested
    cdef Ids _pending
    cdef Ids _heights

    cdef bint is_white(self, uint32_t vertex) noexcept
    cdef int discover(self, uint32_t vertex) except -1
    cdef int forget_from(self, uint32_t timestamp) except -1
    cdef int search_from(self, uint32_t place) except -1
    cdef bint on_trail(self, uint32_t vertex) noexcept
    cdef int _advance(self, uint32_t vertex) except -1
    cdef int _push_successors(self, uint32_t vertex, bint nested) except -1
    cdef int _detect_cycle(self) except -1
    cdef int search(self) except -1
    cdef int update(self) except -1
