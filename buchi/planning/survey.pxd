cimport cython
from libc.stdint cimport uint32_t

from buchi.kernel.vectors cimport Ids
from buchi.planning.roads cimport Links, Roads

@cython.final
cdef class Survey:
    cdef readonly list labels
    cdef readonly object background
    # By state: twice its label, if its transitions all have that one and no marks. Otherwise an odd number.
    cdef Ids kinds
    cdef Ids _counts
    cdef list _mixtures
    cdef dict _mixture_numbers
    cdef dict _members
    cdef Roads _roads
    cdef size_t _read

    cpdef bint refresh(self) except -1
    cdef bint _note(self, uint32_t state) except -1
    cdef long _kind_of(self, uint32_t state) except -1
