"""Turns a path of the compiled search into statements, by finding each of its steps again in the interpreter.

The search may have merged steps and forgotten dead variables. The run that comes out has done neither.
"""

from __future__ import annotations

from collections.abc import Callable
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
from buchi.promela.variables import PROCESS_COUNT

DEADLOCK = ir.Fault("deadlock", "no process can move, and not all are at a valid end")
STUTTER_TEXT = "(no process can move)"
ENDLESS_TEXT = "(stays inside an atomic sequence for ever)"


class _Trail(NamedTuple):
    """A move, where it leads (None if it fails), the moves before it, and the processes that made them all."""

    move: Move
    at: Configuration | None
    earlier: _Trail | None
    movers: frozenset[int]


class Retracer:
    def __init__(self, space: ProgramSpace, semantics: Semantics, start: Configuration) -> None:
        self._space = space
        self._semantics = semantics
        self._program = semantics.program
        self._names = Names(semantics.program, semantics)
        self._vector = start.vector
        program = self._program
        self._ignored = [(variable.offset, variable.size) for variable in program.forgotten]
        self._ignored.append((program.claim_frame, program.frames[0] - program.claim_frame))

    def lasso(self, path: Path) -> Lasso:
        prefix: list[Step] = []
        for state, position in path.prefix:
            target, tag, _ = self._space.edges(state)[position]
            if (vector := self._space.vector(target)) is None:
                return self._ending(prefix, state, Tag.of(tag).first)
            prefix += self._steps(state, Tag.of(tag), vector)
        # Dead variables may differ after one round of the cycle; they settle within a few.
        starts: dict[bytes, int] = {}
        while self._vector not in starts:
            starts[self._vector] = len(prefix)
            for state, position in path.cycle:
                target, tag, _ = self._space.edges(state)[position]
                prefix += self._steps(state, Tag.of(tag), self._space.vector(target) or b"")
        return Lasso(prefix[: starts[self._vector]], prefix[starts[self._vector] :])

    def _steps(self, state: int, tag: Tag, target: bytes) -> list[Step]:
        if tag.first == NOBODY:
            return [self._remark(STUTTER_TEXT)]
        if tag.endless:
            location = self._semantics.location(self._vector, tag.first)
            return [self._remark(ENDLESS_TEXT, self._actor(self._vector, tag.first, location.at))]

        def arrives(trail: _Trail) -> bool:
            at = trail.at
            return bool(
                at and at.exclusive is None and self._is_like(at.vector, target) and tag.has_movers(trail.movers)
            )

        trail = self._find(self._starts(state), tag.first, arrives)
        assert trail.at
        self._vector = self._without_claim(trail.at.vector)
        return self._described(trail)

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
            trail = self._find(starts, culprit, lambda trail: trail.at is None)
            steps, fault = self._described(trail), trail.move.fault or fault
            if culprit == CLAIM_PID:
                last = trail.move.firings[-1].action
                place = {"process": "never", "file": last.at.file, "line": last.at.line} if last.at.line else {}
                steps = [self._remark(last.text if place else "(the property fails)", place)]
        steps[-1].details = {**(steps[-1].details or {}), "cause": fault.cause}
        return Lasso(prefix + steps, [], violation=fault.violation)

    def _find(self, starts: list[bytes], first: int, arrives: Callable[[_Trail], bool]) -> _Trail:
        """The moves of one step of the search."""
        stack: list[tuple[_Trail | None, Move]] = []
        for start in starts:
            stack += [(None, move) for move in reversed(self._opening(start, first))]
        seen = set()
        while stack:
            earlier, move = stack.pop()
            movers = frozenset((move.firings[0].pid, move.firings[-1].pid, *(earlier.movers if earlier else ())))
            trail = _Trail(move, None if move.fault else self._semantics.after(move), earlier, movers)
            if arrives(trail):
                return trail
            if trail.at and (trail.at, movers) not in seen:
                seen.add((trail.at, movers))
                stack += [(trail, onward) for onward in reversed(self._onward(trail.at, movers))]
        raise BuchiError(
            "internal error: the interpreter cannot repeat a step of the compiled model; please report this"
        )

    def _opening(self, vector: bytes, pid: int) -> list[Move]:
        if pid == CLAIM_PID:
            return self._semantics.moves_of(vector, pid)
        return self._semantics.moves_of(vector, pid) or [
            move for move in self._semantics.moves(Configuration(vector)) if move.firings[0].pid == pid
        ]

    def _onward(self, at: Configuration, movers: frozenset[int]) -> list[Move]:
        if at.exclusive is not None:
            return self._semantics.moves(at)
        live = [pid for pid in sorted(movers) if pid < at.vector[PROCESS_COUNT]]
        eager = [pid for pid in live if self._semantics.location(at.vector, pid).eager]
        return [move for pid in eager for move in self._semantics.moves_of(at.vector, pid)]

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

    def _is_like(self, vector: bytes, stored: bytes) -> bool:
        """Are two states the same but for the claim and for dead variables?"""
        if vector == stored or len(vector) != len(stored):
            return vector == stored
        spans = self._ignored[:]
        for pid, location in enumerate(self._semantics.locations(vector)):
            spans += [(self._program.frames[pid] + variable.offset, variable.size) for variable in location.dead]
        patched = bytearray(vector)
        for start, size in spans:
            patched[start : start + size] = stored[start : start + size]
        return patched == stored

    def _described(self, last: _Trail) -> list[Step]:
        firings = []
        trail: _Trail | None = last
        while trail:
            is_atomic = bool(trail.earlier and trail.earlier.at and trail.earlier.at.exclusive is not None)
            firings += [(one, is_atomic or one.action.kind is Kind.RECEIVE) for one in reversed(trail.move.firings)]
            trail = trail.earlier
        return [self._step(*firing) for firing in reversed(firings)]

    def _step(self, firing: Firing, is_atomic: bool) -> Step:
        pid, action, before, after = firing
        state, details = self._names.state(before), self._actor(before, pid, action.at)
        details["statement"], details["changes"] = action.text, self._names.changes(before, after)
        if is_atomic:
            details["atomic"] = True
        return Step(state, f"{details['process']}[{pid}]: {action.text}", (), details)

    def _actor(self, vector: bytes, pid: int, at: Token) -> dict[str, Any]:
        return {"process": self._semantics.proctype(vector, pid).name, "pid": pid, "file": at.file, "line": at.line}

    def _remark(self, text: str, details: dict[str, Any] | None = None) -> Step:
        """A step in which no statement of a process runs."""
        nobody: dict[str, Any] = dict.fromkeys(("process", "pid", "file", "line"))
        nobody |= {"statement": text, "changes": {}}
        return Step(self._names.state(self._vector), text, details=nobody | (details or {}))
