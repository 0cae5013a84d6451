cimport cython
from libc.stdint cimport uint8_t, uint64_t

from buchi.kernel.machine cimport atomic_load_byte, atomic_or_byte, lowest_bit, mix, prefetch
from buchi.kernel.vectors cimport Bytes

cdef enum:
    LINE_BYTES = 64
    # So many bits of a hash pick one bit of a line.
    PICK_BITS = 9

# Four picks. Their two lowest bits are 0, 1, 2 and 3 after one shared change, so no two of them are the same.
cdef inline uint64_t picks_of(uint64_t hash) noexcept nogil:
    cdef uint64_t picks = mix(hash ^ 0x2545F4914F6CDD1DULL, 0xD6E8FEB86659FD93ULL)
    cdef uint64_t ones = 1 | 1 << PICK_BITS | 1 << 2 * PICK_BITS | 1 << 3 * PICK_BITS
    cdef uint64_t counting = 1 << PICK_BITS | 2 << 2 * PICK_BITS | 3 << 3 * PICK_BITS
    return picks & ~(3 * ones) | counting ^ (picks & 3) * ones

cdef inline int is_unset(uint8_t* line, uint64_t pick) noexcept nogil:
    return ~atomic_load_byte(line + (pick >> 3 & (LINE_BYTES - 1))) >> (pick & 7) & 1

cdef inline void set_two(uint8_t* line, uint64_t picks) noexcept nogil:
    line[picks >> 3 & (LINE_BYTES - 1)] |= 1 << (picks & 7)
    line[picks >> PICK_BITS + 3 & (LINE_BYTES - 1)] |= 1 << (picks >> PICK_BITS & 7)

@cython.final
cdef class BitTable:
    cdef readonly size_t bits
    cdef readonly int bits_per_state
    cdef bint _is_shared
    cdef Bytes _memory
    cdef uint8_t* _lines
    cdef uint64_t _line_count

    cdef inline uint8_t* _line(self, uint64_t hash) noexcept nogil:
        return self._lines + LINE_BYTES * ((hash >> 32) * self._line_count >> 32)

    cdef inline void expect(self, uint64_t hash) noexcept nogil:
        prefetch(self._line(hash))

    # Which of a state's bits are not set, as a bit for each.
    cdef inline int _unset(self, uint8_t* line, uint64_t picks) noexcept nogil:
        cdef int unset = is_unset(line, picks) | is_unset(line, picks >> PICK_BITS) << 1
        if self.bits_per_state == 2:
            return unset
        return unset | is_unset(line, picks >> 2 * PICK_BITS) << 2 | is_unset(line, picks >> 3 * PICK_BITS) << 3

    cdef inline bint has(self, uint64_t hash) noexcept nogil:
        return not self._unset(self._line(hash), picks_of(hash))

    # Set the bits of a state, and return whether it is new. Of two threads that race, the one to set the last bit wins.
    cdef inline bint add(self, uint64_t hash) noexcept nogil:
        cdef uint8_t* line = self._line(hash)
        cdef uint64_t picks = picks_of(hash)
        cdef int unset = self._unset(line, picks)
        cdef uint64_t pick
        cdef uint8_t bit
        cdef bint is_new = False
        if unset and not self._is_shared:  # an atomic write would make the processor wait for all earlier ones
            set_two(line, picks)
            if self.bits_per_state != 2:
                set_two(line, picks >> 2 * PICK_BITS)
            return True
        while unset:
            pick = picks >> PICK_BITS * lowest_bit(unset)
            bit = 1 << (pick & 7)
            is_new = not atomic_or_byte(line + (pick >> 3 & (LINE_BYTES - 1)), bit) & bit
            unset &= unset - 1
        return is_new
