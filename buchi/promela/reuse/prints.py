"""The print statements without which a program has the same verdict.

A `printf` is a step, and even a step that does nothing can matter: it may delay a rendezvous, stand between a process
and a label, or be counted by `X`. It cannot in two cases. Inside an atomic sequence, nobody sees the state before it.
And where the reductions call it private, the search itself takes it together with the step before.
"""

from __future__ import annotations

from buchi.promela.posed import Posed
from buchi.promela.program import ir
from buchi.promela.program.layout import Kind
from buchi.promela.program.proctypes import Location
from buchi.promela.replay.scripts import is_plain_print


def unnoticed_prints(posed: Posed) -> set[Location]:
    """Return their locations. Every cycle of locations has one that is not among them."""
    program, reductions = posed.prepared.program, posed.reductions
    counts_statements = posed.question.coverage or posed.question.wants_best
    if counts_statements or posed.prepared.rules.is_strongly_fair or "priority" in program.features:
        return set()
    found = set()
    for proctype in (one for one in program.proctypes if one.provided is ir.TRUE):
        resting = {proctype.locations[0]}
        resting.update(one.target for one in proctype.actions() if not one.keeps_control or one.kind is Kind.SEND)
        for location in filter(is_plain_print, proctype.locations):
            (action,) = location.actions
            is_labelled = location.valid_end or location.accepting or location.progress or location.watched
            begins_d_step = action.target.in_d_step and not location.in_d_step
            loops_back = is_plain_print(action.target) and action.target.number <= location.number
            is_private = location in reductions.eager and not action.keeps_control
            if (location not in resting or is_private) and not (is_labelled or begins_d_step or loops_back):
                found.add(location)
    return found


def past_prints(target: Location, keeps_control: bool, skipped: set[Location]) -> tuple[Location, bool]:
    """Where an action would lead if the skipped prints were not there, and whether it would keep control."""
    while target in skipped:
        (action,) = target.actions
        target, keeps_control = action.target, keeps_control and action.keeps_control
    return target, keeps_control
