"""More threads than cores, against the sequential answer."""

import random

import pytest

import buchi
from buchi.emptiness import decision, extraction, parallel
from buchi.kernel.meter import Meter
from buchi.problems.problem import StartAgain
from buchi.space import product
from buchi.space.explicit import ExplicitSpace
from tests.oracles import Sample


def nearly_empty(rng, states):
    """Clusters that are strongly connected, or nearly; accepting edges lead to later clusters, but for a few."""
    cluster, edges = rng.choice([1, 5, 50, states]), []
    for state in range(states):
        first = state - state % cluster
        for _ in range(rng.randint(1, 3)):
            inner = min(first + rng.randrange(cluster), states - 1)
            onward = min(first + cluster + rng.randrange(3 * cluster), states - 1)
            target = rng.choice([inner, onward])
            edges.append(
                (
                    state,
                    rng.choice(["0", "!0", "t"]),
                    target,
                    {0} if target - target % cluster > first and rng.random() < 0.5 else set(),
                )
            )
    for source in rng.sample(range(states), rng.choice([0, 1, 3])):
        edges.append((source, "t", max(source - rng.randrange(4 * cluster), 0), rng.choice([set(), {0}])))
    return Sample(states, [0], edges, 1, "Inf(0)")


@pytest.mark.parametrize(
    "question", [{}, {"ltl": "G(a -> F !a)"}, {"mission": "G F a & G F !a"}], ids=["plain", "ltl", "mission"]
)
@pytest.mark.parametrize(("samples", "repeats"), [(30, 1), pytest.param(60, 4, marks=pytest.mark.slow)])
def test_many_runs(samples, repeats, question, load_text, monkeypatch):
    monkeypatch.setattr(decision, "LAST_PROBE", 0)
    monkeypatch.setattr(product, "FEW_MONITOR_STATES", -1)
    monkeypatch.setattr(product, "FEW_PAIRS", 2000)
    rng, sizes, verdicts = random.Random(str(question)), random.Random(1), []
    for _ in range(samples):
        sample = nearly_empty(rng, rng.choice([30, 300, 6000]))
        model = load_text(sample.hoa)
        expected = buchi.check(model, algorithm="couvreur", **question)
        verdicts.append(expected.empty)
        for threads in [2, 3, 4, 8] * repeats:
            monkeypatch.setattr(parallel, "LARGE_SET", sizes.choice([1, 2, 5, 256]))
            result = buchi.check(model, algorithm="parallel", threads=threads, **question)
            assert result.empty is expected.empty
            if result.empty and not question:
                assert (result.states, result.transitions) == (expected.states, expected.transitions)
            elif not result.empty and (threads == 8 or repeats > 1):
                sample.assert_run(result.lasso)
    assert set(verdicts) == {True, False}


def scattered_marks(rng, states):
    """Components of many shapes with long cycles. Each mark is on one or two edges, so no union may be missed."""
    reach, back = rng.choice([3, 20, states]), rng.choice([0.02, 0.2, 0.5])
    cluster, pairs = rng.choice([40, 400, states]), []
    for state in range(states):
        pairs += [(state, state + 1)] * (rng.random() < 0.98 or state < 50)
        for _ in range(rng.choice([0, 0, 1, 1, 3])):
            step = rng.randint(1, reach)
            pairs.append((state, max(state - step, state - state % cluster) if rng.random() < back else state + step))
    edges = [(source, "t", min(target, states - 1), set()) for source, target in pairs]
    middle, spread = rng.randrange(len(edges)), rng.choice([10, 100, len(edges)])
    for mark in [0, 1, 2, rng.randrange(3)]:
        edges[(middle + rng.randrange(spread)) % len(edges)][3].add(mark)
    rng.shuffle(edges)
    return Sample(states, [0], edges, 3, rng.choice(["Inf(0) & Inf(1) & Inf(2)", "Inf(0) & (Inf(1) | Inf(2))"]))


@pytest.mark.parametrize(("samples", "repeats"), [(16, 2), pytest.param(120, 6, marks=pytest.mark.slow)])
def test_several_sets_against_spot(samples, repeats, load_text, monkeypatch):
    # The lasso is then made from the search's own witness.
    monkeypatch.setattr(extraction, "FIRST_BALL", 1 << 40)
    rng, verdicts = random.Random(samples), []
    for _ in range(samples):
        sample = scattered_marks(rng, rng.choice([100, 2000, 8000]))
        model, empty = load_text(sample.hoa), sample.in_spot().is_empty()
        whole = buchi.check(model, algorithm="couvreur")
        verdicts.append(empty)
        for threads in [2, 3, 8] * repeats:
            monkeypatch.setattr(parallel, "LARGE_SET", rng.choice([1, 2, 5, 30, 256]))
            result = buchi.check(model, algorithm="parallel", threads=threads)
            assert result.empty is empty
            if empty:
                assert (result.states, result.transitions) == (whole.states, whole.transitions)
            else:
                sample.assert_run(result.lasso)
    assert samples / 5 < sum(verdicts) < samples * 4 / 5


def test_a_wish_to_start_again_reaches_the_caller_even_beside_a_cycle(load_text, monkeypatch):
    class Doubter:
        states = transitions = 0

        def run(self):
            raise StartAgain

    real = parallel.Worker
    monkeypatch.setattr(parallel, "Worker", lambda thread, *rest: Doubter() if thread else real(thread, *rest))
    model = load_text(Sample(1, [0], [(0, "t", 0, {0})], 1, "Inf(0)").hoa)
    with pytest.raises(StartAgain):
        parallel.parallel(ExplicitSpace(model.graph, [0]), model.acceptance, Meter(), 2)


@pytest.mark.parametrize("question", [{"ltl": "G(a -> F !a)"}, {"mission": "F G a"}], ids=["ltl", "mission"])
def test_the_threads_go_on_from_wherever_the_first_search_has_stopped(question, load_text, monkeypatch):
    monkeypatch.setattr(decision, "LAST_PROBE", 0)
    rng, verdicts = random.Random(7), set()
    for _ in range(40):
        sample = nearly_empty(rng, rng.choice([30, 300]))
        model = load_text(sample.hoa)
        expected = buchi.check(model, threads=1, **question)
        for stop in rng.sample(range(1, expected.states), min(expected.states - 1, 4)):
            monkeypatch.setattr(decision, "LARGE", stop)
            result = buchi.check(model, threads=3, **question)
            assert (result.empty, result.algorithm) == (expected.empty, "parallel")
            verdicts.add(result.empty)
            if result.empty:
                assert (result.states, result.transitions) == (expected.states, expected.transitions)
            else:
                sample.assert_run(result.lasso)
    assert verdicts == {True, False}


def test_auto_moves_to_it_when_a_product_is_large(load_text):
    size = 3 * decision.LARGE
    ring = load_text(Sample(size, [0], [(state, "0", (state + 1) % size, set()) for state in range(size)], 0, "t").hoa)
    result = buchi.check(ring, ltl="G a", threads=2)
    assert (result.verdict, result.algorithm, result.states) == ("holds", "parallel", size)
    assert buchi.check(ring, ltl="G a", threads=1).algorithm == "couvreur"
    assert len(buchi.check(ring, mission="G a", threads=2).lasso.cycle) == size


@pytest.mark.parametrize(("back", "algorithm"), [(1, "parallel"), (0, "couvreur")])
def test_auto_moves_to_it_when_an_automaton_has_a_large_component(back, algorithm, load_text):
    size = decision.LARGE + 1000
    rows = "".join(f"State: {at} [t] {min(at + 1, size - 1)} {{0}} [t] {max(at - back, 0)}\n" for at in range(size))
    model = load_text(f"HOA: v1 Start: 0 Acceptance: 2 Inf(0) & Inf(1) --BODY--\n{rows}--END--")
    result = buchi.check(model, threads=2)
    assert (result.empty, result.algorithm, result.states) == (True, algorithm, size)
