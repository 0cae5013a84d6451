"""A model as it is now, with all that has been taken from it."""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping, Sequence
from typing import NamedTuple

from buchi.automata.automaton import Automaton
from buchi.automata.geometry import Box
from buchi.automata.transition_system import TransitionSystem
from buchi.automata.zones import Zone, Zones
from buchi.problems.histories import History
from buchi.space.world import Observer, World

Lane = tuple[int, int, float]
"""The label, marks and weight of one of the transitions between two states."""
Lanes = dict[tuple[int, int], list[Lane]]


class Situation(NamedTuple):
    model: Automaton
    world: World
    current: Sequence[int]
    name: Callable[[int], str]
    letters: Sequence[int]
    """The label of each state, if this is a robot's model."""
    removed: Mapping[tuple[int, int], list[Lane]]
    closed: Mapping[tuple[int, int], list[Lane]] = {}
    walls: Collection[int] = ()
    """States that are blocked only because they are walls of the grid."""
    history: History = ()
    barred: Mapping[tuple[int, int], list[Lane]] = {}
    """The open transitions that touch the blocked zone, or come too near an obstacle."""
    zones: Zones = Zones()
    obstacles: Mapping[str, Collection[tuple[int, ...]]] = {}
    """For each obstacle, the states that it covers, or the ends of the lanes that it bars."""

    @classmethod
    def as_loaded(cls, model: Automaton) -> Situation:
        plain = cls(model, world_of(model), model.initial, model.name, (), removed_from(model))
        if not isinstance(model, TransitionSystem):
            return plain
        return plain._replace(letters=model.letters, walls=model.walls, barred=barred_in(model), zones=model.zones)

    def label_of(self, pair: tuple[int, int]) -> int:
        """Return what a robot would read on its way from one state to the other."""
        assert isinstance(self.model, TransitionSystem)
        names, letters = (self.name(pair[0]), self.name(pair[1])), (self.letters[pair[0]], self.letters[pair[1]])
        return self.zones.word(self.model.labels, self.model.layout, names, letters)

    def boxes_across(self, pair: tuple[int, int]) -> tuple[Box, ...]:
        """Return the boxes to unblock for a lane from one state to the other; none that the others make needless."""
        if not isinstance(self.model, TransitionSystem) or not self.zones.blocked:
            return ()
        layout, ends = self.model.layout, list(map(self.name, pair))
        boxes = sorted(self.zones.blocked.touched(layout, *ends))
        touched = Zone(boxes)
        for box in boxes[::-1] if len(boxes) > 1 else ():
            if not touched.without([other for other in boxes if other != box], layout).touched(layout, *ends):
                boxes.remove(box)
        return tuple(boxes)


def world_of(model: Automaton) -> World:
    """Return the model as a world in which the states that its file blocks can be unblocked."""
    world, nobody = World(model.adjacency), Observer()
    if isinstance(model, TransitionSystem):
        if model.grid:
            for state in range(len(model.grid.lattice), world.state_count):
                world.set_cell(state, model.grid.cell(model.name(state)))
        for state in model.blocked:
            world.set_blocked(state, True, nobody)
        for source, target, weight in model.blocked_moves:
            world.add(source, target, model.label_of_move(source, target), 0, weight, nobody)
    return world


def removed_from(model: Automaton) -> Lanes:
    """Return the transitions that the model's file removes."""
    if not isinstance(model, TransitionSystem):
        return {}
    return {(source, target): [(model.letters[source], 0, weight)] for source, target, weight in model.removed_moves}


def barred_in(model: Automaton) -> Lanes:
    """Return the transitions that touch a rectangle which the model's file blocks."""
    barred: Lanes = {}
    if isinstance(model, TransitionSystem):
        for source, target, weight in model.barred_moves:
            barred.setdefault((source, target), []).append((model.letters[source], 0, weight))
    return barred
