import random
from itertools import count

import networkx as nx
import pytest

import buchi
from tests.oracles import LABELS, letters, random_sample


def fewest_steps(sample):
    """Tries all walks, by increasing length; a walk is kept as its end, its loop's start and its loop's marks."""
    edges = [edge for edge in sample.edges if letters(LABELS[edge[1]])]
    walks = {(state, None, frozenset()) for state in sample.initial}
    for length in count(1):
        walks |= {(state, state, frozenset()) for state, start, _ in walks if start is None}
        walks = {
            (target, start, seen if start is None else seen | marks)
            for state, start, seen in walks
            for source, _, target, marks in edges
            if source == state
        }
        if any(state == start and sample.accepts([seen]) for state, start, seen in walks):
            return length


@pytest.mark.parametrize("kind", ["Buchi", "all", "generalized-Buchi 3", "Inf(0) | Inf(1) & Inf(2)", "Rabin 2"])
def test_fewest_steps(kind, load_text):
    rng, checked = random.Random(kind), 0
    for _ in range(250):
        sample = random_sample(rng, kind, 25)
        result = buchi.check(load_text(sample.hoa), shortest=True)
        if not result.empty:
            sample.assert_run(result.lasso)
            length, best = len(result.lasso.prefix + result.lasso.cycle), fewest_steps(sample)
            assert result.shortest == ("heuristic" if "Fin" in sample.condition else "exact")
            assert length == best if result.shortest == "exact" else length >= best
            checked += 1
    assert checked > 50


def test_least_weight(load_text):
    rng = random.Random(0)
    for _ in range(200):
        size = rng.randint(2, 7)
        graph = nx.DiGraph()
        graph.add_weighted_edges_from(
            (state, rng.randrange(size), rng.choice([0, 0.5, 2, 3, 9])) for state in [*range(size)] * 2
        )
        accepting = rng.sample(range(size), 2)
        text = "".join(f"{a} {b} {weight}\n" for a, b, weight in graph.edges(data="weight"))
        lasso = buchi.check(load_text(text, "m.grph", accepting=accepting), shortest=True).lasso
        far = nx.floyd_warshall(graph)
        best = min(
            far[0][joint] + far[joint][a] + graph[a][b]["weight"] + far[b][joint]
            for joint in graph
            for a in accepting
            for b in graph[a]
        )
        assert (lasso.weight if lasso else float("inf")) == best
        if lasso:
            walk = [int(step.state) for step in [*lasso.prefix, *lasso.cycle, lasso.cycle[0]]]
            assert nx.path_weight(graph, walk, "weight") == best


def test_a_long_ring_is_not_quadratic(load_text):
    ring = load_text("".join(f"{state} {(state + 1) % 200_000}\n" for state in range(200_000)), "m.grph")
    result = buchi.check(ring, shortest=True, timeout=60)
    assert (result.shortest, len(result.lasso.cycle)) == ("exact", 200_000)
