"""Run a Promela model once, and print what it prints.

Exit code 1 if the run ends in a violation, and else 0."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace

from buchi.base.errors import UsageError
from buchi.base.limits import Budget
from buchi.checking.outcome import EXIT_BAD, EXIT_GOOD
from buchi.checking.simulating import SimulationRun
from buchi.commands import options
from buchi.parsers.lassos import read_lassos
from buchi.parsers.source import open_source
from buchi.report.output import print_notice
from buchi.report.terminal.simulation import SimulationView

USAGE = "MODEL"
EXAMPLES = """\
  buchi simulate models/promela/peterson.pml --seed 1 --steps 200
  buchi simulate model.pml --interactive --trace
  buchi check model.pml --json > saved.json; buchi simulate model.pml --lasso saved.json"""
BARE_FLAGS: dict[str, str] = {}


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("file", metavar="MODEL", help="a Promela model; - reads stdin")
    add("--seed", metavar="N", type=int, help="the same seed gives the same run (default: one is drawn)")
    add("--steps", metavar="N", type=int, help="stop after N statements (default: no limit)")
    add(
        "--lasso",
        metavar="FILE",
        action=options.OnlyValue,
        help="follow a run that `check --json` has printed",
    )
    add("--interactive", action="store_true", help="ask wherever there is more than one move")
    add("--trace", action="store_true", help="print each statement and what it changes")
    options.add_json_flag(parser)


def run(arguments: Namespace) -> int:
    if [arguments.file, arguments.lasso].count("-") + arguments.interactive > 1:
        raise UsageError("only one of the model, the lasso and the answers to --interactive can come from stdin")
    request = options.request(arguments)
    asked = request.only_question("simulate")
    if asked.flags and arguments.lasso is None:
        raise UsageError(f"a simulation checks no property, so {asked.flags[0]} only goes with --lasso")
    budget = Budget(request.limits)
    model = options.load_model(arguments.file, request, budget)
    saved = None if arguments.lasso is None else read_lassos(open_source(arguments.lasso, budget))
    view = SimulationView(model.source, arguments.json)
    chooser = view.ask if arguments.interactive else None
    simulation = SimulationRun(model, budget, arguments.seed, arguments.steps, chooser, saved, asked)
    for warning in simulation.warnings:
        print_notice("warning", warning)
    try:
        if arguments.json or arguments.trace:
            for step, output in simulation.steps():
                view.show_step(step, output)
        else:
            for output in simulation.outputs():
                view.show_output(output)
    except KeyboardInterrupt:
        view.show_summary(simulation.summary())  # it has the seed
        raise
    view.show_summary(summary := simulation.summary())
    return EXIT_BAD if summary["violation"] else EXIT_GOOD
