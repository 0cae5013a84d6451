"""Answer for the model as loaded, then again after each line of edits.

edits (`;` joins several into one update, `#` starts a comment):
  the robot     move S    jump S    at X,Y    start S    mission FORMULA    event NAME
  states        block S    unblock S    label S +P    label S -P    accept S    reject S
  obstacles     obstacle NAME PLACE    clear NAME
  transitions   + SRC DST [LABEL] {MARKS}    - SRC DST [LABEL]    close SRC DST    open SRC DST
                weight SRC DST W
block, unblock and label also take a rectangle, X1,Y1..X2,Y2.

The exit code is that of the last step."""

from __future__ import annotations

import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Callable
from time import perf_counter
from typing import Any

from buchi.base.errors import UsageError
from buchi.base.limits import Budget
from buchi.checking.outcome import exit_code
from buchi.commands import options
from buchi.commands.sessions import add_checkpoint_flag, session_for
from buchi.dynamic.replay import Replay
from buchi.dynamic.session import Session
from buchi.dynamic.snapshot import left_out, snapshot
from buchi.dynamic.tracker import ENGINES
from buchi.parsers.edits import stream_lines
from buchi.parsers.source import open_source
from buchi.problems.reasons.why import Why
from buchi.report.output import check_writable, print_notice
from buchi.report.pictures import write_pictures
from buchi.report.pictures.views import Timeline
from buchi.report.replay_json import JsonView
from buchi.report.writers.saving import format_for, save

USAGE = "MODEL UPDATES"
EXAMPLES = """\
  buchi replay models/warehouse.yaml models/warehouse.edits
  my-robot | buchi replay floor.map - --start 0,0 --label dock=3,4 --mission 'G F dock' --json"""
BARE_FLAGS = options.BARE_PICTURE_FLAGS


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("file", metavar="MODEL", help="a model; - reads stdin")
    parser.add_argument("updates", metavar="UPDATES", help="an edit script; - reads stdin and flushes each answer")
    parser.add_argument("--engine", choices=ENGINES, default="auto", help="how the verdict is kept up to date")
    parser.add_argument("--lassos", action="store_true", help="give the plan or counterexample after every update")
    parser.add_argument("--save", metavar="FILE", help="write the edited model at the end, as the extension says")
    add_checkpoint_flag(parser)
    parser.add_argument(
        "--certificate", metavar="FILE", help="prove the last verdict if it is empty, holds or infeasible"
    )
    options.add_json_flag(parser)
    options.add_picture_flags(parser)
    parser.set_defaults(
        writes_files=lambda given: options.names_a_file(given.dot, given.html, given.certificate, given.save)
    )


def run(arguments: Namespace) -> int:
    streaming = arguments.updates == "-"
    if streaming and arguments.file == "-":
        raise UsageError("the model and the edits cannot both come from stdin")
    if streaming and ("formulas", "-") in arguments.questions:
        raise UsageError("the formulas and the edits cannot both come from stdin")
    request = options.request(arguments)
    lines = stream_lines(sys.stdin.buffer) if streaming else _script(arguments.updates)
    started, budget = perf_counter(), Budget(request.limits)
    options.check_outputs(arguments.certificate)
    session = session_for(arguments, request, budget)
    drives = arguments.json or options.wants_pictures(arguments)
    replay = Replay(session, perf_counter() - started, drives, _explanation(session, arguments))
    if arguments.save:
        check_writable(arguments.save)
        format_for(session.model, arguments.save)
    view = _view(session, arguments)
    timeline = Timeline(session) if options.wants_pictures(arguments) else None

    for update in replay.updates(lines, arguments.updates):
        for warning in update.warnings:
            print_notice("warning", warning)
        # A script is stored only as a whole, so that it can be run again after a failure.
        if arguments.checkpoint and (streaming or not update.step):
            _write_checkpoint(session, arguments.checkpoint)
        view.update(update)
        if timeline:
            timeline.update(update)
        if update.error and not streaming:
            return exit_code(update.verdict)
    if arguments.checkpoint and not streaming:
        _write_checkpoint(session, arguments.checkpoint)
    view.summary(replay.summary())
    if timeline:
        write_pictures([timeline.view()], arguments.dot, arguments.html)
    if arguments.save:
        for loss in save(snapshot(session.editor), arguments.save, left_out(session.editor)):
            print_notice("warning", loss)
    if arguments.certificate:
        _write_certificate(session, arguments.certificate, budget)
    return exit_code(update.verdict)


def _explanation(session: Session, arguments: Namespace) -> Callable[[bool], Why | None] | None:
    if not (arguments.why or options.is_for_people(arguments) or options.wants_pictures(arguments)):
        return None
    from buchi.dynamic.reasons import CheapReasons, Reasons

    if not arguments.why:
        return CheapReasons(session.editor).why
    reasons = Reasons(session.editor, session.budget)
    return lambda _: reasons.why()


def _write_checkpoint(session: Session, path: str) -> None:
    from buchi.report.writers.checkpoints import write_checkpoint

    write_checkpoint(session, path)


def _write_certificate(session: Session, path: str, budget: Budget) -> None:
    from buchi.dynamic.certificates import write_certificate

    budget.restart()
    if not session.settle():
        print_notice("warning", f"no certificate was written, as the last verdict is {session.question.verdict(False)}")
        return
    for doubt in write_certificate(session, path, budget):
        print_notice("warning", doubt)


def _script(path: str) -> list[str]:
    source = open_source(path)
    for warning in source.warnings:
        print_notice("warning", warning)
    return source.text.split("\n")


def _view(session: Session, arguments: Namespace) -> Any:
    if arguments.json:
        return JsonView(session, arguments.lassos, bool(arguments.why))
    from buchi.report.terminal.replay import ReplayView

    return ReplayView(session, arguments.updates == "-", arguments.lassos, options.picture_takes_stdout(arguments))
