"""What each edit means for a model. Those of transitions and labels are left to `transitions` and `labelling`."""

from __future__ import annotations

from array import array
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from weakref import proxy

from buchi.automata.automaton import Automaton
from buchi.automata.geometry import Box
from buchi.automata.grid import DIAGONAL, Grid
from buchi.automata.labels import ALWAYS
from buchi.automata.model import Question
from buchi.automata.transition_system import TransitionSystem
from buchi.automata.zones import Zone
from buchi.base.errors import InputError, suggestion
from buchi.dynamic.driver import Driver
from buchi.dynamic.events import raise_event
from buchi.dynamic.journal import Journal
from buchi.dynamic.labelling import LabelEditor
from buchi.dynamic.names import Names
from buchi.dynamic.pickups import Pickup
from buchi.dynamic.recollection import Recollection
from buchi.dynamic.tracker import Options, Tracker
from buchi.dynamic.transitions import TransitionEditor
from buchi.parsers.edits import Edit
from buchi.problems.histories import History
from buchi.problems.monitors import monitor_for
from buchi.problems.reasons.situation import world_of
from buchi.problems.wishes import all_of
from buchi.space.live_space import LiveSpace
from buchi.space.properties import Property

# Comparing a misspelt name with more names than this would hold up the robot.
MOST_NAMES_TO_SUGGEST_FROM = 20_000


class Editor:
    """Each edit returns a warning or None, or raises InputError before it has changed anything."""

    def __init__(self, model: Automaton, question: Question, monitor: Property | None, options: Options) -> None:
        self.model = model
        self.options = options
        self.robot = model if isinstance(model, TransitionSystem) else None
        self.letters = array("I", self.robot.letters if self.robot else ())
        self.names = Names(model)
        self.world = world_of(model)
        self.driver = Driver(self.world, self.names.name)
        self._journal = Journal()
        state_of = partial(Editor._state, proxy(self))  # no cycle, so a large world is freed as soon as it is dropped
        self.transitions = TransitionEditor(
            model, self.world, self.names, self.letters, self.driver, self._journal, state_of
        )
        self._labelling = LabelEditor(
            model.labels, self.world, self.letters, self.transitions, self.driver, self._journal
        )
        self._letter_found: int | None = None  # of the robot's state, from before this update changed it
        self.walls = set(self.robot.walls if self.robot else ())  # those that are states, but that no edit has opened
        self.driver.current = list(model.initial)
        self._follow(question, monitor, is_new=False)

    @property
    def has_progressed(self) -> bool:
        return any(tracker.progress != tracker.fresh_progress for tracker in self.driver.trackers)

    @property
    def current(self) -> list[int]:
        """The state that the robot is on; before its first move, all initial states."""
        return self.driver.current

    def apply(self, edits: Sequence[Edit]) -> list[str]:
        """All of the edits, or none of them. Returns the warnings."""
        try:
            return self._journal.all_or_none(lambda: self._apply_all(edits))
        finally:
            self._letter_found = None

    def _apply_all(self, edits: Sequence[Edit]) -> list[str]:
        weighed = {(edit.state, edit.other) for edit in edits if edit.verb == "weight"}
        warnings = [warning for edit in edits if (warning := self._apply(edit, weighed))]
        if self._letter_found is not None:
            self._read_letter_found()
        return warnings

    def _apply(self, edit: Edit, weighed: set[tuple[str, str]]) -> str | None:
        match edit.verb:
            case "+":
                weight = 1 if (edit.state, edit.other) in weighed else None
                return self.transitions.add_edge(edit.state, edit.other, edit.label, edit.marks, weight)
            case "-":
                return self.transitions.remove_edge(edit.state, edit.other, edit.label)
            case "block" | "unblock":
                return self.set_blocked(edit.state, edit.verb == "block")
            case "accept" | "reject":
                return self.set_accepting(edit.state, edit.verb == "accept")
            case "label+" | "label-":
                return self._set_label(edit.state, edit.other, edit.verb == "label+")
            case "close":
                return self.transitions.close_edge(edit.state, edit.other)
            case "open":
                return self.transitions.open_edge(edit.state, edit.other)
            case "weight":
                self.transitions.set_weight(edit.state, edit.other, edit.weight or 0)
            case verb:
                if self._letter_found is not None:
                    self._read_letter_found()
                edits: dict[str, Callable[[str], str | None]]
                edits = {"start": self.start, "move": self.move, "jump": self.jump, "mission": self.set_mission}
                edits["event"] = self.event
                return edits[verb](edit.state)
        return None

    def set_blocked(self, name: str, blocked: bool) -> str | None:
        if ".." in name and self._is_rectangle(name):
            return self._block_rectangle(name) if blocked else self._unblock_rectangle(name)
        state = self._state(name)
        if self._set_state_blocked(state, blocked):
            if blocked or not self.transitions.barred:
                return None
            return self._still_on_lanes(state, self.transitions.zones.blocked, "blocked", "unblock")
        return f"{name} is {'blocked already' if blocked else 'not blocked'}"

    def _set_state_blocked(self, state: int, blocked: bool) -> bool:
        """Return whether that changed anything."""
        if not self.world.set_blocked(state, blocked, self.driver):
            return False
        if self._journal.is_open:  # the most frequent edit spares itself the call
            self._journal.note(self.world.set_blocked, state, not blocked, self.driver)
        if state in self.walls:
            self.walls.remove(state)
            self._journal.note(self.walls.add, state)
        return True

    def _block_rectangle(self, place: str) -> str | None:
        states = map(self.names.find, self._names_in(place))
        changed = [state for state in states if state is not None and self._set_state_blocked(state, True)]
        return None if self._set_lanes_blocked(place, True) or changed else _unchanged(place)

    def _unblock_rectangle(self, place: str) -> str | None:
        """Take back the blocks in it. Only a rectangle that has none is meant to open the map's own walls."""
        had_blocks, walls = False, []
        for name in self._names_in(place):
            state = self.names.find(name)
            if state is None or state in self.walls:
                walls.append(name)
            elif self._set_state_blocked(state, False):
                had_blocks = True
        if self._set_lanes_blocked(place, False) or had_blocks:
            return None
        for name in walls:
            self.set_blocked(name, False)
        if walls:
            cells = "1 cell" if len(walls) == 1 else f"{len(walls):,} cells"
            return f"nothing in {place} was blocked, so this opens the map's walls there: {cells}"
        return _unchanged(place)

    def _set_lanes_blocked(self, place: str, blocked: bool) -> bool:
        box = self._box_on_graph(place)
        return box is not None and self.transitions.set_blocked(box, blocked)

    def set_accepting(self, name: str, accepting: bool) -> str | None:
        acceptance = self.model.acceptance
        if acceptance.width != 1 or acceptance.formula != ("Inf", 0):
            raise InputError(f"accept and reject need a Büchi automaton, and the condition here is {acceptance}")
        state = self._state(name)
        if self.world.marks_of(state) == accepting:
            return f"{name} is accepting already" if accepting else f"{name} is not an accepting state"
        self.world.set_marks(state, accepting, self.driver)
        self._journal.note(self.world.set_marks, state, not accepting, self.driver)
        return None

    def set_label(self, place: str, proposition: str, present: bool) -> str | None:
        warning = self._set_label(place, proposition, present)
        if self._letter_found is not None:
            self._read_letter_found()
        return warning

    def _set_label(self, place: str, proposition: str, present: bool) -> str | None:
        if not self.robot:
            raise InputError("only the states of a robot model have labels; here, edit the transitions")
        if proposition in self.robot.events:
            raise InputError(f"{proposition!r} is an event, so it holds at no place; `event` raises it")
        is_new = self._labelling.check(proposition)
        if self._is_rectangle(place):
            states = list(map(self._state, self._names_in(place)))
            changed = [state for state in states if self._label_state(state, proposition, present)]
            box = self._box_on_graph(place)
            on_lanes = box is not None and self._labelling.set_on_lanes(box, proposition, present)
            return (is_new if present else None) or (None if changed or on_lanes else _unchanged(place))
        state, warning = self._state(place), is_new
        if not self._label_state(state, proposition, present):
            warning = f"{place} {'has' if present else 'does not have'} the label {proposition!r}"
        elif not present and (zone := self.transitions.zones.labels.get(proposition)):
            warning = self._still_on_lanes(state, zone, f"labelled {proposition!r}", "take the label from")
        obstacle = self._obstacle(place, state) if present else None
        return f"{warning}; {obstacle}" if warning and obstacle else warning or obstacle

    def _still_on_lanes(self, state: int, zone: Zone, quality: str, remedy: str) -> str | None:
        """An edit of a node leaves the ground around it as it was, which may come as a surprise."""
        name = self.names.name(state)
        if not zone.holds_node(self.transitions.layout, name):
            return None
        return f"the ground around {name} is still {quality}, and so are its lanes; {remedy} a rectangle to change that"

    def _label_state(self, state: int, proposition: str, present: bool) -> bool:
        letter = self.letters[state]
        changed = self._labelling.set_on_state(state, proposition, present)
        if self._letter_found is None and changed and self.driver.current == [state]:
            self._letter_found = letter
        return changed

    def _read_letter_found(self) -> None:
        """The labels under the robot have changed, and the mission may have to read them as they were."""
        found, self._letter_found = self._letter_found, None
        assert found is not None
        (state,), driver, table = self.current, self.driver, self.model.labels
        before, after = (table.letter_of(letter) or frozenset() for letter in (found, self.letters[state]))
        pickup = Pickup(before, after, table, driver, self._recollection)
        letter, put_here = pickup.letter_to_read(), pickup.put_here
        self._remember_place()
        if letter is not None:
            driver.jump(state, [letter])
        driver.put_here = put_here

    def start(self, name: str) -> str | None:
        state = self._state(name)
        self._remember_place()
        self._put_robot([state], (), ())
        for tracker in self.driver.trackers:
            tracker.place_at([state], tracker.fresh_progress)
            if tracker.guide is not None:
                tracker.guide.restart()
        return self._obstacle(name, state)

    def move(self, name: str) -> None:
        target = self._state(name)
        self._remember_place()
        if not self.driver.move(target):
            here = " or ".join(map(self.names.name, self.current[:5])) or "nowhere"
            cause = self._obstacle("it", target) or f"no transition leads there from {here}"
            raise InputError(f"cannot move to {name}: {cause}")

    def jump(self, name: str) -> str | None:
        """The mission reads the labels of the state that is left; in an automaton, those of any of its transitions."""
        target = self._state(name)
        self._remember_place()
        if self.transitions.zones.labels:
            self.driver.jump(target, {self._label_on_leaving(state, target) for state in self.current})
        elif self.robot:
            self.driver.jump(target, {self.letters[state] for state in self.current})
        elif not self.driver.move(target):
            labels = {edge[1] for state in self.current for edge in self.world.outgoing(state)}
            self.driver.jump(target, labels or {ALWAYS})
        return self._obstacle(name, target)

    def event(self, name: str) -> None:
        self._remember_place()
        raise_event(name, self.model, self.letters, self.driver)

    def _label_on_leaving(self, state: int, target: int) -> int:
        """A robot that turns up at the end of a lane has driven it, through its zones, even if it was shut."""
        has_lane = self.transitions.has_lane((state, target))
        return self.transitions.label_of((state, target)) if has_lane else self.letters[state]

    def set_mission(self, formula: str) -> None:
        """The wishes stay, and begin afresh like the mission."""
        old = self.driver.trackers[0].question
        soft = old.soft if old.mission is not None or not self.robot else tuple(self.robot.soft)
        question = Question(mission=formula, free=old.free, soft=soft)
        self.options.budget.restart()
        monitor = self.monitor_of(question)
        if old.mission is None:
            self.check_wishes(question)
        driver = self.driver
        self._journal.note(
            self._adopt, driver.trackers, driver.lead, driver.history, self._recollection, self.mission_is_new
        )
        self._follow(question, monitor, is_new=True)

    def check_wishes(self, question: Question) -> None:
        """Raise InputError for a faulty wish now, and not when it is first tried."""
        for wish in question.soft:
            self.monitor_of(all_of(question, [wish]))

    def monitor_of(self, mission: Question) -> Property:
        mission = replace(mission, avoids_fin=True, wants_best=True) if self.options.optimal else mission
        monitor = monitor_for(mission, self.model.labels, self.model.acceptance, self.options.budget, bool(self.robot))
        assert monitor is not None
        return monitor

    def _follow(self, question: Question, monitor: Property | None, is_new: bool) -> None:
        tracker = self.new_tracker(question, monitor)
        self._adopt([tracker], tracker, (), Recollection(self.model, question, monitor), is_new)

    def _adopt(
        self, trackers: list[Tracker], lead: Tracker, history: History, recollection: Recollection, is_new: bool
    ) -> None:
        driver = self.driver
        driver.trackers, driver.lead, driver.history, driver.condense = trackers, lead, history, recollection.condense
        self._recollection, self.mission_is_new = recollection, is_new

    def new_tracker(self, question: Question, monitor: Property | None) -> Tracker:
        space = LiveSpace(self.world, monitor, monitor.acceptance if monitor else self.model.acceptance)
        space.require_room(len(self.names))
        tracker = Tracker(question, space, self.options)
        tracker.place_at(self.current, tracker.fresh_progress)
        return tracker

    def _remember_place(self) -> None:
        if not self._journal.is_open:
            return
        self._journal.note(self._put_robot, self.current, self.driver.history, self.driver.put_here)
        for tracker in self.driver.trackers:
            self._journal.note(tracker.place_at, self.current, tracker.progress)
            if tracker.guide is not None:
                self._journal.note(tracker.guide.go_back, tracker.guide.place())

    def _put_robot(self, current: list[int], history: History, put_here: tuple[str, ...]) -> None:
        self.driver.current, self.driver.history, self.driver.put_here = current, history, put_here

    def _names_in(self, place: str) -> list[str]:
        assert self.robot
        try:
            return self.robot.names_in(place)
        except ValueError as error:
            raise InputError(str(error)) from None

    def _box_on_graph(self, place: str) -> Box | None:
        return self.robot.layout.box(place) if self.robot and not self.robot.grid else None

    def _obstacle(self, place: str, state: int) -> str | None:
        """If the state is a cell that a map in metres does not have free, say why, and name the nearest that it has."""
        grid = self.robot.grid if self.robot else None
        if not (grid and grid.frame and state >= len(grid.lattice) and self.world.is_blocked(state)):
            return None
        name = self.names.name(state)
        return f"{place} {grid.obstacle(grid.runs(name))}" if grid.cell(name) else None

    def _is_rectangle(self, place: str) -> bool:
        if ".." not in place or not self.robot or self.names.find(place) is not None:
            return False
        return bool(self.robot.grid) or place.endswith("m")

    def _state(self, name: str, create: bool = False) -> int:
        state = self.names.find(name)
        if state is not None:
            return state
        try:
            resolved = self.robot.resolve(name) if self.robot else name
        except ValueError as error:
            raise InputError(str(error)) from None
        if resolved != name:
            return self._state(resolved, create)
        grid = self.robot.grid if self.robot else None
        if grid and grid.cell(name):
            return self._wall_cell(name, grid)
        if create:
            return self.new_state(name, set())
        if grid:
            raise InputError(
                f"{name!r} is not a cell X,Y of the grid of {grid.width} x {grid.height}{grid.metres_hint}"
            )
        hint = suggestion(name, self.names.all()) if len(self.names) <= MOST_NAMES_TO_SUGGEST_FROM else ""
        raise InputError(f"there is no state {name!r}{hint}")

    def new_state(self, name: str, propositions: set[str]) -> int:
        for tracker in self.driver.trackers:
            tracker.space.require_room(len(self.names) + 1)
        self.world.grow_to(len(self.names) + 1)
        state = self.names.add(name)
        self._journal.note(self.names.drop_last)
        if self.robot and self.robot.grid:
            self.world.set_cell(state, self.robot.grid.cell(name))
            self._journal.note(self.world.set_cell, state, None)
        if self.robot:
            self.letters[state:] = array("I", [self.model.labels.letter(propositions)])
        return state

    def _wall_cell(self, name: str, grid: Grid) -> int:
        """A wall becomes a state, a blocked one, when an edit first names it."""
        state = self.new_state(name, grid.wall_labels.get(name, set()))
        self.set_blocked(name, True)
        self.walls.add(state)
        self._journal.note(self.walls.discard, state)
        for neighbour in grid.neighbours(name):
            if self.names.find(neighbour) is not None:
                self.transitions.add_edge(name, neighbour, None, ())
                self.transitions.add_edge(neighbour, name, None, ())
        for far, side, other_side in grid.diagonals(name):
            if None not in map(self.names.find, (far, side, other_side)):
                for source, target in ((name, far), (far, name), (side, other_side), (other_side, side)):
                    self.transitions.add_edge(source, target, None, (), DIAGONAL)
        return state


def _unchanged(place: str) -> str:
    return f"this changes nothing in {place}"
