cimport cython
from libc.stdint cimport uint8_t, uint32_t, uint64_t

from buchi.kernel.vectors cimport Bytes, Words
from buchi.promela.explore.machine cimport Machine
from buchi.space.store cimport StateStore

cdef extern from "bits.h" nogil:
    bint has_bit_instructions "buchi_has_bit_instructions"()
    uint64_t differing_words "buchi_differing_words"(uint64_t* left, uint64_t* right, size_t count)
    void plan_moves "buchi_plan_moves"(uint64_t mask, uint64_t* moves)
    uint64_t gather_bits "buchi_gather_bits"(uint64_t word, uint64_t mask, uint64_t* moves, bint in_hardware)
    uint64_t scatter_bits "buchi_scatter_bits"(uint64_t bits, uint64_t mask, uint64_t* moves, bint in_hardware)

# What is known about one word of the state vector.
cdef struct WordLayout:
    uint64_t usual
    uint64_t packed
    uint64_t forgotten
    # Where the packed bits begin in the key.
    uint64_t first_bit
    uint64_t moves[6]

cdef struct Rarity:
    uint32_t next
    uint32_t at
    uint64_t bits

@cython.final
cdef class Packer:
    # In bytes; a key takes up `stride` words while it is worked on.
    cdef readonly size_t width
    cdef size_t stride
    cdef Machine _machine
    cdef Bytes _memory
    cdef WordLayout* _layouts
    cdef size_t _sampled
    cdef StateStore _rarities
    cdef bint _in_hardware

    cdef void observe(self, uint8_t* state) noexcept nogil
    cdef int pack(self, uint8_t* state, uint64_t* key) except -1 nogil
    cdef int repack(self, uint8_t* old, uint64_t* old_key, uint8_t* state, uint64_t* key) except -1 nogil
    cdef int unpack(self, uint64_t* key, uint8_t* state) except -1 nogil
    cdef int _pack_rarities(self, uint64_t* words, size_t length, uint64_t* key) except -1 nogil
