"""A run as the steps that users see: one for each statement, and each of a bounded size."""

from __future__ import annotations

from itertools import islice
from typing import Any

from buchi.automata.lasso import Lasso, Step
from buchi.base.limits import Budget
from buchi.parsers.promela.tokens import Token
from buchi.promela.program.layout import CLAIM_PID, Kind
from buchi.promela.replay.messages import Messages
from buchi.promela.replay.naming import LONGEST_STATE, LONGEST_STATEMENT, MOST_CHANGES, VariableNames, shortened
from buchi.promela.replay.printing import output_of
from buchi.promela.replay.repetition import Link
from buchi.promela.replay.retracing import DEADLOCK, Run
from buchi.promela.replay.semantics import Firing, Semantics

STUTTER_TEXT = "(no process can move)"
UNFINISHED_TRACE = "no process can move, and the trace assertion is neither at its end nor at an end label"
ENDLESS_TEXT = "(stays inside an atomic sequence for ever)"


class Narrator:
    def __init__(self, semantics: Semantics, budget: Budget) -> None:
        self._semantics = semantics
        self._names = VariableNames(semantics.program, semantics)
        self._messages = Messages(semantics, self._names)
        self._budget = budget

    def lasso(self, run: Run) -> Lasso:
        prefix, cycle = self._all_steps(run.prefix, 0, run), self._all_steps(run.cycle, len(run.prefix), run)
        if run.fault is None:
            return Lasso(prefix, cycle)
        vector = run.prefix[-1].at.vector
        if run.fault is DEADLOCK:
            prefix[-1] = self.deadlock(vector)
        elif (move := run.prefix[-1].move) and move.firings[0].pid == CLAIM_PID:
            last = move.firings[0].action
            where = {"process": "never", "file": last.at.file, "line": last.at.line} if last.at.line else {}
            text = shortened(last.text, LONGEST_STATEMENT) if where else "(the property fails)"
            prefix.append(self._remark(vector, text, where | {"cause": shortened(run.fault.cause, LONGEST_STATE)}))
        return Lasso(prefix, [], violation=run.fault.violation)

    def steps(self, link: Link) -> list[Step]:
        """The steps of the run's next link, with the messages that they send and receive."""
        steps = self.preview(link)
        if link.move:
            for step, message in zip(steps, self._messages.of(link.move), strict=True):
                step.details = {**(step.details or {}), **message}
        return steps

    def preview(self, link: Link) -> list[Step]:
        """The steps of any link of the processes, whether the run takes it or not."""
        at, move = link
        if move is None:
            return [self._remark(at.vector, ENDLESS_TEXT if self._semantics.moves(at) else STUTTER_TEXT, {})]
        steps = [self._step(one, at.exclusive is not None or one.action.kind is Kind.RECEIVE) for one in move.firings]
        extra = {"output": output_of(self._semantics, move), "cause": move.fault.cause if move.fault else ""}
        shown = {key: shortened(text, LONGEST_STATE) for key, text in extra.items() if text}
        steps[-1].details = {**(steps[-1].details or {}), **shown}
        return steps

    def deadlock(self, vector: bytes) -> Step:
        locations = enumerate(self._semantics.locations(vector))
        stuck = [self._actor(vector, pid, location.at) for pid, location in locations if not location.valid_end]
        cause = DEADLOCK.cause if stuck else UNFINISHED_TRACE
        return self._remark(vector, STUTTER_TEXT, {"blocked": stuck, "cause": cause})

    def _all_steps(self, links: list[Link], first: int, run: Run) -> list[Step]:
        steps = []
        for number, link in enumerate(links, first):
            self._budget.check()
            at, move = link
            if move is None and (pid := run.endless.get(number)) is not None:
                location = self._semantics.location(at.vector, pid)
                steps.append(self._remark(at.vector, ENDLESS_TEXT, self._actor(at.vector, pid, location.at)))
            elif move is None or move.firings[0].pid != CLAIM_PID:
                steps += self.steps(link)
        return steps

    def _step(self, firing: Firing, is_atomic: bool) -> Step:
        pid, action, before, after = firing
        state, details = self._state(before), self._actor(before, pid, action.at)
        changes = self._names.changes(before, after)
        details["statement"] = text = shortened(action.text, LONGEST_STATEMENT)
        details["changes"] = {
            name: shortened(value, LONGEST_STATE) for name, value in islice(changes.items(), MOST_CHANGES)
        }
        if len(changes) > MOST_CHANGES:
            details["more_changes"] = len(changes) - MOST_CHANGES
        if is_atomic:
            details["atomic"] = True
        return Step(state, f"{details['process']}[{pid}]: {text}", (), details)

    def _state(self, vector: bytes) -> str:
        return shortened(self._names.state(vector), LONGEST_STATE)

    def _actor(self, vector: bytes, pid: int, at: Token) -> dict[str, Any]:
        return {"process": self._semantics.proctype(vector, pid).name, "pid": pid, "file": at.file, "line": at.line}

    def _remark(self, vector: bytes, text: str, details: dict[str, Any]) -> Step:
        """A step in which no statement of a process runs."""
        nobody: dict[str, Any] = dict.fromkeys(("process", "pid", "file", "line"))
        return Step(self._state(vector), text, details=nobody | {"statement": text, "changes": {}} | details)
