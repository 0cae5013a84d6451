"""A model as it is now, with all that has been taken from it."""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping, Sequence
from typing import NamedTuple

from buchi.automata.automaton import Automaton
from buchi.automata.transition_system import TransitionSystem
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

    @classmethod
    def as_loaded(cls, model: Automaton) -> Situation:
        letters = model.letters if isinstance(model, TransitionSystem) else ()
        return cls(model, world_of(model), model.initial, model.name, letters, removed_from(model))


def world_of(model: Automaton) -> World:
    """Return the model as a world in which the states that its file blocks can be unblocked."""
    world, nobody = World(model.adjacency), Observer()
    if isinstance(model, TransitionSystem):
        for state in model.blocked:
            world.set_blocked(state, True, nobody)
        for source, target, weight in model.blocked_moves:
            world.add(source, target, model.letters[source], 0, weight, nobody)
    return world


def removed_from(model: Automaton) -> Lanes:
    """Return the transitions that the model's file removes."""
    if not isinstance(model, TransitionSystem):
        return {}
    return {(source, target): [(model.letters[source], 0, weight)] for source, target, weight in model.removed_moves}
