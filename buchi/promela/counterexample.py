"""Turns a path of the compiled search into statements, by finding each of its steps again in the interpreter.

The search may have merged steps and forgotten dead variables. The run that comes out has done neither.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

from buchi.automata.lasso import Lasso, Step
from buchi.emptiness.witness import Path
from buchi.errors import BuchiError
from buchi.parsers.promela.tokens import Token
from buchi.promela import ir
from buchi.promela.naming import Names
from buchi.promela.program import CLAIM_PID, Kind
from buchi.promela.rules import NOBODY, Tag
from buchi.promela.semantics import Configuration, Firing, Move, Semantics
from buchi.promela.space import ProgramSpace

DEADLOCK = ir.Fault("deadlock", "no process can move, and not all are at a valid end")
STUTTER_TEXT = "(no process can move)"
ENDLESS_TEXT = "(stays inside an atomic sequence for ever)"


class _Trail(NamedTuple):
    """Moves, last first, and the processes that made them."""

    move: Move | None = None
    earlier: _Trail | None = None
    movers: frozenset[int] = frozenset()

    def moves(self) -> list[Move]:
        found = []
        trail: _Trail | None = self
        while trail and trail.move:
            found.append(trail.move)
            trail = trail.earlier
        return found[::-1]


class Retracer:
    def __init__(self, space: ProgramSpace, semantics: Semantics, start: Configuration) -> None:
        self._space = space
        self._semantics = semantics
        self._program = semantics.program
        self._names = Names(semantics.program, semantics)
        self._vector = start.vector

    def lasso(self, path: Path) -> Lasso:
        prefix: list[Step] = []
        for state, position in path.prefix:
            target, tag, _ = self._space.edges(state)[position]
            if self._space.vector(target) is None:
                return self._ending(prefix, state, Tag.of(tag).first)
            prefix += self._steps(state, position)
        # Dead variables may differ after one round of the cycle; they settle within a few.
        starts: dict[bytes, int] = {}
        while self._vector not in starts:
            starts[self._vector] = len(prefix)
            for state, position in path.cycle:
                prefix += self._steps(state, position)
        return Lasso(prefix[: starts[self._vector]], prefix[starts[self._vector] :])

    def _steps(self, state: int, position: int) -> list[Step]:
        target, number, _ = self._space.edges(state)[position]
        tag, goal = Tag.of(number), self._essence(self._space.vector(target) or b"")
        if tag.first == NOBODY:
            return [self._remark(STUTTER_TEXT)]
        if tag.endless:
            location = self._semantics.location(self._vector, tag.first)
            return [self._remark(ENDLESS_TEXT, self._actor(self._vector, tag.first, location.at))]

        def arrives(trail: _Trail, at: Configuration | None) -> bool:
            return bool(
                at and at.exclusive is None and tag.has_movers(trail.movers) and self._essence(at.vector) == goal
            )

        moves = self._find(self._starts(state), tag.first, arrives)
        self._vector = self._without_claim(self._semantics.after(moves[-1]).vector)
        return self._described(moves)

    def _ending(self, prefix: list[Step], state: int, culprit: int) -> Lasso:
        fault = DEADLOCK
        if culprit == NOBODY:
            stuck = [
                self._actor(self._vector, pid, location.at)
                for pid, location in enumerate(self._semantics.locations(self._vector))
                if not location.valid_end
            ]
            steps = [self._remark(STUTTER_TEXT, {"blocked": stuck})]
        else:
            starts = [self._with_claim_of(state)] if culprit == CLAIM_PID else self._starts(state)
            moves = self._find(starts, culprit, lambda _, at: at is None)
            steps, fault = self._described(moves), moves[-1].fault or fault
            if culprit == CLAIM_PID:
                last = moves[-1].firings[-1].action
                place = {"process": "never", "file": last.at.file, "line": last.at.line} if last.at.line else {}
                steps = [self._remark(last.text if place else "(the property fails)", place)]
        steps[-1].details = {**(steps[-1].details or {}), "cause": fault.cause}
        return Lasso(prefix + steps, [], violation=fault.violation)

    def _find(
        self, starts: list[bytes], first: int, arrives: Callable[[_Trail, Configuration | None], bool]
    ) -> list[Move]:
        """The moves of one step of the search. A move that fails leads to None."""
        semantics = self._semantics
        stack = [(_Trail(), move) for start in starts for move in self._opening(start, first)][::-1]
        seen = set()
        while stack:
            earlier, move = stack.pop()
            trail = _Trail(move, earlier, earlier.movers | {firing.pid for firing in move.firings})
            at = None if move.fault else semantics.after(move)
            if arrives(trail, at):
                return trail.moves()
            if at and (at, trail.movers) not in seen:
                seen.add((at, trail.movers))
                stack += [(trail, onward) for onward in self._onward(at, trail.movers)][::-1]
        raise BuchiError(
            "internal error: the interpreter cannot repeat a step of the compiled model; please report this"
        )

    def _opening(self, vector: bytes, pid: int) -> list[Move]:
        if pid == CLAIM_PID:
            return self._semantics.moves_of(vector, pid)
        return self._semantics.moves_of(vector, pid) or [
            move for move in self._semantics.moves(Configuration(vector)) if move.firings[0].pid == pid
        ]

    def _onward(self, at: Configuration, movers: frozenset[int]) -> Iterator[Move]:
        if at.exclusive is not None:
            yield from self._semantics.moves(at)
            return
        for pid, location in enumerate(self._semantics.locations(at.vector)):
            if location.eager and pid in movers:
                yield from self._semantics.moves_of(at.vector, pid)

    def _starts(self, state: int) -> list[bytes]:
        """The vectors that the processes may start from, once the claim has moved: it may assign to globals."""
        if not self._program.claim_writes:
            return [self._vector]
        return [vector for vector, _ in self._semantics.claim_results(self._with_claim_of(state))[0]]

    def _with_claim_of(self, state: int) -> bytes:
        start, end = self._program.claim_frame, self._program.frames[0]
        return self._vector[:start] + (self._space.vector(state) or b"")[start:end] + self._vector[end:]

    def _without_claim(self, vector: bytes) -> bytes:
        start, end = self._program.claim_frame, self._program.frames[0]
        return vector[:start] + self._vector[start:end] + vector[end:]

    def _essence(self, vector: bytes) -> bytes:
        """What is left of a state without its claim and its dead variables."""
        essence = bytearray(self._without_claim(vector))
        spans = [(variable.offset, variable.size) for variable in self._program.forgotten]
        for pid, location in enumerate(self._semantics.locations(vector)):
            spans += [(self._program.frames[pid] + variable.offset, variable.size) for variable in location.dead]
        for start, size in spans:
            essence[start : start + size] = bytes(size)
        return bytes(essence)

    def _described(self, moves: list[Move]) -> list[Step]:
        steps = []
        is_atomic = False
        for move in moves:
            for firing in move.firings:
                steps.append(self._step(firing, is_atomic or firing.action.kind is Kind.RECEIVE))
            is_atomic = not move.fault and self._semantics.after(move).exclusive is not None
        return steps

    def _step(self, firing: Firing, is_atomic: bool) -> Step:
        pid, action, before, after = firing
        details = self._actor(before, pid, action.at)
        details |= {"statement": action.text, "changes": self._names.changes(before, after)}
        label = f"{details['process']}[{pid}]: {action.text}"
        return Step(self._names.state(before), label, details=details | ({"atomic": True} if is_atomic else {}))

    def _actor(self, vector: bytes, pid: int, at: Token) -> dict[str, Any]:
        return {"process": self._semantics.proctype(vector, pid).name, "pid": pid, "file": at.file, "line": at.line}

    def _remark(self, text: str, details: dict[str, Any] | None = None) -> Step:
        """A step in which no statement of a process runs."""
        nobody: dict[str, Any] = dict.fromkeys(("process", "pid", "file", "line"))
        nobody |= {"statement": text, "changes": {}}
        return Step(self._names.state(self._vector), text, details=nobody | (details or {}))
