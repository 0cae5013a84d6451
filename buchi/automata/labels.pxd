cimport cython
from libc.stdint cimport uint32_t

from buchi.automata.circuit cimport Circuit
from buchi.automata.solver cimport Solver
from buchi.kernel.vectors cimport Ids

@cython.final
cdef class LabelTable:
    cdef readonly Circuit circuit
    cdef readonly list propositions
    cdef Solver solver
    cdef Ids _literals
    cdef dict _numbers
    cdef dict _known
    cdef dict _letters
    cdef list _atoms
    cdef readonly set free
    cdef public bint of_symbols

    cpdef uint32_t add(self, uint32_t literal) except? 0
