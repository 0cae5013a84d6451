"""What a command does when its output cannot be written, as when `head` has closed the pipe."""

from __future__ import annotations

import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout
from typing import Any


class WatchedOutput:
    """Wraps a stream and records its failures, which otherwise look like any OSError without a file name."""

    def __init__(self, stream: Any, failures: list[OSError], outlasts_reader: bool = False) -> None:
        self._stream, self._failures, self._outlasts_reader = stream, failures, outlasts_reader

    def write(self, text: Any) -> Any:
        return self._call(self._stream.write, text)

    def writelines(self, lines: Any) -> None:
        self._call(self._stream.writelines, lines)

    def flush(self) -> None:
        self._call(self._stream.flush)

    @property
    def buffer(self) -> WatchedOutput:
        return WatchedOutput(self._stream.buffer, self._failures, self._outlasts_reader)

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)

    def _call(self, method: Callable[..., Any], *arguments: Any) -> Any:
        try:
            return method(*arguments)
        except OSError as error:
            self._failures.append(error)
            if not (self._outlasts_reader and isinstance(error, BrokenPipeError)):
                raise
            _discard(self._stream)
            return method(*arguments)


@contextmanager
def outlasting_the_reader() -> Iterator[None]:
    """Let the work go on unseen if a pipe is closed, so that it writes its files. Raise BrokenPipeError at its end."""
    failures: list[OSError] = []
    with (
        redirect_stdout(WatchedOutput(sys.stdout, failures, outlasts_reader=True)),
        redirect_stderr(WatchedOutput(sys.stderr, failures, outlasts_reader=True)),
    ):
        yield
    if failures:
        raise failures[0]


def replace_closed_streams() -> None:
    """Put the null device in place of each standard stream that was closed from the start, as by `>&-`.

    Python has None for such a stream, and would give its number to the next file or pipe that is opened.
    """
    for name, mode in (("stdin", "r"), ("stdout", "w"), ("stderr", "w")):
        if getattr(sys, name) is None:
            descriptor = os.open(os.devnull, os.O_RDWR)
            os.set_inheritable(descriptor, True)
            setattr(sys, name, os.fdopen(descriptor, mode, closefd=False))


def discard_unwritable_output() -> None:
    """Otherwise Python would try to flush it again at exit, print an error and change the exit code."""
    for stream in (sys.stdout, sys.stderr):
        try:
            stream.flush()
        except OSError:
            _discard(stream)


def _discard(stream: Any) -> None:
    os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
