import random

import pytest

from buchi.space.store import StateStore


@pytest.mark.parametrize("width", [1, 3, 8, 13, 40])
def test_ids_are_dense_and_stable_across_growth(width):
    rng = random.Random(width)
    pool = [rng.randbytes(width) for _ in range(20_000)]
    store, expected = StateStore(width), {}
    for key in rng.choices(pool, k=60_000):
        assert store.intern(key) == expected.setdefault(key, len(expected))
    assert len(store) == len(expected)
    assert all(store.key(state) == key for key, state in expected.items())


def test_handles_agree_and_their_unused_ids_never_match():
    first = StateStore(8)
    handles, ids = [first, first.fork(), first.fork()], {}
    for number in [*range(30_000, 0, -1), 0, *range(30_000)]:
        state = handles[number % 7 % 3].intern(number.to_bytes(8, "little"))
        assert ids.setdefault(number, state) == state
    assert len(set(ids.values())) == len(first) == 30_001
