"""One file and one request, run wherever: in a worker process, or on another machine."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterator, Mapping
from typing import Any, NamedTuple

from buchi.base.limits import Budget
from buchi.checking.files import check_file
from buchi.checking.notes import Notes
from buchi.checking.outcome import Outcome
from buchi.checking.request import Request
from buchi.parsers.source import LOCAL_DISK, Disk, read_bytes

Row = dict[str, Any]
OnRead = Callable[[dict[str, str]], None]
"""Told the path and the digest of a file as soon as it has been read."""
UNREADABLE, UNREPEATABLE = "unreadable", "unrepeatable"
# A search obeys its limits by itself. A process is killed only when it is stuck where it cannot check them.
GRACE_FACTOR, GRACE_SECONDS = 2, 2.0


class Job(NamedTuple):
    path: str
    request: Request
    expect: str | Mapping[str, str] | None = None
    """The verdict of every result, or of some properties by name."""
    counts: bool = True
    """False for a model that a manifest above it does not mention: only its errors matter."""
    line: int | None = None
    """The line of the check in its manifest."""
    notes: Mapping[str, str] | None = None
    """What a cache has of the file's earlier checks; None without a cache."""

    def is_stuck_after(self, silent_seconds: float) -> bool:
        """Whether a process that has gone so long without a result should have stopped by itself."""
        limit = self.request.limits.seconds
        return limit is not None and silent_seconds > GRACE_FACTOR * limit + GRACE_SECONDS


class Done(NamedTuple):
    job: Job
    rows: list[Row]
    digests: dict[str, str]
    """Of each file that was read, if they were asked for. Empty if the job did not end by itself."""
    cached: bool = False
    fingerprint: str | None = None
    """Of the build that gave the rows, if that was on a cluster."""
    notes: Mapping[str, str] = {}
    """Those that the job has written."""


def digest(content: bytes) -> str:
    from hashlib import sha256

    return sha256(content).hexdigest()


def digest_of_file(path: str) -> str:
    try:
        # A pipe is not read, since the check that follows would find it empty.
        return digest(read_bytes(path)) if os.path.isfile(path) or not os.path.exists(path) else UNREADABLE
    except OSError:
        return UNREADABLE


def stamp_of_file(path: str) -> tuple[int, ...]:
    """Numbers that change whenever the file is written, even by a tool that sets its time back."""
    try:
        status = os.stat(path)
    except OSError:
        return ()
    return status.st_mtime_ns, status.st_ctime_ns, status.st_size, status.st_ino


class RecordingDisk(Disk):
    """Takes the digests from the bytes that are checked, so they are right even if the files change meanwhile."""

    def __init__(self, digests: dict[str, str], disk: Disk = LOCAL_DISK, on_read: OnRead | None = None) -> None:
        self._disk, self._digests, self._on_read = disk, digests, on_read

    def read(self, path: str) -> bytes:
        found = UNREADABLE
        try:
            content = self._disk.read(path)
            found = digest(content)
            return content
        finally:
            # Each question may read a file anew. If they do not all get the same, no file will match.
            self._digests[path] = found if self._digests.get(path, found) == found else UNREPEATABLE
            if self._on_read:
                self._on_read({path: found})

    def read_standard_input(self) -> bytes:
        self._digests["-"] = UNREPEATABLE
        return self._disk.read_standard_input()

    def write(self, path: str, content: bytes, makes_folder: bool = False) -> None:
        """A result is reused only while its certificate is there, so that counts like a file that was read."""
        self._disk.write(path, content, makes_folder)
        self._digests[path] = digest(content)


def notes_of(job: Job) -> Notes | None:
    return None if job.notes is None else Notes(job.notes)


def rows_of(job: Job, budget: Budget, disk: Disk, notes: Notes | None) -> Iterator[Row]:
    index = 0
    try:
        for outcome in check_file(job.path, job.request, budget, disk, notes):
            yield outcome.as_json()
            index += 1
    except Exception as fault:
        yield lost_row(job, index, f"internal error: {type(fault).__name__}: {fault}")


def stuck_row(job: Job, index: int) -> Row:
    reason = f"reached the time limit of {job.request.limits.seconds:g} s"
    return Outcome(job.path, index, job.request.title, reason=reason).as_json()


def lost_row(job: Job, index: int, cause: str) -> Row:
    return Outcome.failure(job.path, index, Exception(cause), job.request.title).as_json()
