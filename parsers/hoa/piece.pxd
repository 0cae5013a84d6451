cimport cython
from libc.stdint cimport uint32_t, uint64_t

from buchi.kernel.pairs cimport PairNumbers
from buchi.kernel.vectors cimport Bytes, Edges, Ids, Words
from buchi.parsers.hoa.tokens cimport Text

@cython.final
cdef class Piece:
    # For each `State:` entry: the state as `target`, how many edges it has as `tag`, and its marks.
    cdef Edges entries
    # By edge: its kind in the upper half, and its target in the lower.
    cdef Words edges
    # Pairs of a label's number and marks.
    cdef PairNumbers kinds
    cdef Ids _unmarked_kinds  # by label: its kind without marks, plus one
    # The labels with their brackets, and the quoted names of states. The rest of the text is not kept.
    cdef Bytes excerpts
    # Pairs of a text's length and its key, tagged with its offset in `excerpts`. An implicit label has length 0 and its
    # index as key.
    cdef PairNumbers labels
    # A state in the upper half, and the offset of its quoted name in `excerpts` in the lower.
    cdef Words captions
    cdef uint32_t highest
    cdef readonly size_t start
    cdef readonly size_t end
    cdef readonly bint is_sound
    cdef uint64_t _state_limit
    cdef uint64_t _set_count
    cdef size_t _letter_count

    cdef Text _entry(self, Text at) except? NULL nogil
    cdef inline Text _edge(self, Text at, uint32_t label, uint64_t marks) except? NULL nogil
    cdef inline Text _label(self, Text at, uint32_t* label) except? NULL nogil
    cdef inline Text _state(self, Text at, uint32_t* state) noexcept nogil
    cdef inline Text _marks(self, Text at, uint64_t* marks) noexcept nogil
