# cython: language_level=3
"""Read a large file on all cores. Most of the time goes into fresh memory, which is cheapest in huge pages."""

from __future__ import annotations

import os

import cython
from cython import size_t
from cython.cimports.buchi.kernel.pages import ask_for_huge_pages
from cython.cimports.cpython.buffer import PyBUF_WRITE
from cython.cimports.cpython.bytes import PyBytes_AS_STRING, PyBytes_FromStringAndSize
from cython.cimports.cpython.memoryview import PyMemoryView_FromMemory
from cython.cimports.libc.stdint import uint64_t
from cython.cimports.libc.string import memcpy

from buchi.kernel.bulk import in_parallel


def read_large(descriptor: int, size: size_t) -> bytes | None:
    """Return the content of an ordinary file, or None if it turns out not to have this size."""
    content = PyBytes_FromStringAndSize(cython.NULL, size)
    ask_for_huge_pages(PyBytes_AS_STRING(content), size)
    room = PyMemoryView_FromMemory(PyBytes_AS_STRING(content), size, PyBUF_WRITE)
    missing = []

    def fill(first: int, end: int) -> None:
        while first < end and (count := os.preadv(descriptor, [room[first:end]], first)):
            first += count
        missing.append(end - first)

    in_parallel(fill, size)
    return None if any(missing) or os.pread(descriptor, 1, size) else content


def is_plain(content: bytes) -> bool:
    """Is it all ASCII, without NUL or carriage return? One pass on all cores answers all three."""
    answers = []
    in_parallel(lambda first, end: answers.append(is_plain_between(content, first, end)), len(content))
    return all(answers)


def is_plain_between(content: bytes, first: size_t, end: size_t) -> bool:
    """The same for a part of it, on this thread."""
    text: cython.p_const_uchar = content
    found: cython.bint
    with cython.nogil:
        found = _has_odd_byte(text + first, end - first)
    return not found


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _has_odd_byte(text: cython.p_const_uchar, count: size_t) -> cython.bint:
    ones: uint64_t = 0x0101010101010101
    word: uint64_t = 0
    # Where all bytes are below 128, subtracting 1 from each sets a top bit only if one of them is 0.
    tops: uint64_t = 0
    at: size_t
    for at in range(count // 8):
        memcpy(cython.address(word), text + 8 * at, 8)
        tops |= word | (word - ones) | ((word ^ ones * ord("\r")) - ones)
    for at in range(count - count % 8, count):
        tops |= text[at] | (text[at] == 0 or text[at] == ord("\r")) << 7
    return tops & ones << 7 != 0
