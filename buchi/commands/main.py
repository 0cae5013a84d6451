"""Pick the subcommand, and turn what goes wrong into one line and an exit code."""

from __future__ import annotations

import argparse
import gc
import io
import os
import sys
from collections.abc import Sequence
from contextlib import nullcontext, redirect_stdout
from functools import partial
from importlib import import_module
from typing import Any

from buchi import __version__
from buchi.base.errors import BuchiError, LimitReached
from buchi.checking.outcome import EXIT_ERROR, EXIT_UNKNOWN
from buchi.commands import options
from buchi.commands.streams import (
    WatchedOutput,
    discard_unwritable_output,
    outlasting_the_reader,
    replace_closed_streams,
)

COMMANDS = {
    "check": "is there an accepting run? check automata, properties and missions",
    "replay": "answer again after each line of edits to the model",
    "ros": "run a ROS 2 node that keeps a robot on its mission",
    "batch": "check whole folders of models, in parallel, with a report",
    "validate": "is this a true counterexample, or plan?",
    "simulate": "run a Promela model once: at random, by your choices, or along a counterexample",
    "cycles": "list the elementary cycles",
    "analyze": "explain the structure: where it can loop, and where it is fragile",
    "convert": "write the automaton, or the explored product, in another format",
}
EXAMPLE = """example:
  buchi check models/traffic-light.hoa --ltl 'G(request -> F green)'

`buchi COMMAND --help` describes a command."""
EXIT_INTERRUPTED = 130
EXIT_PIPE_CLOSED = 141
# A check makes many objects and hardly any reference cycles, so garbage is collected seldom.
GARBAGE_THRESHOLDS = (200_000, 20, 100)
# With these, most flags and their help fit on one line.
HELP_WIDTH, HELP_COLUMN = 110, 28


def run_process() -> int:
    """`main` for a process that does nothing else."""
    gc.set_threshold(*GARBAGE_THRESHOLDS)
    replace_closed_streams()
    code = main()
    gc.freeze()  # so that Python does not search all objects for cycles once more as it exits
    return code


def main(argv: Sequence[str] | None = None) -> int:
    words = list(sys.argv[1:] if argv is None else argv)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    output_failures: list[OSError] = []
    try:
        with redirect_stdout(WatchedOutput(sys.stdout, output_failures)):
            try:
                return _run(words)
            finally:  # also after `--help`, which exits
                sys.stdout.flush()
    except KeyboardInterrupt:
        print("\ninterrupted", file=sys.stderr)
        return EXIT_INTERRUPTED
    except BrokenPipeError:  # the reader, such as `head`, has what it wants
        discard_unwritable_output()
        return 0 if words[:1] == ["cycles"] else EXIT_PIPE_CLOSED  # a list of cycles is meant to be cut short
    except OSError as error:
        subject = "cannot write the output" if error in output_failures else error.filename
        print(f"error: {subject or 'the system reports'}: {error.strerror or error}", file=sys.stderr)
        discard_unwritable_output()
        return EXIT_ERROR


def _run(words: list[str]) -> int:
    if not words or words[0] not in COMMANDS:
        _top_parser().parse_args(words)
    command = import_module(f"buchi.commands.{words[0]}")
    parser = _parser(
        prog=f"buchi {words[0]}",
        usage=f"%(prog)s [FLAGS] {command.USAGE}",
        description=command.__doc__,
        epilog=f"examples:\n{command.EXAMPLES}",
        allow_abbrev=False,
    )
    parser.register("action", None, options.LastValue)
    parser.set_defaults(json=False, file=None, writes_files=lambda _: False)
    command.add_arguments(parser)
    options.add_request_flags(parser, words[0])
    if words[0] == "ros":
        words, ros_arguments = _without_ros_arguments(words)
        parser.set_defaults(ros_arguments=ros_arguments)
    settled = _settle_bare_flags(_joined_starts(words[1:]), command.BARE_FLAGS)
    arguments, left_over = parser.parse_known_args(settled)
    if left_over:  # files may stand between flags; this way of parsing is second, as it ignores `--`
        arguments = parser.parse_intermixed_args(settled)
    try:
        with outlasting_the_reader() if arguments.writes_files(arguments) else nullcontext():
            options.check_repetitions(arguments)
            return command.run(arguments)
    except (BuchiError, MemoryError) as error:
        from buchi.report.failures import report_failure

        unknown = isinstance(error, LimitReached | MemoryError)
        report_failure(error, unknown, arguments.json, arguments.file)
        return EXIT_UNKNOWN if unknown else EXIT_ERROR


def _without_ros_arguments(words: list[str]) -> tuple[list[str], list[str]]:
    """Return buchi's words and ROS's, which run from each `--ros-args` to the next `--` or to the end."""
    own: list[str] = []
    of_ros: list[str] = []
    is_ros = False
    for word in words:
        is_ros |= word == "--ros-args"
        (of_ros if is_ros else own).append(word)
        is_ros &= word != "--"
    return own, of_ros


def _joined_starts(words: list[str]) -> list[str]:
    """argparse would take the place in `--start -2m,1m` for a flag."""
    joined: list[str] = []
    for word in words:
        if joined[-1:] == ["--start"] and word.startswith("-") and word.endswith("m") and "," in word:
            joined[-1] += f"={word}"
        else:
            joined.append(word)
    return joined


def _settle_bare_flags(words: list[str], bare_values: dict[str, str]) -> list[str]:
    """Keep a flag whose value is optional from taking the model that follows it as that value."""
    settled = []
    for word, following in zip(words, [*words[1:], "-"], strict=False):
        is_model = os.path.isfile(following) and not following.lower().endswith((".dot", ".gv"))
        is_bare = word in bare_values and (is_model or (following.startswith("-") and following != "-"))
        settled.append(f"{word}={bare_values[word]}" if is_bare else word)
    return settled


def _parser(**settings: Any) -> argparse.ArgumentParser:
    formatter = partial(argparse.RawDescriptionHelpFormatter, width=HELP_WIDTH, max_help_position=HELP_COLUMN)
    return argparse.ArgumentParser(formatter_class=formatter, **settings)


def _top_parser() -> argparse.ArgumentParser:
    parser = _parser(
        prog="buchi",
        description="A model checker built around one question: does this Büchi automaton accept anything?",
        epilog=EXAMPLE,
    )
    parser.add_argument("--version", action="version", version=f"buchi {__version__}")
    commands = parser.add_subparsers(metavar="COMMAND", required=True)
    for name, summary in COMMANDS.items():
        commands.add_parser(name, help=summary)
    return parser
