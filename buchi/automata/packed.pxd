cimport cython
from libc.stdint cimport uint32_t, uint64_t

from buchi.kernel.edge cimport Edge
from buchi.kernel.pairs cimport PairNumbers
from buchi.kernel.vectors cimport Edges, Ids, Words

@cython.final
cdef class PackedGraph:
    # These two are laid out as in a Graph.
    cdef Words spans
    cdef Words state_marks
    # By edge: its target, and below that its kind in `kind_bits` bits.
    cdef Ids edges
    cdef uint32_t kind_bits
    # By kind: an edge with that label and those marks.
    cdef Edges kinds
    cdef PairNumbers _kind_numbers

    cdef long kind_of(self, uint32_t label, uint64_t marks) except -1
    cdef bint make_room(self, uint32_t highest_state) noexcept

    cdef inline Edge unpacked(self, size_t at) noexcept nogil:
        cdef Edge edge = self.kinds.data[self.edges.data[at] & ((1u << self.kind_bits) - 1)]
        edge.target = self.edges.data[at] >> self.kind_bits
        return edge

    # The fields are read once, because the compiler must assume that writing an edge changes them.
    cdef inline void unpack_row(self, size_t first, size_t count, Edge* row) noexcept nogil:
        cdef uint32_t* words = self.edges.data + first
        cdef Edge* kinds = self.kinds.data
        cdef uint32_t bits = self.kind_bits, word
        cdef size_t at
        for at in range(count):
            word = words[at]
            row[at] = kinds[word & ((1u << bits) - 1)]
            row[at].target = word >> bits
