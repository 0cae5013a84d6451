import csv
import json
import os
import resource
import signal
import sqlite3
import subprocess
import sys
import time
from contextlib import closing
from pathlib import Path
from xml.etree import ElementTree

import pytest

from buchi.base.limits import Limits
from buchi.batch import workers
from buchi.batch.globs import matches
from buchi.batch.jobs import Job
from buchi.checking.request import Request
from buchi.report import batch as report
from tests.oracles import chain

BATCH = [sys.executable, "-m", "buchi", "batch", "--json"]
EMPTY, FULL = chain(2, closed=False), chain(2, closed=True)
# The guard reads both counters, or the reductions would leave them out of the state.
ENDLESS = "int a, b\nactive proctype p() { do :: a++ :: b++ :: a < b od }\n"


def verdicts(rows):
    return {(Path(row["file"]).name, row["index"]): row["verdict"] for row in rows if "file" in row}


@pytest.fixture
def folder(write, tmp_path):
    for name, text in {
        "a.hoa": EMPTY,
        "sub/b.HOA": FULL + EMPTY,
        "sub/c.grph": "x x\n",
        "bad.ba": "x,1->",
        "notes.txt": "a b\n",
        ".hidden/d.hoa": "?",
    }.items():
        write(f"models/{name}", text)
    return tmp_path / "models"


def test_rows_are_those_of_check(folder, cli):
    run = cli("batch", folder, "--json")
    *rows, last = run.rows
    alone = [row for path in {row["file"] for row in rows} for row in cli("check", "--json", path).rows]
    assert sorted(json.dumps(row | {"seconds": 0}) for row in rows) == sorted(
        json.dumps(row | {"seconds": 0}) for row in alone
    )
    assert (run.code, *(last["summary"][key] for key in ("jobs", "results", "empty", "nonempty", "error"))) == (
        2,
        4,
        5,
        2,
        2,
        1,
    )


@pytest.mark.parametrize(
    ("flags", "names"),
    [
        (["--include", "*.hoa"], {"a.hoa"}),
        (["--exclude", "sub", "--exclude", "*.ba"], {"a.hoa"}),
        (["--include", "sub/*", "--exclude", "**/b.*"], {"c.grph"}),
        (["--include", "*.txt"], {"notes.txt"}),
    ],
)
def test_include_and_exclude(flags, names, folder, cli):
    assert {name for name, _ in verdicts(cli("batch", folder, "--json", *flags).rows)} == names


def test_patterns():
    assert [matches("a/b/c.hoa", [p]) for p in ("*.hoa", "b", "a/*/c.*", "**/c.hoa", "./a/", "a/*.hoa", "b/c.hoa")] == [
        True
    ] * 5 + [False] * 2


def test_no_model_is_an_error(cli, tmp_path):
    assert [cli("batch", path).code for path in (tmp_path, tmp_path / "missing")] == [2, 2]


def test_csv_and_junit_keep_names_as_text(cli, write, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = ['=1+1,"x".hoa', "<a>&\x1b.hoa"]
    write(names[0], FULL)
    write(names[1], "oops")
    cli("batch", *names, "--csv", "r.csv", "--junit", "r.xml", "--jobs", 1)
    with open("r.csv", newline="") as file:
        assert [(row["file"], row["verdict"]) for row in csv.DictReader(file)] == [
            (f"'{names[0]}", "nonempty"),
            ("<a>&\\x1b.hoa", "error"),
        ]
    (suite,) = ElementTree.parse("r.xml").getroot()
    assert [suite.get(key) for key in ("tests", "failures", "errors")] == ["2", "1", "1"]
    assert [(case.get("classname"), case[0].tag) for case in suite] == [
        (names[0], "failure"),
        ("<a>&\\x1b.hoa", "error"),
    ]


@pytest.mark.parametrize(
    ("limit", "reason"), [(["--timeout", 1.5], "time limit"), (["--max-memory", "300M"], "memory limit")]
)
@pytest.mark.slow
def test_a_limit_costs_one_row(limit, reason, process, write, tmp_path):
    write("a.pml", ENDLESS)
    write("b.hoa", EMPTY)
    run = process("batch", tmp_path, "--json", "--jobs", 1, *limit)
    assert (run.code, verdicts(run.rows)) == (3, {("a.pml", 0): "unknown", ("b.hoa", 0): "empty"})
    assert reason in run.rows[0]["reason"]


@pytest.fixture
def forked(monkeypatch, recwarn):
    """Only a forked worker has what a test has patched, so fork in spite of pytest's threads and Python's warning."""
    monkeypatch.setattr(workers, "has_one_thread", lambda: True)


@pytest.mark.parametrize(
    ("mishap", "verdict"),
    [(lambda: os.kill(os.getpid(), signal.SIGKILL), "error"), (lambda: time.sleep(600), "unknown")],
)
@pytest.mark.slow
def test_a_worker_that_dies_or_hangs_costs_one_row(mishap, verdict, forked, cli, write, tmp_path, monkeypatch):
    real = workers.rows_of
    monkeypatch.setattr(
        workers, "rows_of", lambda job, *rest: mishap() if job.path.endswith("/17.hoa") else real(job, *rest)
    )
    for number in range(40):
        write(f"{number}.hoa", EMPTY)
    rows = cli("batch", tmp_path, "--json", "--timeout", 0.5).rows
    assert len(rows) == 41
    assert verdicts(rows) == {(f"{number}.hoa", 0): "empty" for number in range(40)} | {("17.hoa", 0): verdict}


def test_no_job_waits_behind_a_slow_one_while_a_worker_is_idle(forked, write, tmp_path, monkeypatch):
    """One job ends only when all others have run. Each of them runs once, with its own request."""
    real, log, count = workers.rows_of, tmp_path / ".log", 120

    def rows_of(job, *rest):
        with log.open("a") as file:
            file.write(f"{job.path}\n")
        deadline = time.monotonic() + 20
        while job.path.endswith("/040.hoa") and len(log.read_text().splitlines()) < count:
            assert time.monotonic() < deadline
            time.sleep(0.01)
        yield from real(job, *rest)

    monkeypatch.setattr(workers, "rows_of", rows_of)
    monkeypatch.setattr(workers, "QUICK_SECONDS", 60)
    paths = [str(write(f"{number:03}.hoa", EMPTY)) for number in range(count)]
    requests = [Request(), Request().with_values({"algorithm": "ndfs"})]
    jobs = [Job(path, requests[number // 7 % 2]) for number, path in enumerate(paths)]
    found = {done.job.path: done.rows[0]["algorithm"] for done in workers.run_locally(jobs, 2)}
    assert found == {path: ["couvreur", "ndfs"][number // 7 % 2] for number, path in enumerate(paths)}
    assert sorted(log.read_text().splitlines()) == paths


def test_an_idle_worker_whose_pipe_is_full_of_withdrawn_jobs_is_not_stuck(forked):
    request, worker = Request(limits=Limits(seconds=1)), workers._Worker([], None)
    try:
        os.kill(worker.pid, signal.SIGSTOP)
        os.waitpid(worker.pid, os.WUNTRACED)
        worker.give(Job("a.hoa", request, notes={"long": "x" * (4 << 20)}))
        worker.give(Job("b.hoa", request))
        assert [job.path for job in worker.take_back()] == ["a.hoa", "b.hoa"]
        worker.heard_at -= 60
        given_at = time.monotonic()
        worker.give(Job("c.hoa", request))
        assert [worker.is_stuck(given_at + seconds) for seconds in (0, 600)] == [False, True]
    finally:
        worker.end()


def test_a_low_limit_on_open_files_means_fewer_workers(write, tmp_path):
    for number in range(40):
        write(f"{number}.hoa", EMPTY)
    run = subprocess.run(
        [*BATCH, tmp_path, "--jobs", "16"],
        capture_output=True,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_NOFILE, (24, 24)),
    )
    assert (run.returncode, run.stderr) == (0, b"")
    assert verdicts(map(json.loads, run.stdout.splitlines())) == {(f"{number}.hoa", 0): "empty" for number in range(40)}


@pytest.mark.parametrize("closing", [">&-", "<&- >&- 2>&-"])
def test_streams_that_are_closed_from_the_start_cost_no_result(closing, write, tmp_path):
    command = [*BATCH, write("a.hoa", EMPTY), write("b.hoa", EMPTY), "--csv", tmp_path / "report"]
    run = subprocess.run(["sh", "-c", f'exec "$@" {closing}', "sh", *command], capture_output=True)
    assert (run.returncode, run.stderr) == (0, b"")
    with open(tmp_path / "report", newline="") as file:
        assert [row["verdict"] for row in csv.DictReader(file)] == ["empty", "empty"]


@pytest.mark.slow
def test_a_reader_that_pauses_costs_no_result(forked, cli, write, tmp_path, monkeypatch):
    """While the first row is being printed, the second worker finishes one that is longer than a pipe holds."""
    write("a.hoa", FULL)
    write("b.hoa", chain(3000, closed=True))
    paused, rows_of, print_json = tmp_path / ".paused", workers.rows_of, report.print_json

    def rows_once_paused(job, *rest):
        while job.path.endswith("b.hoa") and not paused.exists():
            time.sleep(0.01)
        return rows_of(job, *rest)

    def print_after_pause(row):
        if not paused.exists():
            paused.touch()
            time.sleep(3.1)  # a worker counts as stuck after 3 s
        print_json(row)

    monkeypatch.setattr(workers, "rows_of", rows_once_paused)
    monkeypatch.setattr(report, "print_json", print_after_pause)
    rows = cli("batch", tmp_path, "--json", "--timeout", 0.5, "--jobs", 2).rows
    assert verdicts(rows) == {("a.hoa", 0): "nonempty", ("b.hoa", 0): "nonempty"}


def test_the_models_meet_their_expectations(cli):
    run = cli("batch", "models", "--json")
    assert (run.code, [row for row in run.rows[:-1] if row.get("expected") != row["verdict"]]) == (0, [])


@pytest.mark.parametrize(
    ("manifest", "code", "said"),
    [
        ('model = "*.grph"\nexpect = "nonempty"', 0, "1 as expected"),
        ('model = "sub/c.grph"\naccepting = []\nexpect = "nonempty"', 1, "EXPECTED nonempty"),
        ('model = "a.hoa"\nmission = "1"\nexpect = "infeasible"', 0, "infeasible"),
        ('model = "c.grph"', 1, "nonempty"),
        ('model = "gone.hoa"\nexpect = "empty"', 2, "buchi.toml:2: no model matches 'gone.hoa'"),
        ('model = "a.hoa"\nexpect = {typo = "holds"}', 2, "no result is for the property 'typo'"),
        ('model = "a.hoa"\nexpect = "hold"', 2, "did you mean 'holds'"),
        ('model = "a.hoa"\nltll = "1"', 2, "did you mean 'ltl'"),
        ("model = ", 2, "buchi.toml:3:9: not valid TOML"),
    ],
)
def test_expectations_decide_the_exit_code(manifest, code, said, folder, cli):
    (folder / "buchi.toml").write_text(f'exclude = ["bad.ba"]\n[[check]]\n{manifest}\n')
    run = cli("batch", folder)
    assert run.code == code
    assert said in run.out


def test_the_cache_follows_content_includes_and_question(cli, write, tmp_path):
    write("m/a.pml", '#include "n.h"\ninit { assert(N == 1) }\n')
    write("m/n.h", "#define N 1\n")
    write("m/b.hoa", EMPTY)

    def run(*flags):
        rows = sorted(
            cli("batch", tmp_path / "m", "--json", "--cache", tmp_path / "cache", *flags).rows[:-1],
            key=lambda row: row["file"],
        )
        return [(row["verdict"], row.get("cached", False)) for row in rows]

    assert run() == [("holds", False), ("empty", False)]
    assert run() == [("holds", True), ("empty", True)]
    write("m/n.h", "#define N 2\n")
    assert run() == [("violated", False), ("empty", True)]
    write("m/b.hoa", FULL)
    assert run() == [("violated", True), ("nonempty", False)]
    never = write("bad.hoa", EMPTY)
    assert run("--include", "*.hoa", "--never", never) == [("holds", False)]
    write("bad.hoa", FULL)
    assert run("--include", "*.hoa", "--never", never) == [("violated", False)]


def test_another_database_is_set_aside_and_a_locked_cache_is_left(folder, cli, tmp_path, monkeypatch):
    path = tmp_path / "cache"
    with closing(sqlite3.connect(path)) as other:
        other.execute("CREATE TABLE results (score)")
    assert "is being rebuilt" in cli("batch", folder, "--cache", path).err
    Path(f"{path}.damaged").unlink()
    monkeypatch.setattr("buchi.batch.cache.SECONDS_TO_WAIT_FOR_A_LOCK", 0)
    with closing(sqlite3.connect(path)) as holder:
        holder.execute("BEGIN EXCLUSIVE")
        assert "cannot use the cache" in cli("batch", folder, "--cache", path).err
    assert not Path(f"{path}.damaged").exists()


@pytest.mark.parametrize("flags", [["--never", "claim.never"], ["--ltl", '#include "limit.h"\n[] !BAD']])
def test_the_cache_notices_what_a_question_includes(flags, cli, write, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write("m.pml", "byte n; init { n = 1 }")
    write("claim.never", '#include "limit.h"\nnever { do :: assert(!BAD) od }')
    for limit, verdict, is_cached in ((1, "holds", False), (1, "holds", True), (0, "violated", False)):
        write("limit.h", f"#define BAD (n > {limit})\n")
        row = cli("batch", "m.pml", "--json", "--cache", "cache", *flags).rows[0]
        assert (row["verdict"], "cached" in row) == (verdict, is_cached)


@pytest.mark.parametrize(
    "damage",
    [
        lambda data: b"junk" * 50,
        lambda data: data[:5000],
        lambda data: data.replace(b'"empty": true', b'"empty": null'),
    ],
)
def test_a_damaged_cache_is_rebuilt(damage, folder, cli, tmp_path):
    cache = tmp_path / "cache"
    first = cli("batch", folder, "--json", "--cache", cache)
    cache.write_bytes(damage(cache.read_bytes()))
    second = cli("batch", folder, "--json", "--cache", cache)
    assert "damaged" in second.err
    assert verdicts(second.rows) == verdicts(first.rows)
    assert cli("batch", folder, "--json", "--cache", cache).rows[-1]["summary"]["cached"] == 4


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGKILL])
def test_a_stopped_run_keeps_what_is_done(stop, cli, write, tmp_path):
    write("m/a.hoa", EMPTY)
    write("m/z.pml", ENDLESS)
    flags = [tmp_path / "m", "--cache", tmp_path / "cache", "--csv", tmp_path / "r.csv", "--junit", tmp_path / "r.xml"]
    with subprocess.Popen([*BATCH, *flags], stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as run:
        try:
            assert json.loads(run.stdout.readline())["verdict"] == "empty"
            run.send_signal(stop)
            out, _ = run.communicate(timeout=20)  # also waits for the workers, which hold stderr
        finally:
            run.kill()
    assert "a.hoa" in (tmp_path / "r.csv").read_text()
    if stop == signal.SIGINT:
        assert (run.returncode, json.loads(out)["summary"]["interrupted"]) == (130, True)
        assert ElementTree.parse(tmp_path / "r.xml").getroot()[0].get("tests") == "1"
    assert cli("batch", *flags, "--json", "--exclude", "z.pml").rows[0]["cached"] is True


def test_watch_checks_again_what_was_saved(write, tmp_path):
    write("a.hoa", EMPTY)
    write("b.hoa", EMPTY)
    with subprocess.Popen([*BATCH, tmp_path, "--watch"], stdout=subprocess.PIPE, text=True) as run:

        def one_pass():
            rows = [json.loads(run.stdout.readline())]
            while "summary" not in rows[-1]:
                rows.append(json.loads(run.stdout.readline()))
            return verdicts(rows)

        try:
            assert len(one_pass()) == 2
            os.replace(write("b.new", FULL), tmp_path / "b.hoa")
            assert one_pass() == {("b.hoa", 0): "nonempty"}
            os.replace(write("c.new", FULL), tmp_path / "c.hoa")
            assert one_pass() == {("c.hoa", 0): "nonempty"}
        finally:
            run.kill()
