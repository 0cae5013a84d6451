"""A process with threads must not fork. Python warns of that from 3.12 on; these tests see it on any version."""

import json
import subprocess
import sys

import pytest

PROGRAM = """
import os, sys, threading
from buchi.commands.main import main

os.register_at_fork(before=lambda: print("forks with", len(os.listdir("/proc/self/task")), file=sys.stderr))
if sys.argv[1] == "threaded":
    threading.Thread(target=threading.Event().wait, daemon=True).start()
sys.exit(main(sys.argv[2:]))
"""
MODELS = ["models/traffic-light.hoa", "models/promela/peterson-swapped.pml"]
pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="threads are counted in /proc")


def run(*words):
    command = [sys.executable, "-W", "always:This process", "-c", PROGRAM, *words, "--json"]
    done = subprocess.run(command, capture_output=True, text=True, timeout=120)
    rows = map(json.loads, done.stdout.splitlines())
    return done.returncode, sorted(row["verdict"] for row in rows if "verdict" in row), set(done.stderr.splitlines())


def test_workers_are_forked_only_by_a_process_with_one_thread(write, tmp_path):
    for model in MODELS:
        with open(model, "rb") as file:
            write(model, file.read())
    code, verdicts, said = run("alone", "batch", tmp_path, "--jobs", "2")
    assert (verdicts, said) == (["nonempty", "violated"], {"forks with 1"})
    assert run("threaded", "batch", tmp_path, "--jobs", "2") == (code, verdicts, set())


def test_spot_gets_its_child_without_a_fork():
    pytest.importorskip("spot")
    too_large_to_translate_in_place = "G(green | !green) | " + "X " * 9 + "green"
    assert run("threaded", "check", MODELS[0], "--ltl", too_large_to_translate_in_place) == (0, ["holds"], set())
