"""A window of a costmap, as `observe` is given it."""

from __future__ import annotations

from math import isfinite
from numbers import Real
from typing import Any, NamedTuple

from buchi.automata.geometry import Frame, Point
from buchi.base.errors import InputError

# Where cells are joined, the later kind wins.
UNSEEN, CLEAR, TAKEN = range(3)
# No floor is larger, and squares of such numbers are still exact enough.
MOST_METRES = 1e9


class Window(NamedTuple):
    cells: bytes
    """The kind of each cell, row by row from the top."""
    width: int
    frame: Frame

    @classmethod
    def of(cls, data: Any, width: Any, resolution: Any, origin: Any, threshold: Any) -> Window:
        """The arguments are as in a nav_msgs/OccupancyGrid. Raises InputError if they do not fit."""
        import numpy

        values = _numbers(data)
        if not hasattr(width, "__index__") or width < 1:
            raise InputError(f"the width is a whole number of cells, at least 1, not {width!r}")
        if values.size % width:
            raise InputError(f"the data has {values.size:,} cells, which makes no whole number of rows of {width}")
        if values.ndim > 1 and values.shape[1:] != (width,):
            raise InputError(f"the data has the shape {values.shape}, and the width is {width}")
        if not (isinstance(resolution, Real) and 1e-6 <= float(resolution) <= 1e6):
            raise InputError(f"the resolution is the side of a cell in metres, such as 0.05, not {resolution!r}")
        if not (isinstance(threshold, Real) and float(threshold) > 0):
            raise InputError(f"the threshold is a number above 0, not {threshold!r}")
        try:
            x, y = origin
        except (TypeError, ValueError):
            raise InputError(f"the origin is (x, y) in metres, not {origin!r}") from None
        rows = values.reshape(-1, int(width))[::-1]
        is_seen = rows != 255 if rows.dtype == numpy.uint8 else rows >= 0  # -1, as a byte without a sign
        kinds = is_seen.astype(numpy.uint8) + (is_seen & (rows >= float(threshold)))
        return cls(kinds.tobytes(), int(width), Frame(float(resolution), *point_from(x, y, "origin"), 0, len(rows)))


def point_from(x: Any, y: Any, what: str) -> Point:
    if not all(isinstance(value, Real) and abs(value) < MOST_METRES and isfinite(value) for value in (x, y)):  # type: ignore[operator]
        raise InputError(f"the {what} is two finite numbers of metres, not {x!r} and {y!r}")
    return float(x), float(y)


def _numbers(data: Any) -> Any:
    import numpy

    try:
        values = numpy.frombuffer(data, numpy.uint8) if isinstance(data, bytes) else numpy.asarray(data)
    except (TypeError, ValueError, OverflowError):
        values = None
    if values is None or not values.ndim or values.dtype.kind not in "iuf":
        raise InputError("the data is a flat buffer or sequence of numbers, one for each cell")
    return values
