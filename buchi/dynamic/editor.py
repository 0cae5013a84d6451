"""What each edit means for a model."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial

from buchi.automata.automaton import Automaton
from buchi.automata.circuit import FALSE, TRUE
from buchi.automata.labels import ALWAYS
from buchi.automata.spelling import unquote
from buchi.automata.transition_system import TransitionSystem
from buchi.base.errors import InputError, LimitReached, suggestion
from buchi.dynamic.engines.engine import Engine
from buchi.dynamic.live_space import LiveSpace
from buchi.dynamic.names import Names
from buchi.dynamic.world import World
from buchi.kernel.meter import Meter
from buchi.parsers.edits import Edit
from buchi.parsers.guards import parse_guard
from buchi.space.monitor import Monitor

MAX_NODES = (1 << 31) - 16
MOST_NAMES_TO_SUGGEST_FROM = 20_000


class Editor:
    """Each edit returns a warning or None, or raises InputError before it has changed anything."""

    def __init__(self, model: Automaton, monitor: Monitor | None) -> None:
        self.model = model
        self.robot = model if isinstance(model, TransitionSystem) else None
        self.letters = list(self.robot.letters) if self.robot else []
        self.names = Names(model)
        self.world = World(model.graph)
        self.space = LiveSpace(self.world, monitor, monitor.acceptance if monitor else model.acceptance)
        self.engine = Engine(self.space, Meter())
        self._monitor = monitor
        self._guards: dict[str, int] = {}
        self._undo: list[Callable[[], object]] | None = None
        self._fresh_progress = list(monitor.initial) if monitor else [0]
        self._most_states = MAX_NODES // self.space.width // (self.space.acceptance.inf_sets.bit_count() + 1)
        self._check_room(len(model.graph))
        self.current: list[int] = []
        self.progress: list[int] = []
        self._place(model.initial, self._fresh_progress)
        if self.robot:
            for state in self.robot.blocked:
                self.world.set_blocked(state, True, self.engine)
            for source, target, weight in self.robot.blocked_moves:
                self.world.add(source, target, self.letters[source], 0, weight, self.engine)

    @property
    def has_progressed(self) -> bool:
        return sorted(self.progress) != sorted(self._fresh_progress)

    def apply(self, edits: Sequence[Edit]) -> list[str]:
        """All of the edits, or none of them. Returns the warnings."""
        undo = self._undo = []
        try:
            return [warning for edit in edits if (warning := self._apply(edit))]
        except BaseException:
            self._undo = None
            for step in reversed(undo):
                step()
            raise
        finally:
            self._undo = None

    def _apply(self, edit: Edit) -> str | None:
        match edit.verb:
            case "+":
                return self.add_edge(edit.state, edit.other, edit.label, edit.marks)
            case "-":
                return self.remove_edge(edit.state, edit.other, edit.label)
            case "block" | "unblock":
                return self.set_blocked(edit.state, edit.verb == "block")
            case "accept" | "reject":
                return self.set_accepting(edit.state, edit.verb == "accept")
            case "label+" | "label-":
                return self.set_label(edit.state, edit.other, edit.verb == "label+")
        (self.start if edit.verb == "start" else self.move)(edit.state)
        return None

    def add_edge(
        self, source: str, target: str, label: str | None, marks: Sequence[int], weight: float = 1
    ) -> str | None:
        guard = self._guard(label) or ALWAYS
        acceptance = self.model.acceptance
        for mark in marks:
            if not 0 <= mark < acceptance.declared:
                raise InputError(f"there is no acceptance set {mark}: the model has {acceptance.declared}")
        if guard != ALWAYS and not self.model.labels.compatible(guard):
            return f"no letter satisfies [{label}], so nothing was added"
        origin, destination = self._state(source, create=True), self._state(target, create=True)
        guard = self.letters[origin] if self.robot else guard
        of_state = self.world.marks_of(origin)
        own = sum({1 << mark for mark in marks})
        own |= acceptance.with_hidden(own | of_state) & ~of_state
        for _, other_guard, other_marks, _ in self.world.outgoing(origin, destination):
            if other_marks | of_state == own | of_state and self.model.labels.equivalent(guard, other_guard):
                return f"the transition from {source} to {target} is there already"
        self.world.add(origin, destination, guard, own, weight, self.engine)
        self._on_undo(self.world.remove, origin, destination, guard, own, self.engine)
        return None

    def remove_edge(self, source: str, target: str, label: str | None) -> str | None:
        origin, destination, guard = self._state(source), self._state(target), self._guard(label)
        removed = False
        for _, own_guard, marks, weight in self.world.outgoing(origin, destination):
            if guard is None or self.model.labels.equivalent(guard, own_guard):
                self.world.remove(origin, destination, own_guard, marks, self.engine)
                self._on_undo(self.world.add, origin, destination, own_guard, marks, weight, self.engine)
                removed = True
        return (
            None if removed else f"there is no {'' if guard is None else 'such '}transition from {source} to {target}"
        )

    def set_blocked(self, name: str, blocked: bool) -> str | None:
        state = self._state(name)
        if not self.world.set_blocked(state, blocked, self.engine):
            return f"{name} is {'blocked already' if blocked else 'not blocked'}"
        self._on_undo(self.world.set_blocked, state, not blocked, self.engine)
        return None

    def set_accepting(self, name: str, accepting: bool) -> str | None:
        acceptance = self.model.acceptance
        if acceptance.width != 1 or acceptance.formula != ("Inf", 0):
            raise InputError(f"accept and reject need a Büchi automaton, and the condition here is {acceptance}")
        state = self._state(name)
        if self.world.marks_of(state) == accepting:
            return f"{name} is accepting already" if accepting else f"{name} is not an accepting state"
        self.world.set_marks(state, accepting, self.engine)
        self._on_undo(self.world.set_marks, state, not accepting, self.engine)
        return None

    def set_label(self, name: str, proposition: str, present: bool) -> str | None:
        if not self.robot:
            raise InputError("only the states of a robot model have labels; here, edit the transitions")
        labels, state = self.model.labels, self._state(name)
        if proposition in labels.free:
            raise InputError(
                f"{proposition!r} was left unconstrained by --free; declare it in the model to label with it"
            )
        letter = labels.letter_of(self.letters[state]) or frozenset()
        if (proposition in letter) == present:
            return f"{name} {'has' if present else 'does not have'} the label {proposition!r}"
        is_new = proposition not in labels
        warning = (
            f"{proposition!r} is a new proposition{suggestion(proposition, labels.propositions)}" if is_new else None
        )
        self._on_undo(self._relabel, state, self.letters[state])
        self._relabel(state, labels.letter(letter ^ {proposition}))
        return warning

    def start(self, name: str) -> None:
        self._place([self._state(name)], self._fresh_progress)

    def move(self, name: str) -> None:
        target, world = self._state(name), self.world
        sources = [] if world.is_blocked(target) else [state for state in self.current if not world.is_blocked(state)]
        read = {label for source in sources for _, label, _, _ in world.outgoing(source, target)}
        if not read:
            here = " or ".join(map(self.names.name, self.current[:5])) or "nowhere"
            raise InputError(f"cannot move to {name}: no transition leads there from {here}")
        progress = self.progress
        if self._monitor:
            moves = (move for done in progress for label in read for move in self._monitor.moves_of(done, label))
            progress = sorted({following for following, _, _ in moves})
        self._place([target], progress)

    def _place(self, states: list[int], progress: list[int]) -> None:
        self._on_undo(self._place, self.current, self.progress)
        self.current, self.progress = states, progress
        self.space.start_at(states, progress)
        self.engine.restarted()

    def _relabel(self, state: int, letter: int) -> None:
        self.letters[state] = letter
        self.world.set_labels(state, letter, self.engine)

    def _on_undo(self, function: Callable[..., object], *arguments: object) -> None:
        if self._undo is not None:
            self._undo.append(partial(function, *arguments))

    def _state(self, name: str, create: bool = False) -> int:
        state = self.names.find(name)
        if state is not None:
            return state
        grid = self.robot.grid if self.robot else None
        if grid and grid.cell(name):
            return self._wall_cell(name, grid.neighbours(name), grid.wall_labels.get(name, set()))
        if create:
            return self._new_state(name, set())
        if grid:
            raise InputError(f"{name!r} is not a cell X,Y of the grid of {grid.width} x {grid.height}")
        hint = suggestion(name, self.names.all()) if len(self.names) <= MOST_NAMES_TO_SUGGEST_FROM else ""
        raise InputError(f"there is no state {name!r}{hint}")

    def _new_state(self, name: str, propositions: set[str]) -> int:
        self._check_room(len(self.names) + 1)
        self.world.grow_to(len(self.names) + 1)
        state = self.names.add(name)
        self._on_undo(self.names.drop_last)
        if self.robot:
            self.letters[state:] = [self.model.labels.letter(propositions)]
        return state

    def _wall_cell(self, name: str, neighbours: list[str], propositions: set[str]) -> int:
        """A wall becomes a state, a blocked one, when an edit first names it."""
        state = self._new_state(name, propositions)
        self.set_blocked(name, True)
        for neighbour in neighbours:
            if self.names.find(neighbour) is not None:
                self.add_edge(name, neighbour, None, ())
                self.add_edge(neighbour, name, None, ())
        return state

    def _check_room(self, state_count: int) -> None:
        if state_count > self._most_states:
            raise LimitReached(f"with this property, a changing model can have at most {self._most_states:,} states")

    def _guard(self, text: str | None) -> int | None:
        if text is None:
            return None
        if (
            self.model.labels.has_letters
            and not self.robot
            and unquote(text.strip()) in self.model.labels
            and unquote(text.strip()) not in self.model.labels.free
        ):
            return self.model.labels.letter(
                [unquote(text.strip())]
            )  # a symbol of a .ba file, which excludes the others
        if text not in self._guards:
            try:
                literal = parse_guard(text, self.model.labels.circuit, self._variable)
            except ValueError as error:
                raise InputError(str(error)) from None
            self._guards[text] = self.model.labels.add(literal)
        if self.robot and self._guards[text] != ALWAYS:
            raise InputError("a robot's transition has the labels of the state it leaves; use `label S +P`")
        return None if self.robot else self._guards[text]

    def _variable(self, name: str) -> int:
        labels = self.model.labels
        if name in labels:
            return labels.variable(name)
        if name not in ("t", "f"):
            raise ValueError(f"the model has no proposition {name!r}{suggestion(name, labels.propositions)}")
        return TRUE if name == "t" else FALSE
