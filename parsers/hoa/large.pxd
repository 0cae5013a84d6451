cimport cython
from libc.stdint cimport uint32_t

from buchi.automata.graph cimport Graph
from buchi.automata.packed cimport PackedGraph
from buchi.kernel.vectors cimport Bytes, Edges, Ids, Words
from buchi.parsers.hoa.labels cimport LabelReader
from buchi.parsers.hoa.piece cimport Piece
from buchi.parsers.hoa.scanner cimport Scanner

@cython.final
cdef class _Joiner:
    cdef object source
    cdef LabelReader labels
    cdef object acceptance
    # The edges go into `packed` for as long as they fit, and from then on into `graph`. The other is None.
    cdef PackedGraph packed
    cdef Graph graph
    cdef Words spans
    cdef Words state_marks
    cdef dict captions
    cdef Bytes defined
    cdef size_t entry_count
    cdef uint32_t highest

    cdef int join(self, Piece piece) except -1
    cdef Edges kinds_of(self, Piece piece, Scanner excerpts)
    cdef bint add_rows(self, Piece piece, Edges kinds) except -1 nogil
