# cython: language_level=3
# mypy: disable-error-code="attr-defined"
"""A Bloom filter of hashed states. The bits of one state lie in one cache line, so a look costs one miss at most."""

from __future__ import annotations

from collections.abc import Iterable

import cython
from cython import size_t
from cython.cimports.buchi.kernel.vectors import Bytes
from cython.cimports.buchi.promela.bitstate.table import LINE_BYTES
from cython.cimports.libc.stdint import uint8_t

# A line is picked by 32 bits of a hash.
MOST_LINES = (1 << 32) - 1


class BitTable:
    """A state has two bits or four."""

    def __init__(self, size: int, bits_per_state: int, is_shared: bool = False) -> None:
        """If it `is_shared`, several threads may add states at once."""
        self._is_shared = is_shared
        self._line_count = min(max(size // LINE_BYTES, 1), MOST_LINES)
        self.bits, self.bits_per_state = 8 * LINE_BYTES * self._line_count, bits_per_state
        self._memory = Bytes()
        self._memory.reserve(LINE_BYTES * (self._line_count + 1))
        start: size_t = cython.cast(size_t, self._memory.data) + LINE_BYTES - 1
        self._lines = cython.cast(cython.pointer[uint8_t], start - start % LINE_BYTES)

    def update(self, hashes: Iterable[int]) -> None:
        for hash in hashes:
            self.add(hash)
