"""Results kept between runs, in SQLite. Each is stored the moment it is known, so a killed run resumes."""

from __future__ import annotations

import json
import os
import sqlite3
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from buchi import __version__
from buchi.batch.jobs import UNREADABLE, Done, Job, digest
from buchi.errors import UsageError
from buchi.parsers.source import read_bytes

IN_MEMORY = ":memory:"


class Cache:
    """A result counts if the version, the path, the request and every file that it read are the same."""

    def __init__(self, path: str | None, warn: Callable[[str], None]) -> None:
        """Without a path it lasts as long as the process, and keeps errors and unknowns too."""
        self._path = IN_MEMORY if path is None else os.path.abspath(path)
        self._warn = warn
        try:
            self._database = self._open()
        except sqlite3.DatabaseError as error:
            self._rebuild(error)

    def lookup(self, job: Job) -> Done | None:
        stored = self._execute("SELECT entry, checksum FROM results WHERE key = ?", _key(job))
        if stored is None:
            return None
        if not isinstance(stored[0], bytes) or stored[1] != digest(_key(job) + stored[0]).encode():
            self._warn(f"the cache has a damaged entry for {job.path}, which is checked again")
            return None
        rows, digests = json.loads(stored[0])
        return (
            Done(job, rows, digests, cached=True)
            if all(_digest_of(path) == digests[path] for path in digests)
            else None
        )

    def store(self, done: Done) -> None:
        if done.digests and (self._path == IN_MEMORY or all(row["empty"] is not None for row in done.rows)):
            key, entry = _key(done.job), json.dumps([done.rows, done.digests]).encode()
            self._execute("REPLACE INTO results VALUES (?, ?, ?)", key, entry, digest(key + entry).encode())

    def close(self) -> None:
        self._database.close()

    def _execute(self, statement: str, *values: bytes) -> Any:
        try:
            return self._database.execute(statement, values).fetchone()
        except sqlite3.DatabaseError as error:
            self._database.close()
            self._rebuild(error)
            return None

    def _open(self) -> sqlite3.Connection:
        database = sqlite3.connect(self._path, isolation_level=None, timeout=30)
        database.text_factory = bytes
        try:
            database.execute("PRAGMA synchronous = OFF")  # a crash of the machine may cost the cache, nothing more
            if database.execute("PRAGMA quick_check").fetchone() != (b"ok",):
                raise sqlite3.DatabaseError("its pages do not add up")
            database.execute("CREATE TABLE IF NOT EXISTS results (key BLOB PRIMARY KEY, entry BLOB, checksum BLOB)")
        except sqlite3.DatabaseError:
            database.close()
            raise
        return database

    def _rebuild(self, error: sqlite3.DatabaseError) -> None:
        """The old file is kept, in case it was never a cache."""
        try:
            if any(sign in str(error) for sign in ("unable to open", "full", "locked", "readonly", "I/O")):
                raise error
            os.replace(self._path, self._path + ".damaged")
            with suppress(FileNotFoundError):
                os.unlink(self._path + "-journal")
            self._database = self._open()
        except (OSError, sqlite3.DatabaseError) as failure:
            raise UsageError(f"cannot use the cache {self._path}: {failure}") from None
        self._warn(f"the cache was damaged ({error}) and is being rebuilt; the old file is {self._path}.damaged")


def _key(job: Job) -> bytes:
    request = job.request._replace(strategy=job.request.strategy._replace(threads=None))
    return digest(ascii((__version__, job.path, request)).encode()).encode()


def _digest_of(path: str) -> str:
    try:
        return digest(read_bytes(path))
    except OSError:
        return UNREADABLE
