"""`DynamicChecker`."""

from __future__ import annotations

import os
import threading
from collections.abc import Callable, Iterable, Sequence
from typing import TYPE_CHECKING, Any
from warnings import warn

from buchi.adapters.names import as_name
from buchi.api.arguments import as_model, as_request
from buchi.automata.lasso import Lasso
from buchi.base.errors import InputError, UsageError
from buchi.base.limits import Budget
from buchi.checking.files import with_automaton_loaded
from buchi.checking.option_types import formula_text
from buchi.dynamic.session import Session
from buchi.dynamic.snapshot import left_out, snapshot
from buchi.parsers.edits import parse_line
from buchi.parsers.weights import parse_weight

if TYPE_CHECKING:
    from buchi.dynamic.reasons import Reasons
    from buchi.problems.reasons.why import Why

State = str | int | tuple[int, int]


class DynamicChecker:
    """Keeps the verdict of one question up to date while the model is edited.

    The checker edits its own copy of the model. An edit that changes nothing gives a UserWarning;
    one that is wrong raises InputError and leaves the model as it was. Threads take turns.

    Parameters
    ----------
    model, ltl, mission, never, claim, formulas, soft, free
        As for `check`, but for one question. Of a model's own properties, the first is followed unless
        `claim` names another.
    spec
        It is refused, since a complement that is built on demand cannot be searched backwards.
    engine : {"auto", "resume", "resume-lazy", "scratch"}
    optimal : bool
        Keep the lap the cheapest there is, not only close to it.

    Examples
    --------
    >>> import buchi
    >>> live = buchi.DynamicChecker(buchi.load("models/warehouse.yaml"), mission="G F dock & G F shelf")
    >>> live.block("12,2")
    >>> live.verdict
    'infeasible'
    >>> live.unblock("12,2")
    >>> live.verdict
    'feasible'
    >>> live.move(live.next_step())
    """

    def __init__(
        self,
        model: Any,
        *,
        ltl: Any = None,
        mission: Any = None,
        never: Any = None,
        spec: Any = None,
        claim: str | Sequence[str] | None = None,
        formulas: str | os.PathLike[str] | Sequence[str | os.PathLike[str]] | None = None,
        soft: Any = None,
        free: bool = False,
        engine: str = "auto",
        optimal: bool = False,
    ) -> None:
        asked = as_request("buchi.DynamicChecker", locals()).only_question("a DynamicChecker")
        budget = Budget()
        question = with_automaton_loaded(asked, None, budget)
        self._begin(Session.of(as_model(model), question, engine, budget, optimal))
        for note in (*self._session.notes, *self._session.vacuity_warnings(), *self._goal_warnings()):
            warn(note, stacklevel=2)

    @classmethod
    def restore(cls, path: str | os.PathLike[str]) -> DynamicChecker:
        """The checker that `checkpoint` stored. A damaged file, or one of a later version, raises InputError."""
        from buchi.dynamic.checkpoints.sessions import restored

        checker = cls.__new__(cls)
        checker._begin(restored(os.fsdecode(path), Budget()))
        return checker

    def _begin(self, session: Session) -> None:
        self._session = session
        self._editor = session.editor
        self._driver = session.editor.driver
        self._lock = threading.Lock()
        self._empty: bool | None = None
        self._reasons: Reasons | None = None
        self._name_verdicts()
        self._settled()

    def _name_verdicts(self) -> None:
        self._verdicts = self._session.question.verdict(False), self._session.question.verdict(True)
        self._may_doubt_the_plan = True

    @property
    def empty(self) -> bool:
        """Does the searched automaton accept nothing, as the model is now?"""
        empty = self._empty
        if empty is None:  # an update was interrupted, or another thread is in the middle of one
            with self._lock:
                return self._settled()
        return empty

    @property
    def verdict(self) -> str:
        """The answer for the model as it is now, such as "feasible"."""
        empty = self._empty
        return self._verdicts[self.empty if empty is None else empty]

    @property
    def done(self) -> bool:
        """Are all goals of the mission and of the kept wishes met? A patrol is never done."""
        with self._lock:
            return self._session.done

    @property
    def dropped(self) -> list[str]:
        """The wishes that the run so far and the plan do not meet, as they were written; all, if there is no plan."""
        with self._lock:
            return self._session.dropped

    def why(self) -> Why | None:
        """The reason why the mission is infeasible, or None if it is not. `str` gives the reason in words.

        Its `conflict` is a minimal set of the mission's conjuncts that cannot be met together. Its `undo` is a minimal
        list of lines for `apply` that make the mission feasible, or None if no block, obstacle, closure or removal
        is to blame.
        """
        from buchi.dynamic.reasons import Reasons

        with self._lock:
            self._reasons = self._reasons or Reasons(self._editor, Budget())
            return self._reasons.why()

    def next_step(self) -> str | None:
        """The state to move to, or None if there is no plan. A robot that keeps taking it satisfies the mission."""
        with self._lock:
            step = self._session.next_step()
        if self._may_doubt_the_plan:
            self._warn_of_the_plan()
        return step

    def ahead(self, n: int) -> list[str]:
        """The next `n` states that `next_step` will give unless something is edited; none if there is no plan."""
        if not hasattr(n, "__index__") or n < 0:
            raise UsageError(f"the number of steps is a whole number of zero or more, not {n!r}")
        with self._lock:
            return self._session.ahead(n)

    def lasso(self) -> Lasso | None:
        """The plan or counterexample from here on, or None. Its steps are built only as they are read."""
        with self._lock:
            lasso = self._session.lasso()
        if self._may_doubt_the_plan:
            self._warn_of_the_plan()
        return lasso

    def add_edge(
        self,
        source: State,
        target: State,
        label: str | None = None,
        marks: Iterable[int] = (),
        weight: float | None = None,
    ) -> None:
        """Add a transition; a new name makes a new state. `label` is a formula over proposition names.

        Without a `weight` it weighs 1, which gives a warning on a weighted model.
        """
        numbers = tuple(marks)
        if not all(isinstance(mark, int) for mark in numbers):
            raise UsageError(f"marks are the numbers of acceptance sets, not {marks!r}")
        weight = weight if weight in (None, 1) else parse_weight(str(weight))
        self._update(
            self._editor.change_ways,
            self._editor.transitions.add_edge,
            as_name(source),
            as_name(target),
            label,
            numbers,
            weight,
        )

    def remove_edge(self, source: State, target: State, label: str | None = None) -> None:
        """Remove the transitions from source to target, or only those with an equivalent label."""
        self._update(
            self._editor.change_ways, self._editor.transitions.remove_edge, as_name(source), as_name(target), label
        )

    def set_weight(
        self,
        source: State | None = None,
        target: State | None = None,
        weight: float | None = None,
        *,
        src: State | None = None,
        dst: State | None = None,
        w: float | None = None,
    ) -> None:
        """Change what the transitions between two states cost, whether they are open or closed.

        All three are required. `src`, `dst` and `w` are other names for them.
        """
        text = str(_either("weight", weight, w))
        try:
            number = parse_weight(text)
        except ValueError as error:
            raise InputError(str(error)) from None
        self._update(
            self._editor.change_ways, self._editor.transitions.set_weight, *_ends(source, target, src, dst), number
        )

    def close_edge(
        self,
        source: State | None = None,
        target: State | None = None,
        *,
        src: State | None = None,
        dst: State | None = None,
    ) -> None:
        """Switch off the transitions from source to target, or from `src` to `dst`; they keep their weights."""
        self._update(self._editor.change_ways, self._editor.transitions.close_edge, *_ends(source, target, src, dst))

    def open_edge(
        self,
        source: State | None = None,
        target: State | None = None,
        *,
        src: State | None = None,
        dst: State | None = None,
    ) -> None:
        """Switch the transitions that `close_edge` has closed on again."""
        self._update(self._editor.change_ways, self._editor.transitions.open_edge, *_ends(source, target, src, dst))

    def block(self, state: State) -> None:
        """Switch off all transitions into and out of a state, or of all that ``"X1,Y1..X2,Y2"`` covers."""
        self._update(self._editor.set_blocked, as_name(state), True)

    def unblock(self, state: State) -> None:
        """Take back a `block`. This also opens a wall, or the walls in a rectangle in which nothing is blocked."""
        self._update(self._editor.set_blocked, as_name(state), False)

    def add_label(self, state: State, proposition: str) -> None:
        """Make a proposition true in a state or a rectangle of a robot model."""
        self._update(self._editor.set_label, as_name(state), str(proposition), True)

    def remove_label(self, state: State, proposition: str) -> None:
        """Make a proposition false in a state or a rectangle of a robot model."""
        self._update(self._editor.set_label, as_name(state), str(proposition), False)

    def accept(self, state: State) -> None:
        """Make a state of a Büchi automaton accepting."""
        self._update(self._editor.states.set_accepting, as_name(state), True)

    def reject(self, state: State) -> None:
        """Make a state of a Büchi automaton not accepting."""
        self._update(self._editor.states.set_accepting, as_name(state), False)

    def start(self, state: State) -> None:
        """Make this the only initial state; the property starts afresh there."""
        self._update(self._editor.start, as_name(state))

    def move(self, state: State) -> None:
        """The robot took a transition to this state; the property keeps its progress."""
        with self._lock:
            self._empty = None
            if self._editor.floor is not None or not self._driver.follow(state):
                self._editor.move(as_name(state))
            self._empty = self._driver.settle()

    def jump(self, state: State) -> None:
        """The robot finds itself on this state. It is as `move`, but needs no transition."""
        self._update(self._editor.jump, as_name(state))

    def event(self, name: str) -> None:
        """Raise an event. It holds for one step of the run, while the robot stays where it is."""
        self._update(self._editor.event, str(name))

    def locate(self, x: float, y: float, level: str | None = None) -> None:
        """The robot has measured this pose, in metres. It is at the nearest place that it can drive on.

        The mission sees the labels between the last pose and this one. A pose far from any such place is an InputError.
        On a graph of several levels, the robot stays on its own unless `level` names another, or it takes a lift.
        """
        from buchi.dynamic.floor.windows import point_from

        self._update(self._editor.locate, point_from(x, y, "pose"), None if level is None else str(level))

    def route(self) -> list[list[float]]:
        """The way to the next goal as a few straight lines: their ends as ``[x, y]`` in metres, the goal last.

        The list is empty if there is no plan, or if the plan is to stay here.
        """
        with self._lock:
            route = self._session.route()
        if self._may_doubt_the_plan:
            self._warn_of_the_plan()
        return route

    def obstacle(self, name: str, place: State) -> None:
        """Put an obstacle at this point or rectangle, or move it there. The robot keeps its radius from it."""
        self._update(self._editor.put_obstacle, str(name), as_name(place))

    def clear(self, name: str) -> None:
        """Take an obstacle away, or all that a source has observed. Walls, blocks and other obstacles stay."""
        self._update(self._editor.clear, str(name))

    def observe(
        self,
        data: Any,
        *,
        width: int,
        resolution: float,
        origin: Sequence[float],
        source: str = "costmap",
        threshold: float = 100,
    ) -> None:
        """Take in a window of a costmap, as a nav_msgs/OccupancyGrid has it.

        `data` is a flat buffer or sequence, row by row upwards from `origin`, an ``(x, y)`` in metres. Cells from
        `threshold` up are obstacles. Lower ones clear what this `source` has reported there, and -1 changes nothing.
        """
        from buchi.dynamic.floor.windows import Window

        self._update(self._editor.observe, Window.of(data, width, resolution, origin, threshold), str(source))

    def set_mission(self, formula: Any) -> None:
        """Follow a new mission from here on, on the same edited model. The wishes stay, and begin afresh."""
        self._update(self._editor.set_mission, formula_text(formula))

    def apply(self, line: str) -> None:
        """One line of an edit script, such as ``"block 3,4; unblock 5,4"``, as one atomic update."""
        if "\n" in line.strip():
            raise InputError("one update is one line; join edits with `;`")
        self._update(lambda: "; ".join(self._editor.apply(parse_line(line))))

    def checkpoint(self, path: str | os.PathLike[str]) -> None:
        """Store all of the checker for `restore`. The file is replaced atomically, so a crash leaves the old one."""
        from buchi.report.writers.checkpoints import write_checkpoint

        with self._lock:
            write_checkpoint(self._session, os.fsdecode(path))

    def certificate(self, path: str | os.PathLike[str]) -> None:
        """Write a proof that the verdict is "empty", "holds" or "infeasible", for `validate`."""
        from buchi.dynamic.certificates import write_certificate

        with self._lock:
            doubts = write_certificate(self._session, os.fsdecode(path), Budget())
        for doubt in doubts:
            warn(doubt, stacklevel=2)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the edited model, atomically, in the format that the extension names."""
        from buchi.report.writers.saving import save

        with self._lock:
            losses = save(snapshot(self._editor), os.fsdecode(path), left_out(self._editor))
        for loss in losses:
            warn(loss, stacklevel=2)

    def _update(self, edit: Callable[..., str | None], *arguments: object) -> None:
        with self._lock:
            self._empty = None
            trackers = self._driver.trackers
            warning = edit(*arguments)
            if self._driver.trackers is not trackers:
                self._name_verdicts()
                warning = "; ".join(filter(None, [warning, *self._session.dead_end_warnings(only_goals=True)]))
            self._empty = self._driver.settle()
        if warning:
            warn(warning, stacklevel=3)

    def _goal_warnings(self) -> list[str]:
        is_mission = self._session.question.mission is not None
        robot = self._editor.robot
        # A goal that the radius has swallowed is the likeliest reason why a mission on a map fails from the start.
        of_map = robot.warnings if self._empty and robot and robot.grid and robot.grid.frame else []
        return of_map + self._session.dead_end_warnings(only_goals=not self._empty) if is_mission else []

    def _warn_of_the_plan(self) -> None:
        """A proof that the plan is optimal may fail to fit at any update."""
        self._may_doubt_the_plan = self._editor.options.optimal
        for warning in self._session.plan_warnings():
            self._may_doubt_the_plan = False
            warn(warning, stacklevel=3)

    def _settled(self) -> bool:
        if self._empty is None:
            self._empty = self._session.settle()
        return self._empty


def _ends(source: State | None, target: State | None, src: State | None, dst: State | None) -> tuple[str, str]:
    if src is dst is None and source is not None and target is not None:  # the usual case, in few steps
        return as_name(source), as_name(target)
    return as_name(_either("source", source, src)), as_name(_either("target", target, dst))


def _either(name: str, value: object, under_other_name: object) -> object:
    """Return an argument that has two names."""
    if (value is None) == (under_other_name is None):
        raise UsageError(f"the {name} is missing" if value is None else f"the {name} is given twice")
    return under_other_name if value is None else value
