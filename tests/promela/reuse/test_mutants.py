"""A sample of `python -m tests.promela.mutants`."""

from collections import Counter

import pytest

from tests.promela.mutants import try_seed


@pytest.mark.parametrize(("seeds", "mutants"), [(range(3), 4), pytest.param(range(3, 13), 8, marks=pytest.mark.slow)])
def test_reused_answers_agree_with_fresh_ones(seeds, mutants):
    tally = Counter()
    for seed in seeds:
        try_seed(seed, tally, mutants)
    assert all(tally[way] for way in ("holds by verdict", "violated by verdict", "violated by counterexample"))
