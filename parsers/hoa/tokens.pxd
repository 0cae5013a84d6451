# Steps over a text that ends in its only NUL. Unlike those of a Scanner they raise nothing, and so need no GIL.
from libc.stdint cimport uint8_t, uint64_t
from libc.string cimport memcpy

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

# Read a number below `limit`, and return the next token; or return NULL if there is no such number.
cdef inline Text number_below(Text at, uint64_t limit, uint64_t* number) noexcept nogil:
    cdef Text first = at
    cdef uint64_t value = 0
    while is_digit(at[0]):
        value = value * 10 + (at[0] - c'0')
        at += 1
    number[0] = value
    return next_token(at) if 0 < at - first <= 10 and value < limit else NULL
