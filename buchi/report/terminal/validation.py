"""A validation for people."""

from __future__ import annotations

from typing import TYPE_CHECKING

from rich.text import Text

from buchi.automata.model import Model, Question
from buchi.checking.answering import is_program
from buchi.report.terminal.pieces import console, count, text
from buchi.validation.lassos import Validation

if TYPE_CHECKING:
    from buchi.checking.certifying import Judgement


def show_judgement(judgement: Judgement, file: str, index: int) -> None:
    subject = file + (f": {judgement.property}" if judgement.property else f" #{index}" * bool(index))
    if judgement.valid:
        verdict = judgement.proves if judgement.proves == "holds" else f"is {judgement.proves}"
        parts = (
            ("valid", "bold green"),
            text(f": {subject} {verdict}, by a proof of {count(judgement.states, 'state')}"),
        )
    else:
        parts = ("invalid", "bold red"), text(f": {subject}: {judgement.reason}")
    console().print(Text.assemble(*parts), soft_wrap=True)


def show_validation(result: Validation, question: Question, model: Model | None) -> None:
    if question.mission is not None:
        noun, goal = "a plan", "the word meets the mission"
    elif question.ltl is not None:
        noun, goal = "a counterexample", "the word violates the formula"
    elif question.flags or (model and is_program(model)):
        noun, goal = "a counterexample", "the run violates the property"
    else:
        noun, goal = "an accepted run", ""
    out = console()
    for passed, claim in (
        (result.steps_exist, "each step is a transition of the model"),
        (result.cycle_closes, "the cycle closes"),
        (result.accepted, "the model accepts the run"),
        (result.answers_question, goal),
    ):
        if passed is not None:
            out.print(Text.assemble(("  yes  ", "green") if passed else ("  no   ", "red"), claim), soft_wrap=True)
    if result.valid:
        out.print(Text.assemble(("valid", "bold green"), f": this is {noun}"), soft_wrap=True)
    else:
        place = "" if result.step is None or result.subformula else f"step {result.step}: "
        out.print(Text.assemble(("invalid", "bold red"), ": ", text(f"{place}{result.reason}")), soft_wrap=True)
