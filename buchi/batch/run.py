"""Run one pass over some jobs, with the cache and under a watch."""

from __future__ import annotations

from collections.abc import Callable, Generator
from contextlib import closing
from time import monotonic
from typing import TYPE_CHECKING

from buchi.base.limits import Budget
from buchi.batch.discovery import FileSelection, discover
from buchi.batch.jobs import Done, Job, RecordingDisk
from buchi.batch.workers import run_locally
from buchi.checking.files import check_file
from buchi.checking.notes import Notes
from buchi.checking.outcome import Outcome

if TYPE_CHECKING:
    from buchi.batch.cache import Cache
    from buchi.batch.watching import Watcher

# A check that is killed loses the notes of about so long.
SECONDS_BETWEEN_STORING_NOTES = 1.0


def run_batch(
    selection: FileSelection,
    processes: int,
    scheduler: str | None,
    cache: Cache | None,
    watcher: Watcher | None,
    warn: Callable[[str], None],
) -> Generator[Done, None, None]:
    jobs = discover(selection, warn=warn)
    work = (
        stored(job, cache, watcher) or cache.with_notes(job) if cache and isinstance(job, Job) else job for job in jobs
    )
    if scheduler:
        from buchi.batch.cluster import run_on_cluster

        results = run_on_cluster(work, scheduler, warn)
    else:
        results = run_locally(work, processes, watcher)
    with closing(results):
        for done in results:
            if cache and not done.cached:
                cache.store(done)
                _watch_inputs(done, watcher)
            yield done


def stored(job: Job, cache: Cache, watcher: Watcher | None) -> Done | None:
    if done := cache.lookup(job):
        _watch_inputs(done, watcher)
    return done


def run_here(job: Job, budget: Budget, cache: Cache, watcher: Watcher | None) -> Generator[Outcome, None, None]:
    """Run a job in this process. What it finds is kept even if it is stopped."""
    digests: dict[str, str] = {}
    notes, disk = Notes(cache.with_notes(job).notes), RecordingDisk(digests, on_read=watcher.saw if watcher else None)
    rows, stored_at, has_ended = [], monotonic(), False
    try:
        for outcome in check_file(job.path, job.request, budget, disk, notes):
            rows.append(outcome.as_json())
            yield outcome
            if monotonic() - stored_at > SECONDS_BETWEEN_STORING_NOTES:
                cache.store(Done(job, [], {}, notes=notes.written))
                stored_at = monotonic()
        has_ended = True
    finally:
        done = Done(job, rows, digests if has_ended else {}, notes=notes.written)
        cache.store(done)
        if watcher:
            watcher.is_news(done)


def _watch_inputs(done: Done, watcher: Watcher | None) -> None:
    """A certificate that the job writes is no reason to run it again."""
    evidence = done.job.request.evidence
    if watcher:
        written = None if evidence.validates else evidence.certificate
        watcher.saw({path: digest for path, digest in done.digests.items() if path != written})
