"""A replay for people: where the verdict flipped, and a summary."""

from __future__ import annotations

from typing import Any

from rich.text import Text

from buchi.dynamic.replay import Update
from buchi.dynamic.session import Session
from buchi.dynamic.snapshot import snapshot
from buchi.report.terminal.excerpts import show_error
from buchi.report.terminal.outcomes import show_conjunct, show_lasso, wishes_text
from buchi.report.terminal.pieces import console, count, duration, text, verdict_text

# Drawing a plan takes a copy of the model.
MOST_STATES_TO_DRAW = 20_000


class ReplayView:
    def __init__(self, session: Session, every_step: bool, lassos: bool, stderr: bool) -> None:
        self._session = session
        self._every_step = every_step or lassos
        self._lassos = lassos
        self._out = console(stderr)
        self._last: Update | None = None
        self._told_why = ""
        self._told_dropped: list[str] = []

    def update(self, update: Update) -> None:
        if update.error:
            show_error(str(update.error), update.error)
            return
        changed = self._last is None or update.verdict != self._last.verdict
        why = str(update.why) if update.why and (changed or str(update.why) != self._told_why) else ""
        has_other_wishes = update.empty is False and (update.dropped or []) != self._told_dropped
        if self._last is None:
            title = self._session.question.title
            subject = text(f"{title} " if title else "", "italic")
            self._print(text(self._session.model.source, "bold"), ": ", subject, verdict_text(update.verdict))
        elif changed or self._every_step or why or has_other_wishes:
            was = text(f"{self._last.verdict} -> " if changed else "", "dim")
            place = f"step {update.step}, line {update.line}: "
            self._print(place, was, verdict_text(update.verdict), "  ", text(update.text, longest=200))
        if update.reason:
            self._print(text(f"  {update.reason}", "dim"))
        if why:
            self._told_why = why
            self._print(text(f"  Why: {why}"))
        if has_other_wishes:
            self._told_dropped = update.dropped or []
            self._print(wishes_text(self._told_dropped))
        self._last = update
        if self._lassos:
            self._show_lasso()

    def summary(self, summary: dict[str, Any]) -> None:
        if self._last:
            self._print("At the end: ", verdict_text(self._last.verdict))
        if not self._lassos:
            self._show_lasso()
        rejected = f", {summary['rejected']:,} rejected" if summary["rejected"] else ""
        self._print(
            f"{count(summary['updates'], 'update')}, {count(summary['flips'], 'flip')}{rejected}: "
            f"{summary['constant']:,} answered in constant time, {summary['mended']:,} mended locally, "
            f"{summary['searched']:,} searched afresh"
        )
        times = ", ".join(f"{key} {duration(summary[f'{key}_seconds'])}" for key in ("mean", "p99", "worst"))
        self._print(f"Time per update: {times}; set-up {duration(summary['setup_seconds'])}")

    def _show_lasso(self) -> None:
        if self._last and self._last.empty is False and not self._last.reason and (lasso := self._session.lasso()):
            editor = self._session.editor
            model = snapshot(editor) if len(editor.names) <= MOST_STATES_TO_DRAW else None
            show_conjunct(self._out, lasso)
            show_lasso(self._out, self._last.verdict, lasso, model)

    def _print(self, *parts: str | Text) -> None:
        self._out.print(Text.assemble(*parts), soft_wrap=True)
