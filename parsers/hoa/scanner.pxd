cimport cython
from libc.stdint cimport uint8_t, uint32_t

@cython.final
cdef class Scanner:
    cdef readonly object source
    cdef bytes _data
    cdef const uint8_t* start
    # Python ends all bytes with a NUL, and a source has no other, so no loop needs to test for the end.
    cdef const uint8_t* at

    cdef int _skip_comments(self) except -1
    cdef long _bad_number(self) except -1
    cdef bint take(self, const char* token) except -1
    cdef int expect(self, const char* token) except -1
    cdef str word(self)
    cdef str string(self)

    # The first byte of the next token.
    cdef inline int peek(self) except -1:
        cdef const uint8_t* at = self.at
        while at[0] == c' ' or c'\t' <= at[0] <= c'\r':
            at += 1
        self.at = at
        return self._skip_comments() if at[0] == c'/' else at[0]

    cdef inline bint at_digit(self) except -1:
        return <unsigned>(self.peek() - c'0') <= 9

    cdef inline long number(self) except -1:
        if not self.at_digit():
            return self._bad_number()
        cdef const uint8_t* at = self.at
        cdef unsigned long value = 0
        while <unsigned>(at[0] - c'0') <= 9:
            value = value * 10 + (at[0] - c'0')
            at += 1
        if at - self.at > 10 or value >> 31:
            return self._bad_number()
        self.at = at
        return value
