"""Saved lassos, as `check --json` prints them, and words in Spot's syntax."""

from __future__ import annotations

import json
import re
from typing import Any, NamedTuple

from buchi.automata.model import Question
from buchi.automata.spelling import QUOTED
from buchi.base.errors import LONGEST_EXCERPT, InputError
from buchi.parsers.pasted import respelled
from buchi.parsers.source import Source


class SavedRun(NamedTuple):
    file: str
    prefix: list[dict[str, Any]]
    cycle: list[dict[str, Any]]
    has_states: bool = True
    violation: str | None = None
    title: str | None = None
    """The property of the result that it came with."""
    place: int = 0
    """The index of that result."""
    verdict: str | None = None
    automaton: int = 0
    """The place of the result's automaton in a stream."""
    formula: str | None = None
    """The formula for which the title is a name."""
    spec: bool = False
    """Is the title an automaton of good runs?"""

    @property
    def steps(self) -> list[dict[str, Any]]:
        return self.prefix + self.cycle


def run_for(question: Question, runs: list[SavedRun]) -> SavedRun | None:
    """Return the first run that was saved for the question's formula, or else the first with its title."""
    formula = question.ltl or question.mission
    by_formula = [run for run in runs if formula and formula == (run.formula or run.title)]
    by_title = [run for run in runs if (run.title, run.spec) == (question.title, question.spec is not None)]
    return next(iter(by_formula or by_title), None)


def parse_word(text: str, origin: str = "--word") -> SavedRun:
    letters, loop_start, closed = [""], None, False
    for piece in re.findall(QUOTED + r"|\bcycle\s*\{|\w+|.", respelled(text), re.DOTALL):
        if closed and piece.strip():
            raise InputError(f"unexpected {piece!r} after the cycle", origin)
        if piece.endswith("{") and piece != "{" and loop_start is None and not letters[-1].strip():
            loop_start = len(letters) - 1
        elif piece == "}" and loop_start is not None:
            closed = True
        elif piece == ";":
            letters.append("")
        else:
            letters[-1] += piece
    if not closed or not all(letter.strip() for letter in letters):
        raise InputError("a word is letters, then a cycle of one or more, as in 'a & !b; cycle{b; !b}'", origin)
    steps = [{"label": letter.strip()} for letter in letters]
    return SavedRun(origin, steps[:loop_start], steps[loop_start:], has_states=False)


def read_lassos(source: Source) -> list[SavedRun]:
    """The runs of all results in the file that have one; there is at least one."""
    runs: list[SavedRun] = []
    decoder, text = json.JSONDecoder(), source.text
    blank = re.compile(r"\s*")
    at = 0
    while (at := blank.match(text, at).end()) < len(text):  # type: ignore[union-attr]
        start = at
        try:
            value, at = decoder.raw_decode(text, at)
        except json.JSONDecodeError as error:
            raise InputError(
                f"not the JSON of `buchi check`: {error.msg}", source.name, error.lineno, error.colno
            ) from None
        except (RecursionError, ValueError):
            raise InputError("the JSON is nested too deeply, or has too long a number", source.name) from None
        rows = value if isinstance(value, list) else [value]
        try:
            runs += filter(None, [saved_run(row, source.name) for row in rows])
        except ValueError as error:
            cause = error.cause if isinstance(error, InputError) else str(error)
            raise InputError(cause, source.name, text.count("\n", 0, start) + 1, 1) from None
    if not runs:
        raise InputError("no result in the file has a lasso", source.name)
    return runs


def saved_run(row: Any, file: str) -> SavedRun | None:
    """The run of one result, if it has one."""
    if not isinstance(row, dict):
        raise ValueError("expected a result of `buchi check --json`")
    lasso = row if "cycle" in row else row.get("lasso")
    if lasso is None:
        return parse_word(row["word"], file) if isinstance(row.get("word"), str) else None
    parts = [lasso.get("prefix", []), lasso.get("cycle")] if isinstance(lasso, dict) else [None]
    if not all(isinstance(part, list) for part in parts):
        raise ValueError("a lasso has the lists `prefix` and `cycle`")
    prefix, cycle = ([_step(step) for step in part] for part in parts if part is not None)
    violation, title, index = row.get("violation"), row.get("property"), row.get("index")
    place = index if isinstance(index, int) else 0
    automaton, formula = row.get("automaton"), row.get("formula")
    return SavedRun(
        file,
        prefix,
        cycle,
        True,
        violation and str(violation),
        title and str(title),
        place,
        str(row["verdict"]) if "verdict" in row else None,
        automaton if isinstance(automaton, int) else place,
        formula and str(formula),
        row.get("spec") is True,
    )


def _step(step: Any) -> dict[str, Any]:
    if not isinstance(step, dict) or not isinstance(step.get("state"), str | int):
        raise ValueError(f"a step needs a `state`, and this is {json.dumps(step)[:LONGEST_EXCERPT]}")
    label, via = step.get("label"), step.get("via", [])
    if not isinstance(via, list) or not all(isinstance(letter, str) for letter in via):
        raise ValueError(f"`via` is a list of letters, and this is {json.dumps(via)[:LONGEST_EXCERPT]}")
    return step | {"state": str(step["state"]), "label": "1" if label is None else str(label)}
