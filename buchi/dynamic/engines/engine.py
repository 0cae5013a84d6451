# cython: language_level=3
"""What all engines share. On its own it takes any condition, and searches afresh whenever the verdict could change."""

from __future__ import annotations

import cython
from cython.cimports.buchi.dynamic.live_space import LiveSpace
from cython.cimports.buchi.dynamic.world import Observer
from cython.cimports.buchi.kernel.meter import Meter
from cython.cimports.libc.stdint import uint32_t

from buchi.emptiness.emerson_lei import emerson_lei
from buchi.emptiness.extraction import short_lasso
from buchi.emptiness.witness import Path, Witness

# How an update was answered.
CONSTANT, MENDED, SEARCHED = 0, 1, 2


@cython.cclass
class Engine(Observer):
    """Hears of the edits of one update, then `settle` gives the verdict.

    An engine whose `settle` has raised is in no known state, and must be replaced.
    """

    def __init__(self, space: LiveSpace, meter: Meter) -> None:
        self.space = space
        self.meter = meter
        self.empty = True
        self.effort = SEARCHED
        self.settled = False
        self.has_lost = False
        self.has_gained = False

    def settle(self) -> None:
        first: cython.bint = not self.settled
        self.settled = False
        self.meter.states = 0
        self.effort = self.search() if first else self.update()
        self.has_lost = self.has_gained = False
        self.settled = True

    def restarted(self) -> None:
        """The initial nodes have changed."""
        self.has_lost = self.has_gained = True

    def path(self) -> Path:
        """A short lasso; the verdict must be non-empty."""
        meter = Meter()
        witness = self.witness(meter)
        assert witness
        path = short_lasso(self.space, self.space.acceptance, witness, meter.states, meter)
        self.meter.steps += meter.steps
        return path

    def witness(self, meter: Meter) -> Witness | None:
        return emerson_lei(self.space, self.space.acceptance, meter)

    @cython.cfunc
    @cython.exceptval(-1, check=False)
    def lost(self, source: uint32_t, target: uint32_t) -> cython.int:
        self.has_lost = True
        return 0

    @cython.cfunc
    @cython.exceptval(-1, check=False)
    def gained(self, source: uint32_t) -> cython.int:
        self.has_gained = True
        return 0

    @cython.cfunc
    @cython.exceptval(-1, check=False)
    def search(self) -> cython.int:
        """Set `empty` from nothing; returns the effort."""
        self.empty = self.witness(self.meter) is None
        return SEARCHED

    @cython.cfunc
    @cython.exceptval(-1, check=False)
    def update(self) -> cython.int:
        """Set `empty` after some edits; returns the effort."""
        return self.search() if (self.has_gained if self.empty else self.has_lost) else CONSTANT
