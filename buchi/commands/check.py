"""Is there an accepting run? One result for each automaton or property.

Exit code 0: empty, holds or feasible. 1: the other verdict. 2: bad input. 3: unknown."""

from __future__ import annotations

import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Generator
from contextlib import closing
from functools import partial
from typing import TYPE_CHECKING, Any, NoReturn

from buchi.base.errors import UsageError
from buchi.base.limits import Budget
from buchi.checking.files import check_file
from buchi.checking.outcome import EXIT_GOOD, Outcome, evidence_code, exit_code, worse
from buchi.checking.request import Request
from buchi.commands import options
from buchi.report.output import print_json, print_notice
from buchi.report.terminal.progress import ProgressLine

if TYPE_CHECKING:
    from buchi.batch.cache import Cache
    from buchi.batch.watching import Watcher

USAGE = "FILE..."
EXAMPLES = """\
  buchi check automaton.hoa
  buchi check models/traffic-light.hoa --ltl 'G(request -> F green)'
  buchi check floor.map --start 0,0 --label dock=3,4 --mission 'G F dock' --html plan.html
  buchi check protocol.pml --formulas protocol.ltl --json
  buchi check protocol.pml --watch"""
BARE_FLAGS = options.BARE_PICTURE_FLAGS


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("files", metavar="FILE", nargs="+", help="a model, perhaps gzipped; - reads stdin")
    options.add_cache_flags(parser)
    options.add_json_flag(parser)
    options.add_picture_flags(parser)
    parser.set_defaults(writes_files=_writes_files)


def _writes_files(arguments: Namespace) -> bool:
    """A watch has no end to wait for."""
    return not arguments.watch and options.names_a_file(arguments.dot, arguments.html, arguments.certificate)


def run(arguments: Namespace) -> int:
    request = None if arguments.watch else options.request(arguments)
    options.check_outputs(arguments.certificate, arguments.cache)
    if arguments.certificate and len(arguments.files) > 1:
        raise UsageError("a certificate is for one file; `batch --certificates FOLDER` writes one for each")
    if request and not arguments.cache:
        return _Pass(arguments, request).run()
    from buchi.batch.cache import Cache

    with closing(Cache(arguments.cache, partial(print_notice, "warning"))) as cache:
        return _Pass(arguments, request, cache).run() if request else _watch(arguments, cache)


def _watch(arguments: Namespace, cache: Cache) -> NoReturn:
    from buchi.batch.jobs import Job
    from buchi.batch.watching import watch

    if "-" in [*arguments.files, *(value for name, value in arguments.questions if name != "formulas")]:
        raise UsageError("--watch needs files, since standard input can be read only once")

    def one_pass(request: Request, watcher: Watcher) -> None:
        _Pass(arguments, request, cache, watcher).run()
        if not arguments.json:
            print("Waiting for a change. Ctrl-C stops.\n", file=sys.stderr, flush=True)

    watch(
        lambda: options.request(arguments),
        options.formula_files(arguments),
        lambda request: [Job(file, request) for file in arguments.files],
        one_pass,
        partial(print_notice, "error"),
    )


class _Pass:
    """Checks each file once."""

    def __init__(
        self, arguments: Namespace, request: Request, cache: Cache | None = None, watcher: Watcher | None = None
    ) -> None:
        self._arguments, self._request, self._cache, self._watcher = arguments, request, cache, watcher
        self._progress = ProgressLine()
        self._budget = Budget(request.limits, self._on_progress)
        self._wants_pictures = options.wants_pictures(arguments)
        self._views: list[Any] = []
        self._code = EXIT_GOOD

    def run(self) -> int:
        for file in self._arguments.files:
            shown = 0
            try:
                with closing(self._outcomes(file)) as outcomes:  # while the cache is still open
                    for outcome in outcomes:
                        self._progress.clear()
                        self._add(outcome)
                        shown += 1
            except KeyboardInterrupt:
                self._progress.clear()
                _show(Outcome(file, shown, reason="interrupted"), self._arguments)
                raise
            finally:
                self._progress.clear()
        if any(view["frames"][0]["verdict"] != "error" for view in self._views):
            from buchi.report.pictures import write_pictures

            write_pictures(self._views, self._arguments.dot, self._arguments.html)
        return self._code

    def _on_progress(self, states: int, seconds: float, resident_bytes: int) -> None:
        self._progress(states, seconds, resident_bytes)
        if self._watcher:
            self._watcher.look()

    def _outcomes(self, file: str) -> Generator[Outcome, None, None]:
        if self._cache is None:
            yield from check_file(file, self._request, self._budget)
            return
        from buchi.batch.jobs import Job
        from buchi.batch.run import run_here, stored
        from buchi.checking.restoring import restored

        job, watcher = Job(file, self._request), self._watcher
        done = stored(job, self._cache, watcher)
        if done and not self._wants_pictures:
            if watcher and not watcher.is_news(done) and len(self._arguments.files) > 1:
                return  # another file was saved
            if self._arguments.json:
                for row in done.rows:
                    self._add_row(watcher.with_change(job, row) if watcher else row)
                return
        known = done and restored(done.rows, file, self._request, self._wants_pictures)
        with closing(run_here(job, self._budget, self._cache, watcher)) as new:
            for outcome in known or new:
                outcome.was = watcher.was(job, outcome.property, outcome.verdict) if watcher else None
                yield outcome

    def _add(self, outcome: Outcome) -> None:
        _show(outcome, self._arguments)
        if self._wants_pictures:
            from buchi.report.pictures.views import of_outcome

            self._views.append(of_outcome(outcome))
        self._code = worse(self._code, outcome.exit_code())

    def _add_row(self, row: dict[str, Any]) -> None:
        for warning in row.get("warnings", ()):
            print_notice("warning", warning)
        print_json(row)
        code = worse(exit_code(row["verdict"]), evidence_code(row.get("failures"), row.get("omissions")))
        self._code = worse(self._code, code)


def _show(outcome: Outcome, arguments: Namespace) -> None:
    if outcome.verdict == "infeasible" and options.is_for_people(arguments):
        from buchi.checking.missions import reason_if_cheap

        outcome.why = reason_if_cheap(outcome)
    for warning in outcome.warnings:
        print_notice("warning", warning)
    if arguments.json:
        print_json(outcome.as_json())
    else:
        from buchi.report.terminal.outcomes import show_outcome
        from buchi.report.terminal.pieces import console

        show_outcome(outcome, console(stderr=options.picture_takes_stdout(arguments)))
