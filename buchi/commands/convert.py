"""Write the automaton or, given a question, its explored product with the property."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from typing import TextIO

from buchi.automata.automaton import Automaton
from buchi.base.errors import InputError, UsageError
from buchi.base.limits import Budget
from buchi.checking import formats
from buchi.checking.answering import state_graph
from buchi.checking.files import with_automaton_loaded
from buchi.commands import options
from buchi.parsers.source import open_source
from buchi.report.output import print_notice, whole_file
from buchi.report.pictures import dot
from buchi.report.writers import hoa, never
from buchi.report.writers.saving import GRAPH_FORMATS, format_named_by, write_graph
from buchi.structure import shrinking

USAGE = "FILE"
EXAMPLES = """\
  buchi convert models/traffic-light.hoa --to dot | dot -Tsvg > light.svg
  buchi convert protocol.pml --to hoa -o states.hoa
  buchi convert big.hoa --trim --to hoa"""
BARE_FLAGS: dict[str, str] = {}
WRITABLE = ("hoa", "dot", "never", *GRAPH_FORMATS)


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="a model; - reads stdin")
    parser.add_argument("--to", choices=WRITABLE, help="default: what the extension of -o names, or else hoa")
    parser.add_argument("-o", "--output", metavar="FILE", default="-", help="default: stdout")
    parser.add_argument("--trim", action="store_true", help="drop the states that are on no accepting run")
    parser.add_argument("--contract", action="store_true", help="shorten unbranched paths; keeps emptiness, not words")


def run(arguments: Namespace) -> int:
    to = arguments.to or format_named_by(arguments.output) or "hoa"
    if to not in WRITABLE:
        print_notice(
            "warning", f"{arguments.output} is written as HOA, since convert cannot write {to}; --to picks a format"
        )
        to = "hoa"
    request = options.request(arguments)
    question, budget = request.only_question("convert"), Budget(request.limits)
    models = formats.read(open_source(arguments.file, budget), request.options)
    with whole_file(arguments.output) as out:
        for index, model in enumerate(models):
            if isinstance(model, InputError):
                raise model
            if index and to not in ("hoa", "dot"):
                raise UsageError(f"{arguments.file} holds several automata, and --to {to} takes one")
            for warning in model.warnings:
                print_notice("warning", warning)
            automaton = state_graph(model, with_automaton_loaded(question, model, budget), budget)
            if automaton.start_is_guessed:
                print_notice("warning", f"no --start was given, so {automaton.name(0)} is the initial state")
            automaton = shrinking.trim(automaton, budget) if arguments.trim else automaton
            automaton = shrinking.contract(automaton, budget) if arguments.contract else automaton
            _write(automaton, to, out, budget)
    return 0


def _write(automaton: Automaton, to: str, out: TextIO, budget: Budget) -> None:
    if to == "never":
        for name in never.unreadable_names(automaton):
            print_notice("warning", f"Spot would misread the name {name!r} in a never claim; HOA keeps it")
        never.write(automaton, out, budget)
    elif to not in GRAPH_FORMATS:
        {"hoa": hoa, "dot": dot}[to].write(automaton, out)
    elif lost := write_graph(automaton, to, out):
        kind = "GraphML" if to == "graphml" else "an edge list"
        print_notice("warning", f"{kind} does not keep the model's {' or '.join(lost)}")
