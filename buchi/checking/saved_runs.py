"""Match saved results with the model and the question that they are to be validated against."""

from __future__ import annotations

import re
from dataclasses import replace

from buchi.automata.model import Model, Question
from buchi.base.limits import Budget
from buchi.checking import formats
from buchi.checking.answering import questions_for
from buchi.checking.files import load_one, with_automaton_loaded
from buchi.parsers.lassos import SavedRun, run_for
from buchi.parsers.source import ReadOptions, Source

# The formats whose files may be streams, with a mark that each automaton has once.
_ONE_TO_AN_AUTOMATON = {
    "hoa": rb"--END--",
    "never": rb"\bnever\b[^{};]*\{",
    "dstar": rb"\bD[RS]A\s+v2\b",
    "lbtt": rb"(?m)^\s*\d+\s+\d+[st]*\s*$",
    "graphml": rb"<(?:\w+:)?graph\b",
}


def validation_inputs(
    runs: list[SavedRun], source: Source | None, options: ReadOptions, asked: Question, budget: Budget
) -> tuple[SavedRun, Model | None, Question, list[str]]:
    """Return the run, the model, the question and any warnings.

    If the file has several runs, the first that was saved for this question is taken.
    """
    run = run_for(asked, runs) or runs[0]
    warnings = [f"{run.file} has {len(runs)} lassos; this is that of result {run.place}"] if len(runs) > 1 else []
    model, question = None, asked
    if source:
        mark = _ONE_TO_AN_AUTOMATON.get(formats.detect(source, options.format))
        is_stream = mark is not None and len(re.findall(mark, source.data)) > max(run.automaton, 1)
        model = load_one(source, options, run.automaton if is_stream else None)
        warnings += model.warnings
        if run.violation and not run.title and not asked.flags:
            asked = replace(asked, safety=True)
        stated = questions_for(model, asked)
        question = next((one for one in stated if one.title == run.title), stated[0])
    if run.title and not asked.flags and question.title != run.title:
        instead = repr(question.title) if question.title else "the model alone"
        warnings.append(
            f"the lasso was saved for {run.title!r}, but no question was given, so it is held against {instead}"
        )
    return run, model, with_automaton_loaded(question, model, budget), warnings
