"""`--bitstate` and `--swarm`."""

import json
import subprocess
import sys

import pytest

import buchi
from buchi.base.limits import resident_bytes
from buchi.promela import findings
from tests.promela.agreement import generated
from tests.promela.oracle import check, load
from tests.promela.test_counterexamples import GENERATOR, outcomes

LOCK = "benchmarks/lock.pml"
# It has 40 ** 3 states, and whether one of them fails depends on LAST.
CUBE = """byte v[3];
active [3] proctype p() { do :: d_step { v[_pid] = (v[_pid] + 1) % 40; assert(v[0] + v[1] + v[2] != LAST) } od }
"""
QUESTIONS = ({"safety": True}, {"claim": "p0"}, {"claim": "p1", "fair": True}, {"non_progress": True})


def cube(last=999):
    return load(CUBE, defines=[("LAST", str(last))])


@pytest.fixture
def no_head_start(monkeypatch):
    """Small models would otherwise be decided by the exact look around the start."""
    monkeypatch.setattr(findings, "NEAR_STATES", 1)


def compare_with_exact(seed):
    program = generated(seed)
    model = load(program.text + program.properties)
    for asked in QUESTIONS:
        exact = check(model, **asked).verdict
        (roomy,) = outcomes(model, asked, threads=2, bitstate="4M")
        if exact != "unknown" and "limit" not in (roomy.reason or ""):
            assert roomy.verdict == exact.replace("holds", "unknown"), (seed, asked)
    for tactics in ({"bitstate": "64B", "counterexamples": 3}, {"bitstate": "64B", "swarm": 3}):
        asked = QUESTIONS[seed % len(QUESTIONS)]
        assert {one.verdict for one in outcomes(model, asked, **tactics)} <= {"violated", "unknown"}


@pytest.mark.parametrize("seed", range(1, 6))
def test_a_roomy_table_finds_what_an_exact_search_does_and_a_tiny_one_nothing_false(seed, no_head_start):
    compare_with_exact(seed)


@pytest.mark.slow
def test_on_many_programs(no_head_start):
    for seed in range(12, 50):
        compare_with_exact(seed)


@pytest.mark.parametrize("threads", [1, 3])
def test_a_roomy_table_visits_each_state_once_and_still_does_not_say_holds(threads):
    result = buchi.check(cube(), bitstate="8M", threads=threads)
    assert (result.verdict, result.empty, result.states) == ("unknown", None, 40**3)
    assert 0.999 < result.as_json()["coverage"] < 1


@pytest.mark.parametrize("size", ["1K", "4K", "16K", "64K"])
def test_the_coverage_is_near_the_true_share(size):
    result = buchi.check(cube(), bitstate=size, threads=1)
    assert result.coverage == pytest.approx(result.states / 40**3, abs=0.15)


def test_a_far_fault_and_a_far_cycle_are_found_with_short_runs():
    fault = buchi.check(cube(117), bitstate="1M")
    assert fault.lasso.violation == "assertion"
    assert len(fault.lasso.prefix) == 2 * 117
    cycle = buchi.check(cube(), ltl="<> [] (v[0] + v[1] + v[2] != 117)", bitstate="1M")
    assert buchi.simulate(cube(), lasso=cycle).violation == "cycle"


def test_a_full_stack_is_reported():
    chain = load("int n; init { do :: n < 9000000 -> n++ :: else -> assert(false) od }")
    result = buchi.check(chain, bitstate="64M", reduce="none")
    assert result.verdict == "unknown"
    assert "cut short" in result.reason


def test_limits_hold_and_leave_a_coverage():
    result = buchi.check(LOCK, bitstate="1M", max_states=20_000, threads=1)
    assert ("20,000 states" in result.reason, result.states) == (True, 20_001)
    assert result.coverage < 0.5
    assert "time limit" in buchi.check(LOCK, swarm=10**6, bitstate="1K", timeout=0.3).reason
    assert "memory" in buchi.check(LOCK, bitstate="1000T").reason


def test_several_counterexamples_of_a_lossy_search(no_head_start):
    found = outcomes(load(GENERATOR), {}, bitstate="1M", counterexamples="all")
    assert len(found) == 12
    assert "may be more" in found[0].warnings[0]


def test_an_exact_search_that_runs_out_of_memory_suggests_bitstate():
    assert "--bitstate" in buchi.check(LOCK, max_memory=resident_bytes() / 2**20 + 50, threads=1).reason


def test_the_searches_of_a_swarm_differ():
    """One small table misses the fault, and many together find it."""
    model = load(CUBE.replace("v[0] + v[1] + v[2] != LAST", "v[0] != 17 || v[1] != 31 || v[2] != 22"))
    assert buchi.check(model, swarm=1, bitstate="1K").verdict == "unknown"
    assert buchi.check(model, swarm=200, bitstate="1K").verdict == "violated"
    few, many = (buchi.check(cube(), swarm=count, bitstate="16K") for count in (1, 6))
    assert few.coverage < many.coverage < 1
    assert buchi.check(LOCK, swarm=4, bitstate="1K").coverage < 0.2


@pytest.mark.slow
def test_a_swarm_finds_a_fault_where_the_exact_search_does_not_fit(process):
    exact = process("check", LOCK, "--max-memory", "256M", "--json", "--threads", 1)  # a second thread may be lucky
    assert "memory" in exact.row["reason"]
    swarm = process("check", LOCK, "--max-memory", "256M", "--json", "--swarm", 100, "--bitstate", "128K")
    assert swarm.row["violation"] == "assertion"
    assert process("validate", LOCK, "--lasso", "-", stdin=swarm.out.encode()).code == 0


@pytest.mark.slow
def test_a_swarm_on_a_cluster_outlives_a_worker_and_stops_at_the_first_counterexample(write, tmp_path, cli):
    from tests.batch.test_cluster import psutil, running_cluster, wait_until

    def searches(worker):
        return psutil.Process(worker.pid).children()

    # The workers cannot see these files. The fault lies beyond the exact look around the start.
    write("parts/body.h", "do :: up < 1 << 30 -> up++ :: down == LAST -> assert(false) :: up == 0 -> down++ od\n")
    write("m.pml", 'int up, down; init { end: \n#include "parts/body.h"\n}')
    write("cube.pml", CUBE)
    with running_cluster(tmp_path, 2) as (address, workers):

        def start(*words):
            command = [sys.executable, "-m", "buchi", "check", "--json", "--scheduler", address, "--timeout", "100"]
            return subprocess.Popen([*command, *words], cwd=tmp_path, stdout=subprocess.PIPE)

        with start("m.pml", "-DLAST=500", "--swarm", "1000", "--bitstate", "1M", "--reduce", "none") as run:
            saved = write("saved.json", run.communicate()[0])
        assert run.returncode == 1
        assert cli("validate", tmp_path / "m.pml", "-DLAST=500", "--lasso", saved).code == 0
        wait_until(lambda: not any(map(searches, workers)))

        with start("cube.pml", "-DLAST=999", "--swarm", "3", "--bitstate", "8M") as run:
            wait_until(lambda: searches(workers[0]))
            workers[0].kill()
            row = json.loads(run.communicate()[0])
    local = buchi.check(cube(), swarm=3, bitstate="8M")
    assert (row["verdict"], row["states"], row["coverage"]) == ("unknown", local.states, local.coverage)
    assert "warnings" not in row
