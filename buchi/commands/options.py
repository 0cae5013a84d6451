"""The flags that several commands share, and the request that they make."""

from __future__ import annotations

import sys
from argparse import SUPPRESS, Action, ArgumentParser, Namespace
from typing import Any

from buchi.automata.model import Model
from buchi.base.errors import UsageError
from buchi.base.limits import Budget
from buchi.checking.files import load_file
from buchi.checking.formats import READABLE, refuse_model_as_output
from buchi.checking.options import GROUPS, QUESTION, Option, options_of
from buchi.checking.request import Request, request_of
from buchi.report.output import check_writable, print_notice

BARE_PICTURE_FLAGS = {"--dot": "-"}
ANSWER_EACH_QUESTION = ("check", "batch")


class LastValue(Action):
    """Stores the value of a flag. If a later value replaces an earlier one, `check_repetitions` warns of that."""

    def __call__(self, parser: ArgumentParser, arguments: Namespace, value: Any, flag: str | None = None) -> None:
        vars(arguments)[self.dest] = value
        vars(arguments).setdefault("values_by_flag", {}).setdefault(self, []).append(value)


class OnlyValue(LastValue):
    """For a flag that names what is checked. A second value is refused, as the verdict would be for just one."""


class _AddQuestion(Action):
    """Keeps the questions of all flags in one list, so that they are answered in the order in which they came."""

    def __call__(self, parser: ArgumentParser, arguments: Namespace, value: Any, flag: str | None = None) -> None:
        arguments.questions = [*arguments.questions, (self.dest, value)]


def add_request_flags(parser: ArgumentParser, command: str) -> None:
    """Add the flags of all options that the command takes."""
    parser.set_defaults(command=command, questions=[])
    for title in GROUPS:
        repeats = title == QUESTION and command in ANSWER_EACH_QUESTION
        group = parser.add_argument_group(title, "Give several, and there is one result for each." if repeats else None)
        for option in options_of(command):
            if option.group == title:
                group.add_argument(*option.flags, **_flag_settings(option, command))


def _flag_settings(option: Option, command: str) -> dict[str, Any]:
    text = option.help_in.get(command, option.help) % {"formats": ", ".join(READABLE)}
    settings = {"dest": option.name, "default": None, "help": text or SUPPRESS, **option.type.flag}
    if (last := option.usage.split()[-1]) not in option.flags:
        settings["metavar"] = last
    if option.is_question or option.is_single:
        settings["action"] = _AddQuestion if option.is_question else OnlyValue
    return settings


def check_repetitions(arguments: Namespace) -> None:
    """Let no flag replace its own earlier value in silence."""
    for action, values in vars(arguments).get("values_by_flag", {}).items():
        if any(value != values[-1] for value in values):
            flag = max(action.option_strings, key=len)
            if isinstance(action, OnlyValue):
                raise UsageError(f"{flag} takes one value, and was given {' and '.join(map(repr, values))}")
            print_notice("warning", f"{flag} was given more than once; only the last value, {values[-1]!r}, counts")


def request(arguments: Namespace, **more: Any) -> Request:
    """Return what the flags ask for. `more` has the values of options for which a command has flags of its own."""
    given = [(option.name, getattr(arguments, option.name)) for option in options_of(arguments.command)]
    doubts: list[str] = []
    made = request_of([*given, *more.items(), *arguments.questions], warnings=doubts)
    macros = dict(made.options.defines)
    for name in dict.fromkeys(name for name, value in made.options.defines if value != macros[name]):
        doubts.append(f"-D {name} was given more than once; only the last value, {macros[name]!r}, counts")
    for doubt in doubts:
        print_notice("warning", doubt)
    return made


def add_json_flag(parser: ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print one JSON object per line")


def add_cache_flags(parser: ArgumentParser) -> None:
    parser.add_argument("--cache", metavar="FILE", help="keep results here, and check only what has changed")
    parser.add_argument("--watch", action="store_true", help="check again whenever a file is saved")


def formula_files(arguments: Namespace) -> list[str]:
    return [path for name, path in arguments.questions if name == "formulas"]


def add_picture_flags(parser: ArgumentParser) -> None:
    add = parser.add_argument_group("pictures").add_argument
    add(
        "--dot",
        metavar="FILE",
        nargs="?",
        const="-",
        help="write Graphviz DOT; without FILE, to stdout instead of text",
    )
    add("--html", metavar="FILE", help="write a page that needs no network")


def wants_pictures(arguments: Namespace) -> bool:
    """Return whether a picture was asked for. Raise UsageError if it could not be written as asked."""
    paths = [path for path in (arguments.dot, arguments.html) if path]
    if paths.count("-") + arguments.json > 1:
        raise UsageError("stdout can take only one of --json, --dot and --html; give the others a FILE")
    check_outputs(*paths)
    return bool(paths)


def names_a_file(*outputs: str | None) -> bool:
    return any(output not in (None, "-") for output in outputs)


def check_outputs(*paths: str | None) -> None:
    """Refuse an output that cannot be written or is named like a model, as when a flag's FILE was forgotten."""
    for path in filter(None, paths):
        check_writable(path)
        refuse_model_as_output(path)


def is_for_people(arguments: Namespace) -> bool:
    """Does text go to a terminal? Then a reason is given unasked, if it is cheap."""
    return not arguments.json and (sys.stderr if picture_takes_stdout(arguments) else sys.stdout).isatty()


def picture_takes_stdout(arguments: Namespace) -> bool:
    return "-" in (arguments.dot, arguments.html)


def load_model(file: str, request: Request, budget: Budget) -> Model:
    """The one model that the command works on, with its warnings printed."""
    model = load_file(file, request.options, budget)
    for warning in model.warnings:
        print_notice("warning", warning)
    return model
