cimport cython
from libc.stdint cimport uint8_t, uint32_t, uint64_t

from buchi.kernel.vectors cimport Bytes, Ids, Words
from buchi.promela.explore.machine cimport Machine
from buchi.promela.explore.unstored cimport Receiver

cdef struct Successor:
    # What it adds to the hash of the current vector.
    uint64_t hash_change
    # Where its changed words end in the list of all successors'.
    size_t end

cdef class Changes(Receiver):
    cdef Words current
    cdef Successor* successors
    cdef Machine machine
    cdef uint64_t _salt
    cdef Words _kept
    cdef Bytes _successor_memory
    # Pairs of the index of a word and the bits that flip in it.
    cdef Words _words

    cdef int receive(self, size_t index, uint8_t* vector) except -1 nogil
    @cython.final
    cdef size_t write(self, size_t index, Ids flips) except? 0 nogil

    # Make the flips that `write` has written, or take them back.
    @cython.final
    cdef inline void flip(self, uint32_t* flips, size_t count) noexcept nogil:
        cdef size_t at
        for at in range(count):
            (<uint8_t*>self.current.data)[flips[at] >> 8] ^= <uint8_t>flips[at]
