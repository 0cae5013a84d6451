"""One run of a program in the interpreter: chosen at random, chosen by a person, or saved earlier."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from itertools import accumulate, chain, cycle
from random import Random

from buchi.automata.lasso import Step
from buchi.base.limits import Budget
from buchi.promela.lower.preparation import Prepared
from buchi.promela.program.layout import PROCESS_COUNT
from buchi.promela.replay.counterexample import Narrator
from buchi.promela.replay.printing import output_of
from buchi.promela.replay.repetition import Link
from buchi.promela.replay.retracing import DEADLOCK
from buchi.promela.replay.semantics import Configuration, Move, Semantics

Chooser = Callable[[list[list[Step]]], int | None]
"""Given the steps of each move that is possible, it returns the index of one, or None to stop."""


class Simulator:
    """Each way to run yields links. Afterwards `ending` says why the run is over, and `violation` what went wrong."""

    def __init__(self, prepared: Prepared, most_steps: int | None, budget: Budget) -> None:
        self._semantics = Semantics(prepared.program)
        self._narrator = Narrator(self._semantics, budget)
        self._most_steps, self._budget = most_steps, budget
        self._at = self._semantics.initial(prepared.file)
        self._last: Link | None = None
        self.length = 0
        self.ending = "stopped"
        self.violation: str | None = None

    def at_random(self, seed: int) -> Iterator[Link]:
        """As in Spin, a process is drawn from those that can move, and then one of its moves."""
        draw = Random(seed).random  # the one method whose numbers stay the same in every version of Python

        def choose(at: Configuration) -> Move | None:
            pids = list(range(at.vector[PROCESS_COUNT])) if at.exclusive is None else []
            moves: list[Move] = []
            while pids and not moves:
                moves = self._semantics.moves_of(at.vector, pids.pop(int(draw() * len(pids))))
            moves = moves or self._semantics.moves(at)
            return moves[int(draw() * len(moves))] if moves else None

        return self._run(choose)

    def as_chosen(self, chooser: Chooser) -> Iterator[Link]:
        """The chooser is asked only where there is more than one move."""

        def choose(at: Configuration) -> Move | None:
            moves = self._semantics.moves(at)
            if len(moves) <= 1:
                return moves[0] if moves else None
            chosen = chooser([self._narrator.preview(Link(at, move)) for move in moves])
            return None if chosen is None else moves[chosen]

        return self._run(choose)

    def as_saved(self, links: Sequence[Link], loop_start: int | None) -> Iterator[Link]:
        """Follow the links. Under a limit on steps, those from the step `loop_start` on repeat up to the limit."""
        lap: Sequence[Link] = ()
        if loop_start is not None and self._most_steps is not None:
            lap = links[[0, *accumulate(_length_of([link]) for link in links)].index(loop_start) :]
        for _, saved in chain(links, cycle(lap) if any(link.move for link in lap) else ()):
            if self._is_too_long(saved):
                self.ending = "steps" if self.length < _length_of(links) else "saved"
                return
            # A later lap may have other values in variables that are only counted or printed.
            yield self._take(saved and self._again(saved))
        self.ending = "saved"

    def output(self, link: Link) -> str:
        return output_of(self._semantics, link.move) if link.move else ""

    def steps(self, link: Link) -> list[Step]:
        """Describe a link. Messages get their numbers here, so call this for every link or for none."""
        return self._narrator.steps(link)

    def last_step(self) -> Step | None:
        """The step that fails, or a remark on the deadlock, with its cause; None if the run has ended in neither."""
        if self._last and self._last.move and self._last.move.fault:
            return self._narrator.preview(self._last)[-1]
        return self._narrator.deadlock(self._at.vector) if self.violation == DEADLOCK.violation else None

    def _run(self, choose: Callable[[Configuration], Move | None]) -> Iterator[Link]:
        while self.length != self._most_steps and (move := choose(self._at)):
            if self._is_too_long(move):
                self.ending = "steps"
                return
            yield self._take(move)
            if move.fault:
                self.ending, self.violation = "violation", move.fault.violation
                return
        if self._semantics.moves(self._at):
            self.ending = "steps" if self.length == self._most_steps else "stopped"
        elif self._semantics.is_deadlock(self._at):
            self.ending, self.violation = "violation", DEADLOCK.violation
        else:
            self.ending = "end"

    def _is_too_long(self, move: Move | None) -> bool:
        return self._most_steps is not None and self.length + _length_of([Link(self._at, move)]) > self._most_steps

    def _take(self, move: Move | None) -> Link:
        self._budget.check()
        self._last = Link(self._at, move)
        self.length += _length_of([self._last])
        if move and not move.fault:
            self._at = self._semantics.after(move)
        return self._last

    def _again(self, saved: Move) -> Move:
        if saved.firings[0].before == self._at.vector:
            return saved
        moves = self._semantics.moves_begun_by(self._at, saved.firings[0].pid)
        return next(move for move in moves if _statements_of(move) == _statements_of(saved))


def _statements_of(move: Move) -> list[tuple[object, ...]]:
    """The same for a move of another lowering of the model, whose actions are other objects."""
    return [
        (pid, action.at.line, action.at.column, action.text, action.target.number) for pid, action, _, _ in move.firings
    ]


def _length_of(links: Sequence[Link]) -> int:
    return sum(len(link.move.firings) if link.move else 1 for link in links)
