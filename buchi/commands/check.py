"""Is there an accepting run? One result for each automaton or property.

Exit code 0: empty, holds or feasible. 1: the other verdict. 2: bad input. 3: unknown."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace

from buchi.checking.outcome import EXIT_GOOD, Outcome, exit_code, worse
from buchi.commands import options
from buchi.files import check_file
from buchi.limits import Budget
from buchi.report.output import print_json, print_notice
from buchi.report.progress import ProgressLine

EXAMPLES = """\
  buchi check automaton.hoa
  buchi check models/traffic-light.hoa --ltl 'G(request -> F green)'
  buchi check floor.map --start 0,0 --label dock=3,4 --mission 'G F dock' --html plan.html
  buchi check protocol.pml --json"""


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("files", metavar="FILE", nargs="+", help="a model, perhaps gzipped; - reads stdin")
    options.add_json_flag(parser)
    options.add_question_flags(parser)
    options.add_search_flags(parser)
    options.add_limit_flags(parser)
    options.add_model_flags(parser)


def run(arguments: Namespace) -> int:
    request = options.request(arguments)
    progress = ProgressLine()
    budget = Budget(request.limits, progress)
    code = EXIT_GOOD
    for file in arguments.files:
        shown = 0
        try:
            for outcome in check_file(file, request, budget):
                progress.clear()
                _show(outcome, arguments.json)
                shown += 1
                code = worse(code, exit_code(outcome.verdict))
        except KeyboardInterrupt:
            progress.clear()
            _show(Outcome(file, shown, reason="interrupted"), arguments.json)
            raise
    return code


def _show(outcome: Outcome, as_json: bool) -> None:
    for warning in outcome.warnings:
        print_notice("warning", warning)
    if as_json:
        print_json(outcome.as_json())
    else:
        from buchi.report.terminal import show_outcome

        show_outcome(outcome)
