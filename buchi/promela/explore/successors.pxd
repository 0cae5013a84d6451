cimport cython
from libc.stdint cimport uint8_t, uint32_t, uint64_t

from buchi.kernel.vectors cimport Edges, Words
from buchi.promela.explore.eager cimport EagerStepper
from buchi.promela.explore.packing cimport Packer
from buchi.promela.explore.stepper cimport End, Stepper
from buchi.promela.explore.unstored cimport Receiver

cdef class ClaimMoves(Stepper):
    cdef Words moves
    cdef size_t count

    cdef int emit(self, End* end, size_t count) except -1 nogil

cdef class Successors(EagerStepper):
    cdef Packer packer
    # If there is one, it takes the vectors, and no keys are made.
    cdef Receiver receiver
    cdef uint8_t* loaded
    cdef uint64_t* loaded_key
    cdef Words keys
    cdef Edges edges
    cdef uint64_t* moves
    cdef size_t move_count
    cdef size_t move_words
    cdef size_t frame_words
    cdef uint64_t fair_pids
    cdef size_t fair_shift
    cdef bint all_off_cycle
    cdef size_t first_edge

    cdef int take_back(self) except -1 nogil
    cdef int emit(self, End* end, size_t count) except -1 nogil
    @cython.final
    cdef inline int _add(self, End* end, size_t at, uint32_t tag, uint64_t marks) except -1 nogil
