import json
import signal
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

import pytest
from hypothesis import HealthCheck, settings

import buchi
from buchi.commands.main import main

ROOT = Path(__file__).parent.parent
pytest_plugins = ["pytester"]
settings.register_profile("seeded", derandomize=True, deadline=None, database=None, suppress_health_check=HealthCheck)
settings.load_profile("seeded")
# A background job ignores Ctrl-C and passes that on, so the endless searches that tests interrupt would never stop.
signal.signal(signal.SIGINT, signal.default_int_handler)


class Run(NamedTuple):
    code: int
    out: str
    err: str

    @property
    def rows(self):
        return [json.loads(line) for line in self.out.splitlines()]

    @property
    def row(self):
        (row,) = self.rows
        return row


@pytest.fixture(autouse=True)
def in_repository(monkeypatch):
    monkeypatch.chdir(ROOT)


@pytest.fixture
def as_if_large(monkeypatch):
    """The planner treats a small model as it does a large one: it gives the verdicts, and takes its short cuts."""
    for name in ("search.SMALL_MODEL", "planner.MOST_PAIRS_TO_JOIN"):
        monkeypatch.setattr(f"buchi.planning.{name}", 0)
    monkeypatch.setattr("buchi.planning.gates.FEW_GATES_OF_A_LABEL", 2)
    monkeypatch.setattr("buchi.problems.plans.LARGE_PRODUCT", 0)
    monkeypatch.setattr("buchi.dynamic.planning.schedule.FEW_UPDATES", 1)
    monkeypatch.setattr("buchi.dynamic.planning.schedule.STATES_FOR_AN_UPDATE", 1)


@pytest.fixture
def write(tmp_path):
    def write(name, content):
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return str(path)

    return write


@pytest.fixture
def load_text(write):
    return lambda text, name="model.hoa", **options: buchi.load(write(name, text), **options)


@pytest.fixture
def cli(capsys):
    """Run the command line in this process."""

    def run(*words):
        capsys.readouterr()
        try:
            code = main([str(word) for word in words])
        except SystemExit as stop:
            code = stop.code
        return Run(code, *capsys.readouterr())

    return run


@pytest.fixture
def process():
    """Run the command line in a process of its own."""

    def run(*words, stdin=b"", **options):
        command = [sys.executable, "-m", "buchi", *map(str, words)]
        done = subprocess.run(command, input=stdin, capture_output=True, timeout=120, **options)
        return Run(done.returncode, done.stdout.decode(), done.stderr.decode())

    return run
