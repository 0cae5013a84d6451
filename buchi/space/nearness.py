# cython: language_level=3
# mypy: disable-error-code="attr-defined"
"""How far each pixel is from the nearest marked one, kept up to date at a cost that follows the change."""

from __future__ import annotations

from math import isqrt

import cython
from cython import long, size_t
from cython.cimports.buchi.kernel.vectors import Bytes, Ids
from cython.cimports.libc.stdint import uint32_t

TILE = cython.declare(cython.const[long], 16)


class Nearness:
    """Only distances up to a reach count. So a new or lost mark makes a few square tiles stale, and no others."""

    def __init__(self, width: long, height: long, squared_reach: int) -> None:
        self.width, self.height = width, height
        self._squared_reach = min(squared_reach, width * width + height * height, (1 << 31) - 1)
        self._reach = isqrt(self._squared_reach)
        self._tiles_across = (width + TILE - 1) // TILE
        self.marks, self.distances, self._stale, self._gaps, self._latest = Ids(), Ids(), Ids(), Ids(), Ids()
        self.marks.extend_to(width * height)
        self.distances.extend_to(width * height)
        self._gaps.extend_to(width * TILE)
        self._latest.extend_to(width)
        self._is_stale = Bytes()
        self._is_stale.extend_to(self._tiles_across * (height // TILE + 1))

    def mark(self, pixel: size_t, change: cython.int) -> cython.int:
        """Add one mark to a pixel, or with -1 take one away."""
        before: uint32_t = self.marks.data[pixel]
        self.marks.data[pixel] += change
        if before and self.marks.data[pixel]:
            return 0
        x: long = pixel % self.width
        y: long = pixel // self.width
        row: long
        column: long
        for row in range(max(y - self._reach, 0) // TILE, min(y + self._reach, self.height - 1) // TILE + 1):
            for column in range(max(x - self._reach, 0) // TILE, min(x + self._reach, self.width - 1) // TILE + 1):
                if not self._is_stale.data[row * self._tiles_across + column]:
                    self._stale.push(row * self._tiles_across + column)
                    self._is_stale.data[row * self._tiles_across + column] = True
        return 0

    def refresh(self, changed: Ids) -> cython.int:
        """Bring the distances up to date, and push each pixel whose distance has changed."""
        while self._stale.size:
            tile: long = self._stale.last()
            self._measure_tile(tile % self._tiles_across * TILE, tile // self._tiles_across * TILE, changed)
            self._is_stale.data[self._stale.pop()] = False
        return 0

    def _measure_columns(self, left: long, right: long, top: long, bottom: long) -> cython.int:
        """For each of these pixels, find how many rows lie between it and the nearest mark in its column."""
        latest: cython.pointer[uint32_t] = self._latest.data
        gaps: cython.pointer[uint32_t] = self._gaps.data
        x: long
        y: long
        for x in range(left, right):
            latest[x] = self._reach + 1
        for y in range(max(top - self._reach, 0), bottom):
            for x in range(left, right):
                latest[x] = 0 if self.marks.data[y * self.width + x] else latest[x] + 1
            for x in range(left, right if y >= top else left):
                gaps[(y - top) * self.width + x] = latest[x]
        for x in range(left, right):
            latest[x] = self._reach + 1
        for y in range(min(bottom + self._reach, self.height) - 1, top - 1, -1):
            for x in range(left, right):
                latest[x] = 0 if self.marks.data[y * self.width + x] else latest[x] + 1
            for x in range(left, right if y < bottom else left):
                gaps[(y - top) * self.width + x] = min(gaps[(y - top) * self.width + x], latest[x])
        return 0

    def _measure_tile(self, left: long, top: long, changed: Ids) -> cython.int:
        right: long = min(left + TILE, self.width)
        bottom: long = min(top + TILE, self.height)
        first: long = max(left - self._reach, 0)
        end: long = min(right + self._reach, self.width)
        self._measure_columns(first, end, top, bottom)
        least = cython.declare(long[16])
        x: long
        y: long
        column: long
        for y in range(top, bottom):
            for x in range(TILE):
                least[x] = self._squared_reach + 1
            for column in range(first, end):
                gap: long = self._gaps.data[(y - top) * self.width + column]
                if gap <= self._reach:
                    for x in range(max(left, column - self._reach), min(right, column + self._reach + 1)):
                        least[x - left] = min(least[x - left], gap * gap + (x - column) * (x - column))
            for x in range(left, right):
                distance: uint32_t = 0 if least[x - left] > self._squared_reach else least[x - left] + 1
                if distance != self.distances.data[y * self.width + x]:
                    changed.push(y * self.width + x)
                    self.distances.data[y * self.width + x] = distance
        return 0
