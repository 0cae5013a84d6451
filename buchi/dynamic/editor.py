"""What each edit means for a model. Those of single transitions are left to `transitions`."""

from __future__ import annotations

from array import array
from collections.abc import Callable, Sequence
from functools import partial
from weakref import proxy

from buchi.automata.automaton import Automaton
from buchi.automata.labels import ALWAYS
from buchi.automata.model import Question
from buchi.automata.transition_system import TransitionSystem
from buchi.base.errors import InputError, LimitReached, suggestion
from buchi.dynamic.driver import Driver
from buchi.dynamic.journal import Journal
from buchi.dynamic.names import Names
from buchi.dynamic.recollection import Recollection
from buchi.dynamic.tracker import Options, Tracker
from buchi.dynamic.transitions import TransitionEditor
from buchi.parsers.edits import Edit
from buchi.problems.monitors import monitor_for
from buchi.problems.reasons.situation import world_of
from buchi.problems.wishes import all_of
from buchi.space.live_space import LiveSpace
from buchi.space.monitor import Monitor

MAX_NODES = (1 << 31) - 16
MOST_NAMES_TO_SUGGEST_FROM = 20_000


class Editor:
    """Each edit returns a warning or None, or raises InputError before it has changed anything."""

    def __init__(self, model: Automaton, question: Question, monitor: Monitor | None, options: Options) -> None:
        self.model = model
        self.options = options
        self.robot = model if isinstance(model, TransitionSystem) else None
        self.letters = array("I", self.robot.letters if self.robot else ())
        self.names = Names(model)
        self.world = world_of(model)
        self.driver = Driver(self.world, self.names.name)
        self._journal = Journal()
        state_of = partial(Editor._state, proxy(self))  # no cycle, so a large world is freed as soon as it is dropped
        self.transitions = TransitionEditor(model, self.world, self.letters, self.driver, self._journal, state_of)
        self.walls: set[int] = set()  # those that an edit has named, but none has opened
        self.mission_is_new = False
        self.driver.current = list(model.initial)
        self._follow(question, monitor)

    @property
    def has_progressed(self) -> bool:
        return any(tracker.progress != tracker.fresh_progress for tracker in self.driver.trackers)

    @property
    def current(self) -> list[int]:
        """The state that the robot is on; before its first move, all initial states."""
        return self.driver.current

    def apply(self, edits: Sequence[Edit]) -> list[str]:
        """All of the edits, or none of them. Returns the warnings."""
        weighed = {(edit.state, edit.other) for edit in edits if edit.verb == "weight"}
        return self._journal.all_or_none(lambda: [warning for edit in edits if (warning := self._apply(edit, weighed))])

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
                return self.set_label(edit.state, edit.other, edit.verb == "label+")
            case "close":
                return self.transitions.close_edge(edit.state, edit.other)
            case "open":
                return self.transitions.open_edge(edit.state, edit.other)
            case "weight":
                self.transitions.set_weight(edit.state, edit.other, edit.weight or 0)
            case verb:
                edits: dict[str, Callable[[str], str | None]]
                edits = {"start": self.start, "move": self.move, "jump": self.jump, "mission": self.set_mission}
                return edits[verb](edit.state)
        return None

    def set_blocked(self, name: str, blocked: bool) -> str | None:
        if ".." in name and self._is_rectangle(name):
            return self._in_rectangle(name, lambda cell: self._set_cell_blocked(cell, blocked))
        state = self._state(name)
        if not self.world.set_blocked(state, blocked, self.driver):
            return f"{name} is {'blocked already' if blocked else 'not blocked'}"
        if self._journal.is_open:  # the most frequent edit spares itself the call
            self._journal.note(self.world.set_blocked, state, not blocked, self.driver)
        if state in self.walls:
            self.walls.remove(state)
            self._journal.note(self.walls.add, state)
        return None

    def _set_cell_blocked(self, name: str, blocked: bool) -> str | None:
        return f"{name} is a wall" if blocked and self.names.find(name) is None else self.set_blocked(name, blocked)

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

    def set_label(self, name: str, proposition: str, present: bool) -> str | None:
        if not self.robot:
            raise InputError("only the states of a robot model have labels; here, edit the transitions")
        if self._is_rectangle(name):
            warning = self._new_proposition_warning(proposition) if present else None
            unchanged = self._in_rectangle(name, lambda cell: self._set_label(cell, proposition, present))
            return warning or unchanged
        warning = self._set_label(name, proposition, present)
        obstacle = self._obstacle(name, self._state(name)) if present else None
        return "; ".join(filter(None, [warning, obstacle])) or None

    def _set_label(self, name: str, proposition: str, present: bool) -> str | None:
        labels, state = self.model.labels, self._state(name)
        if proposition in labels.free:
            raise InputError(
                f"{proposition!r} was left unconstrained by --free; declare it in the model to label with it"
            )
        letter = labels.letter_of(self.letters[state]) or frozenset()
        if (proposition in letter) == present:
            return f"{name} {'has' if present else 'does not have'} the label {proposition!r}"
        warning = self._new_proposition_warning(proposition)
        self._journal.note(self._relabel, state, self.letters[state])
        self._relabel(state, labels.letter(letter ^ {proposition}))
        return warning

    def _new_proposition_warning(self, name: str) -> str | None:
        labels = self.model.labels
        return None if name in labels else f"{name!r} is a new proposition{suggestion(name, labels.propositions)}"

    def start(self, name: str) -> str | None:
        state = self._state(name)
        self._remember_place()
        self.driver.current, self.driver.history = [state], ()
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
        if self.robot:
            self.driver.jump(target, {self.letters[state] for state in self.current})
        elif not self.driver.move(target):
            labels = {edge[1] for state in self.current for edge in self.world.outgoing(state)}
            self.driver.jump(target, labels or {ALWAYS})
        return self._obstacle(name, target)

    def set_mission(self, formula: str) -> None:
        """The wishes stay, and begin afresh like the mission."""
        old = self.driver.trackers[0].question
        soft = old.soft if old.mission is not None or not self.robot else tuple(self.robot.soft)
        question = Question(mission=formula, free=old.free, soft=soft)
        self.options.budget.restart()
        monitor = self.monitor_of(question)
        if old.mission is None:
            self.check_wishes(question)
        for name in ("trackers", "lead", "condense", "history"):
            self._journal.note(setattr, self.driver, name, getattr(self.driver, name))
        self._journal.note(setattr, self, "mission_is_new", self.mission_is_new)
        self._follow(question, monitor)
        self.mission_is_new = True

    def check_wishes(self, question: Question) -> None:
        """Raise InputError for a faulty wish now, and not when it is first tried."""
        for wish in question.soft:
            self.monitor_of(all_of(question, [wish]))

    def monitor_of(self, mission: Question) -> Monitor:
        monitor = monitor_for(mission, self.model.labels, self.model.acceptance, self.options.budget, bool(self.robot))
        assert monitor is not None
        return monitor

    def _follow(self, question: Question, monitor: Monitor | None) -> None:
        driver, tracker = self.driver, self.new_tracker(question, monitor)
        driver.trackers, driver.lead, driver.history = [tracker], tracker, ()
        driver.condense = Recollection(self.model, question, monitor).condense

    def new_tracker(self, question: Question, monitor: Monitor | None) -> Tracker:
        space = LiveSpace(self.world, monitor, monitor.acceptance if monitor else self.model.acceptance)
        _check_room(space, len(self.names))
        tracker = Tracker(question, space, self.options)
        tracker.place_at(self.current, tracker.fresh_progress)
        return tracker

    def _remember_place(self) -> None:
        if not self._journal.is_open:
            return
        self._journal.note(setattr, self.driver, "current", self.current)
        self._journal.note(setattr, self.driver, "history", self.driver.history)
        for tracker in self.driver.trackers:
            self._journal.note(tracker.place_at, self.current, tracker.progress)
            if tracker.guide is not None:
                self._journal.note(tracker.guide.go_back, tracker.guide.place())

    def _relabel(self, state: int, letter: int) -> None:
        self.letters[state] = letter
        self.world.set_labels(state, letter, self.driver)
        for tracker in self.driver.trackers:
            if tracker.guide is not None:
                tracker.guide.relabelled(state)

    def _in_rectangle(self, place: str, edit: Callable[[str], str | None]) -> str | None:
        """Make an edit to each cell. Its warning is only passed on if every cell gives one."""
        assert self.robot
        try:
            names = self.robot.names_in(place)
        except ValueError as error:
            raise InputError(str(error)) from None
        changed = [name for name in names if not edit(name)]
        return None if changed else f"this changes nothing in {place}"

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
            return self._wall_cell(name, grid.neighbours(name), grid.wall_labels.get(name, set()))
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
            _check_room(tracker.space, len(self.names) + 1)
        self.world.grow_to(len(self.names) + 1)
        state = self.names.add(name)
        self._journal.note(self.names.drop_last)
        if self.robot:
            self.letters[state:] = array("I", [self.model.labels.letter(propositions)])
        return state

    def _wall_cell(self, name: str, neighbours: list[str], propositions: set[str]) -> int:
        """A wall becomes a state, a blocked one, when an edit first names it."""
        state = self.new_state(name, propositions)
        self.set_blocked(name, True)
        self.walls.add(state)
        self._journal.note(self.walls.discard, state)
        for neighbour in neighbours:
            if self.names.find(neighbour) is not None:
                self.transitions.add_edge(name, neighbour, None, ())
                self.transitions.add_edge(neighbour, name, None, ())
        return state


def _check_room(space: LiveSpace, state_count: int) -> None:
    most = MAX_NODES // space.width // (space.acceptance.inf_sets.bit_count() + 1)
    if state_count > most:
        raise LimitReached(f"with this property, a changing model can have at most {most:,} states")
