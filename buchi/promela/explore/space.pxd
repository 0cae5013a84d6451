cimport cython
from libc.stdint cimport uint8_t, uint32_t, uint64_t

from buchi.kernel.edge cimport Row
from buchi.kernel.vectors cimport Ids, Words
from buchi.promela.explore.folding cimport FoldedStore
from buchi.promela.explore.machine cimport Machine
from buchi.promela.explore.packing cimport Packer
from buchi.promela.explore.successors cimport ClaimMoves, Successors
from buchi.promela.explore.unstored cimport Receiver, VectorSpace

cdef enum:
    PREPARED_ROWS = 256

# Where the edges of a state lie that has been expanded ahead of the search.
cdef struct PreparedRow:
    uint32_t state
    # That of the `prepare` which made it. A row lasts until the next.
    uint64_t turn
    size_t first
    size_t count
    bint has_failed

cdef class ProgramSpace(VectorSpace):
    cdef Machine _machine
    cdef object _rules
    cdef object _budget
    cdef bytes _initial
    cdef object _on_warm
    cdef long long _warm_at
    cdef size_t _patience
    cdef FoldedStore _store
    cdef Packer _packer
    cdef ClaimMoves _claim
    cdef Successors _steps
    cdef Words _key
    cdef Words _vector
    cdef Ids _ids
    cdef PreparedRow _prepared[PREPARED_ROWS]
    cdef uint64_t _turn
    # It is 0 unless the latest `prepare` has come to its end.
    cdef size_t _prepared_edges
    cdef uint64_t _alarm
    cdef size_t _fair_count
    cdef bint _stutters
    cdef bint _finds_deadlocks
    cdef bint _finds_failures
    cdef bint _has_accept_labels
    cdef bint _claim_writes

    # Those of the claim's first move in the state that was expanded last.
    cdef inline uint64_t marks_of_claim(self) noexcept nogil:
        return self._claim.moves.data[0]

    cdef int prepare(self, uint32_t* states, size_t count) except -1 nogil
    cdef void expect(self, uint32_t state) noexcept nogil
    cdef int spread(self, uint8_t* vector, Receiver receiver, Row* row) except -1 nogil
    cdef int successors(self, uint32_t state, Row* row) except -1 nogil
    @cython.final
    cdef inline int _begin_expansion(self) except -1 nogil
    @cython.final
    cdef int _add_row(self, uint32_t state) except -1 nogil
    @cython.final
    cdef int _add_violation(self, size_t first, int culprit) except -1 nogil
    @cython.final
    cdef int _name_targets(self, size_t first) except -1 nogil
    @cython.final
    cdef inline int _load(self, uint32_t state) except -1 nogil
    @cython.final
    cdef int _expand(self, uint8_t* vector) except -2 nogil
    @cython.final
    cdef int _move_processes(self, uint8_t* vector) except -2 nogil
    @cython.final
    cdef size_t _count(self, uint8_t* vector, uint64_t flag) noexcept nogil
    @cython.final
    cdef bint _is_unfinished(self, uint8_t* vector) noexcept nogil
