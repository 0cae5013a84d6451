"""The ways to search a Promela model other than exactly and up to the first violation."""

from __future__ import annotations

from typing import NamedTuple

from buchi.base.errors import UsageError
from buchi.base.limits import MEBIBYTE, parse_size

ALL = "all"
SWARM_BYTES = 64 * MEBIBYTE


class Tactics(NamedTuple):
    counterexamples: int | str = 1
    bitstate: int | None = None
    """The size of a bit table in bytes."""
    swarm: int | None = None
    scheduler: str | None = None

    @classmethod
    def of(
        cls,
        counterexamples: int | str | None = None,
        bitstate: float | str | None = None,
        swarm: int | None = None,
        scheduler: str | None = None,
    ) -> Tactics:
        """Tactics as users give them, validated."""
        wanted = 1 if counterexamples is None else counterexamples
        if isinstance(wanted, str) and wanted.isascii() and wanted.isdigit():
            wanted = int(wanted[:30])
        if wanted != ALL and not _is_positive(wanted):
            raise UsageError(f"counterexamples must be a positive number or `all`, not {counterexamples!r}")
        if swarm is not None and not _is_positive(swarm):
            raise UsageError(f"swarm must be a positive number of searches, not {swarm!r}")
        if swarm and wanted != 1:
            raise UsageError("a swarm stops at its first counterexample, so --counterexamples does not go with it")
        if scheduler is not None and not swarm:
            raise UsageError("--scheduler spreads the searches of a swarm, so it needs --swarm")
        size = None if bitstate is None else parse_size(bitstate, "bitstate")
        return cls(wanted, size or (SWARM_BYTES if swarm else None), swarm, scheduler)

    @property
    def flag(self) -> str | None:
        """The flag that sets these tactics apart from the usual ones, if any does."""
        used = {"--swarm": self.swarm, "--bitstate": self.bitstate, "--counterexamples": self.counterexamples != 1}
        return next((flag for flag, value in used.items() if value), None)


def _is_positive(number: object) -> bool:
    return type(number) is int and number > 0
