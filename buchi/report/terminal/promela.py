"""Counterexamples of Promela models, for people."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from rich.console import Console
from rich.text import Text

from buchi.automata.lasso import Step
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
from buchi.report.terminal.statements import changes_of, line_of, process_of

STEPS_AT_EACH_END = 40
LONGEST_LINE = 1000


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
    _show_output(out, lasso.prefix, "Output:")
    _show_output(out, lasso.cycle, "Output of the cycle:")
    if lasso.violation:
        _show_violation(out, lasso.violation, lasso.prefix[-1].details or {}, lasso.prefix[-1].state)


def _cells(details: Mapping[str, Any], main_file: str) -> list[Text]:
    cells = process_of(details), line_of(details, main_file), details["statement"], changes_of(details)
    return [text(cell, longest=LONGEST_CELL) for cell in cells]


def _show_output(out: Console, steps: list[Step], title: str) -> None:
    """What the model prints on these steps."""
    if output := "".join((step.details or {}).get("output", "") for step in steps):
        out.print(text(title))
        for at, line in ends_of(output.removesuffix("\n").split("\n"), STEPS_AT_EACH_END):
            more = f"  ... {at:,} more lines; `buchi simulate --lasso` prints all"
            out.print(text(more, "dim") if line is None else text(f"  {line}", longest=LONGEST_LINE), soft_wrap=True)


def _show_violation(out: Console, violation: str, details: Mapping[str, Any], state: str) -> None:
    place = f" at {details['file']}:{details['line']}" if details["file"] else ""
    out.print(Text.assemble(text(violation, "bold red"), text(f"{place}: {details['cause']}")), soft_wrap=True)
    for blocked in details.get("blocked", ()):
        out.print(text(f"  {process_of(blocked)} waits at {blocked['file']}:{blocked['line']}"), soft_wrap=True)
    out.print(text(f"  in the state {state}", "dim", 4 * LONGEST_CELL), soft_wrap=True)
