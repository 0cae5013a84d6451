"""Counterexamples of Promela models, for people."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from rich.console import Console
from rich.text import Text

from buchi.checking.outcome import Outcome
from buchi.report.terminal.pieces import (
    CYCLE_STYLE,
    LONGEST_CELL,
    PREFIX_STYLE,
    count,
    ends_of,
    plain_table,
    print_table,
    text,
)

STEPS_AT_EACH_END = 40


def show_counterexample(out: Console, outcome: Outcome) -> None:
    """A line for each statement: who runs it, where it stands, and what it changes."""
    lasso = outcome.lasso
    assert lasso
    noun = "Plan" if outcome.verdict == "feasible" else "Counterexample"
    then = f", then a cycle of {len(lasso.cycle):,}" if lasso.cycle else ""
    out.print(text(f"{noun}: {count(len(lasso.prefix), 'step')}{then}"), soft_wrap=True)
    table = plain_table("", "step", "process", "line", "statement", "changes")
    for part, steps, first, style in (
        ("prefix" if lasso.cycle else "", lasso.prefix, 0, PREFIX_STYLE),
        ("cycle", lasso.cycle, len(lasso.prefix), CYCLE_STYLE),
    ):
        for at, step in ends_of(steps, STEPS_AT_EACH_END):
            if step is None:
                table.add_row("", "...", "", "", f"{at:,} more; --json has all", style="dim")
            else:
                cells = _cells(step.details or {}, outcome.file)
                table.add_row(text(part if at == 0 else "", style), str(first + at), *cells)
    print_table(out, table)
    if lasso.violation:
        _show_violation(out, lasso.violation, lasso.prefix[-1].details or {}, lasso.prefix[-1].state)


def _cells(details: Mapping[str, Any], main_file: str) -> list[Text]:
    line = f"{details['file']}:{details['line']}" if details["file"] not in (None, main_file) else details["line"] or ""
    own = f"{_process(details)}:"
    changes = ", ".join(f"{name.removeprefix(own)} = {value}" for name, value in details["changes"].items())
    return [text(cell, longest=LONGEST_CELL) for cell in (_process(details), line, details["statement"], changes)]


def _process(details: Mapping[str, Any]) -> str:
    return (details["process"] or "") + ("" if details["pid"] is None else f"[{details['pid']}]")


def _show_violation(out: Console, violation: str, details: Mapping[str, Any], state: str) -> None:
    place = f" at {details['file']}:{details['line']}" if details["file"] else ""
    out.print(Text.assemble(text(violation, "bold red"), text(f"{place}: {details['cause']}")), soft_wrap=True)
    for blocked in details.get("blocked", ()):
        out.print(text(f"  {_process(blocked)} waits at {blocked['file']}:{blocked['line']}"), soft_wrap=True)
    out.print(text(f"  in the state {state}", "dim", 4 * LONGEST_CELL), soft_wrap=True)
