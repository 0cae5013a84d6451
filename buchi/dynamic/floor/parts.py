"""What the floor needs of an editor."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple

from buchi.automata.transition_system import TransitionSystem
from buchi.dynamic.driver import Driver
from buchi.dynamic.journal import Journal
from buchi.dynamic.names import Names
from buchi.dynamic.recollection import Recollection
from buchi.dynamic.transitions import TransitionEditor
from buchi.space.world import World


class Parts(NamedTuple):
    robot: TransitionSystem
    world: World
    names: Names
    letters: Sequence[int]
    transitions: TransitionEditor
    driver: Driver
    journal: Journal
    recollection: Callable[[], Recollection]
    """It gives that of the present mission."""
