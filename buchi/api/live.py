"""`DynamicChecker`."""

from __future__ import annotations

import os
import threading
from collections.abc import Callable, Iterable
from typing import Any
from warnings import warn

from buchi.adapters.names import as_name
from buchi.api.arguments import as_model, as_question
from buchi.automata.lasso import Lasso
from buchi.base.errors import InputError, UsageError
from buchi.base.limits import Budget
from buchi.checking.files import with_never_loaded
from buchi.dynamic.session import Session
from buchi.dynamic.snapshot import snapshot
from buchi.parsers.edits import parse_line
from buchi.parsers.weights import parse_weight

State = str | int | tuple[int, int]


class DynamicChecker:
    """Keeps the verdict of one question up to date while the model is edited.

    The checker edits its own copy of the model. An edit that changes nothing gives a UserWarning;
    one that is wrong raises InputError and leaves the model as it was. Threads take turns.

    Parameters
    ----------
    model, ltl, mission, never, claim, free
        As for `check`. Of a model's own properties, the first is followed unless `claim` names another.
    engine : {"auto", "resume", "resume-lazy", "scratch"}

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
    """

    def __init__(
        self,
        model: Any,
        *,
        ltl: Any = None,
        mission: Any = None,
        never: Any = None,
        claim: str | None = None,
        free: bool = False,
        engine: str = "auto",
    ) -> None:
        budget = Budget()
        question = with_never_loaded(as_question(ltl, mission, never, claim, free=free), None, budget)
        self._session = Session(as_model(model), question, engine, budget)
        self._editor = self._session.editor
        self._lock = threading.Lock()
        self._empty: bool | None = self._session.settle()
        for note in (*self._session.notes, *self._session.vacuity_warnings()):
            warn(note, stacklevel=2)

    @property
    def empty(self) -> bool:
        """Does the searched automaton accept nothing, as the model is now?"""
        if self._empty is None:  # an update was interrupted, or another thread is in the middle of one
            with self._lock:
                return self._settled()
        return self._empty

    @property
    def verdict(self) -> str:
        """The same in the question's terms, such as "feasible"."""
        return self._session.question.verdict(self.empty)

    def lasso(self) -> Lasso | None:
        """A plan or counterexample for the model as it is now, or None if there is none."""
        with self._lock:
            self._settled()
            return self._session.lasso()

    def add_edge(
        self, source: State, target: State, label: str | None = None, marks: Iterable[int] = (), weight: float = 1
    ) -> None:
        """Add a transition; a new name makes a new state. `label` is a formula over proposition names."""
        numbers = tuple(marks)
        if not all(isinstance(mark, int) for mark in numbers):
            raise UsageError(f"marks are the numbers of acceptance sets, not {marks!r}")
        weight = 1 if weight == 1 else parse_weight(str(weight))
        self._update(self._editor.add_edge, as_name(source), as_name(target), label, numbers, weight)

    def remove_edge(self, source: State, target: State, label: str | None = None) -> None:
        """Remove the transitions from source to target, or only those with an equivalent label."""
        self._update(self._editor.remove_edge, as_name(source), as_name(target), label)

    def block(self, state: State) -> None:
        """Switch off all transitions into and out of a state."""
        self._update(self._editor.set_blocked, as_name(state), True)

    def unblock(self, state: State) -> None:
        """Switch them on again; on a grid, this also opens a wall."""
        self._update(self._editor.set_blocked, as_name(state), False)

    def add_label(self, state: State, proposition: str) -> None:
        """Make a proposition true in a state of a robot model."""
        self._update(self._editor.set_label, as_name(state), str(proposition), True)

    def remove_label(self, state: State, proposition: str) -> None:
        """Make a proposition false in a state of a robot model."""
        self._update(self._editor.set_label, as_name(state), str(proposition), False)

    def accept(self, state: State) -> None:
        """Make a state of a Büchi automaton accepting."""
        self._update(self._editor.set_accepting, as_name(state), True)

    def reject(self, state: State) -> None:
        """Make a state of a Büchi automaton not accepting."""
        self._update(self._editor.set_accepting, as_name(state), False)

    def start(self, state: State) -> None:
        """Make this the only initial state; the property starts afresh there."""
        self._update(self._editor.start, as_name(state))

    def move(self, state: State) -> None:
        """The robot took a transition to this state; the property keeps its progress."""
        self._update(self._editor.move, as_name(state))

    def apply(self, line: str) -> None:
        """One line of an edit script, such as ``"block 3,4; unblock 5,4"``, as one atomic update."""
        if "\n" in line.strip():
            raise InputError("one update is one line; join edits with `;`")
        self._update(lambda: "; ".join(self._editor.apply(parse_line(line))))

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the edited model, atomically, in the format that the extension names."""
        from buchi.report.writers.saving import save

        with self._lock:
            losses = save(snapshot(self._editor), os.fsdecode(path), self._editor.has_progressed)
        for loss in losses:
            warn(loss, stacklevel=2)

    def _update(self, edit: Callable[..., str | None], *arguments: object) -> None:
        with self._lock:
            self._empty = None
            warning = edit(*arguments)
            self._empty = self._session.settle()
        if warning:
            warn(warning, stacklevel=3)

    def _settled(self) -> bool:
        if self._empty is None:
            self._empty = self._session.settle()
        return self._empty
