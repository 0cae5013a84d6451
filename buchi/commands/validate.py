"""Is this a true counterexample or plan, or a proof that there is none?

A lasso is valid if each step is a transition of the model, the cycle closes, and the run violates the formula
or meets the mission. A certificate is valid if it proves `empty`, `holds` or `infeasible` for this model and question.

Exit code 0 if it is valid, and 1 if not."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from collections.abc import Iterable
from copy import copy
from functools import partial
from typing import TYPE_CHECKING

from buchi.automata.model import Question
from buchi.base.errors import UsageError
from buchi.base.limits import Budget
from buchi.checking import formats
from buchi.checking.request import Request
from buchi.checking.saved_runs import validation_inputs
from buchi.commands import options
from buchi.parsers.lassos import SavedRun, parse_word, read_lassos, run_for
from buchi.parsers.source import Source, open_source
from buchi.report.output import print_json, print_notice
from buchi.validation.lassos import validate

if TYPE_CHECKING:
    from buchi.checking.certifying import Judgement

USAGE = "[MODEL] (--lasso FILE | --word W | --certificate FILE)"
EXAMPLES = """\
  buchi validate --word 'request; cycle{!request & !green}' --ltl 'G(request -> F green)'
  buchi check model.pml --json > saved.json; buchi validate model.pml --lasso saved.json
  buchi check model.pml --certificate proof.cert; buchi validate model.pml --certificate proof.cert"""
BARE_FLAGS: dict[str, str] = {}


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("file", metavar="MODEL", nargs="?", help="without one, only the word is judged")
    add = partial(parser.add_mutually_exclusive_group(required=True).add_argument, action=options.OnlyValue)
    add("--lasso", metavar="FILE", help="the output of `check --json`; - reads stdin")
    add("--word", metavar="W", help="a word in Spot's syntax, such as 'a; cycle{b; !b}'")
    add("--certificate", metavar="FILE", help="what `check --certificate` wrote")
    parser.add_argument(
        "--checkpoint",
        metavar="FILE",
        action=options.OnlyValue,
        help="in place of MODEL, for a certificate of `replay` or a DynamicChecker",
    )
    options.add_json_flag(parser)


def run(arguments: Namespace) -> int:
    if arguments.file == "-" and "-" in (arguments.lasso, arguments.certificate):
        raise UsageError(
            f"the model and the {'lasso' if arguments.lasso else 'certificate'} cannot both come from stdin"
        )
    request = options.request(arguments)
    judge = _of_run if arguments.certificate is None else _of_certificate
    return judge(arguments, request, Budget(request.limits))


def _of_certificate(arguments: Namespace, request: Request, budget: Budget) -> int:
    file, all_valid = arguments.file or arguments.checkpoint, True
    for index, judgement in enumerate(_judgements(arguments, request, budget)):
        for warning in judgement.warnings:
            print_notice("warning", warning)
        if arguments.json:
            print_json({"file": file, "index": index} | judgement.as_json())
        else:
            from buchi.report.terminal.validation import show_judgement

            show_judgement(judgement, file, index)
        all_valid &= judgement.valid
    return 0 if all_valid else 1


def _judgements(arguments: Namespace, request: Request, budget: Budget) -> Iterable[Judgement]:
    if (arguments.file is None) == (arguments.checkpoint is None):
        raise UsageError("a certificate is checked against a model or a --checkpoint; give one of them")
    if arguments.checkpoint is None:
        from buchi.checking.saved_certificates import judgements

        models = formats.read(open_source(arguments.file, budget), request.options)
        return judgements(arguments.certificate, models, request.questions, budget)
    if request.has_question:
        raise UsageError(f"a checkpoint has its own question, so {request.questions[0].flags[0]} does not apply")
    from buchi.dynamic.certificates import judge
    from buchi.dynamic.checkpoints.sessions import restored

    return [judge(restored(arguments.checkpoint, budget), arguments.certificate, budget)]


def _of_run(arguments: Namespace, request: Request, budget: Budget) -> int:
    if arguments.checkpoint:
        raise UsageError("--checkpoint goes with --certificate")
    if arguments.lasso is None or not all(question.origin for question in request.questions):
        request.only_question("the validation of a run")
    runs = (
        [parse_word(arguments.word)] if arguments.lasso is None else read_lassos(open_source(arguments.lasso, budget))
    )
    source = arguments.file and open_source(arguments.file, budget)
    if len(request.questions) == 1:
        return _of_one_run(runs, source, request.questions[0], arguments, request, budget)
    # A file of formulas: those that held have no lasso.
    found = [(question, run_for(question, runs)) for question in request.questions]
    if not any(saved for _, saved in found):
        raise UsageError(f"no lasso in {runs[0].file} was saved for any of these formulas; give one of them as --ltl")
    code = 0
    for question, saved in found:
        if saved is None:
            print_notice("warning", f"{runs[0].file} has no lasso for {question.title!r}")
        else:  # a reader may take the content out of its source, so each gets a copy
            code = max(code, _of_one_run([saved], copy(source), question, arguments, request, budget))
            budget.restart()
    return code


def _of_one_run(
    runs: list[SavedRun], source: Source | None, asked: Question, arguments: Namespace, request: Request, budget: Budget
) -> int:
    saved, model, question, warnings = validation_inputs(runs, source, request.options, asked, budget)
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
