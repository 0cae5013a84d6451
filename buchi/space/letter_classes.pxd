cimport cython
from libc.stdint cimport uint32_t

from buchi.automata.labels cimport LabelTable
from buchi.kernel.edge cimport Row

@cython.final
cdef class LetterClasses:
    cdef LabelTable _labels
    cdef object _budget
    cdef uint32_t _label
    # The guards noted since `start`, or None if the label is one letter.
    cdef set _guards
    cdef dict _classes
    cdef dict _sides
    cdef dict _by_diagram

    cdef bint start(self, uint32_t label) except -1
    cdef int note(self, Row moves) except -1
    cdef list classes(self)
    cdef tuple _cut(self, uint32_t label, uint32_t guard)
    cdef bint _meet(self, uint32_t first, uint32_t second) except -1
    cdef uint32_t _label_of(self, uint32_t formula) except? 0
