"""Verdicts and lassos for people."""

from __future__ import annotations

import io

from rich.console import Console
from rich.text import Text

from buchi.automata.automaton import Automaton
from buchi.automata.geometry import point_text
from buchi.automata.lasso import Lasso, Step
from buchi.automata.spelling import true_part, via_text, weight_text
from buchi.automata.transition_system import TransitionSystem
from buchi.checking.answering import is_program
from buchi.checking.outcome import Outcome
from buchi.report.output import printable
from buchi.report.terminal.evidence import show_evidence
from buchi.report.terminal.excerpts import show_error
from buchi.report.terminal.floor import draw_plan
from buchi.report.terminal.pieces import (
    CYCLE_STYLE,
    LONGEST_CELL,
    PREFIX_STYLE,
    STEPS_AT_EACH_END,
    count,
    duration,
    ends_of,
    plain_table,
    print_table,
    text,
    verdict_text,
)

# A longer word would fill the screen; `--json` has it.
LONGEST_WORD = 400
# Beside a drawing of the plan, its table need only show how it starts and ends.
STEPS_BESIDE_A_DRAWING = 3
# The text in a failed assertion is read in a log, where long lines are better than folded ones.
LOG_WIDTH = 160
# A sum of weights is rounded, so that 0.1 + 0.2 is shown as 0.3.
DIGITS_OF_A_WEIGHT = 9
_REUSED = {
    "verdict": "nothing that the verdict depends on has changed",
    "counterexample": "a run that was found earlier answers this",
}


def show_outcome(outcome: Outcome, out: Console) -> None:
    if outcome.verdict == "error":
        show_error(str(outcome.reason), outcome._error)
        return
    subject = outcome.file + (f" #{outcome.index}" if outcome.index and not outcome.property else "")
    about = text(f"{outcome.property} " if outcome.property else "", "italic")
    why = text(f" ({outcome.reason})" if outcome.reason else "")
    was = text(f" (was {outcome.was})" if outcome.was else "", "bold")
    verdict = verdict_text(outcome.verdict)
    out.print(Text.assemble(text(subject, "bold"), ": ", about, verdict, why, was), soft_wrap=True)
    if stop := outcome.earlier_counterexample:
        out.print(text(f"  The earlier counterexample stops at step {stop['step']}: {stop['cause']}."), soft_wrap=True)
    if outcome.reused:
        out.print(text(f"  No search was needed: {_REUSED[outcome.reused]}.", "dim"), soft_wrap=True)
    elif outcome.algorithm:
        counts = f"{count(outcome.states, 'state')}, {count(outcome.transitions, 'transition')}"
        out.print(text(f"  {counts}, {duration(outcome.seconds)}, {outcome.algorithm}", "dim"), soft_wrap=True)
    if outcome.coverage is not None:
        out.print(text(f"  Estimated coverage: {_percentage(outcome.coverage)} of the states."), soft_wrap=True)
    if outcome.reductions:
        _show_reductions_off(out, outcome.reductions_off)
    show_evidence(out, outcome)
    if outcome.why:
        out.print(text(f"  Why: {outcome.why}"), soft_wrap=True)
    if outcome.lasso:
        show_conjunct(out, outcome.lasso)
    if outcome.lasso and outcome._question and outcome._question.soft:
        out.print(wishes_text(outcome.dropped), soft_wrap=True)
    if outcome.lasso and outcome._model and is_program(outcome._model):
        from buchi.report.terminal.promela import show_counterexample

        show_counterexample(out, outcome)
        if outcome.lasso._unfairness:
            out.print(text(f"The cycle is unfair: {outcome.lasso._unfairness}."), soft_wrap=True)
    elif outcome.lasso:
        show_lasso(
            out, outcome.verdict, outcome.lasso, outcome._model if isinstance(outcome._model, Automaton) else None
        )
    if outcome.shortest == "heuristic":
        out.print(text("  The lasso is short, but not proven the shortest.", "dim"))


def _percentage(share: float) -> str:
    """Close to 100% there are more digits, since what is missing matters most there."""
    if share < 0.001:
        return "below 0.1%"
    return f"{share:.4%}" if share > 0.99 else f"{share:.1%}"


def wishes_text(dropped: list[str]) -> Text:
    return text(f"  Wishes dropped: {'; '.join(dropped)}", "yellow") if dropped else text("  No wish is dropped.")


def _show_reductions_off(out: Console, reasons: dict[str, str]) -> None:
    for reason in dict.fromkeys(reasons.values()):
        *others, last = (name for name, own in reasons.items() if own == reason)
        names = f"reductions {', '.join(others)} and {last} are" if others else f"reduction {last} is"
        out.print(text(f"  The {names} off: {reason}.", "dim"), soft_wrap=True)


def outcome_text(outcome: Outcome) -> str:
    """As `show_outcome` prints it, with the warnings."""
    page = io.StringIO()
    show_outcome(
        outcome, Console(file=page, width=LOG_WIDTH, color_system=None, highlight=False, markup=False, emoji=False)
    )
    return page.getvalue() + "".join(f"warning: {printable(warning)}\n" for warning in outcome.warnings)


def show_conjunct(out: Console, lasso: Lasso) -> None:
    if lasso.conjunct:
        out.print(text(f"  The conjunct that fails: {lasso.conjunct}"), soft_wrap=True)


def show_lasso(out: Console, verdict: str, lasso: Lasso, model: Automaton | None) -> None:
    noun = {"violated": "Counterexample", "feasible": "Plan"}.get(verdict, "Accepted run")
    weight = "" if lasso.weight is None else f", weight {weight_text(round(lasso.weight, DIGITS_OF_A_WEIGHT))}"
    sizes = f"{count(len(lasso.prefix), 'step')}, then a cycle of {len(lasso.cycle):,}"
    out.print(text(f"{noun}: {sizes}{weight}"), soft_wrap=True)
    drawn = False
    if isinstance(model, TransitionSystem) and model.grid:
        drawn = draw_plan(out, model, lasso)
    has_marks = any(step.marks for step in lasso.cycle)
    by_heading = {
        "position": any(step.position for step in lasso.cycle),
        "level": any(step.level for step in lasso.cycle),
        "action": any(step.action for step in lasso.cycle),
        "via": model and model.labels.has_words and any(step.via for step in lasso.prefix + lasso.cycle),
    }
    details = [heading for heading, is_given in by_heading.items() if is_given]
    headings = ["marks", *details] if has_marks else details
    table = plain_table("", "step", "state", "label", *headings)
    for part, steps, first, style in (
        ("prefix", lasso.prefix, 0, PREFIX_STYLE),
        ("cycle", lasso.cycle, len(lasso.prefix), CYCLE_STYLE),
    ):
        for at, step in ends_of(steps, STEPS_BESIDE_A_DRAWING if drawn else STEPS_AT_EACH_END):
            if step is None:
                table.add_row("", "...", f"{at:,} more; --json has all", style="dim")
            else:
                cells = _cells(step, model, has_marks) + [_detail(step, key) for key in details]
                table.add_row(text(part if at == 0 else "", style), str(first + at), *cells)
    print_table(out, table)
    if lasso.word and len(lasso.word) <= LONGEST_WORD:
        out.print(Text.assemble(("Word: ", "dim"), text(lasso.word)), soft_wrap=True)


def _detail(step: Step, key: str) -> Text:
    if key == "via":
        return text(via_text(step.via), longest=LONGEST_CELL)
    if key == "position":
        return text(point_text((step.position[0], step.position[1])) if step.position else "")
    return text((step.level if key == "level" else step.action) or "", longest=LONGEST_CELL)


def _cells(step: Step, model: Automaton | None, has_marks: bool) -> list[Text]:
    state = model.find(step.state) if model and model.captions else None
    caption = f" {model.captions[state]}" if model and state in model.captions else ""
    label = true_part(step.label) if model and model.labels.has_letters else step.label
    cells = [step.state + caption, label]
    if has_marks:
        cells.append("{" + " ".join(map(str, step.marks)) + "}" if step.marks else "")
    return [text(cell, longest=LONGEST_CELL) for cell in cells]
