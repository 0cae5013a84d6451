"""Decides which reductions a question allows, and collects what they found for the compiler and the search."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass, field
from functools import cache, partial

from buchi.automata.acceptance import within
from buchi.promela.lower.locations import components_of
from buchi.promela.lower.preparation import Prepared
from buchi.promela.program.proctypes import Action, Location, Proctype
from buchi.promela.reduce.cells import NAMELESS
from buchi.promela.reduce.footprints import Footprints
from buchi.promela.reduce.independence import eager_locations
from buchi.promela.reduce.liveness import Liveness


@dataclass(slots=True)
class Reductions:
    footprints: Footprints
    forgotten: list[int] = field(default_factory=list)
    """The bytes of the globals that are not kept from one state to the next."""
    forgets: dict[Action, list[tuple[int, int]]] = field(default_factory=dict)
    """The offset and size of the locals that no longer matter after an action, and are reset."""
    eager: Collection[Location] = ()
    """Where a process may go on at once, with no other process in between."""
    off_cycle: Collection[Location] = ()
    """The locations of the claim that lie on no accepting cycle."""


def reductions_for(prepared: Prepared, reduce: bool) -> Reductions:
    """Without `reduce`, only hidden variables are forgotten, where they serve within one step."""
    program, rules = prepared.program, prepared.rules
    footprints = Footprints(program)
    cells, found = footprints.cells, Reductions(footprints)
    if program.claim and not rules.has_accept_labels:
        found.off_cycle = _off_cycle(program.claim, prepared)
    hidden = sum(cells.of(variable) for variable in program.area.variables if variable.hidden)
    if not reduce and not hidden:
        return found
    kept = NAMELESS | cells.watched | footprints.reads(*prepared.atoms.values())
    kept |= cells.of_area(program.claim.area) if program.claim else 0
    liveness = Liveness(program, footprints, kept if reduce else kept | cells.everything & ~hidden)
    spans = cells.spans(program.area, ~liveness.needed)
    found.forgotten = [at for offset, size in spans for at in range(offset, offset + size)]
    if not reduce:
        return found
    for proctype in program.proctypes:
        _forget_locals(proctype, liveness, found)
    accepts_twice = program.claim is not None and rules.has_accept_labels
    if prepared.stutter_invariant and not rules.fair_count and not accepts_twice:
        found.eager = eager_locations(program, footprints)
    return found


def _forget_locals(proctype: Proctype, liveness: Liveness, found: Reductions) -> None:
    footprints = found.footprints
    own = footprints.cells.of_area(proctype.area) & ~footprints.cells.watched
    may_be_set = dict.fromkeys(proctype.actions(), 0)
    for location in proctype.locations:
        # A new process has its parameters and initial values, whether it needs them or not.
        before = liveness.at[location] if location.number else own
        for action in location.actions:
            may_be_set[action] |= before | footprints.of[action].writes
    spans = cache(partial(footprints.cells.spans, proctype.area))
    for action, cells in may_be_set.items():
        found.forgets[action] = spans(cells & own & ~liveness.after(action))


def _off_cycle(claim: Proctype, prepared: Prepared) -> set[Location]:
    components = components_of(claim)
    marks = {location: components.marks(components.of[location.number]) for location in claim.locations}
    formula = prepared.claim_acceptance.formula
    return {location for location, seen in marks.items() if seen is None or within(formula, seen) is False}
