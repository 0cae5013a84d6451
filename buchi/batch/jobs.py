"""One file and one request, run wherever: in a worker process, or on another machine."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from typing import Any, NamedTuple

from buchi.checking.outcome import Outcome
from buchi.files import Request, check_file
from buchi.limits import Budget
from buchi.parsers.source import read_bytes, reading_through

Row = dict[str, Any]
UNREADABLE = "unreadable"


class Job(NamedTuple):
    path: str
    request: Request
    expect: str | Mapping[str, str] | None = None
    """The verdict of every result, or of some properties by name."""
    counts: bool = True
    """False for a model that a manifest above it does not mention: only its errors matter."""


class Done(NamedTuple):
    job: Job
    rows: list[Row]
    digests: dict[str, str]
    """Of each file that was read, if they were asked for. Empty if the job did not end by itself."""
    cached: bool = False


def digest(content: bytes) -> str:
    from hashlib import sha256

    return sha256(content).hexdigest()


def rows_of(
    job: Job, budget: Budget, digests: dict[str, str] | None, read: Callable[[str], bytes] = read_bytes
) -> Iterator[Row]:
    """The digests are of the very bytes that were checked, whatever happens to the files meanwhile."""

    def recording(path: str) -> bytes:
        if digests is None:
            return read(path)
        digests[path] = UNREADABLE
        content = read(path)
        digests[path] = digest(content)
        return content

    index = 0
    try:
        with reading_through(recording):
            for outcome in check_file(job.path, job.request, budget):
                yield outcome.as_json()
                index += 1
    except Exception as fault:
        yield lost_row(job, index, f"internal error: {type(fault).__name__}: {fault}")


def lost_row(job: Job, index: int, cause: str) -> Row:
    return Outcome.failure(job.path, index, Exception(cause), job.request.question.title).as_json()
