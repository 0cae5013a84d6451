"""More threads than cores, against the sequential answer."""

import random

import pytest

import buchi
from buchi.emptiness import decision
from buchi.space import product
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
    rng, verdicts = random.Random(str(question)), []
    for _ in range(samples):
        sample = nearly_empty(rng, rng.choice([30, 300, 6000]))
        model = load_text(sample.hoa)
        expected = buchi.check(model, algorithm="couvreur", **question)
        verdicts.append(expected.empty)
        for threads in [2, 3, 4, 8] * repeats:
            result = buchi.check(model, algorithm="parallel", threads=threads, **question)
            assert result.empty is expected.empty
            if result.empty and not question:
                assert (result.states, result.transitions) == (expected.states, expected.transitions)
            elif not result.empty and threads == 8:
                sample.assert_run(result.lasso)
    assert set(verdicts) == {True, False}


def test_auto_moves_to_it_when_a_product_is_large(load_text):
    size = 3 * decision.LARGE
    ring = load_text(Sample(size, [0], [(state, "0", (state + 1) % size, set()) for state in range(size)], 0, "t").hoa)
    result = buchi.check(ring, ltl="G a", threads=2)
    assert (result.verdict, result.algorithm, result.states) == ("holds", "parallel", size)
    assert buchi.check(ring, ltl="G a", threads=1).algorithm == "couvreur"
    assert len(buchi.check(ring, mission="G a", threads=2).lasso.cycle) == size
