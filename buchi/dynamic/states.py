"""Edits of states: finding them by a name or a place, making new ones, blocking them, and making them accept."""

from __future__ import annotations

from array import array
from collections.abc import Callable
from functools import partial
from weakref import proxy

from buchi.automata.automaton import Automaton
from buchi.automata.geometry import Box
from buchi.automata.grid import DIAGONAL, Grid
from buchi.automata.transition_system import TransitionSystem
from buchi.automata.zones import Zone
from buchi.base.errors import InputError, suggestion
from buchi.dynamic.driver import Driver
from buchi.dynamic.journal import Journal
from buchi.dynamic.names import Names
from buchi.dynamic.transitions import TransitionEditor
from buchi.space.clearance import clearance_for
from buchi.space.world import World

# Comparing a misspelt name with more names than this would hold up the robot.
MOST_NAMES_TO_SUGGEST_FROM = 20_000


class StateEditor:
    """A wall of a grid is no state until an edit names it. `walls` has those that no edit has opened since."""

    def __init__(
        self, model: Automaton, world: World, names: Names, letters: array[int], driver: Driver, journal: Journal
    ) -> None:
        self._model, self._world, self._names, self._letters = model, world, names, letters
        self._driver, self._journal = driver, journal
        self._robot = model if isinstance(model, TransitionSystem) else None
        self.walls = set(self._robot.walls if self._robot else ())
        self.clearance = clearance_for(model, world, letters)
        self.on_new_cell: Callable[[int], None] | None = (
            None  # called when a wall becomes a state, and when that is undone
        )
        state_of = partial(
            StateEditor.find, proxy(self)
        )  # no cycle, so a large world is freed as soon as it is dropped
        self.transitions = TransitionEditor(model, world, names, letters, driver, journal, state_of)

    def set_blocked(self, name: str, blocked: bool) -> str | None:
        warning = self._set_blocked(name, blocked)
        if self.clearance is not None:
            self.clearance.refresh(self._driver)
        return warning

    def _set_blocked(self, name: str, blocked: bool) -> str | None:
        if ".." in name and self.is_rectangle(name):
            return self._block_rectangle(name) if blocked else self._unblock_rectangle(name)
        state = self.find(name)
        if self._set_state_blocked(state, blocked):
            if blocked or not self.transitions.barred:
                return None
            return self.still_on_lanes(state, self.transitions.zones.blocked, "blocked", "unblock")
        if not blocked and self._world.is_blocked(state):
            return f"{name} is not blocked, but an obstacle is near; `clear` takes that away"
        return f"{name} is {'blocked already' if blocked else 'not blocked'}"

    def _set_state_blocked(self, state: int, blocked: bool) -> bool:
        """Return whether that changed anything."""
        if not self._world.set_blocked(state, blocked, self._driver):
            return False
        if self._journal.is_open:  # the most frequent edit spares itself the call
            self._journal.note(self._world.set_blocked, state, not blocked, self._driver)
        if state in self.walls:
            self.walls.remove(state)
            self._journal.note(self.walls.add, state)
        return True

    def _block_rectangle(self, place: str) -> str | None:
        states = map(self._names.find, self.names_in(place))
        changed = [state for state in states if state is not None and self._set_state_blocked(state, True)]
        return None if self._set_lanes_blocked(place, True) or changed else unchanged(place)

    def _unblock_rectangle(self, place: str) -> str | None:
        """Take back the blocks in it. Only a rectangle that has none is meant to open the map's own walls."""
        had_blocks, has_obstacle, walls = False, False, []
        for name in self.names_in(place):
            state = self._names.find(name)
            if state is None or state in self.walls:
                walls.append(name)
            elif self._set_state_blocked(state, False):
                had_blocks = True
            elif self._world.is_blocked(state):
                has_obstacle = True
        if self._set_lanes_blocked(place, False) or had_blocks:
            return None
        if has_obstacle:
            return f"nothing in {place} was blocked, but an obstacle is near; `clear` takes that away"
        for name in walls:
            self._set_blocked(name, False)
        if walls:
            cells = "1 cell" if len(walls) == 1 else f"{len(walls):,} cells"
            return f"nothing in {place} was blocked, so this opens the map's walls there: {cells}"
        return unchanged(place)

    def _set_lanes_blocked(self, place: str, blocked: bool) -> bool:
        box = self.box_on_graph(place)
        return box is not None and self.transitions.set_blocked(box, blocked)

    def set_accepting(self, name: str, accepting: bool) -> str | None:
        acceptance = self._model.acceptance
        if acceptance.width != 1 or acceptance.formula != ("Inf", 0):
            raise InputError(f"accept and reject need a Büchi automaton, and the condition here is {acceptance}")
        state = self.find(name)
        if self._world.marks_of(state) == accepting:
            return f"{name} is accepting already" if accepting else f"{name} is not an accepting state"
        self._world.set_marks(state, accepting, self._driver)
        self._journal.note(self._world.set_marks, state, not accepting, self._driver)
        return None

    def still_on_lanes(self, state: int, zone: Zone, quality: str, remedy: str) -> str | None:
        """An edit of a node leaves the ground around it as it was, which may come as a surprise."""
        name = self._names.name(state)
        if not zone.holds_node(self.transitions.layout, name):
            return None
        return f"the ground around {name} is still {quality}, and so are its lanes; {remedy} a rectangle to change that"

    def names_in(self, place: str) -> list[str]:
        assert self._robot
        try:
            return self._robot.names_in(place)
        except ValueError as error:
            raise InputError(str(error)) from None

    def box_on_graph(self, place: str) -> Box | None:
        return self._robot.layout.box(place) if self._robot and not self._robot.grid else None

    def why_not_free(self, place: str, state: int) -> str | None:
        """If the state is a cell that a map in metres does not have free, say why, and name the nearest that it has."""
        grid = self._robot.grid if self._robot else None
        if not (grid and grid.frame and state >= len(grid.lattice) and self._world.is_blocked_by_edit(state)):
            return None
        name = self._names.name(state)
        return f"{place} {grid.obstacle(grid.runs(name))}" if grid.cell(name) else None

    def is_rectangle(self, place: str) -> bool:
        if ".." not in place or not self._robot or self._names.find(place) is not None:
            return False
        return bool(self._robot.grid) or place.endswith("m")

    def find(self, name: str, create: bool = False) -> int:
        state = self._names.find(name)
        if state is not None:
            return state
        try:
            resolved = self._robot.resolve(name) if self._robot else name
        except ValueError as error:
            raise InputError(str(error)) from None
        if resolved != name:
            return self.find(resolved, create)
        grid = self._robot.grid if self._robot else None
        if grid and grid.cell(name):
            return self._wall_cell(name, grid)
        if create:
            return self.new_state(name, set())
        if grid:
            raise InputError(
                f"{name!r} is not a cell X,Y of the grid of {grid.width} x {grid.height}{grid.metres_hint}"
            )
        hint = suggestion(name, self._names.all()) if len(self._names) <= MOST_NAMES_TO_SUGGEST_FROM else ""
        raise InputError(f"there is no state {name!r}{hint}")

    def new_state(self, name: str, propositions: set[str]) -> int:
        for tracker in self._driver.trackers:
            tracker.space.require_room(len(self._names) + 1)
        self._world.grow_to(len(self._names) + 1)
        state = self._names.add(name)
        self._journal.note(self._names.drop_last)
        if self._robot and self._robot.grid:
            self._set_cell(state, self._robot.grid.cell(name))
            self._journal.note(self._take_cell_back, state)
        if self._robot:
            self._letters[state:] = array("I", [self._model.labels.letter(propositions)])
        return state

    def _set_cell(self, state: int, cell: tuple[int, int] | None) -> None:
        self._world.set_cell(state, cell)
        if self.on_new_cell:
            self.on_new_cell(state)

    def _take_cell_back(self, state: int) -> None:
        if self.clearance is not None:  # it must see a wall there again, while the state still has its cell
            self._world.set_blocked(state, True, self._driver)
            self.clearance.refresh(self._driver)
            self._world.set_blocked(state, False, self._driver)
        self._set_cell(state, None)

    def _wall_cell(self, name: str, grid: Grid) -> int:
        """A wall becomes a state, a blocked one, when an edit first names it."""
        state = self.new_state(name, grid.wall_labels.get(name, set()))
        self._set_blocked(name, True)
        self.walls.add(state)
        self._journal.note(self.walls.discard, state)
        for neighbour in grid.neighbours(name):
            if self._names.find(neighbour) is not None:
                self.transitions.add_edge(name, neighbour, None, ())
                self.transitions.add_edge(neighbour, name, None, ())
        for far, side, other_side in grid.diagonals(name):
            if None not in map(self._names.find, (far, side, other_side)):
                for source, target in ((name, far), (far, name), (side, other_side), (other_side, side)):
                    self.transitions.add_edge(source, target, None, (), DIAGONAL)
        return state


def unchanged(place: str) -> str:
    return f"this changes nothing in {place}"
