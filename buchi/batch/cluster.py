"""Run jobs on a Dask cluster. Files travel with their jobs, so workers need no shared disk."""

from __future__ import annotations

import pickle
from collections.abc import Callable, Generator, Iterable, Iterator, Mapping
from contextlib import closing
from functools import partial
from itertools import chain
from time import monotonic
from typing import Any, NamedTuple

from buchi import __version__
from buchi.base.dask_bridge import Cluster, SchedulerLost, connected, leave_if_unwanted
from buchi.base.errors import UsageError
from buchi.base.isolation import ChildDied, from_child
from buchi.base.limits import Budget
from buchi.batch.build import Build
from buchi.batch.jobs import Done, Job, RecordingDisk, Row, lost_row, notes_of, rows_of, stuck_row
from buchi.checking.outcome import Outcome
from buchi.parsers.source import LOCAL_DISK, Disk, read_bytes

# Jobs are often short, so two wait beside the one that runs, and no thread is idle while files travel.
TASKS_PER_THREAD = 3
Bundle = dict[str, bytes | OSError]
_FINGERPRINT_BY_STAMP: dict[str, str] = {}


class _NotSent(BaseException):
    """The job needs a file that was not sent with it. No reader may report this as a fault of the model."""


class _Stuck(Exception):
    """The job is far past its time limit."""


class _Ending(NamedTuple):
    """The last message of a job's process: the digests of what it read and what it wrote, or a file that it needs."""

    digests: dict[str, str]
    wanted: str | None = None
    certificate: bytes | None = None
    notes: Mapping[str, str] = {}


class _Answer(NamedTuple):
    rows: list[Row]
    ending: _Ending
    fingerprint: str | None = None
    worker: str = ""


def run_on_cluster(
    work: Iterable[Job | Done], address: str, warn: Callable[[str], None]
) -> Generator[Done, None, None]:
    """Run the jobs on a cluster, and report each once.

    Dask repeats the tasks of a lost worker elsewhere. If the scheduler is lost, each job that is left gets an error.
    """
    jobs = iter(work)
    with connected(address) as cluster:
        dispatcher = _Dispatcher(cluster, warn)
        try:
            yield from dispatcher.run(jobs)
        except SchedulerLost as loss:
            for job in chain(dispatcher.unanswered(), jobs):
                yield job if isinstance(job, Done) else Done(job, [lost_row(job, 0, f"not checked: {loss}")], {})


class _Dispatcher:
    """Keeps a cluster busy. A job is sent again with each further file that it asks for."""

    def __init__(self, cluster: Cluster, warn: Callable[[str], None]) -> None:
        self._cluster, self._warn = cluster, warn
        self._running = cluster.completions()
        self._sent: dict[Any, tuple[Job, Bundle]] = {}
        self._unsent: Job | None = None
        self._builds_seen = {None, Build().fingerprint()}

    def run(self, work: Iterator[Job | Done]) -> Iterator[Done]:
        room = TASKS_PER_THREAD * self._cluster.threads()
        for job in work:
            if isinstance(job, Done):
                yield job
                continue
            self._submit(job, {}, job.path)
            while len(self._sent) >= room or self._running.has_ready():
                yield from self._collect()
        while self._sent:
            yield from self._collect()

    def unanswered(self) -> Iterator[Job]:
        yield from (job for job, _ in self._sent.values())
        if self._unsent:
            yield self._unsent

    def _submit(self, job: Job, bundle: Bundle, path: str) -> None:
        self._unsent, bundle = job, bundle | {path: _content(path)}
        future = self._cluster.submit(_Task(job, bundle).run)
        self._unsent, self._sent[future] = None, (job, bundle)
        self._running.add(future)

    def _collect(self) -> Iterator[Done]:
        future = next(self._running)
        job, bundle = self._sent[future]
        try:
            answer = self._cluster.result(future)
        except SchedulerLost:
            raise
        except Exception as error:
            cause = f"the cluster could not run it: {type(error).__name__}: {error}"
            answer = _Answer([lost_row(job, 0, cause)], _Ending({}))
        del self._sent[future]
        if answer.fingerprint not in self._builds_seen:
            self._builds_seen.add(answer.fingerprint)
            self._warn(
                f"the worker {answer.worker} has another build of buchi, Spot or a plugin than this machine, "
                "so its verdicts may differ and are not cached"
            )
        if answer.ending.wanted is not None:
            self._submit(job, bundle, answer.ending.wanted)
        else:
            yield _delivered(job, answer)


def _delivered(job: Job, answer: _Answer) -> Done:
    """Write the certificate that came back. Its path is the job's own, so a worker has no say in it."""
    rows, evidence = answer.rows, job.request.evidence
    if answer.ending.certificate is not None and evidence.certificate is not None and not evidence.validates:
        try:
            LOCAL_DISK.write(evidence.certificate, answer.ending.certificate, makes_folder=True)
        except UsageError as error:
            rows = [*rows, Outcome.failure(job.path, len(rows), error).as_json()]
    return Done(job, rows, answer.ending.digests, fingerprint=answer.fingerprint, notes=answer.ending.notes)


def _content(path: str) -> bytes | OSError:
    try:
        return read_bytes(path)
    except OSError as error:
        return error


class _Task:
    """A job as it is sent to a worker. It is a class because Dask looks for its own keys in tuples and dicts."""

    def __init__(self, job: Job, bundle: Bundle) -> None:
        # The job is sent as bytes, so that a worker with another version of buchi can report that before unpacking it.
        self.packed, self.version = pickle.dumps((job, bundle)), __version__

    def run(self) -> _Answer:
        """Run the job on a worker, in a process of its own."""
        from distributed import get_worker

        if self.version != __version__:
            raise UsageError(f"the worker has buchi {__version__}, and the client {self.version}")
        worker, build = get_worker(), Build()
        if build.stamp not in _FINGERPRINT_BY_STAMP:
            _FINGERPRINT_BY_STAMP[build.stamp] = build.fingerprint()
        job, bundle = pickle.loads(self.packed)
        rows, ending = _supervise(job, bundle)
        if Build().stamp != build.stamp:  # upgraded meanwhile; rows without digests are not cached
            ending = ending._replace(digests={}, notes={})
        return _Answer(rows, ending, _FINGERPRINT_BY_STAMP[build.stamp], worker.address)


def _supervise(job: Job, bundle: Bundle) -> tuple[list[Row], _Ending]:
    """Run the job in a child, and end that if it is stuck or if nobody waits for it any more."""
    rows: list[Row] = []
    ending = _Ending({})
    heard_at: float | None = None

    def watch(_: int) -> None:
        leave_if_unwanted()
        if heard_at is not None and job.is_stuck_after(monotonic() - heard_at):
            raise _Stuck

    try:
        with closing(from_child(partial(_check, job, bundle), watch)) as messages:
            for message in messages:
                leave_if_unwanted()
                heard_at = monotonic()
                if isinstance(message, _Ending):
                    ending = message
                elif message is not None:
                    rows.append(message)
    except _Stuck:
        rows.append(stuck_row(job, len(rows)))
    except ChildDied as death:
        rows.append(lost_row(job, len(rows), f"the worker died ({death})"))
    return rows, ending


def _check(job: Job, bundle: Bundle) -> Iterator[Row | _Ending | None]:
    """Run the job in its child process. The first message is None, and tells the worker to start the job's clock."""
    yield None
    disk, notes = _SentFiles(bundle), notes_of(job)
    digests: dict[str, str] = {}
    try:
        yield from rows_of(job, Budget(job.request.limits), RecordingDisk(digests, disk), notes)
        yield _Ending(digests, None, disk.certificate, notes.written if notes else {})
    except _NotSent as wanted:
        yield _Ending({}, str(wanted))


class _SentFiles(Disk):
    """The files that came with a job. Its certificate is kept, to be sent back."""

    def __init__(self, bundle: Bundle) -> None:
        self._bundle = bundle
        self.certificate: bytes | None = None

    def read(self, path: str) -> bytes:
        content = self._bundle.get(path)
        if content is None:
            raise _NotSent(path)
        if isinstance(content, OSError):
            raise content
        return content

    def write(self, path: str, content: bytes, makes_folder: bool = False) -> None:
        self.certificate = content
