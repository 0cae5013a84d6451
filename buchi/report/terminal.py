"""Results for people. Users' text goes in as `Text`, never as markup."""

from __future__ import annotations

import io
import os
from collections.abc import Iterator, Sequence
from typing import TypeVar

from rich.console import Console
from rich.table import Table
from rich.text import Text

from buchi.automata.automaton import Automaton
from buchi.automata.lasso import Lasso, Step
from buchi.automata.spelling import true_part, weight_text
from buchi.automata.transition_system import TransitionSystem
from buchi.checking.answering import is_program
from buchi.checking.outcome import Outcome, exit_code
from buchi.errors import InputError
from buchi.report.floor import draw_plan
from buchi.report.output import printable

STYLE_BY_EXIT_CODE = ("bold green", "bold red", "bold red", "bold yellow")
PREFIX_STYLE, CYCLE_STYLE = "cyan", "magenta"
STEPS_AT_EACH_END = 12
LONGEST_CELL = 200
LONGEST_WORD = 400
_Item = TypeVar("_Item")


class _Console(Console):
    def on_broken_pipe(self) -> None:
        raise BrokenPipeError  # rich would exit with 1, which is a verdict


def console(stderr: bool = False) -> Console:
    made = _Console(stderr=stderr, highlight=False, markup=False, emoji=False)
    if not made.is_terminal:
        made.width = 2 * LONGEST_CELL + 80
    return made


def text(content: object, style: str = "", longest: int | None = None) -> Text:
    whole = str(content)
    return Text(printable(whole if longest is None or len(whole) <= longest else whole[:longest] + "..."), style)


def verdict_text(verdict: str) -> Text:
    return Text(verdict, STYLE_BY_EXIT_CODE[exit_code(verdict)])


def plain_table(*headings: str) -> Table:
    table = Table(box=None, header_style="dim", padding=(0, 0, 0, 2))
    for heading in headings:
        table.add_column(heading, overflow="fold")
    return table


def count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def duration(seconds: float) -> str:
    for unit, size in (("s", 1.0), ("ms", 1e-3)):
        if seconds >= size:
            return f"{seconds / size:,.1f} {unit}"
    return f"{seconds * 1e6:.1f} µs"


def ends_of(items: Sequence[_Item], each: int = STEPS_AT_EACH_END) -> Iterator[tuple[int, _Item | None]]:
    """The items with their places; the middle of a long sequence is (how many, None)."""
    hidden = len(items) - 2 * each
    if hidden <= 1:
        yield from enumerate(items)
    else:
        yield from enumerate(items[:each])
        yield hidden, None
        yield from enumerate(items[-each:], each + hidden)


def show_outcome(outcome: Outcome, out: Console) -> None:
    if outcome.verdict == "error":
        show_error(str(outcome.reason), outcome._error)
        return
    subject = outcome.file + (f" #{outcome.index}" if outcome.index and not outcome.property else "")
    about = text(f"{outcome.property} " if outcome.property else "", "italic")
    why = text(f" ({outcome.reason})" if outcome.reason else "")
    out.print(Text.assemble(text(subject, "bold"), ": ", about, verdict_text(outcome.verdict), why), soft_wrap=True)
    if outcome.algorithm:
        counts = f"{count(outcome.states, 'state')}, {count(outcome.transitions, 'transition')}"
        out.print(text(f"  {counts}, {duration(outcome.seconds)}, {outcome.algorithm}", "dim"), soft_wrap=True)
    if outcome.lasso and outcome._model and is_program(outcome._model):
        from buchi.report.promela import show_counterexample

        show_counterexample(out, outcome)
    elif outcome.lasso:
        show_lasso(
            out, outcome.verdict, outcome.lasso, outcome._model if isinstance(outcome._model, Automaton) else None
        )
    if outcome.shortest == "heuristic":
        out.print(text("  The lasso is short, but not proven the shortest.", "dim"))


def outcome_text(outcome: Outcome) -> str:
    """As `show_outcome` prints it, with the warnings."""
    page = io.StringIO()
    show_outcome(outcome, Console(file=page, width=160, color_system=None, highlight=False, markup=False, emoji=False))
    return page.getvalue() + "".join(f"warning: {printable(warning)}\n" for warning in outcome.warnings)


def show_lasso(out: Console, verdict: str, lasso: Lasso, model: Automaton | None) -> None:
    noun = {"violated": "Counterexample", "feasible": "Plan"}.get(verdict, "Accepted run")
    weight = "" if lasso.weight is None else f", weight {weight_text(round(lasso.weight, 9))}"
    sizes = f"{count(len(lasso.prefix), 'step')}, then a cycle of {len(lasso.cycle):,}"
    out.print(text(f"{noun}: {sizes}{weight}"), soft_wrap=True)
    drawn = False
    if isinstance(model, TransitionSystem) and model.grid:
        drawn = draw_plan(out, model, lasso, PREFIX_STYLE, CYCLE_STYLE)
    has_marks = any(step.marks for step in lasso.cycle)
    table = plain_table("", "step", "state", "label", *["marks"] * has_marks)
    for part, steps, first, style in (
        ("prefix", lasso.prefix, 0, PREFIX_STYLE),
        ("cycle", lasso.cycle, len(lasso.prefix), CYCLE_STYLE),
    ):
        for at, step in ends_of(steps, STEPS_AT_EACH_END // (4 if drawn else 1)):
            if step is None:
                table.add_row("", "...", f"{at:,} more; --json has all", style="dim")
            else:
                table.add_row(text(part if at == 0 else "", style), str(first + at), *_cells(step, model, has_marks))
    print_table(out, table)
    if lasso.word and len(lasso.word) <= LONGEST_WORD:
        out.print(Text.assemble(("Word: ", "dim"), text(lasso.word)), soft_wrap=True)


def print_table(out: Console, table: Table) -> None:
    """Without the blanks that pad the last column."""
    for segments in out.render_lines(table, pad=False):
        line = Text.assemble(*((segment.text, segment.style or "") for segment in segments))
        line.rstrip()
        out.print(line, soft_wrap=True)


def _cells(step: Step, model: Automaton | None, has_marks: bool) -> list[Text]:
    state = model.find(step.state) if model and model.captions else None
    caption = f" {model.captions[state]}" if model and state in model.captions else ""
    label = true_part(step.label) if model and model.labels.has_letters else step.label
    marks = ["{" + " ".join(map(str, step.marks)) + "}" if step.marks else ""] * has_marks
    return [text(cell, longest=LONGEST_CELL) for cell in (step.state + caption, label, *marks)]


def show_error(message: str, error: Exception | None) -> None:
    """The message, and the line of the file that it is about."""
    out = console(stderr=True)
    out.print(Text.assemble(("error: ", "bold red"), text(message)), soft_wrap=True)
    if isinstance(error, InputError) and (line := _line_of(error)):
        start = max((error.column or 1) - 60, 0)
        excerpt = line[start : start + 100].replace("\t", " ")
        out.print(text(f"  {excerpt}", "dim"), soft_wrap=True)
        if error.column:
            before = text(excerpt[: error.column - 1 - start]).cell_len
            out.print(text(" " * (before + 2) + "^", "bold red"), soft_wrap=True)


def _line_of(error: InputError) -> str | None:
    from buchi.parsers.source import open_source

    if not (error.file and error.line and os.path.isfile(error.file)) or os.path.getsize(error.file) > 16 << 20:
        return None
    try:
        return open_source(error.file).text.split("\n", error.line)[error.line - 1]
    except (InputError, IndexError):
        return None
