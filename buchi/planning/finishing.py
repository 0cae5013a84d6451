"""When a mission owes nothing any more."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property

from buchi.automata.circuit import TRUE
from buchi.automata.labels import LabelTable
from buchi.space.properties import Property
from buchi.space.stalling import Stalling


class Finishing:
    """A state of a mission is finished if every infinite run from it accepts, so that there are only things to avoid.

    What only one of the `events` could still ask for is not owed yet. Without a mission, nothing is ever finished.
    """

    def __init__(self, mission: Property | None, events: Sequence[str] = ()) -> None:
        can_finish = mission is not None and mission.acceptance.is_generalized_buchi
        # The moves of a monitor beside any letter have the marks of all its goals, but a run can do without those.
        if not can_finish or mission.acceptance.formula is False or getattr(mission, "goals", None):  # type: ignore[union-attr]
            mission = None
        self.is_possible = mission is not None
        self._mission = mission
        self._events = events
        self._known: dict[int, bool] = {}
        self._stalling = Stalling()

    def is_finished(self, state: int) -> bool:
        if self._mission is None:
            return False
        if state not in self._known:
            self._known[state] = not self._can_stall(state, self._mission)
        return self._known[state]

    def _can_stall(self, start: int, mission: Property) -> bool:
        """Can a run go on for ever without some mark? One that only waits mostly shows that, and spares the search."""
        need, (nothing, quiet) = mission.acceptance.inf_sets, self._nothing_and_quiet
        waits = any(target == start and need & ~marks for target, _, marks in mission.moves_of(start, nothing))
        return waits or self._stalling.is_possible(mission, start, quiet)

    @cached_property
    def _nothing_and_quiet(self) -> tuple[int, int]:
        """Return the label under which nothing holds, and that of all letters without an event."""
        assert self._mission is not None
        labels = self._mission.labels
        # To give a table of formulas a letter would change what the labels of edits mean.
        nothing = labels.letter(()) if labels.has_letters else _none_of(labels, labels.propositions)
        return nothing, _none_of(labels, self._events)


def _none_of(labels: LabelTable, names: Sequence[str]) -> int:
    none_holds = TRUE
    for name in names:
        none_holds = labels.circuit.conjoin(none_holds, labels.variable(name) ^ 1)
    return labels.add(none_holds)


def is_content(monitor: Property, state: int, letter: int) -> bool:
    """Can the monitor stay in this state while the letter repeats, or go on for ever while nothing at all is true?

    A finished state may still ask for something within a few steps, as `X a` does; it is then not content.
    """
    if any(target == state for target, _, _ in monitor.moves_of(state, letter)):
        return True
    nothing = monitor.labels.letter(())
    states, seen = frozenset([state]), set()
    while states and states not in seen:
        seen.add(states)
        states = frozenset(target for one in states for target, _, _ in monitor.moves_of(one, nothing))
    return bool(states)
