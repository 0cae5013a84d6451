"""Is this a true counterexample, or plan, for the question?

Checks that each step is a transition of the model, that the cycle closes, and that the word violates the
formula or meets the mission. Exit code 0 if so, 1 if not."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace

from buchi.base.errors import UsageError
from buchi.base.limits import Budget
from buchi.checking.saved_runs import validation_inputs
from buchi.commands import options
from buchi.parsers.lassos import parse_word, read_lassos
from buchi.parsers.source import open_source
from buchi.report.output import print_json, print_notice
from buchi.validation.lassos import validate

EXAMPLES = """\
  buchi validate --word 'request; cycle{!request & !green}' --ltl 'G(request -> F green)'
  buchi check model.pml --json > saved.json; buchi validate model.pml --lasso saved.json"""


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("file", metavar="MODEL", nargs="?", help="without one, only the word is judged")
    given = parser.add_mutually_exclusive_group(required=True)
    given.add_argument("--lasso", metavar="FILE", help="the output of `check --json`; - reads stdin")
    given.add_argument("--word", metavar="W", help="a word in Spot's syntax, such as 'a; cycle{b; !b}'")
    options.add_json_flag(parser)
    options.add_question_flags(parser)
    options.add_limit_flags(parser)
    options.add_model_flags(parser)


def run(arguments: Namespace) -> int:
    if arguments.file == arguments.lasso == "-":
        raise UsageError("the model and the lasso cannot both come from stdin")
    budget = Budget(options.limits(arguments))
    runs = (
        [parse_word(arguments.word)] if arguments.lasso is None else read_lassos(open_source(arguments.lasso, budget))
    )
    source = arguments.file and open_source(arguments.file, budget)
    saved, model, question, warnings = validation_inputs(
        runs, source, options.read_options(arguments), options.question(arguments), budget
    )
    result = validate(saved, model, question, budget)
    result.warnings[:0] = warnings
    for warning in result.warnings:
        print_notice("warning", warning)
    if arguments.json:
        print_json({"file": arguments.file, "property": question.title} | result.as_json())
    else:
        from buchi.report.terminal.validation import show_validation

        show_validation(result, question, model)
    return 0 if result.valid else 1
