"""Check every model in some folders, on all cores.

A buchi.toml in a folder gives its models their questions and expected verdicts, and then the exit code
says whether those were met. A question on the command line is put to every model instead."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from contextlib import ExitStack, closing
from typing import TYPE_CHECKING, Any, NoReturn

from buchi.base.errors import UsageError
from buchi.base.limits import usable_cores
from buchi.batch.discovery import FileSelection, discover
from buchi.batch.expectations import judged
from buchi.batch.run import run_batch
from buchi.batch.settings import settings_of
from buchi.checking.request import Request
from buchi.commands import options
from buchi.report.batch import BatchView
from buchi.report.output import print_notice

if TYPE_CHECKING:
    from buchi.batch.cache import Cache
    from buchi.batch.watching import Watcher

USAGE = "DIR..."
EXAMPLES = """\
  buchi batch models
  buchi batch specs --include '*.pml' --timeout 60 --max-memory 4G --junit report.xml --cache .buchi-cache"""
BARE_FLAGS: dict[str, str] = {}


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("folders", metavar="DIR", nargs="+", help="a folder to walk, or one file")
    parser.add_argument("--include", metavar="GLOB", action="append", default=[], help="only these files; repeatable")
    parser.add_argument("--exclude", metavar="GLOB", action="append", default=[], help="not these; repeatable")
    parser.add_argument("-j", "--jobs", metavar="N", type=int, default=usable_cores(), help="default: all cores")
    parser.add_argument("--csv", metavar="FILE", help="also write the results as CSV")
    parser.add_argument("--junit", metavar="FILE", help="also write the results as JUnit XML")
    options.add_cache_flags(parser)
    parser.add_argument("--scheduler", metavar="ADDRESS", help="run on this Dask cluster, which you must trust")
    options.add_json_flag(parser)
    parser.set_defaults(writes_files=_writes_files)


def _writes_files(arguments: Namespace) -> bool:
    """A watch has no end to wait for."""
    proofs = None if arguments.validate else arguments.certificates
    return not arguments.watch and options.names_a_file(arguments.csv, arguments.junit, proofs)


def run(arguments: Namespace) -> int:
    if arguments.jobs < 1:
        raise UsageError(f"--jobs must be 1 or more, not {arguments.jobs}")
    options.check_outputs(arguments.csv, arguments.junit, arguments.cache)
    if not (arguments.cache or arguments.watch):
        return _one_pass(arguments, _request(arguments), None)
    from buchi.batch.cache import Cache

    if arguments.watch:
        with closing(Cache(arguments.cache, _warn)) as cache:
            _watch(arguments, cache)
    request = _request(arguments)
    with closing(Cache(arguments.cache, _warn)) as cache:
        return _one_pass(arguments, request, cache)


def _request(arguments: Namespace) -> Request:
    request = options.request(arguments)
    request = request._replace(evidence=request.evidence._replace(is_for_folder=True))
    if arguments.jobs > 1 or arguments.scheduler:  # the cores are taken
        request = request.with_values({"threads": request.strategy.threads or 1})
    return request


def _selection(arguments: Namespace, request: Request) -> FileSelection:
    return FileSelection(arguments.folders, request, arguments.include, arguments.exclude)


def _watch(arguments: Namespace, cache: Cache) -> NoReturn:
    from buchi.batch.watching import watch

    watch(
        lambda: _request(arguments),
        options.formula_files(arguments),
        lambda request: list(discover(_selection(arguments, request))),
        lambda request, watcher: _one_pass(arguments, request, cache, watcher),
        lambda error: print_notice("error", error),
    )


def _one_pass(arguments: Namespace, request: Request, cache: Cache | None, watcher: Watcher | None = None) -> int:
    selection = _selection(arguments, request)
    with ExitStack() as stack:
        reports = [stack.enter_context(closing(report)) for report in _file_reports(arguments)]
        view = BatchView(arguments.json, lambda: sum(1 for _ in discover(selection)))
        found = False
        try:
            finished = run_batch(selection, arguments.jobs, arguments.scheduler, cache, watcher, _warn)
            for done in stack.enter_context(closing(finished)):
                found, results = True, judged(done.job, done.rows)
                for report in reports:
                    report.add(results, settings_of(done.job.request), done.job.line)
                if watcher:
                    results = [(watcher.with_change(done.job, row), code) for row, code in results]
                view.add(results, done.cached, quiet=bool(watcher and not watcher.is_news(done)))
        except KeyboardInterrupt:
            view.close(interrupted=True)
            raise
        finally:
            view.hide_progress()
        view.close(interrupted=False)
    if not found and not watcher:
        print_notice("error", f"found no model in {', '.join(selection.roots)}")
        return 2
    return view.code


def _warn(message: str) -> None:
    print_notice("warning", message)


def _file_reports(arguments: Namespace) -> list[Any]:
    if not (arguments.csv or arguments.junit):
        return []
    from buchi.report.writers.tables import CsvReport, JunitReport

    return [kind(path) for kind, path in ((CsvReport, arguments.csv), (JunitReport, arguments.junit)) if path]
