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
    # Those two together. All other bits are rare.
    uint64_t common
    # Where the packed bits begin in the key; and that bit within its word, since multiplying is shorter than shifting.
    uint64_t first_bit
    uint64_t factor
    # Do they fill a word of the key?
    uint64_t fills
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
    cdef int repack(self, uint8_t* old, uint64_t* old_key, uint8_t* state, uint64_t* key) except -1 nogil
    cdef int unpack(self, uint64_t* key, uint8_t* state) except -1 nogil
    cdef int _pack_rarities(self, uint64_t* words, size_t length, uint64_t* key) except -1 nogil

    # No branch depends on the state's values, so for a short vector this is quicker than `repack`.
    cdef inline int pack(self, uint8_t* state, size_t length, uint64_t* key) except -1 nogil:
        cdef uint64_t* key_end = key + self.stride - 1
        cdef uint64_t rare
        if self._in_hardware:
            rare = _gather(<uint64_t*>state, length, self._layouts, key, key_end, True)
        else:
            rare = _gather(<uint64_t*>state, length, self._layouts, key, key_end, False)
        return self._pack_rarities(<uint64_t*>state, length, key) if rare else 0

# Fill a key with the packed bits of some words, and return whether any of their rare bits is unusual.
cdef inline uint64_t _gather(
    uint64_t* words, size_t length, WordLayout* layout, uint64_t* key, uint64_t* key_end, bint in_hardware
) noexcept nogil:
    cdef uint64_t* end = words + length
    cdef uint64_t rare = 0, filled = 0, change, bits
    while words != end:
        change = words[0] ^ layout.usual
        rare |= change & ~layout.common
        bits = gather_bits(change, layout.packed, layout.moves, in_hardware)
        filled |= bits * layout.factor
        if layout.fills:
            key[0], filled = filled, bits >> 1 >> (63 - (layout.first_bit & 63))
            key += 1
        words += 1
        layout += 1
    while key != key_end:
        key[0], filled = filled, 0
        key += 1
    return rare
