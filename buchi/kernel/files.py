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
