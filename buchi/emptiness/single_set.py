"""Let a check for one acceptance set take any condition without Fin."""

from __future__ import annotations

from collections.abc import Callable

from buchi.automata.acceptance import Acceptance
from buchi.emptiness.witness import Search, Witness
from buchi.kernel.meter import Meter
from buchi.kernel.vectors import Ids
from buchi.space.base import StateSpace
from buchi.space.degeneralized import Degeneralized


def generalize(check: Callable[[StateSpace, int, Meter], Witness | None]) -> Search:
    """Run the check once for each alternative of the condition, degeneralising those that need several sets."""

    def search(space: StateSpace, acceptance: Acceptance, meter: Meter) -> Witness | None:
        for need in acceptance.clauses() or ():
            if need.bit_count() <= 1:
                if witness := check(space, need, meter):
                    return witness
                continue
            view = Degeneralized(space, need)
            if witness := check(view, 1, meter):
                return Witness(Ids(state // view.levels for state in witness.region), view.project(witness.visited))
        return None

    return search
