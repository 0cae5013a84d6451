"""Run an edit script, line by line, and keep count of how the updates went."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from math import ceil, log
from time import perf_counter
from typing import Any, NamedTuple

from buchi.base.errors import InputError, LimitReached, reason_of
from buchi.dynamic.session import Session
from buchi.parsers.edits import parse_line
from buchi.problems.reasons.why import Why

EFFORTS = ("constant", "mended", "searched")
# Times are counted in buckets this wide, so that a stream without end needs no more memory.
BUCKET_RATIO = 1.02


class Update(NamedTuple):
    step: int
    line: int
    text: str
    verdict: str
    empty: bool | None = None
    flipped: bool = False
    warnings: tuple[str, ...] = ()
    reason: str | None = None
    error: InputError | None = None
    next: str | None = None
    done: bool = False
    dropped: list[str] | None = None
    """None if there are no wishes."""
    why: Why | None = None


class Replay:
    def __init__(
        self,
        session: Session,
        setup_seconds: float,
        drives: bool = False,
        explain: Callable[[bool], Why | None] | None = None,
    ) -> None:
        """With `drives`, each update of a mission also says where to go next.

        `explain` gives the reason for an infeasible update; it is told whether the one before was infeasible too.
        """
        self._explain = explain
        self._dropped: list[str] | None = None
        self._drives = drives
        self._told: set[str] = set()
        self._next: str | None = None
        self._done = False
        self._step = 0
        self.session = session
        self._setup_seconds = setup_seconds
        self._last_empty: bool | None = None
        self._counts: Counter[str] = Counter()
        self._buckets: Counter[int] = Counter()
        self._seconds = self._worst = 0.0

    def updates(self, lines: Iterable[str], file: str) -> Iterator[Update]:
        """Step 0 for the model as loaded, then one for each line that has edits, rejected or not."""
        yield self.begin()
        for number, line in enumerate(lines, 1):
            if update := self.after_line(line, file, number):
                yield update

    def begin(self) -> Update:
        started = perf_counter()
        empty, reason = self._settle()
        self._setup_seconds += perf_counter() - started
        return self._update(0, "", empty, reason, [*self.session.notes, *self.session.dead_end_warnings()])

    def after_line(self, line: str, file: str, number: int) -> Update | None:
        """Apply a line, and return its step, or None if it has no edits."""
        started = perf_counter()
        self.session.budget.restart()  # a move may have to work out the property, and the line may have come late
        try:
            edits = parse_line(line)
            if not edits:
                return None
            warnings = self.session.editor.apply(edits)
        except (InputError, LimitReached) as error:
            self._step += 1
            self._counts["rejected"] += 1
            cause = error.cause if isinstance(error, InputError) else str(error)
            placed = InputError(cause, file, number, len(line) - len(line.lstrip()) + 1)
            self._settle()
            return self._with_plan(Update(self._step, number, line.strip(), "error", reason=str(placed), error=placed))
        return self._step_on(started, number, line, [f"{file}:{number}: {text}" for text in warnings])

    def after_changes(self) -> Update:
        """Return the step for changes that were made through the editor, and that no line stands for."""
        return self._step_on(perf_counter(), 0, "", [])

    def amended(self, update: Update) -> Update:
        """Return the latest step again, as it stands after more changes that were made through the editor."""
        again = self._update(update.line, update.text, *self._settle(), list(update.warnings))
        return again._replace(flipped=update.flipped != again.flipped)

    def _step_on(self, started: float, line: int, text: str, warnings: list[str]) -> Update:
        self.session.budget.restart()
        empty, reason = self._settle()
        self._record(perf_counter() - started)
        self._step += 1
        return self._update(line, text, empty, reason, warnings)

    def _settle(self) -> tuple[bool | None, str | None]:
        """Return whether the product is empty, and what stopped the work. A limit on the wishes spares the verdict."""
        session, empty = self.session, None
        self._next, self._done = None, False
        self._dropped = list(session.question.soft) or None
        try:
            empty = session.settle()
            dropped = self._dropped and session.dropped
            if self._drives and session.question.mission is not None:
                self._next, self._done = session.next_step(), session.done
            self._dropped = dropped
            return empty, None
        except (LimitReached, MemoryError) as stop:
            return empty if self._dropped else None, reason_of(stop)

    def _update(self, line: int, text: str, empty: bool | None, reason: str | None, warnings: list[str]) -> Update:
        step = self._step
        if empty is None:
            return Update(
                step, line, text.strip(), "unknown", warnings=tuple(warnings), reason=reason, dropped=self._dropped
            )
        flipped = self._last_empty is (not empty)
        why = None
        if empty and self._explain and self.session.question.mission is not None:
            try:
                why = self._explain(bool(self._last_empty))
            except (LimitReached, MemoryError) as stop:
                warnings.append(f"no reason is given: the search for one {reason_of(stop)}")
        if empty is not self._last_empty:
            warnings += self.session.vacuity_warnings()
        self._last_empty = empty
        self._counts["flips"] += flipped
        warnings += [warning for warning in self.session.plan_warnings() if warning not in self._told]
        self._told.update(self.session.plan_warnings())
        verdict = self.session.question.verdict(empty)
        return self._with_plan(
            Update(step, line, text.strip(), verdict, empty, flipped, tuple(warnings), reason, why=why)
        )

    def _with_plan(self, update: Update) -> Update:
        if self._dropped is not None:
            update = update._replace(dropped=self._dropped)
        return update._replace(next=self._next, done=self._done) if self._drives else update

    def _record(self, seconds: float) -> None:
        self._counts[EFFORTS[self.session.effort]] += 1
        self._buckets[ceil(log(max(seconds, 1e-9), BUCKET_RATIO))] += 1
        self._seconds += seconds
        self._worst = max(self._worst, seconds)

    def summary(self) -> dict[str, Any]:
        updates = self._buckets.total()
        slower, p99 = 0, 0.0
        for bucket in sorted(self._buckets, reverse=True):
            if slower <= updates // 100:
                p99 = min(BUCKET_RATIO**bucket, self._worst)
            slower += self._buckets[bucket]
        return {
            "updates": updates,
            "setup_seconds": self._setup_seconds,
            "update_seconds": self._seconds,
            "mean_seconds": self._seconds / max(updates, 1),
            "p99_seconds": p99,
            "worst_seconds": self._worst,
        } | {key: self._counts[key] for key in (*EFFORTS, "flips", "rejected")}
