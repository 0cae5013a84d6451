"""A validation for people."""

from __future__ import annotations

from rich.text import Text

from buchi.automata.model import Model, Question
from buchi.checking.answering import is_program
from buchi.report.terminal.pieces import console, text
from buchi.validation.lassos import Validation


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
