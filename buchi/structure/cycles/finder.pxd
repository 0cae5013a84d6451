from buchi.kernel.vectors cimport Ids

cdef class CycleFinder:
    cdef Ids cycle

    cdef int advance(self) except -1

cdef class Generated(CycleFinder):
    cdef object _cycles

    cdef int advance(self) except -1
