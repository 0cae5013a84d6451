"""A batch run for people and for programs. rich is slow to import, so only a terminal gets it."""

from __future__ import annotations

import sys
from collections import Counter
from collections.abc import Callable
from time import monotonic, perf_counter
from typing import Any

from buchi.checking.outcome import EXIT_GOOD, worse
from buchi.report.output import print_json, print_notice, printable

VERDICTS = ("holds", "violated", "feasible", "infeasible", "empty", "nonempty", "unknown", "error")
# Thousands of results may come in a second, and drawing the bar for each would slow them down.
SECONDS_BETWEEN_REDRAWS = 0.1
# The bar and its counts fit in a narrow terminal.
BAR_WIDTH = 40
Row = dict[str, Any]


class BatchView:
    def __init__(self, as_json: bool, count_jobs: Callable[[], int]) -> None:
        self.code = EXIT_GOOD
        self._as_json = as_json
        self._started = perf_counter()
        self._counts: Counter[str] = Counter()
        self._bar = _Bar(count_jobs()) if sys.stderr.isatty() else None

    def add(self, results: list[tuple[Row, int]], cached: bool, quiet: bool) -> None:
        self._counts["jobs"] += 1
        for row, code in results:
            self.code = worse(self.code, code)
            self._counts["results"] += 1
            self._counts[row["verdict"]] += 1
            self._counts["cached"] += cached
            if "expected" in row:
                self._counts["expected" if code == EXIT_GOOD else "unexpected"] += 1
            if not quiet:
                self._show(row | {"cached": True} if cached else row, code)
        if self._bar:
            self._bar.show(self._counts["jobs"])

    def hide_progress(self) -> None:
        if self._bar:
            self._bar.hide()

    def close(self, interrupted: bool) -> None:
        self.hide_progress()
        counts, seconds = self._counts, perf_counter() - self._started
        if self._as_json:
            totals = {key: counts[key] for key in ("jobs", "results", *VERDICTS, "expected", "unexpected", "cached")}
            print_json({"summary": totals | {"seconds": round(seconds, 4), "interrupted": interrupted}})
            return
        print(f"\n{'verdict':<12}{'results':>9}")
        for verdict in (verdict for verdict in VERDICTS if counts[verdict]):
            print(f"{verdict:<12}{counts[verdict]:>9,}")
        notes = [f"{counts[key]:,} {words}" for key, words in _NOTES if counts[key]]
        if interrupted:
            notes.append("interrupted")
        print(f"{'all':<12}{counts['results']:>9,}  {', '.join([f'{seconds:.2f} s', *notes])}", flush=True)

    def _show(self, row: Row, code: int) -> None:
        if self._bar and (sys.stdout.isatty() or "warnings" in row):
            self._bar.hide()
        for warning in row.get("warnings", ()):
            print_notice("warning", warning if warning.startswith(row["file"]) else f"{row['file']}: {warning}")
        if self._as_json:
            print_json(row)
            return
        subject = row["file"]
        if row["property"]:
            subject += f": {row['property']}"
        elif row["index"]:
            subject += f" #{row['index']}"
        is_unexpected = row.get("expected", row["verdict"]) != row["verdict"]
        remarks = [row.get("reason"), f"EXPECTED {row['expected']}" if is_unexpected else "", *_evidence(row)]
        remarks += _changes(row)
        line = printable("  ".join(filter(None, [row.get("error") or subject, *remarks])))
        if sys.stdout.isatty():
            from buchi.report.terminal.pieces import STYLE_BY_EXIT_CODE, console, text

            console().print(text(f"{row['verdict']:<12}", STYLE_BY_EXIT_CODE[code]) + text(line), soft_wrap=True)
        else:
            print(f"{row['verdict']:<12}{line}", flush=True)


def _changes(row: Row) -> list[str]:
    remarks = [f"(was {row['was']})"] if "was" in row else []
    if stop := row.get("earlier_counterexample"):
        remarks.append("the earlier counterexample stops at step {step}: {cause}".format(**stop))
    return remarks


def _evidence(row: Row) -> list[str]:
    findings = [f"vacuous: {row['vacuity']}"] if row.get("vacuous") else []
    findings += [f"{len(row['unreached']):,} unreached"] if row.get("unreached") else []
    failures = [f"FAILS: {failure}" for failure in row.get("failures", ())]
    return [*(failures or findings), *row.get("omissions", ())]


_NOTES = (("expected", "as expected"), ("unexpected", "NOT as expected"), ("cached", "from the cache"))


class _Bar:
    """A progress bar that is redrawn between results. rich's own needs a thread, which is unsafe where workers fork."""

    def __init__(self, total: int) -> None:
        from buchi.report.terminal.pieces import console

        self._total, self._out = total, console(stderr=True)
        self._visible, self._due = False, 0.0
        self.show(0)

    def show(self, done: int) -> None:
        from rich.progress_bar import ProgressBar

        if not self._visible or monotonic() >= self._due:
            self.hide()
            self._out.print(ProgressBar(total=max(self._total, 1), completed=done, width=BAR_WIDTH), end="")
            self._out.print(f" {done:,}/{self._total:,}", end="")
            self._visible, self._due = True, monotonic() + SECONDS_BETWEEN_REDRAWS

    def hide(self) -> None:
        if self._visible:
            print("\r\x1b[K", end="", file=sys.stderr, flush=True)
            self._visible = False
