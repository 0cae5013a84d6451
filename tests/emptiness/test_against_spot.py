import random

import pytest
import spot

import buchi
from buchi.emptiness import decision
from buchi.space import product
from tests.oracles import FIN_LESS, WITH_FIN, Sample, accepts_word, random_formulas, random_sample

WITHOUT_FIN = ["ndfs", "tarjan", "couvreur", "owcty", "parallel"]


def algorithms_for(sample):
    return ["auto", "emerson-lei", *(WITHOUT_FIN if "Fin" not in sample.condition else [])]


@pytest.mark.parametrize("kind", FIN_LESS + WITH_FIN)
def test_random_automata(kind, load_text):
    rng = random.Random(kind)
    empties = 0
    for number in range(200):
        sample = random_sample(rng, kind, 12 if number % 4 else 150)
        reference = sample.in_spot()
        empties += reference.is_empty()
        model = load_text(sample.hoa)
        for algorithm in algorithms_for(sample):
            result = buchi.check(model, algorithm=algorithm)
            assert result.empty is reference.is_empty(), (algorithm, sample.hoa)
            if not result.empty:
                sample.assert_run(result.lasso)
                assert accepts_word(reference, result.lasso.word)
    assert empties == 200 if kind == "none" else 40 <= empties <= 160


@pytest.mark.parametrize("condition", ["Inf(!0)", "Fin(!0)", "Inf(0) & Inf(!0)", "Fin(!0) & Inf(1) | Fin(0) & Inf(!1)"])
def test_complemented_sets(condition, load_text):
    rng = random.Random(condition)
    for _ in range(100):
        sample = random_sample(rng, "generalized-Buchi 2")
        sample.condition = condition
        result = buchi.check(load_text(sample.hoa))
        assert result.empty is sample.in_spot().is_empty()
        if not result.empty:
            sample.assert_run(result.lasso)


@pytest.mark.parametrize("hashed", [False, True])
@pytest.mark.parametrize("probe", [False, True])
@pytest.mark.parametrize("count", [25, pytest.param(100, marks=pytest.mark.slow)])
def test_random_formulas(count, probe, hashed, load_text, monkeypatch):
    if not probe:
        monkeypatch.setattr(decision, "LAST_PROBE", 0)
    if hashed:
        monkeypatch.setattr(product, "FEW_PAIRS", -1)
        monkeypatch.setattr(product, "FEW_MONITOR_STATES", -1)
    rng = random.Random(2 * probe + hashed)
    verdicts = set()
    for formula in random_formulas(rng.randrange(1000), count):
        sample = random_sample(rng, rng.choice(["all", "all", "Buchi", "generalized-Buchi 2", "Streett 1"]), 20)
        reference, model = sample.in_spot(), load_text(sample.hoa)
        for flag, sought in (("mission", formula), ("ltl", f"!({formula})")):
            wanted = spot.translate(sought)
            for algorithm in algorithms_for(sample):
                result = buchi.check(model, algorithm=algorithm, **{flag: formula})
                assert result.empty is not reference.intersects(wanted), (algorithm, flag, formula, sample.hoa)
                verdicts.add(result.verdict)
                if not result.empty:
                    sample.assert_run(result.lasso)
                    word = spot.parse_word(result.lasso.word, wanted.get_dict()).as_automaton()
                    assert not word.intersects(spot.translate(f"!({sought})"))
    assert verdicts == {"holds", "violated", "feasible", "infeasible"}


def test_never_with_any_acceptance(load_text, write):
    rng = random.Random(5)
    for _ in range(150):
        model, bad = (random_sample(rng, rng.choice(["all", "Buchi", "Rabin 1", "co-Buchi"]), 5) for _ in range(2))
        result = buchi.check(load_text(model.hoa), never=write("bad.hoa", bad.hoa))
        assert result.empty is not model.in_spot().intersects(bad.in_spot())
        if not result.empty:
            model.assert_run(result.lasso)
            assert accepts_word(bad.in_spot(), result.lasso.word)


@pytest.mark.parametrize("algorithm", WITHOUT_FIN)
def test_an_algorithm_names_one_that_takes_fin(algorithm, load_text):
    model = load_text(Sample(1, [0], [(0, "t", 0, set())], 1, "Fin(0)").hoa)
    with pytest.raises(buchi.UsageError, match=f"{algorithm} cannot take .*Fin.*emerson-lei"):
        buchi.check(model, algorithm=algorithm)


@pytest.mark.parametrize("algorithm", WITHOUT_FIN)
@pytest.mark.parametrize("missing", [None, 0, 63])
def test_all_64_sets_count(algorithm, missing, load_text):
    edges = [(state, "t", (state + 1) % 64, {state} - {missing}) for state in range(64)]
    sample = Sample(64, [0], edges, 64, " & ".join(f"Inf({number})" for number in range(64)))
    result = buchi.check(load_text(sample.hoa), algorithm=algorithm)
    assert result.empty is (missing is not None)
    if not result.empty:
        sample.assert_run(result.lasso)
