"""Results kept between runs, in SQLite. Each is stored the moment it is known, so a killed run resumes."""

from __future__ import annotations

import json
import os
import sqlite3
from collections.abc import Callable, Mapping
from contextlib import suppress
from time import monotonic
from typing import Any

from buchi.base.errors import UsageError
from buchi.batch.build import Build
from buchi.batch.jobs import Done, Job, Row, digest, digest_of_file
from buchi.checking.options import OPTIONS

IN_MEMORY = ":memory:"
# A look lists every installed file of buchi and Spot, so it is not done for each result.
SECONDS_BETWEEN_LOOKS_AT_THE_BUILD = 1.0
# Several runs may share a cache, also on a slow network disk.
SECONDS_TO_WAIT_FOR_A_LOCK = 30
# For each file. That is thousands of verdicts, or some tens of thousands of steps of counterexamples.
BYTES_OF_EARLIER_NOTES = 2 << 20
_COLUMNS = [b"key", b"entry", b"checksum"]
_SQLITE_ERROR = 1  # SQLite's code for a statement that does not fit the file


class Cache:
    """Stored results. One is reused only if the build, the path, the request and every file read are unchanged.

    Beside them are the notes on each file, from which a check may answer without a search when the file has changed.
    """

    def __init__(self, path: str | None, warn: Callable[[str], None]) -> None:
        """Open the cache.

        Without a path it lasts as long as the process, and also keeps errors and unknown verdicts.
        """
        self._path = IN_MEMORY if path is None else os.path.abspath(path)
        self._warn = warn
        try:
            self._database = self._open()
        except sqlite3.DatabaseError as error:
            self._rebuild(error)
        self._stamp = self._fingerprint = ""
        if path is not None:
            build = Build()
            self._stamp, self._fingerprint = build.stamp, self._fingerprint_of(build)
        self._build_has_changed, self._looked_at = False, monotonic()
        self._stored_since_look: list[bytes] = []

    def lookup(self, job: Job) -> Done | None:
        rows, digests = self._read(self._key(job), job) or (None, {})
        if rows is None or any(digest_of_file(path) != digests[path] for path in digests):
            return None
        return Done(job, list(map(_as_reused, rows)), digests, cached=True)

    def with_notes(self, job: Job) -> Job:
        return job._replace(notes=self._read(self._key_of_notes(job), None) or {})

    def store(self, done: Done) -> None:
        """Of a job that has not ended, and so has no digests, only the notes are kept."""
        is_trusted = self._path == IN_MEMORY or (
            not self._build_has_changed and done.fingerprint in (None, self._fingerprint)
        )
        if is_trusted and done.notes:
            key = self._key_of_notes(done.job)
            self._write(key, _merged(self._read(key, None) or {}, done.notes))
        if is_trusted and done.digests and (self._path == IN_MEMORY or all(map(_is_final, done.rows))):
            self._write(self._key(done.job), [done.rows, done.digests])
        if self._stored_since_look and monotonic() - self._looked_at > SECONDS_BETWEEN_LOOKS_AT_THE_BUILD:
            self._look_at_build()

    def close(self) -> None:
        if self._stored_since_look:
            self._look_at_build()
        self._database.close()

    def _read(self, key: bytes, warns_of: Job | None) -> Any:
        stored = self._execute("SELECT entry, checksum FROM results WHERE key = ?", key)
        if stored is None:
            return None
        if isinstance(stored[0], bytes) and stored[1] == digest(key + stored[0]).encode():
            return json.loads(stored[0])
        if warns_of:
            self._warn(f"the cache has a damaged entry for {warns_of.path}, which is checked again")
        return None

    def _write(self, key: bytes, value: object) -> None:
        entry = json.dumps(value).encode()
        self._execute("REPLACE INTO results VALUES (?, ?, ?)", key, entry, digest(key + entry).encode())
        if self._path != IN_MEMORY:
            self._stored_since_look.append(key)

    def _key_of_notes(self, job: Job) -> bytes:
        return digest(ascii((self._fingerprint, os.path.normpath(job.path))).encode()).encode()

    def _key(self, job: Job) -> bytes:
        request = job.request.without(option for option in OPTIONS if not option.is_in_cache_key)
        return digest(ascii((self._fingerprint, job.path, request)).encode()).encode()

    def _fingerprint_of(self, build: Build) -> str:
        """Return the build's fingerprint. Its files are read again only if one was written since the last run."""
        with suppress(sqlite3.DatabaseError):
            query = "SELECT fingerprint FROM builds WHERE stamp = ?"
            if known := self._database.execute(query, [build.stamp]).fetchone():
                return bytes(known[0]).decode(errors="replace")
        fingerprint = build.fingerprint()
        if Build().stamp == build.stamp:
            with suppress(sqlite3.DatabaseError):  # a cache that cannot be written can still be read
                self._database.execute("CREATE TABLE IF NOT EXISTS builds (stamp TEXT PRIMARY KEY, fingerprint TEXT)")
                self._database.execute("REPLACE INTO builds VALUES (?, ?)", [build.stamp, fingerprint])
        return fingerprint

    def _look_at_build(self) -> None:
        """Stop caching if the installed code has changed, and drop the results stored since the last look.

        Modules are imported on demand, so after an upgrade or an edit this run may be a mixture of two builds.
        """
        doubtful, self._stored_since_look, self._looked_at = self._stored_since_look, [], monotonic()
        if Build().stamp != self._stamp:
            self._build_has_changed = True
            for key in doubtful:
                self._execute("DELETE FROM results WHERE key = ?", key)
            self._warn("buchi, Spot or a plugin has changed during this run, so its results are no longer cached")

    def _execute(self, statement: str, *values: bytes) -> Any:
        try:
            return self._database.execute(statement, values).fetchone()
        except sqlite3.DatabaseError as error:
            self._database.close()
            self._rebuild(error)
            return None

    def _open(self) -> sqlite3.Connection:
        database = sqlite3.connect(self._path, isolation_level=None, timeout=SECONDS_TO_WAIT_FOR_A_LOCK)
        database.text_factory = bytes
        try:
            database.execute("PRAGMA synchronous = OFF")  # a crash of the machine may cost the cache, nothing more
            if database.execute("PRAGMA quick_check").fetchone() != (b"ok",):
                raise sqlite3.DatabaseError("its pages do not add up")
            database.execute("CREATE TABLE IF NOT EXISTS results (key BLOB PRIMARY KEY, entry BLOB, checksum BLOB)")
            if [column[1] for column in database.execute("PRAGMA table_info(results)")] != _COLUMNS:
                raise sqlite3.DatabaseError("its table is not that of a cache")
        except sqlite3.DatabaseError:
            database.close()
            raise
        return database

    def _rebuild(self, error: sqlite3.DatabaseError) -> None:
        """Start a new database. The old file is kept, in case it was never a cache."""
        try:
            if _is_fault_of_the_system(error):
                raise error
            os.replace(self._path, self._path + ".damaged")
            with suppress(FileNotFoundError):
                os.unlink(self._path + "-journal")
            self._database = self._open()
        except (OSError, sqlite3.DatabaseError) as failure:
            raise UsageError(f"cannot use the cache {self._path}: {failure}") from None
        self._warn(f"the cache was damaged ({error}) and is being rebuilt; the old file is {self._path}.damaged")


def _is_final(row: Row) -> bool:
    return row["empty"] is not None and "omissions" not in row


def _as_reused(row: Row) -> Row:
    kept = {key: value for key, value in row.items() if key != "earlier_counterexample"}
    return kept if row["empty"] is None else kept | {"reused": "verdict"}


def _merged(earlier: Mapping[str, str], new: Mapping[str, str]) -> dict[str, str]:
    """All the new notes, after as many of the latest earlier ones as there is room for."""
    kept, room = [], BYTES_OF_EARLIER_NOTES
    for name, text in reversed(list(earlier.items())):
        if name not in new and len(name) + len(text) <= room:
            kept.append((name, text))
            room -= len(name) + len(text)
    return {**dict(reversed(kept)), **new}


def _is_fault_of_the_system(error: sqlite3.DatabaseError) -> bool:
    """A file that is locked or read-only, or lies on a full or failing disk, may be sound. Python 3.10 has no codes."""
    return isinstance(error, sqlite3.OperationalError) and getattr(error, "sqlite_errorcode", None) != _SQLITE_ERROR
