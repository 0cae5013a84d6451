cimport cython
from libc.stdint cimport uint32_t

from buchi.automata.labels cimport LabelTable
from buchi.kernel.vectors cimport Bytes, Ids
from buchi.parsers.hoa.scanner cimport Scanner

@cython.final
cdef class LabelReader:
    cdef readonly LabelTable table
    cdef Scanner scanner
    cdef dict _aliases
    cdef long _proposition_count
    cdef long _highest_used
    cdef Ids _implicit
    cdef Bytes _texts  # of the labels in the cache, so that it outlasts the text that they came from
    cdef Ids _cache
    cdef size_t _cache_mask
    cdef size_t _cached

    cdef long bracketed(self) except -1
    cdef size_t letter_count(self) noexcept
    cdef long implicit(self, uint32_t index) except -1
    cdef uint32_t* _entry_for(self, const unsigned char* text, size_t length) noexcept
    cdef int _grow_cache(self) except -1
    cdef long _expression(self, int depth) except -1
    cdef long _operand(self, int depth) except -1
    cdef long _named(self) except -1
