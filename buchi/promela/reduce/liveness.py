"""Which values matter where: those that may yet decide a guard, a failure or the property. States forget the rest.

A value that is only passed on to others that do not matter, as in `count++`, does not matter either.
Bozga, Fernandez and Ghirvu, "State Space Reduction Based on Live Variables Analysis", 1999.
"""

from __future__ import annotations

from buchi.promela.program.proctypes import Action, Location, Proctype, Program
from buchi.promela.reduce.footprints import Footprints, sources_of


class Liveness:
    """`needed` are the cells that matter between steps, locals apart. `at` has all that matter at each location."""

    def __init__(self, program: Program, footprints: Footprints, kept: int) -> None:
        """The `kept` cells matter everywhere."""
        self._footprints = footprints
        self._resting = {location for one in program.with_claim() for location in footprints.resting_locations(one)}
        self.at = {location: 0 for proctype in program.with_claim() for location in proctype.locations}
        self.needed = kept
        self._at_birth = 0
        public = footprints.cells.public
        while True:
            before = self.needed, self._at_birth
            for proctype in program.with_claim():
                self._settle(proctype)
                self._at_birth |= self.at[proctype.locations[0]]
                for location in self._resting.intersection(proctype.locations):
                    self.needed |= self.at[location] & public
            if before == (self.needed, self._at_birth):
                return

    def after(self, action: Action) -> int:
        return self.at[action.target] | (self.needed if action.target in self._resting else 0)

    def reads(self, action: Action) -> int:
        """The cells that an action reads to some purpose."""
        footprint = self._footprints.of[action]
        passed_on = sources_of(self.after(action), footprint.dependences)
        return footprint.decides | passed_on | sources_of(self._at_birth | self.needed, footprint.arguments)

    def writes(self, action: Action) -> int:
        """The cells that an action writes and that another process, or the claim, may have a use for."""
        return self._footprints.of[action].writes & self.needed

    def _settle(self, proctype: Proctype) -> None:
        sources: dict[Location, list[Location]] = {location: [] for location in proctype.locations}
        for location in proctype.locations:
            for action in location.actions:
                sources[action.target].append(location)
        unsettled = dict.fromkeys(proctype.locations)
        while unsettled:
            location, _ = unsettled.popitem()
            cells = 0
            for action in location.actions:
                cells |= self.reads(action) | self.after(action) & ~self._footprints.of[action].overwrites
            if cells != self.at[location]:
                self.at[location] = cells
                unsettled.update(dict.fromkeys(sources[location]))
