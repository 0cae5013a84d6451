"""Whether a conjunction can go on for ever without accepting, judged from its parts without multiplying them."""

from __future__ import annotations

from functools import cache
from typing import NamedTuple

from buchi.automata.labels import ALWAYS
from buchi.space.components import Components
from buchi.space.conjunctions import Conjunctions
from buchi.space.monitor import Monitor
from buchi.space.properties import Property

# If the parts together have no more moves, the caller can afford to find out whether one keeps another from stalling.
MOST_MOVES_TO_MULTIPLY = 1024


class Future(NamedTuple):
    """What lies ahead of a state: the number of moves, and the marks that all and that some moves on cycles have."""

    moves: int
    always: int
    ever: int


def future_of(monitor: Property, start: int, label: int) -> Future:
    """Every step reads some letter of the label."""
    states, numbers, edges = [start], {start: 0}, []
    for state in states:
        for target, _, marks in monitor.moves_of(state, label):
            if target not in numbers:
                numbers[target] = len(states)
                states.append(target)
            edges.append((numbers[state], numbers[target], ALWAYS, False, marks))
    component, always, ever = Components(Monitor.graph_of(len(states), edges)).of, -1, 0
    for source, target, _, _, marks in edges:
        if component[source] == component[target]:
            always, ever = always & marks, ever | marks
    return Future(len(edges), always, ever)


class Stalling:
    """It tells whether a run of a property can go on for ever without one of the needed marks."""

    def __init__(self) -> None:
        self._future_of_part = cache(future_of)

    def is_possible(self, monitor: Property, state: int, label: int) -> bool:
        """Where many parts are still open, the answer is yes if one of them could stall on its own."""
        need = monitor.acceptance.inf_sets
        if isinstance(monitor, Conjunctions):
            number, *states = monitor.name_of(state)
            conjunction, moves, always, ever = monitor.conjunctions[number], 1, 0, 0
            if conjunction.conditions:  # a goal that recurs is owed for ever
                return True
            for part, own in zip(conjunction.parts, states, strict=True):
                future = self._future_of_part(part, own, label)
                moves, always, ever = moves * future.moves, always | future.always, ever | future.ever
            if not need & ~(always & ~conjunction.flipped | conjunction.flipped & ~ever):
                return False
            if moves > MOST_MOVES_TO_MULTIPLY:
                return True
        return bool(need & ~future_of(monitor, state, label).always)
