import random
import signal
import subprocess
import sys
import time

import pytest

import buchi
from tests.oracles import Sample, chain


@pytest.mark.parametrize("length", [300_000, pytest.param(5_000_000, marks=pytest.mark.slow)])
def test_a_long_chain(length, load_text):
    text = chain(length, closed=False)
    model = load_text(text)
    for algorithm in ("ndfs", "tarjan", "couvreur", "emerson-lei", "owcty", "parallel"):
        result = buchi.check(model, algorithm=algorithm)
        assert (result.verdict, result.states) == ("empty", length)
    lasso = buchi.check(load_text(text.replace("\n--END--", " {0}\n--END--"))).lasso
    assert all(step.state == str(at) for at, step in enumerate(lasso.prefix))
    assert (len(lasso.prefix), [step.state for step in lasso.cycle]) == (length - 1, [str(length - 1)])


@pytest.mark.slow
def test_the_lasso_is_not_the_search_stack(load_text):
    rng, states = random.Random(1), 100_000
    edges = [(state, "t", (state + 1) % states, {0} if state == states - 1 else set()) for state in range(states)]
    edges += [(state, "t", rng.randrange(states), set()) for state in range(states)]
    sample = Sample(states, [0], edges, 1, "Inf(0)")
    model = load_text(sample.hoa)
    for algorithm in ("ndfs", "tarjan", "couvreur"):
        lasso = buchi.check(model, algorithm=algorithm).lasso
        sample.assert_run(lasso)
        assert len(lasso.prefix) + len(lasso.cycle) < 80


def test_a_counterexample_near_the_start_leaves_the_rest_unbuilt(load_text):
    edges = [(state, "0", state + 1, set()) for state in range(200_000)] + [(0, "!0", 0, set())]
    result = buchi.check(load_text(Sample(200_001, [0], edges, 0, "t").hoa), ltl="G F a")
    assert result.verdict == "violated"
    assert result.states < 100


@pytest.mark.parametrize("algorithm", ["auto", "ndfs", "tarjan", "owcty", "parallel"])
@pytest.mark.parametrize("limit", [{"max_states": 1000}, {"timeout": 1e-9}, {"max_memory": "1M"}])
def test_a_limit_gives_unknown(limit, algorithm, load_text):
    result = buchi.check(load_text(chain(100_000, closed=False)), algorithm=algorithm, **limit)
    assert (result.verdict, result.empty, result.lasso) == ("unknown", None, None)
    assert "limit" in result.reason


@pytest.mark.parametrize("question", [{}, {"mission": "1"}])
@pytest.mark.parametrize("states", [10, 100, 10_000])
def test_max_states_is_exact(states, question, load_text):
    model = load_text(chain(states, closed=False))
    assert buchi.check(model, max_states=states, **question).empty is True
    assert buchi.check(model, max_states=states - 1, **question).empty is None


@pytest.mark.parametrize("algorithm", ["couvreur", "parallel"])
def test_ctrl_c_stops_a_compiled_search(algorithm, write):
    """The product of two rings has 900 million states, so the search ends only if it is stopped."""
    rings = [
        write(f"{size}.hoa", Sample(size, [0], [(s, "t", (s + 1) % size, set()) for s in range(size)], 0, "t").hoa)
        for size in (3, 30_011, 30_013)
    ]
    command = [
        sys.executable,
        "-m",
        "buchi",
        "check",
        "--json",
        "--algorithm",
        algorithm,
        *rings[:2],
        "--never",
        rings[2],
    ]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as child:
        assert '"violated"' in child.stdout.readline()
        time.sleep(0.5)
        child.send_signal(signal.SIGINT)
        try:
            out, err = child.communicate(timeout=20)
        finally:
            child.kill()
    assert child.returncode == 130
    assert '"unknown"' in out
    assert "Traceback" not in err


def test_a_formula_that_explodes_obeys_the_timeout():
    formula = " & ".join(f"G(request -> {'X' * depth} green) | F({'X' * depth} cars)" for depth in range(20, 40))
    result = buchi.check(
        "models/traffic-light.hoa", mission=f"G(request <-> {'X' * 40} green) & ({formula})", timeout=0.5
    )
    assert result.verdict == "unknown"
