# cython: language_level=3
"""The interface through which a search expands state vectors that it keeps itself, and that get no ids."""

from __future__ import annotations

import cython
from cython import pointer, size_t
from cython.cimports.buchi.kernel.edge import Row
from cython.cimports.buchi.space.base import StateSpace
from cython.cimports.libc.stdint import uint8_t


class Receiver:
    def receive(self, index: size_t, vector: pointer[uint8_t]) -> cython.int:
        """Take the target of the edge at this index. If an index comes again, it and all later ones are replaced."""
        with cython.gil:
            raise NotImplementedError


class VectorSpace(StateSpace):
    def spread(self, vector: pointer[uint8_t], receiver: Receiver, row: pointer[Row]) -> cython.int:
        """Expand a vector, in the order of `successors`. The row has no targets, and no edge for a violation."""
        with cython.gil:
            raise NotImplementedError
