import random
import subprocess
import sys
from itertools import islice, product

import networkx as nx
import pytest

import buchi
from buchi.structure.cycles import ALGORITHMS
from tests.oracles import LABELS, letters, random_sample


def canonical(cycles):
    names = ([str(state) for state in cycle] for cycle in cycles)
    return sorted(cycle[cycle.index(min(cycle)) :] + cycle[: cycle.index(min(cycle))] for cycle in names)


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_against_networkx(algorithm):
    rng = random.Random(0)
    for _ in range(400):
        size = rng.choice([3, 6, 9, 25])
        graph = nx.MultiDiGraph(
            (rng.randrange(size), rng.randrange(size)) for _ in range(rng.randint(1, min(3 * size, 48)))
        )
        longest = rng.choice([None, None, 1, 2, 3, 5])
        found = buchi.cycles(graph, algorithm=algorithm, max_length=longest)
        assert canonical(found) == canonical(nx.simple_cycles(nx.DiGraph(graph), longest))


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_the_counts_of_the_report(algorithm, cli):
    counts = [1, 3, 8, 24, 89, 415, 2372, 16072, 125673, 1112083, 10976184]
    for size, expected in enumerate(counts[: 11 if algorithm == "johnson" else 7], 1):
        assert cli("cycles", "--complete", size, "--count", "--algorithm", algorithm).out == f"{expected}\n"
    assert cli("cycles", "--nested", 30, "--count", "--algorithm", algorithm).out == "0\n"
    assert cli("cycles", "--multicycle", 200, 0, "--count", "--algorithm", algorithm).out == "1\n"
    assert cli("cycles", "--multicycle", 5, 20, "--count", "--algorithm", algorithm).out == "89\n"


@pytest.mark.parametrize("kind", ["Buchi", "generalized-Buchi 2", "Rabin 1", "Streett 2"])
def test_only_accepting(kind, load_text):
    rng = random.Random(kind)
    for _ in range(100):
        sample, choices = random_sample(rng, kind, 5), {}
        for source, label, target, marks in sample.edges:
            if letters(LABELS[label]):
                choices.setdefault((source, target), []).append(marks)

        def accepts(cycle, sample=sample, choices=choices):
            steps = [choices[pair] for pair in zip(cycle, [*cycle[1:], cycle[0]], strict=True)]
            subsets = [
                [[m for at, m in enumerate(step) if bits >> at & 1] for bits in range(1, 1 << len(step))]
                for step in steps
            ]
            return any(sample.accepts([marks for used in choice for marks in used]) for choice in product(*subsets))

        expected = filter(accepts, nx.simple_cycles(nx.DiGraph(list(choices))))
        assert canonical(buchi.cycles(load_text(sample.hoa), accepting=True)) == canonical(expected)


def test_the_command(cli, write):
    path = write("g.grph", 'a "b c"\n"b c" a\nd d\n')
    assert cli("cycles", path).out == 'a "b c"\nd\n'
    assert cli("cycles", path, "--accepting", "d").out == "d\n"
    assert cli("cycles", "--accepting", path, "--limit", 1).out == 'a "b c"\n'
    assert cli("cycles", "--complete", 30, "--count", "--timeout", 0.05)[:2] == (3, "")


def test_liu_wang_goes_by_length():
    lengths = [len(cycle) for cycle in buchi.cycles(nx.complete_graph(5), algorithm="liu-wang")]
    assert lengths == sorted(lengths)


def test_cycles_come_lazily_and_long_rings_are_quick():
    assert len(list(islice(buchi.cycles(nx.complete_graph(40)), 1000))) == 1000
    ring = nx.DiGraph()
    ring.add_nodes_from(range(200_000))
    ring.add_edges_from(((state + 1) % 200_000, state) for state in range(200_000))
    assert [len(cycle) for cycle in buchi.cycles(ring)] == [200_000]


def test_head_ends_it_quietly():
    with subprocess.Popen(
        [sys.executable, "-m", "buchi", "cycles", "--complete", "30"], stdout=subprocess.PIPE, stderr=subprocess.PIPE
    ) as child:
        assert child.stdout.readline() == b"0\n"
        child.stdout.close()
        assert (child.stderr.read(), child.wait(60)) == (b"", 0)
