"""What the benchmarks share: timing whole processes, generated files, and tables."""

from __future__ import annotations

import os
import platform
import re
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from time import perf_counter
from typing import NamedTuple, TypeVar

ROOT = Path(__file__).resolve().parent.parent
CORPUS = Path(os.environ.get("BUCHI_CORPUS", ROOT.parent / "shared" / "corpus"))
GENERATED = ROOT / "build" / "benchmarks"
BUCHI = str(Path(sys.executable).with_name("buchi"))
_Value = TypeVar("_Value")
# A child's peak memory starts at its parent's size, so a small process in between does the measuring.
_MEASURE = """
import os, sys, time
started = time.perf_counter()
_, status, usage = os.wait4(os.posix_spawnp(sys.argv[2], sys.argv[2:], os.environ), 0)
print(time.perf_counter() - started, usage.ru_maxrss, os.waitstatus_to_exitcode(status), file=open(sys.argv[1], "w"))
"""


class Run(NamedTuple):
    seconds: float
    mebibytes: float
    code: int
    output: str


def run(*command: object, repeat: int = 1, **options: object) -> Run:
    """The fastest of some runs of a whole process."""
    runs = []
    for _ in range(repeat):
        with tempfile.NamedTemporaryFile("r") as figures:
            words = [sys.executable, "-S", "-c", _MEASURE, figures.name, *map(str, command)]
            done = subprocess.run(words, capture_output=True, text=True, check=True, **options)
            seconds, kibibytes, code = figures.read().split()
        runs.append(Run(float(seconds), int(kibibytes) / 1024, int(code), done.stdout))
    return min(runs)


def in_turns(theirs: Sequence[object], ours: Sequence[object], repeat: int) -> tuple[Run, Run]:
    """The fastest run of each of two commands. They take turns, so neither finds the memory that it has just freed."""
    pairs = [(run(*theirs), run(*ours)) for _ in range(repeat)]
    return min(pair[0] for pair in pairs), min(pair[1] for pair in pairs)


def timed(function: Callable[[], _Value], repeat: int = 1) -> tuple[float, _Value]:
    """The least time of some calls, and what the last returned."""
    times = []
    for _ in range(repeat):
        started = perf_counter()
        value = function()
        times.append(perf_counter() - started)
    return min(times), value


def generated(name: str, pieces: Callable[[], Iterable[str]]) -> Path:
    """A file under build/, written the first time that it is wanted."""
    path = GENERATED / name
    if not path.exists():
        path.parent.mkdir(parents=True, exist_ok=True)
        with path.with_suffix(".part").open("w") as file:
            file.writelines(pieces())
        path.with_suffix(".part").rename(path)
    return path


def table(title: str, headings: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    print(f"\n## {title}\n\n| {' | '.join(headings)} |\n|{' --- |' * len(headings)}", flush=True)
    for row in rows:
        print(f"| {' | '.join(map(str, row))} |", flush=True)


def run_parts(**parts: Callable[[], None]) -> None:
    """Those that the command line names, or all."""
    for name in sys.argv[1:] or parts:
        parts[name]()


def ratio(theirs: float, ours: float) -> str:
    return f"{theirs / ours:,.{1 if theirs / ours < 100 else 0}f}x"


def machine() -> str:
    cpuinfo = Path("/proc/cpuinfo")
    model = re.search(r"model name\s*: (.*)", cpuinfo.read_text()) if cpuinfo.exists() else None
    return f"{model[1] if model else platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}"
