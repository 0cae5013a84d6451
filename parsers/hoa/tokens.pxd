# Steps over a text that ends in its only NUL. Unlike those of a Scanner they raise nothing, and so need no GIL.
from libc.stdint cimport uint8_t, uint64_t
from libc.string cimport memcpy

from buchi.kernel.machine cimport lowest_bit
from buchi.kernel.vectors cimport Bytes

ctypedef const uint8_t* Text

cdef inline bint is_digit(uint8_t byte) noexcept nogil:
    return <unsigned>(byte - c'0') <= 9

cdef inline bint is_letter(uint8_t byte) noexcept nogil:
    return <unsigned>((byte | 0x20) - c'a') < 26 or byte == c'_'

# Add a copy of some text to a store, and return its offset there.
cdef inline long keep(Bytes store, Text text, size_t length) except -1 nogil:
    cdef size_t offset = store.size
    store.extend_to(offset + length)
    memcpy(store.data + offset, text, length)
    return offset

# The end of the comment that starts at this slash, or the slash itself if none does or it is never closed.
cdef inline Text past_comment(Text at) noexcept nogil:
    if at[1] != c'*':
        return at
    cdef Text end = at + 2
    cdef size_t depth = 1
    while depth and end[0]:
        if end[0] == c'/' and end[1] == c'*':
            depth, end = depth + 1, end + 2
        elif end[0] == c'*' and end[1] == c'/':
            depth, end = depth - 1, end + 2
        else:
            end += 1
    return at if depth else end

# The start of the next token. A comment that is never closed counts as one.
cdef inline Text next_token(Text at) noexcept nogil:
    cdef Text after
    while True:
        while at[0] == c' ' or c'\t' <= at[0] <= c'\r':
            at += 1
        after = past_comment(at) if at[0] == c'/' else at
        if after == at:
            return at
        at = after

# The next eight bytes, with the first as the lowest. The compiler makes one load of this.
cdef inline uint64_t eight_bytes(Text at) noexcept nogil:
    cdef uint64_t low = at[0] | at[1] << 8 | at[2] << 16 | <uint64_t>at[3] << 24
    return low | <uint64_t>at[4] << 32 | <uint64_t>at[5] << 40 | <uint64_t>at[6] << 48 | <uint64_t>at[7] << 56

# Read a number below `limit`, and return the next token; or return NULL if there is no such number.
# Up to seven digits are read at once, which spares the processor a guess at their count. So the text must be padded.
cdef inline Text number_below(Text at, uint64_t limit, uint64_t* number) noexcept nogil:
    cdef uint64_t ones = 0x0101010101010101ULL
    cdef uint64_t value = eight_bytes(at) ^ ones * c'0'
    # A byte of `value` is above 9 if it has its top bit, or gets it by this addition. A carry only harms later bytes.
    cdef size_t count = lowest_bit((value | (value + ones * 118) | 1ULL << 63) & ones << 7) // 8
    if not count:
        return NULL
    # Join the digits in twos, fours and eights.
    value <<= 64 - 8 * count
    value = (value * 10 + (value >> 8)) & 0x00FF00FF00FF00FFULL
    value = (value * 100 + (value >> 16)) & 0x0000FFFF0000FFFFULL
    value = (value * 10000 + (value >> 32)) & 0x00000000FFFFFFFFULL
    while is_digit(at[count]):
        value = value * 10 + (at[count] - c'0')
        count += 1
    number[0] = value
    return next_token(at + count) if count <= 10 and value < limit else NULL
