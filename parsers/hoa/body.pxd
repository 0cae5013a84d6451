cimport cython
from libc.stdint cimport uint32_t, uint64_t

from buchi.automata.graph cimport Graph
from buchi.kernel.meter cimport Meter
from buchi.kernel.vectors cimport Bytes
from buchi.parsers.hoa.labels cimport LabelReader
from buchi.parsers.hoa.scanner cimport Scanner

cdef int _add_hidden_marks(Graph graph, object acceptance) except -1

@cython.final
cdef class _Body:
    cdef Scanner scanner
    cdef object header
    cdef LabelReader labels
    cdef Meter meter
    cdef Graph graph
    cdef dict captions
    cdef Bytes defined
    cdef long highest
    cdef long state_limit
    cdef long set_count
    cdef size_t letter_count  # 0 if there are too many to list

    cdef int state(self) except -1
    cdef int unlabelled_edges(self, long state_label, uint64_t state_marks) except -1
    cdef inline int edge(self, uint32_t label, uint64_t state_marks) except -1
    cdef inline long state_number(self) except -1
    cdef uint64_t marks(self) except? 0xFFFFFFFFFFFFFFFF
