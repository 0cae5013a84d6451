"""One line on a terminal that shows how a long run is doing."""

from __future__ import annotations

import sys

from buchi.base.limits import MEBIBYTE

SECONDS_BEFORE_SHOWING = 0.5
SECONDS_BETWEEN_UPDATES = 0.2


class ProgressLine:
    def __init__(self) -> None:
        self._on_terminal = sys.stderr.isatty()
        self._due = SECONDS_BEFORE_SHOWING

    def __call__(self, states: int, seconds: float, resident_bytes: int) -> None:
        if self._on_terminal and seconds >= self._due:
            self._due = seconds + SECONDS_BETWEEN_UPDATES
            counts = f"{states:,} states, {states / seconds:,.0f}/s, " if states else ""
            self._show(f"{counts}{resident_bytes / MEBIBYTE:,.0f} MiB, {seconds:.0f} s")

    def clear(self) -> None:
        if self._due > SECONDS_BEFORE_SHOWING:
            self._due = SECONDS_BEFORE_SHOWING
            self._show("")

    @staticmethod
    def _show(line: str) -> None:
        sys.stderr.write(f"\r\x1b[K{line}")
        sys.stderr.flush()
