"""Edits of the labels of a robot's model."""

from __future__ import annotations

from collections.abc import MutableSequence, Sequence

from buchi.automata.geometry import Box
from buchi.automata.labels import LabelTable
from buchi.automata.zones import Zones
from buchi.base.errors import InputError, suggestion
from buchi.dynamic.driver import Driver
from buchi.dynamic.journal import Journal
from buchi.dynamic.transitions import TransitionEditor
from buchi.space.world import World


class LabelEditor:
    """It keeps the letters of the states, and those of the transitions that leave them, in step."""

    def __init__(
        self,
        table: LabelTable,
        world: World,
        letters: MutableSequence[int],
        transitions: TransitionEditor,
        driver: Driver,
        journal: Journal,
    ) -> None:
        self._table = table
        self._world = world
        self._letters = letters
        self._transitions = transitions
        self._driver = driver
        self._journal = journal

    def check(self, proposition: str) -> str | None:
        """Raise InputError if nothing can be labelled with the proposition, and return a warning if it is new."""
        if proposition in self._table.free:
            raise InputError(
                f"{proposition!r} was left unconstrained by --free; declare it in the model to label with it"
            )
        if proposition in self._table:
            return None
        return f"{proposition!r} is a new proposition{suggestion(proposition, self._table.propositions)}"

    def set_on_state(self, state: int, proposition: str, present: bool) -> bool:
        """Return whether that changed anything."""
        letter = self._table.letter_of(self._letters[state]) or frozenset()
        if (proposition in letter) == present:
            return False
        self._set_letter(state, self._table.letter(letter ^ {proposition}))
        return True

    def set_on_lanes(self, box: Box, proposition: str, present: bool) -> bool:
        """Add a box to the proposition's zone, or take it out. Return whether that changed any lane."""
        zones, layout = self._transitions.zones, self._transitions.layout
        if present:
            self._table.letter([proposition])  # declares it
        zone = zones.of(proposition)
        zone = zone.with_boxes([box]) if present else zone.without([box], layout)
        return self._set_zones(zones.with_label(proposition, zone), self._transitions.lanes_through(box))

    def _set_zones(self, zones: Zones, lanes: Sequence[tuple[int, int]]) -> bool:
        transitions = self._transitions
        self._journal.note(self._set_zones, transitions.zones, lanes)
        before = list(map(transitions.label_of, lanes))
        transitions.zones = zones
        changed = {pair[0] for pair, old in zip(lanes, before, strict=True) if transitions.label_of(pair) != old}
        for state in sorted(changed):
            self._relabel(state)
        return bool(changed)

    def _set_letter(self, state: int, letter: int) -> None:
        self._journal.note(self._set_letter, state, self._letters[state])
        self._letters[state] = letter
        self._relabel(state)
        if self._transitions.zones.labels:  # a lane's last stretch is read only if it differs from the state ahead
            for source in sorted(self._world.stored_sources(state)):
                if self._world.outgoing(source, state)[0][1] != self._transitions.label_of((source, state)):
                    self._relabel(source)

    def _relabel(self, state: int) -> None:
        by_target = {}
        if self._transitions.zones.labels:
            by_target = {edge[0]: self._transitions.label_of((state, edge[0])) for edge in self._world.outgoing(state)}
        self._world.set_labels(state, self._letters[state], by_target, self._driver)
