cimport cython
from libc.stdint cimport uint32_t, uint64_t

from buchi.automata.graph cimport Graph
from buchi.automata.labels cimport LabelTable
from buchi.kernel.edge cimport Row
from buchi.kernel.vectors cimport Bytes, Edges, Ids, Words

@cython.final
cdef class Monitor:
    cdef readonly Graph graph
    cdef readonly list initial
    cdef readonly object acceptance
    cdef readonly LabelTable labels
    cdef readonly list goals
    cdef object _budget
    cdef Ids _blocks
    cdef Words _spans
    cdef Edges _moves

    cdef int _work_out(self, uint32_t state, uint32_t label) except -1
    cdef int _remember(self, uint32_t state, uint32_t label) except -1 nogil

    # The monitor's edges from a state that can be taken together with a label of the model.
    cdef inline int moves(self, uint32_t state, uint32_t label, Row* row) except -1 nogil:
        cdef uint32_t block = self._blocks.get(label)
        if not block or not self._spans.data[block + state]:
            self._remember(state, label)
            block = self._blocks.data[label]
        row.edges = self._moves.data + (self._spans.data[block + state] >> 32)
        row.count = <uint32_t>self._spans.data[block + state]
        return 0
