"""Call a function in a child process, which a budget or Ctrl-C can stop and whose crash costs nothing else."""

from __future__ import annotations

import pickle
import subprocess
import sys
from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar

from buchi.errors import BuchiError
from buchi.limits import Budget, resident_bytes

SECONDS_BETWEEN_CHECKS = 0.02
# The child takes our import path before it imports anything that the current folder could shadow.
_PROGRAM = "import pickle, sys; sys.path[:] = pickle.load(sys.stdin.buffer); from buchi.isolation import serve; serve()"
_Value = TypeVar("_Value")


class ChildDied(Exception):
    def __init__(self, status: int) -> None:
        super().__init__(f"signal {-status}" if status < 0 else f"exit code {status}")


def in_child(function: Callable[..., _Value], arguments: tuple[Any, ...], budget: Budget) -> _Value:
    """A BuchiError in the child is raised here."""
    pipe = subprocess.PIPE
    with subprocess.Popen([sys.executable, "-I", "-c", _PROGRAM], stdin=pipe, stdout=pipe, stderr=pipe) as child:
        try:
            assert child.stdin
            with suppress(BrokenPipeError):
                child.stdin.write(pickle.dumps(sys.path) + pickle.dumps((function, arguments)))
            while True:
                with suppress(subprocess.TimeoutExpired):
                    answer, _ = child.communicate(timeout=SECONDS_BETWEEN_CHECKS)
                    break
                budget.check()
                budget.check_memory(resident_bytes(child.pid))
        finally:
            child.kill()
    if child.returncode or not answer:
        raise ChildDied(child.returncode)
    result = pickle.loads(answer)
    if isinstance(result, BuchiError):
        raise result
    return result


def serve() -> None:
    _die_with_parent()
    function, arguments = pickle.load(sys.stdin.buffer)
    answers, sys.stdout = sys.stdout.buffer, sys.stderr
    try:
        result = function(*arguments)
    except BuchiError as error:
        result = error
    answers.write(pickle.dumps(result))
    answers.flush()


def _die_with_parent() -> None:
    """A parent that is killed must not leave its work running for ever."""
    if sys.platform == "linux":
        import ctypes
        import signal

        set_parent_death_signal = 1
        ctypes.CDLL(None).prctl(set_parent_death_signal, signal.SIGKILL)
