"""Check again whenever a file is saved."""

from __future__ import annotations

import os
from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Mapping
from contextlib import suppress
from functools import partial
from time import monotonic, sleep
from typing import NoReturn

from buchi.base.errors import InputError
from buchi.base.limits import Budget
from buchi.batch.jobs import Done, Job, Row, digest_of_file, stamp_of_file
from buchi.batch.settings import settings_of
from buchi.checking.files import check_file
from buchi.checking.formats import extension_of, format_for
from buchi.checking.options import OPTIONS
from buchi.checking.request import Request, request_of
from buchi.parsers.source import Disk

# Files are looked at this often, unless there are so many that it would take more than this share of the time.
SECONDS_BETWEEN_LOOKS, SHARE_OF_TIME = 0.01, 0.05
# An editor may empty a file or move it away before it writes the new one. That is waited out for so long.
SECONDS_TO_FINISH_SAVING = 0.25
# Checking one of these imports and sets up all that a check of its kind needs.
_SAMPLES = {
    "warm.pml": b"bit p; active proctype P() { do :: p = !p od }",
    "warm.hoa": b'HOA: v1 Start: 0 AP: 1 "p" Acceptance: 0 t --BODY-- State: 0 [!0] 0 --END--',
}
_SAMPLE_FORMULAS = ["[] p", "<> [] p", "<> !p", "[] <> !p"]
_QUESTIONS = [option for option in OPTIONS if option.is_question]


class Overtaken(BaseException):
    """A file has been saved while it was checked. No reader may report this as a fault of the model."""


class Watcher:
    """Notices changed files. Create it before a pass, so that it also sees what is saved while the pass runs."""

    def __init__(self, files: Iterable[str], earlier: Watcher | None = None) -> None:
        paths = [*files, *(earlier._stamps if earlier else ())]
        self._stamps: dict[str, object] = {path: stamp_of_file(path) for path in paths}
        self._verdicts: dict[Hashable, str] = earlier._verdicts if earlier else {}
        self._shown: dict[str, set[str]] = earlier._shown if earlier else {}
        """For each model: the jobs, with the files that they read, whose results the user saw last."""
        self._shown_before: dict[str, set[str]] = {}
        self._results: Counter[Hashable] = Counter()
        self._digests: dict[str, str] = {}
        self._list_jobs: Callable[[], list[Job | Done]] = list
        self._jobs: list[Job | Done] = []
        self._next_look = 0.0

    def follow(self, list_jobs: Callable[[], list[Job | Done]]) -> list[Job]:
        """Watch the list of jobs and their models too, and return the jobs."""
        self._list_jobs, self._jobs = list_jobs, list_jobs()
        jobs = [job for job in self._jobs if isinstance(job, Job)]
        self._stamps |= {job.path: stamp_of_file(job.path) for job in jobs if job.path not in self._stamps}
        return jobs

    def saw(self, digests: Mapping[str, str]) -> None:
        """Watch the files that a check has read. One may have changed already."""
        for path, digest in digests.items():
            self._digests.setdefault(path, digest)
            if path not in self._stamps:
                stamp = stamp_of_file(path)
                self._stamps[path] = stamp if digest_of_file(path) == digest else None

    def look(self) -> None:
        """Raise Overtaken if a file is no longer what was read. This may be called very often."""
        if (started := monotonic()) >= self._next_look:
            for path, stamp in self._changed().items():
                if digest_of_file(path) != self._digests.get(path):
                    raise Overtaken
                self._stamps[path] = stamp
            self._next_look = monotonic() + _pause_after(started)

    def wait(self) -> None:
        """Wait until a file that was read has been saved, or the folders or their manifests call for other jobs."""
        started = monotonic()
        while not self._changed() and self._list_jobs() == self._jobs:
            sleep(_pause_after(started))
            started = monotonic()
        earlier = None
        while monotonic() < started + SECONDS_TO_FINISH_SAVING:
            if (now := self._changed()) == earlier and all(map(_has_content, now)):
                break
            earlier = now
            sleep(SECONDS_BETWEEN_LOOKS / 2)

    def is_news(self, done: Done) -> bool:
        """Note the results of a job, and say whether to show them. Stored ones are news too when an edit is undone."""
        job = done.job
        if job.path not in self._shown_before:
            self._shown_before[job.path], self._shown[job.path] = self._shown.get(job.path, set()), set()
        version = ascii((job.request, job.expect, sorted(done.digests.items())))
        self._shown[job.path].add(version)
        return not done.cached or version not in self._shown_before[job.path]

    def with_change(self, job: Job, row: Row) -> Row:
        was = self.was(job, row["property"], row["verdict"])
        return row | {"was": was} if was else row

    def was(self, job: Job, title: str | None, verdict: str) -> str | None:
        """Note a result, and return its verdict of an earlier pass if that was another. An error is no verdict."""
        if verdict == "error":
            return None
        settings = settings_of(job.request._replace(questions=job.request.questions[:1]).without(_QUESTIONS))
        self._results[subject := (job.path, settings, title)] += 1
        key = subject, self._results[subject]
        earlier, self._verdicts[key] = self._verdicts.get(key), verdict
        return earlier if earlier != verdict else None

    def _changed(self) -> dict[str, object]:
        stamps = ((path, stamp_of_file(path), known) for path, known in list(self._stamps.items()))
        return {path: stamp for path, stamp, known in stamps if stamp != known}


def _pause_after(started: float) -> float:
    return max(SECONDS_BETWEEN_LOOKS, (monotonic() - started) / SHARE_OF_TIME)


def _has_content(path: str) -> bool:
    with suppress(OSError):
        return os.path.getsize(path) > 0
    return False


def watch(
    read_request: Callable[[], Request],
    formula_files: list[str],
    list_jobs: Callable[[Request], list[Job | Done]],
    one_pass: Callable[[Request, Watcher], object],
    report: Callable[[str], None],
) -> NoReturn:
    """Run a pass now and after each save. Files of formulas are read anew each time."""
    watcher = Watcher(formula_files)
    request, is_read, is_warm = read_request(), True, False
    while True:
        jobs = watcher.follow(partial(list_jobs, request))
        with suppress(Overtaken):
            if is_read:
                one_pass(request, watcher)
        if not is_warm:
            _warm_up(jobs)
            is_warm = True
        watcher.wait()
        watcher = Watcher(formula_files, watcher)
        try:
            if formula_files and "-" not in formula_files:
                request, is_read = read_request(), True
        except InputError as error:  # the next save may mend it
            is_read = False
            report(str(error))


class _Samples(Disk):
    def read(self, path: str) -> bytes:
        return _SAMPLES[path]


def _warm_up(jobs: list[Job]) -> None:
    """Load now what the next check would have to. Workers are forked from this process, so they have it too."""
    unlimited = (job for job in jobs if job.request.limits.memory_bytes is None)  # it would count against a limit
    formats = {job.request.options.format or format_for(extension_of(job.path)) for job in unlimited}
    request = request_of([("ltl", _SAMPLE_FORMULAS)])
    for name in {"warm.pml" if format == "promela" else "warm.hoa" for format in formats}:
        list(check_file(name, request, Budget(), _Samples()))
