"""A replay for programs: one JSON object for each step."""

from __future__ import annotations

from typing import Any

from buchi.dynamic.replay import Update
from buchi.dynamic.session import Session
from buchi.report.output import print_json


class JsonView:
    def __init__(self, session: Session, lassos: bool, reasons: bool) -> None:
        self._reasons = reasons
        self._session = session
        self._lassos = lassos

    def update(self, update: Update) -> None:
        print_json(self.row(update))

    def row(self, update: Update) -> dict[str, Any]:
        row: dict[str, Any] = {"step": update.step, "verdict": update.verdict, "empty": update.empty}
        if self._session.question.mission is not None:
            row |= {"next": update.next, "done": update.done}
        if update.dropped is not None:
            row["dropped"] = update.dropped
        if update.why and self._reasons:
            row["why"] = update.why._as_json()
        if self._lassos:
            lasso = self._session.lasso() if update.empty is False and not update.reason else None
            row |= lasso._as_json() if lasso else {"lasso": None, "word": None}
        optional = {
            "line": update.line,
            "error" if update.error else "reason": update.reason,
            "warnings": update.warnings,
        }
        return row | {key: value for key, value in optional.items() if value}

    def summary(self, summary: dict[str, Any]) -> None:
        print_json({"summary": summary})
