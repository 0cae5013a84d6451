"""A sample of `python -m tests.promela.mutants`."""

from collections import Counter

import pytest

from tests.promela.mutants import try_digests, try_drifts, try_seed


@pytest.mark.parametrize(("seeds", "mutants"), [(range(3), 4), pytest.param(range(3, 9), 8, marks=pytest.mark.slow)])
def test_reused_answers_agree_with_fresh_ones(seeds, mutants):
    tally = Counter()
    for seed in seeds:
        try_seed(seed, tally, mutants)
    assert all(tally[way] for way in ("holds by verdict", "violated by verdict", "violated by counterexample"))


@pytest.mark.parametrize("seeds", [range(2), pytest.param(range(2, 14), marks=pytest.mark.slow)])
def test_mutants_with_the_same_digest_have_the_same_verdict(seeds):
    tally = Counter()
    for seed in seeds:
        try_digests(seed, tally)
    assert 0 < tally["with an earlier digest"] < tally["mutants"] / 2


@pytest.mark.parametrize("seeds", [range(7, 10), pytest.param(range(5), marks=pytest.mark.slow)])
def test_cycles_that_settle_late_or_drift(seeds):
    tally = Counter()
    for seed in seeds:
        try_drifts(seed, tally, 5)
    assert tally["violated by counterexample"] and tally["holds by search"]
