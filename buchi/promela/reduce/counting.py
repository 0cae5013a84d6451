"""The loops that count: each lap moves one local up by one, or each moves it down.

A cycle of states through such a loop shows every value of the counter's low byte at the loop's head. So it is enough
that the head lets the other processes in at one of those values, and a short loop never has to.
"""

from __future__ import annotations

from collections.abc import Set

from buchi.promela.program import ir
from buchi.promela.program.proctypes import Action, Location, Proctype
from buchi.promela.program.variables import Part
from buchi.promela.reduce.control_flow import onward
from buchi.promela.reduce.footprints import Footprints
from buchi.promela.reduce.liveness import Liveness


def counter_of(
    proctype: Proctype, head: Location, loop: Set[Location], footprints: Footprints, liveness: Liveness
) -> int | None:
    """Where in the frame the counter of a loop lies, if it has one."""
    inside = [action for location in loop for action in location.actions if action.target in loop]
    counts = {action: count for action in inside if (count := _count(action, proctype))}
    offsets = []
    for counter, by in set(counts.values()):
        cell = footprints.cells.touched(counter)
        steps = {action for action in inside if footprints.of[action].writes & cell}
        is_steady = all(counts.get(action) == (counter, by) for action in steps)
        # A counter that decides nothing is not stored, so a cycle need not count through it.
        if is_steady and liveness.at[head] & cell and _is_once_a_lap(steps, head, loop):
            offsets.append(counter.variable.offset + counter.offset)
    return min(offsets, default=None)


def _count(action: Action, proctype: Proctype) -> tuple[Part, int] | None:
    """The local, of a byte or more, and what is added to it, if that is 1 or -1 and the action does nothing else."""
    match action.effects:
        case [ir.Store(scalar, _, Part() as part, ir.Operation("+" | "-" as symbol, ir.Load() as old, ir.Const(1)))]:
            if part.variable.area is proctype.area and not part.strides and old.region == part and scalar.bits >= 8:
                return part, 1 if symbol == "+" else -1
    return None


def _is_once_a_lap(steps: Set[Action], head: Location, loop: Set[Location]) -> bool:
    """Does every way from the head back to it take exactly one of these steps?"""

    def exits(starts: list[Location]) -> list[Action]:
        passed = onward(starts, lambda one: one.target in loop and one.target is not head and one not in steps)
        return [action for location in passed for action in location.actions]

    if any(action.target is head and action not in steps for action in exits([head])):
        return False
    return steps.isdisjoint(exits([step.target for step in steps if step.target is not head]))
