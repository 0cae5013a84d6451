"""Run jobs on a Dask cluster. Files travel with their jobs, so workers need no shared disk."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import Any

from buchi import __version__
from buchi.batch.jobs import Done, Job, Row, lost_row, rows_of
from buchi.errors import UsageError
from buchi.isolation import ChildDied, in_child
from buchi.limits import Budget
from buchi.parsers.source import read_bytes

SECONDS_TO_CONNECT = 10
TASKS_PER_THREAD = 3
Bundle = dict[str, bytes | OSError]
_Answer = tuple[list[Row], dict[str, str]] | str


class _NotSent(BaseException):
    """The job wants a file that is not in its bundle. No reader must take this for a fault of the model."""


def run_on_cluster(work: Iterable[Job | Done], address: str) -> Iterator[Done]:
    """Dask runs the tasks of a lost worker again elsewhere, and each job is reported once."""
    try:
        import distributed
    except ImportError:
        raise UsageError("--scheduler needs Dask: install buchi with the extra `dask`") from None
    try:
        client = distributed.Client(address, timeout=SECONDS_TO_CONNECT, set_as_default=False)
    except (OSError, ValueError) as error:
        raise UsageError(f"cannot reach a Dask scheduler at {address}: {error}") from None
    with client:
        room = TASKS_PER_THREAD * max(sum(client.nthreads().values()), 2)
        running = distributed.as_completed(loop=client.loop)
        sent: dict[Any, tuple[Job, Bundle]] = {}

        def submit(job: Job, bundle: Bundle, path: str) -> None:
            bundle = bundle | {path: _content(path)}
            future = client.submit(_Task(job, bundle, __version__).run, pure=False)
            sent[future] = job, bundle
            running.add(future)

        def collect() -> Iterator[Done]:
            future = next(running)
            job, bundle = sent.pop(future)
            try:
                answer = future.result()
            except Exception as error:
                answer = [lost_row(job, 0, f"the cluster could not run it: {type(error).__name__}: {error}")], {}
            if isinstance(answer, str):
                submit(job, bundle, answer)
            else:
                yield Done(job, *answer)

        for job in work:
            if isinstance(job, Done):
                yield job
                continue
            submit(job, {}, job.path)
            while len(sent) >= room or running.has_ready():
                yield from collect()
        while sent:
            yield from collect()


def _content(path: str) -> bytes | OSError:
    try:
        return read_bytes(path)
    except OSError as error:
        return error


class _Task:
    """An object, because Dask would look for its own keys inside tuples and dictionaries."""

    def __init__(self, job: Job, bundle: Bundle, version: str) -> None:
        self.job, self.bundle, self.version = job, bundle, version

    def run(self) -> _Answer:
        """The rows and digests, or the path of one more file to send. Each job has a process of its own."""
        if self.version != __version__:
            raise UsageError(f"the worker has buchi {__version__}, and the client {self.version}")
        try:
            return in_child(self.check, (), Budget())
        except ChildDied as death:
            return [lost_row(self.job, 0, f"the worker died ({death})")], {}

    def check(self) -> _Answer:
        digests: dict[str, str] = {}
        try:
            return list(rows_of(self.job, Budget(self.job.request.limits), digests, self._read)), digests
        except _NotSent as wanted:
            return str(wanted)

    def _read(self, path: str) -> bytes:
        content = self.bundle.get(path)
        if content is None:
            raise _NotSent(path)
        if isinstance(content, OSError):
            raise content
        return content
