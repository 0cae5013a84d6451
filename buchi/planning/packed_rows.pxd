cimport cython
from libc.stdint cimport uint32_t

from buchi.kernel.edge cimport Edge, Row
from buchi.kernel.vectors cimport Bytes, Ids, Words
from buchi.space.live_space cimport LiveSpace

cdef enum:
    LONGEST_ROW = 64

cdef extern from *:
    # In the tag of a packed edge; the other bits say where its weight is.
    const uint32_t PACKED "0x80000000u"

@cython.final
cdef class PackedRows:
    cdef bint is_built
    cdef LiveSpace _space
    cdef bint _backward
    # By node: where its edges start, and their number plus one, or 0 if they have to be read from the space.
    cdef Ids _starts
    cdef Bytes _counts
    cdef Ids _targets
    cdef Words _weights
    cdef Edge[64] _row

    cdef inline int read(self, uint32_t node, Row* row) except -1 nogil:
        cdef size_t at, count = self._counts.get(node)
        if not count:
            return self._space.predecessors(node, row) if self._backward else self._space.successors(node, row)
        cdef uint32_t start = self._starts.data[node]
        for at in range(count - 1):
            self._row[at] = Edge(self._targets.data[start + at], PACKED | (start + at), 0)
        row[0] = Row(&self._row[0], count - 1)
        return 0

    cdef inline double weight(self, uint32_t tag) noexcept nogil:
        if not tag & PACKED:
            return self._space.world.weight_of(tag)
        return (<double*>self._weights.data)[tag ^ PACKED] if self._weights.size else 1.0

    cdef int build(self) except -1
    cdef void forget(self, uint32_t state) noexcept
