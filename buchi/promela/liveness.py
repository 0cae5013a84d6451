"""Dead variables: those whose value is never read again, so that states may forget it.

Bozga, Fernandez and Ghirvu, "State Space Reduction Based on Live Variables Analysis", 1999.
"""

from __future__ import annotations

from functools import cache

from buchi.promela import ir
from buchi.promela.footprints import Footprints
from buchi.promela.program import Action, Kind, Location, Proctype, Program
from buchi.promela.variables import Variable


def forget_dead_variables(program: Program, footprints: Footprints, reduce: bool, watched: int) -> None:
    """Globals that serve only within one step are forgotten if they are hidden; all else only with `reduce`."""
    needed_later = watched
    for proctype in program.with_claim():
        live = _live_cells(proctype, footprints)
        for location in resting_locations(proctype, program):
            needed_later |= live[location]
        if reduce and proctype is not program.claim:
            _forget_locals(proctype, live, footprints)
    candidates = [variable for variable in program.area.variables if reduce or variable.hidden]
    program.forgotten = [variable for variable in candidates if not footprints.cells[variable] & needed_later]


def resting_locations(proctype: Proctype, program: Program) -> set[Location]:
    """Where a process may be in a stored state of the unreduced model."""
    resting = {proctype.locations[0]}
    may_be_stopped = proctype.provided is not ir.TRUE or "priority" in program.features
    for action in proctype.actions():
        target = action.target
        never_blocks = target.in_d_step or (not may_be_stopped and any(map(_always_runs, target.actions)))
        if not action.keeps_control or action.kind is Kind.SEND or not never_blocks:
            resting.add(target)
    return resting


def _always_runs(action: Action) -> bool:
    return action.kind in (Kind.STEP, Kind.ELSE) and isinstance(action.guard, ir.Const) and action.guard.value != 0


def _live_cells(proctype: Proctype, footprints: Footprints) -> dict[Location, int]:
    """For each location, the cells that this process may read before it overwrites them."""
    live = dict.fromkeys(proctype.locations, 0)
    sources: dict[Location, list[Location]] = {location: [] for location in proctype.locations}
    for location in proctype.locations:
        for action in location.actions:
            sources[action.target].append(location)
    unsettled = dict.fromkeys(proctype.locations)
    while unsettled:
        location, _ = unsettled.popitem()
        cells = 0
        for action in location.actions:
            footprint = footprints.of[action]
            cells |= footprint.reads | live[action.target] & ~footprint.overwrites
        if cells != live[location]:
            live[location] = cells
            unsettled.update(dict.fromkeys(sources[location]))
    return live


def _forget_locals(proctype: Proctype, live: dict[Location, int], footprints: Footprints) -> None:
    candidates = [(one, footprints.cells[one]) for one in proctype.area.variables if not one.watched]

    @cache
    def among(cells: int) -> list[Variable]:
        return [variable for variable, cell in candidates if cell & cells]

    local_cells = sum(cell for _, cell in candidates)
    may_be_set = dict.fromkeys(proctype.actions(), 0)
    for location in proctype.locations:
        location.dead = among(local_cells & ~live[location])
        # A new process has its parameters and initial values, whether it needs them or not.
        before = live[location] if location.number else local_cells
        for action in location.actions:
            may_be_set[action] |= before | footprints.of[action].writes
    for action, cells in may_be_set.items():
        action.forgets = among(cells & local_cells & ~live[action.target])
