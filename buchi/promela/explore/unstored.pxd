from libc.stdint cimport uint8_t

from buchi.kernel.edge cimport Row
from buchi.space.base cimport StateSpace

cdef class Receiver:
    cdef int receive(self, size_t index, uint8_t* vector) except -1 nogil

cdef class VectorSpace(StateSpace):
    # Is there a finite violation in the state that was expanded last?
    cdef bint has_failed

    cdef int spread(self, uint8_t* vector, Receiver receiver, Row* row) except -1 nogil
