"""What a search hands back when it finds an accepting cycle, or when it is stopped for another to go on."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

from buchi.automata.acceptance import Acceptance
from buchi.kernel.meter import Meter
from buchi.kernel.vectors import Bytes, Ids
from buchi.space.base import StateSpace


class Witness(NamedTuple):
    region: Ids
    """States among which there is an accepting cycle."""
    visited: Bytes
    """Non-zero for states that were met; the region can be reached through these alone."""
    marks: int | None = None
    """If known, marks that the condition accepts. The edges without any other mark connect the whole region
    strongly, and each of these marks is on one of them."""


class Handover(NamedTuple):
    """How far a search has come that has found no accepting cycle yet."""

    counted: Ids
    """The states that it has expanded."""
    finished: Ids
    """Those that are on no accepting cycle. Each of their edges leads to another such state, or is OFF_CYCLE."""
    waiting: Ids
    """The targets of OFF_CYCLE edges that are not finished, the newest first."""
    transitions: int


Search = Callable[[StateSpace, Acceptance, Meter], Witness | None]
"""The signature of every emptiness check."""
