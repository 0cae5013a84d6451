from buchi.kernel.vectors cimport Ids

cdef class CycleFinder:
    cdef Ids cycle

    cdef int advance(self) except -1
