cimport cython
from libc.stdint cimport uint32_t

from buchi.automata.labels cimport LabelTable
from buchi.kernel.pairs cimport PairNumbers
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
    # The texts read so far. They are copied, so that they outlast the slice of the file that they came from.
    cdef Bytes _texts
    # Pairs of a text's length and its hash, tagged with its offset in `_texts` plus one, or with 0 if it is not kept.
    cdef PairNumbers _seen
    cdef Ids _labels_seen  # by the number of such a pair

    cdef long bracketed(self) except -1
    cdef size_t letter_count(self) noexcept
    cdef long implicit(self, uint32_t index) except -1
    cdef long _expression(self, int depth) except -1
    cdef long _operand(self, int depth) except -1
    cdef long _named(self) except -1
