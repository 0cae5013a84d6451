"""What each edit means for a model. Much is left to `states`, `transitions`, `labelling` and the `floor`."""

from __future__ import annotations

from array import array
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING
from weakref import proxy

from buchi.automata.automaton import Automaton
from buchi.automata.geometry import Point
from buchi.automata.labels import ALWAYS
from buchi.automata.model import Question
from buchi.automata.transition_system import TransitionSystem
from buchi.base.errors import InputError
from buchi.dynamic.driver import Driver
from buchi.dynamic.events import check_event, raise_event
from buchi.dynamic.journal import Journal
from buchi.dynamic.labelling import LabelEditor
from buchi.dynamic.names import Names
from buchi.dynamic.pickups import Pickup
from buchi.dynamic.recollection import Recollection
from buchi.dynamic.states import StateEditor, unchanged
from buchi.dynamic.tracker import Options, Tracker
from buchi.parsers.edits import Edit
from buchi.problems.histories import History
from buchi.problems.monitors import property_for
from buchi.problems.reasons.situation import world_of
from buchi.problems.wishes import all_of
from buchi.space.live_space import LiveSpace
from buchi.space.properties import Property

if TYPE_CHECKING:
    from buchi.dynamic.floor.floor import Floor
    from buchi.dynamic.floor.windows import Window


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
        self.states = StateEditor(model, self.world, self.names, self.letters, self.driver, self._journal)
        self.transitions = self.states.transitions
        self.floor: Floor | None = None  # until the first obstacle, pose or route
        self._labelling = LabelEditor(
            model.labels, self.world, self.letters, self.transitions, self.driver, self._journal
        )
        self._letter_found: int | None = None  # of the robot's state, from before this update changed it
        self.driver.current = list(model.initial)
        self._follow(question, monitor, is_new=False)

    @property
    def has_progressed(self) -> bool:
        return any(tracker.progress != tracker.fresh_progress for tracker in self.driver.trackers)

    @property
    def current(self) -> list[int]:
        """The state that the robot is on; before its first move, all initial states."""
        return self.driver.current

    def letters_underfoot(self) -> list[int]:
        """Return the labels where the robot is. They are those of its state, unless its pose is elsewhere."""
        ground = self.floor.letter_underfoot() if self.floor else None
        return [self.letters[state] for state in self.current] if ground is None else [ground]

    def apply(self, edits: Sequence[Edit]) -> list[str]:
        """All of the edits, or none of them. Returns the warnings."""
        try:
            return self._journal.all_or_none(lambda: self._apply_all(edits))
        finally:
            self._letter_found = None
            self.refresh_tolls()

    def _apply_all(self, edits: Sequence[Edit]) -> list[str]:
        weighed = {(edit.state, edit.other) for edit in edits if edit.verb == "weight"}
        warnings = [warning for edit in edits if (warning := self._apply(edit, weighed))]
        if self._letter_found is not None:
            self._read_letter_found()
        self._revisit_pose()
        return warnings

    def _apply(self, edit: Edit, weighed: set[tuple[str, str]]) -> str | None:
        match edit.verb:
            case "+":
                weight = 1 if (edit.state, edit.other) in weighed else None
                return self.transitions.add_edge(edit.state, edit.other, edit.label, edit.marks, weight)
            case "-":
                return self.transitions.remove_edge(edit.state, edit.other, edit.label)
            case "block" | "unblock":
                return self.states.set_blocked(edit.state, edit.verb == "block")
            case "accept" | "reject":
                return self.states.set_accepting(edit.state, edit.verb == "accept")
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
                    self._revisit_pose()  # from a margin, the robot may have yet to come to the new labels
                if verb == "at":
                    return self.locate(edit.point or (0, 0), edit.other or None)
                if verb == "obstacle":
                    return self.put_obstacle(edit.other, edit.state)
                if verb == "clear":
                    return self.clear(edit.other)
                edits: dict[str, Callable[[str], str | None]]
                edits = {"start": self.start, "move": self.move, "jump": self.jump, "mission": self.set_mission}
                edits["event"] = self.event
                return edits[verb](edit.state)
        return None

    def set_blocked(self, place: str, blocked: bool) -> str | None:
        warning = self.states.set_blocked(place, blocked)
        if self.floor is not None:
            self.floor.revisit()
        return warning

    def change_ways(self, edit: Callable[..., str | None], *arguments: object) -> str | None:
        """Make an edit of transitions, after which the robot's pose may mean another state."""
        warning = edit(*arguments)
        if self.floor is not None:
            self.floor.revisit()
        return warning

    def set_label(self, place: str, proposition: str, present: bool) -> str | None:
        warning = self._set_label(place, proposition, present)
        if self._letter_found is not None:
            self._read_letter_found()
        self._revisit_pose()
        self.refresh_tolls()
        return warning

    def _set_label(self, place: str, proposition: str, present: bool) -> str | None:
        """What the robot has passed on its lane counts as it was then."""
        passed = self.floor.letter_underfoot() if self.floor else None
        warning = self._label_place(place, proposition, present)
        if self.floor and self.floor.letter_underfoot() != passed:
            self._remember_place()
            self.floor.leave_node(passed)
        return warning

    def _label_place(self, place: str, proposition: str, present: bool) -> str | None:
        if not self.robot:
            raise InputError("only the states of a robot model have labels; here, edit the transitions")
        if proposition in self.robot.events:
            raise InputError(f"{proposition!r} is an event, so it holds at no place; `event` raises it")
        is_new = self._labelling.check(proposition)
        if self.states.is_rectangle(place):
            states = list(map(self.states.find, self.states.names_in(place)))
            changed = [state for state in states if self._label_state(state, proposition, present)]
            box = self.states.box_on_graph(place)
            on_lanes = box is not None and self._labelling.set_on_lanes(box, proposition, present)
            return (is_new if present else None) or (None if changed or on_lanes else unchanged(place))
        state, warning = self.states.find(place), is_new
        if not self._label_state(state, proposition, present):
            warning = f"{place} {'has' if present else 'does not have'} the label {proposition!r}"
        elif not present and (zone := self.transitions.zones.labels.get(proposition)):
            warning = self.states.still_on_lanes(state, zone, f"labelled {proposition!r}", "take the label from")
        obstacle = self.states.why_not_free(place, state) if present else None
        return f"{warning}; {obstacle}" if warning and obstacle else warning or obstacle

    def _label_state(self, state: int, proposition: str, present: bool) -> bool:
        letter = self.letters[state]
        changed = self._labelling.set_on_state(state, proposition, present)
        is_under_robot = self.driver.current == [state] and not (self.floor and self.floor.is_off_state)
        if self._letter_found is None and changed and is_under_robot:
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
        state = self.states.find(name)
        self._remember_place()
        self._forget_pose()
        self._put_robot([state], (), ())
        for tracker in self.driver.trackers:
            tracker.place_at([state], tracker.fresh_progress)
            if tracker.guide is not None:
                tracker.guide.restart()
        return self.states.why_not_free(name, state)

    def move(self, name: str) -> None:
        target = self.states.find(name)
        self._remember_place()
        if self.floor is not None:
            self.floor.before_move(target)
        if not self.driver.move(target):
            here = " or ".join(map(self.names.name, self.current[:5])) or "nowhere"
            cause = self.states.why_not_free("it", target) or f"no transition leads there from {here}"
            raise InputError(f"cannot move to {name}: {cause}")
        self._forget_pose()

    def jump(self, name: str) -> str | None:
        """The mission reads the labels of the state that is left; in an automaton, those of any of its transitions."""
        target = self.states.find(name)
        self._remember_place()
        on_lane = self.floor.letter_before(target) if self.floor else None
        self._forget_pose()
        if on_lane is not None:
            self.driver.jump(target, [on_lane])
        elif self.transitions.zones.labels:
            self.driver.jump(target, {self.transitions.label_on_leaving(state, target) for state in self.current})
        elif self.robot:
            self.driver.jump(target, {self.letters[state] for state in self.current})
        elif not self.driver.move(target):
            labels = {edge[1] for state in self.current for edge in self.world.outgoing(state)}
            self.driver.jump(target, labels or {ALWAYS})
        return self.states.why_not_free(name, target)

    def event(self, name: str) -> None:
        check_event(name, self.model, self.driver)
        self._remember_place()
        if self.floor is not None:
            self.floor.leave_node()
        raise_event(name, self.model, self.letters_underfoot()[0], self.driver)
        self._revisit_pose()

    def locate(self, pose: Point, level: str | None = None) -> str | None:
        self._remember_place()
        self.open_floor().locate(pose, level)
        return None

    def start_at_pose(self, pose: Point, level: str | None = None) -> None:
        """Begin the run afresh where the robot is. It has not driven there."""
        floor = self.open_floor()
        floor.locate(pose, level)
        reading = floor.reading
        self.start(self.names.name(self.current[0]))
        floor.set_reading(reading)
        floor.begin_at_pose()

    def put_obstacle(self, name: str, place: str) -> str | None:
        self._remember_place()
        self.open_floor().put_obstacle(name, place)
        self.refresh_tolls()
        return None

    def clear(self, name: str) -> str | None:
        self._remember_place()
        warning = self.open_floor().clear(name)
        self.refresh_tolls()
        return warning

    def observe(self, window: Window, source: str) -> None:
        self.open_floor().observe(window, source)
        self.refresh_tolls()

    def open_floor(self) -> Floor:
        """Return the floor, or raise InputError if the model has none."""
        if self.floor is None:
            from buchi.dynamic.floor.floor import Floor
            from buchi.dynamic.floor.parts import Parts

            if not (self.robot and (self.robot.grid or self.robot.layout.positions)):
                raise InputError(
                    "obstacles, poses and routes need a map, a grid, or a graph whose states have positions"
                )
            parts = self.world, self.names, self.letters, self.transitions, self.driver, self._journal
            editor = proxy(self)  # no cycle, so a large world is freed as soon as it is dropped
            self.floor = Floor(Parts(self.robot, *parts, lambda: editor._recollection))
            self.states.on_new_cell = self.floor.obstacles.cover_new_state
        return self.floor

    def _revisit_pose(self) -> None:
        if self.floor is not None:
            self._remember_place()
            self.floor.revisit()

    def _forget_pose(self) -> None:
        if self.floor is not None:
            self.floor.forget_pose()

    def refresh_tolls(self, afresh: bool = False) -> None:
        """Let the costs of a clearance catch up with the edits, or `afresh` with the mission and all labels."""
        clearance, tracker = self.states.clearance, self.driver.trackers[0]
        if clearance is not None and afresh:
            clearance.follow(None if tracker.question.mission is None else tracker.space.monitor, self.driver)
        elif clearance is not None:
            clearance.refresh(self.driver)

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
        self._remember_place()
        self._journal.note(
            self._adopt, driver.trackers, driver.lead, driver.history, self._recollection, self.mission_is_new
        )
        self._follow(question, monitor, is_new=True)
        if self.floor is not None:
            self.floor.begin_at_pose()

    def check_wishes(self, question: Question) -> None:
        """Raise InputError for a faulty wish now, and not when it is first tried."""
        for wish in question.soft:
            self.monitor_of(all_of(question, [wish]))

    def monitor_of(self, mission: Question) -> Property:
        mission = replace(mission, avoids_fin=True, wants_best=True) if self.options.optimal else mission
        monitor = property_for(mission, self.model.labels, self.model.acceptance, self.options.budget, bool(self.robot))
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
        self.refresh_tolls(afresh=True)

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
