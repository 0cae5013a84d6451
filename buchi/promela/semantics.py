"""The meaning of a program, one statement at a time and with no reduction."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from buchi.errors import InputError
from buchi.limits import Budget
from buchi.promela import ir
from buchi.promela.interpreter import CIRCULAR, DEEPEST_QUESTION, Failure, Interpreter, read
from buchi.promela.program import CLAIM_PID, Action, Kind, Location, Option, Proctype, Program
from buchi.promela.variables import LOCATION, PRIORITY, PROCESS_COUNT, PROCTYPE, WORD

BLOCKED_D_STEP = ir.Fault("d_step", "a statement inside a d_step blocks")


class Firing(NamedTuple):
    pid: int
    action: Action
    before: bytes
    after: bytes


class Move(NamedTuple):
    """One statement, or the two of a rendezvous. With a fault, the last of them fails."""

    firings: tuple[Firing, ...]
    fault: ir.Fault | None = None


class Configuration(NamedTuple):
    vector: bytes
    exclusive: int | None = None
    """The process that is inside an atomic sequence and can go on. Nothing observes such a configuration."""


class Semantics:
    def __init__(self, program: Program) -> None:
        self.program = program
        self._proctypes = list(program.with_claim())
        self._scratch = [variable for variable in program.forgotten if variable.hidden]

    def initial(self, file: str) -> Configuration:
        interpreter = self._view(bytes(self.program.frames[0]), CLAIM_PID)
        try:
            interpreter.perform(self.program.start)
        except Failure as failure:
            raise InputError(f"an initial value cannot be computed: {failure}", file) from None
        return Configuration(self._without_scratch(bytes(interpreter.vector)))

    def frame(self, pid: int) -> int:
        return self.program.claim_frame if pid == CLAIM_PID else self.program.frames[pid]

    def proctype(self, vector: bytes, pid: int) -> Proctype:
        return self._proctypes[vector[self.frame(pid) + PROCTYPE]]

    def location(self, vector: bytes, pid: int) -> Location:
        return self.proctype(vector, pid).locations[read(vector, self.frame(pid) + LOCATION, WORD)]

    def locations(self, vector: bytes) -> list[Location]:
        return [self.location(vector, pid) for pid in range(vector[PROCESS_COUNT])]

    def holds(self, condition: ir.Expression, vector: bytes) -> bool:
        return self._view(vector, CLAIM_PID).value(condition) != 0

    def moves(self, at: Configuration) -> list[Move]:
        """All that can happen next."""
        if at.exclusive is not None:
            return self.moves_of(at.vector, at.exclusive)
        pids = range(at.vector[PROCESS_COUNT])
        found = [move for pid in pids for move in self.moves_of(at.vector, pid)]
        if found or "timeout" not in self.program.features:
            return found
        return [move for pid in pids for move in self.moves_of(at.vector, pid, timeout=True)]

    def after(self, move: Move) -> Configuration:
        pid, action, _, vector = move.firings[-1]
        if action.keeps_control and self.moves_of(vector, pid):
            return Configuration(vector, pid)
        return Configuration(self._without_scratch(vector))

    def moves_of(self, vector: bytes, pid: int, timeout: bool = False) -> list[Move]:
        """The moves that one process, or the claim, can begin."""
        location = self.location(vector, pid)
        if not location.in_d_step and self._is_outranked(vector, pid, timeout):
            return []
        view = self._view(vector, pid, timeout)
        moves = self._take([option for option in location.options if option.action.kind is not Kind.RECEIVE], view, ())
        if location.in_d_step and not moves:
            return [Move((Firing(pid, location.actions[0], vector, vector),), BLOCKED_D_STEP)]
        return moves

    def claim_results(self, vector: bytes) -> tuple[list[tuple[bytes, int]], bool]:
        """The states after each whole step of the claim, with its marks; and whether some step fails."""
        marks = {option.action: option.marks for option in self.location(vector, CLAIM_PID).options}
        stack = [(move, marks[move.firings[0].action]) for move in self.moves_of(vector, CLAIM_PID)]
        results, fails, seen = [], False, set()
        while stack:
            move, mark = stack.pop()
            _, action, _, after = move.firings[0]
            if move.fault:
                fails = True
            elif not action.keeps_control:
                results.append((after, mark))
            elif (after, mark) not in seen:
                seen.add((after, mark))
                stack += [(onward, mark) for onward in self.moves_of(after, CLAIM_PID)]
        return results, fails

    def endless_movers(self, start: Configuration, pid: int, budget: Budget) -> frozenset[int] | None:
        """Who takes part, if a process can begin a step that never leaves its atomic sequence."""
        on_path = {start: False}
        stack = [(start, iter([move for move in self.moves(start) if move.firings[0].pid == pid]))]
        while stack:
            budget.check()
            move = next(stack[-1][1], None)
            if move is None:
                on_path[stack.pop()[0]] = False
            elif not move.fault and (at := self.after(move)).exclusive is not None:
                if on_path.get(at):
                    return frozenset({pid, *(one.exclusive for one, _ in stack if one.exclusive is not None)})
                if at not in on_path:
                    on_path[at] = True
                    stack.append((at, iter(self.moves(at))))
        return None

    def _take(self, options: list[Option], view: Interpreter, earlier: tuple[Firing, ...]) -> list[Move]:
        moves: list[Move] = []
        taken: Option | None = None
        for option in options:
            if taken and (
                option.level != taken.level or option.action.kind is Kind.ELSE or option.group == taken.group
            ):
                continue
            if found := list(self._try(option.action, view, earlier)):
                moves += found
                taken = option
        return moves

    def _try(self, action: Action, view: Interpreter, earlier: tuple[Firing, ...]) -> Iterator[Move]:
        pid, state = view.bound[ir.PID], bytes(view.vector)
        before = earlier[-1].after if earlier else state
        try:
            if not self._allows(action, view):
                return
            worker = self._view(before, pid, bool(view.bound[ir.TIMEOUT]))
            worker.offered = dict(view.offered)
            worker.perform(action.effects)
        except Failure as failure:
            yield Move((*earlier, Firing(pid, action, before, before)), failure.fault)
            return
        where = self.frame(pid) + LOCATION
        worker.vector[where : where + WORD.size] = action.target.number.to_bytes(WORD.size, "little")
        after = bytes(worker.vector[: self.program.frames[worker.vector[PROCESS_COUNT]]])
        firings = (*earlier, Firing(pid, action, before, after))
        if action.kind is not Kind.SEND:
            yield Move(firings)
            return
        for other, location in enumerate(self.locations(state)):
            receives = [option for option in location.options if option.action.kind is Kind.RECEIVE]
            if receives and other != pid and not location.in_d_step:
                receiver = self._view(state, other, bool(view.bound[ir.TIMEOUT]))
                receiver.offered = worker.offered
                yield from self._take(receives, receiver, firings)

    def _allows(self, action: Action, view: Interpreter) -> bool:
        vector, pid = bytes(view.vector), view.bound[ir.PID]
        provided = ir.TRUE if self.location(vector, pid).in_d_step else self.proctype(vector, pid).provided
        return bool(view.value(provided) and view.value(action.guard))

    def _view(self, vector: bytes, pid: int, timeout: bool = False, depth: int = 0) -> Interpreter:
        def is_enabled(other: int) -> bool:
            return self._is_enabled(bytes(view.vector), other, timeout, depth)

        view = Interpreter(bytearray(vector), pid, self.frame(pid), is_enabled)
        view.bound[ir.TIMEOUT] = int(timeout)
        return view

    def _is_enabled(self, vector: bytes, pid: int, timeout: bool, depth: int) -> bool:
        if not 0 <= pid < vector[PROCESS_COUNT]:
            return False
        if depth == DEEPEST_QUESTION:
            raise Failure(CIRCULAR)
        view = self._view(vector, pid, timeout, depth + 1)
        actions = [action for action in self.location(vector, pid).actions if action.kind is not Kind.RECEIVE]
        try:
            return any(self._allows(action, view) for action in actions)
        except Failure:
            return True  # it can run, and fail

    def _is_outranked(self, vector: bytes, pid: int, timeout: bool) -> bool:
        if "priority" not in self.program.features or pid == CLAIM_PID:
            return False
        own = vector[self.frame(pid) + PRIORITY]
        higher = (other for other in range(vector[PROCESS_COUNT]) if vector[self.frame(other) + PRIORITY] > own)
        return any(self._is_enabled(vector, other, timeout, 0) for other in higher)

    def _without_scratch(self, vector: bytes) -> bytes:
        for variable in self._scratch:
            vector = vector[: variable.offset] + bytes(variable.size) + vector[variable.offset + variable.size :]
        return vector
