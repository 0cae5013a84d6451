"""List the elementary cycles, one to a line, without repeating the first state."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace

from buchi.automata.automaton import Automaton
from buchi.base.errors import UsageError
from buchi.base.limits import Budget
from buchi.checking.answering import state_graph
from buchi.checking.files import with_automaton_loaded
from buchi.checking.request import Request
from buchi.commands import options
from buchi.report.cycles import print_cycles
from buchi.structure.cycles import ALGORITHMS, cycle_stream

USAGE = "[FILE]"
EXAMPLES = """\
  buchi cycles models/traffic-light.hoa
  buchi cycles graph.grph --accepting A,B --max-length 5
  buchi cycles --complete 10 --count"""
BARE_FLAGS = {"--accepting": ""}


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", nargs="?", help="a model; - reads stdin")
    parser.add_argument(
        "--accepting",
        metavar="A,B",
        nargs="?",
        const="",
        action="append",
        help="only accepting cycles; for an edge list, the value names the accepting states",
    )
    parser.add_argument("--algorithm", choices=ALGORITHMS, default="johnson", help="default: johnson")
    parser.add_argument("--max-length", metavar="N", type=int, help="only cycles of at most N states")
    parser.add_argument("--limit", metavar="N", type=int, help="stop after N cycles")
    parser.add_argument("--count", action="store_true", help="print only their number")
    add = parser.add_argument_group("a generated graph instead of FILE").add_argument
    add("--complete", metavar="N", type=int, help="all edges between N states, self-loops too")
    add("--multicycle", metavar=("N", "M"), nargs=2, type=int, help="a cycle of N states and M random edges")
    add("--nested", metavar="N", type=int, help="edges to all earlier states, so no cycles")
    add("--seed", metavar="N", type=int, default=0, help="for --multicycle")


def run(arguments: Namespace) -> int:
    only_accepting = arguments.accepting is not None
    if arguments.file is None and arguments.accepting == ["-"]:
        arguments.file, arguments.accepting = "-", []
    request = options.request(arguments, accepting=[names for names in arguments.accepting or () if names] or None)
    budget = Budget(request.limits)
    automaton = _graph(arguments, request, budget)
    stream = cycle_stream(automaton, arguments.algorithm, only_accepting, arguments.max_length, arguments.limit, budget)
    if arguments.count:
        print(stream.count())
    else:
        print_cycles(stream, automaton)
    return 0


def _graph(arguments: Namespace, request: Request, budget: Budget) -> Automaton:
    sources = (arguments.file, arguments.complete, arguments.multicycle, arguments.nested)
    if sum(source is not None for source in sources) != 1:
        raise UsageError("give one FILE, or one of --complete, --multicycle and --nested")
    if arguments.file is not None:
        question = request.only_question("cycles")
        model = options.load_model(arguments.file, request, budget)
        return state_graph(model, with_automaton_loaded(question, model, budget), budget)
    from buchi.structure.cycles import generators

    if arguments.multicycle:
        return generators.multicycle(arguments.multicycle[0], arguments.multicycle[1], arguments.seed)
    return (
        generators.nested(arguments.nested) if arguments.complete is None else generators.complete(arguments.complete)
    )
