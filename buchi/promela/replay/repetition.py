"""Shows that a piece of a run can be repeated for ever, though it may not lead back to the very same state.

A counter that nothing tests differs after every lap, and may take billions of laps to come round. The bytes that
differ are followed through the lap as unknown. If no guard, check or proposition depends on an unknown byte, and
all others are known again at the end, every later lap takes the same statements past the same propositions.
"""

from __future__ import annotations

from collections.abc import Collection, Sequence
from typing import NamedTuple

from buchi.base.limits import Budget
from buchi.promela.program import ir
from buchi.promela.program.layout import CLAIM_PID
from buchi.promela.replay.semantics import Configuration, Move, Semantics
from buchi.promela.replay.unknowns import Undetermined, carry, decide_moves, decide_propositions


class Link(NamedTuple):
    """A configuration of a run, and the move that is made in it; None if the run stands still."""

    at: Configuration
    move: Move | None


def repeats(
    semantics: Semantics, lap: Sequence[Link], end: Configuration, watched: Collection[ir.Expression], budget: Budget
) -> bool:
    """Can the lap, which leads to `end`, be taken again and again, with the same values of `watched` each time?"""
    start = lap[0].at
    if start == end:
        return True
    if start[1:] != end[1:] or semantics.marked_locations(start.vector) != semantics.marked_locations(end.vector):
        return False
    drifting = {at for at, (old, new) in enumerate(zip(start.vector, end.vector, strict=True)) if old != new}
    if not drifting.isdisjoint(range(semantics.program.claim_frame, semantics.program.frames[0])):
        return False
    try:
        while True:
            unknown = set(drifting)
            for link in lap:
                budget.check()
                _follow(semantics, link, unknown, watched)
            if unknown <= drifting:
                return True
            drifting |= unknown
    except Undetermined:
        return False


def lap_start(
    semantics: Semantics, run: Sequence[Link], end: Configuration, watched: Collection[ir.Expression], budget: Budget
) -> int | None:
    """Where a lap that repeats begins in a growing run, if one is seen. As in Brent's method, one place is tried."""
    start = 1 << len(run).bit_length() >> 1
    if start and semantics.locations(run[start - 1].at.vector) == semantics.locations(end.vector):
        return start - 1 if repeats(semantics, run[start - 1 :], end, watched, budget) else None
    return None


def endless_movers(semantics: Semantics, start: Configuration, pid: int, budget: Budget) -> frozenset[int] | None:
    """Who takes part, if a process can begin a step that never leaves its atomic sequence."""
    on_path = {start: False}
    path: list[Link] = []
    stack = [(start, iter([move for move in semantics.moves(start) if move.firings[0].pid == pid]))]
    while stack:
        budget.check()
        move = next(stack[-1][1], None)
        if move is None:
            on_path[stack.pop()[0]] = False
        elif not move.fault and (at := semantics.after(move)).exclusive is not None:
            path[len(stack) - 1 :] = [Link(stack[-1][0], move)]
            if on_path.get(at) or lap_start(semantics, path, at, (), budget) is not None:
                return frozenset({pid, *(one.exclusive for one, _ in stack if one.exclusive is not None)})
            if at not in on_path:
                on_path[at] = True
                stack.append((at, iter(semantics.moves(at))))
    return None


def _follow(semantics: Semantics, link: Link, unknown: set[int], watched: Collection[ir.Expression]) -> None:
    """Bring `unknown` past one move, after making sure that the same moves are possible whatever those bytes hold."""
    if link.at.exclusive is None:
        decide_propositions(semantics, link.at.vector, watched, unknown)
    is_claims_turn = link.move is not None and link.move.firings[0].pid == CLAIM_PID
    at = link.at._replace(exclusive=CLAIM_PID) if is_claims_turn else link.at
    decide_moves(semantics, at, link.move is None or link.move.timeout, unknown)
    if link.move:
        carry(semantics, link.move, unknown)
