import gc
import random

import networkx as nx
import pytest
import spot

import buchi
from buchi.kernel import bulk
from tests.dynamic.engines.test_engines import random_mirror
from tests.oracles import FIN_LESS, WITH_FIN, Sample, random_sample

EXAMPLE = "1>2 2>3 3>4 4>5 5>6 6>7 2>9 4>9 6>11 8>9 9>10 10>11 9>3 11>5"


def sets(groups):
    groups = [sorted(group) for group in groups]
    return sorted(groups)


def random_graph(rng, size):
    graph = nx.DiGraph(start="0")
    graph.add_nodes_from(map(str, range(size)))
    for _ in range(round(size * rng.uniform(0.5, 3))):
        source = rng.randrange(size)
        graph.add_edge(str(source), str((source + rng.randint(-6, 9)) % size), weight=rng.randint(0, 5))
    return graph


def assert_directed(found, graph):
    depths = nx.single_source_shortest_path_length(graph, "0")
    assert {state: depth for depth, layer in enumerate(found.layers) for state in layer} == depths
    assert (found.reachable, found.depth, set(found.unreachable)) == (
        len(depths),
        max(depths.values()),
        set(graph) - set(depths),
    )
    assert found.dead_ends == [state for state in graph if not graph.out_degree(state)]
    assert sets(found.strong_components) == sets(nx.strongly_connected_components(graph))
    assert found.sccs == len(found.strong_components)
    dag = nx.condensation(graph, map(set, found.strong_components))
    component = dag.graph["mapping"]
    assert sorted(found.condensation) == sorted(dag.edges)
    assert all(tail < head for tail, head in dag.edges)
    assert [component[state] for state in found.topological_order] == sorted(component.values())
    level = {node: at for at, nodes in enumerate(nx.topological_generations(dag)) for node in nodes}
    between = sorted((level[component[a]], a, b) for a, b in graph.edges if component[a] != component[b])
    assert sorted((at, *edge) for at, edges in enumerate(found.edge_levels) for edge in edges) == between
    cyclic = {state for state in graph if any(component[other] == component[state] for other in graph[state])}
    assert {loop.component for loop in found.loops} == {component[state] for state in cyclic}
    behind, before = (set().union(*nx.bfs_layers(view, list(cyclic))) for view in (graph, graph.reverse()))
    assert set(found.cyclic_core) == behind & before
    assert nx.is_directed_acyclic_graph(nx.restricted_view(graph, [], found.broken_edges))
    for (tail, head), circuit in zip(found.broken_edges, found.circuits(), strict=True):
        assert (circuit[0], circuit[-1]) == (head, tail)
        assert nx.is_simple_path(graph, circuit)
        assert graph.has_edge(tail, head)


def assert_undirected(found, graph):
    plain = nx.Graph()
    plain.add_nodes_from(graph)
    plain.add_weighted_edges_from(
        sorted(((a, b, w) for a, b, w in graph.edges(data="weight") if a != b), key=lambda edge: -edge[2])
    )
    assert found.components == nx.number_connected_components(plain)
    assert sorted(found.articulation_points) == sorted(nx.articulation_points(plain))
    assert sets(found.bridges) == sets(nx.bridges(plain))
    assert sets(found.biconnected_components) == sets(nx.biconnected_components(plain))
    assert found.spanning_weight == nx.minimum_spanning_tree(plain).size("weight")
    assert sum(plain.edges[edge]["weight"] for edge in found.spanning_forest) == found.spanning_weight
    assert len(found.spanning_forest) == len(plain) - found.components
    assert not found.spanning_forest or nx.is_forest(nx.Graph(found.spanning_forest))
    assert found.planar is nx.is_planar(plain)


def test_against_networkx():
    rng, planar = random.Random(0), set()
    for _ in range(300):
        graph = random_graph(rng, rng.randint(1, 30))
        found = buchi.analyze(graph)
        assert_directed(found, graph)
        assert_undirected(found, graph)
        planar.add(found.planar)
    assert planar == {True, False}


def test_on_many_threads(monkeypatch):
    monkeypatch.setattr(bulk, "ITEMS_WORTH_A_THREAD", 50)
    monkeypatch.setattr(bulk, "usable_cores", lambda: 6)
    rng = random.Random(1)
    for _ in range(5):
        graph = random_graph(rng, 3000)
        assert_undirected(buchi.analyze(graph), graph)


def test_the_example_of_leifman_and_petrova(cli, write):
    row = cli("analyze", "--json", write("g.grph", EXAMPLE.replace(" ", "\n").replace(">", " "))).row
    assert sorted(map(int, row["cyclic_core"])) == [3, 4, 5, 6, 9, 10, 11]
    assert row["circuits"] == [["5", "6", "11"], ["3", "4", "9"]]
    assert row["broken_edges"] == [["11", "5"], ["9", "3"]]


def test_the_missing_mark_explains_an_empty(cli, write):
    path = write("m.hoa", Sample(2, [0], [(0, "t", 0, {0}), (1, "t", 1, {0, 1})], 2, "Inf(0) & Inf(1)").hoa)
    loops = sorted((loop.reachable, loop.accepting, loop.missing_marks) for loop in buchi.analyze(path).loops)
    assert loops == [(False, True, ()), (True, False, (1,))]
    assert "lacks mark 1" in cli("analyze", path).out


@pytest.mark.parametrize("kind", FIN_LESS + WITH_FIN)
def test_loops_trim_and_contract_against_spot(kind, cli, write):
    rng = random.Random(kind)
    for _ in range(25):
        sample = random_sample(rng, kind)
        if kind == "generalized-Buchi 2":
            sample.condition = rng.choice([sample.condition, "Inf(!0) & Inf(0)", "Fin(!0)"])
        path, reference = write("m.hoa", sample.hoa), sample.in_spot()
        assert any(loop.accepting and loop.reachable for loop in buchi.analyze(path).loops) is not reference.is_empty()
        assert (
            cli("check", "--json", write("c.hoa", cli("convert", path, "--contract").out)).row["empty"]
            is reference.is_empty()
        )
        trimmed = cli("convert", path, "--trim").out
        useful = [
            s
            for s in nx.bfs_tree(_graph(sample), "start")
            if s != "start" and not Sample(**vars(sample) | {"initial": [s]}).in_spot().is_empty()
        ]
        assert f"States: {len(useful)}\n" in trimmed
        assert not useful or sample.sets > 3 or spot.are_equivalent(spot.automaton(trimmed), reference)


def _graph(sample):
    return nx.DiGraph(
        [(a, b) for a, label, b, _ in sample.edges if label != "0&!0"] + [("start", state) for state in sample.initial]
    )


def test_contract_adds_weights(cli, write):
    path = write("g.grph", "a b 1\nb c 2\nc d 3\nd a 4\na d 7\nx y\ny z\nz x\n")
    assert sorted(cli("convert", path, "--contract", "--to", "grph").out.splitlines()) == [
        "a b 1",
        "a d 7",
        "b d 5",
        "d a 4",
        "x x 3",
    ]


def test_critical_parts_against_brute_force(load_text):
    rng, critical = random.Random(2), 0
    for _ in range(200):
        mirror = random_mirror(rng, rng.randint(3, 8))
        if mirror.sought is None or mirror.labels is None:
            continue
        mirror.apply([("+", rng.randrange(len(mirror.states)), rng.randrange(len(mirror.states))) for _ in range(8)])
        found = buchi.analyze(load_text(mirror.text(), "m.yaml"), mission=mirror.sought)
        assert found.feasible is not mirror.is_empty()

        def is_critical(loss, undo, mirror=mirror, found=found):
            mirror.apply([loss])
            empty = mirror.is_empty()
            mirror.apply([undo])
            return empty and found.feasible

        states = {str(state) for state in sorted(mirror.states) if is_critical(("block", state), ("unblock", state))}
        edges = {(str(a), str(b)) for a, _, b, _ in list(mirror.edges) if is_critical(("-", a, b), ("+", a, b))}
        assert (set(found.critical_states), set(found.critical_transitions)) == (states, edges)
        critical += len(edges)
    assert critical > 20


def test_a_long_path_needs_no_recursion(load_text):
    found = buchi.analyze(load_text("".join(f"{state} {state + 1}\n" for state in range(300_000)), "g.grph"))
    assert (found.sccs, found.depth, len(found.bridges), found.cyclic_core, found.planar) == (
        300_001,
        300_000,
        300_000,
        [],
        True,
    )


def test_promela(cli):
    row = cli("analyze", "--json", "models/promela/peterson.pml").row
    assert (
        row["states"]
        == cli("check", "--json", "--safety", "--reduce", "none", "models/promela/peterson.pml").row["states"]
    )


def test_the_collector_tracks_every_list(load_text):
    analysis = buchi.analyze(load_text("a b\nb a\nb c\nc d\n", "m.grph"))
    for measure in ("strong_components", "layers", "edge_levels", "biconnected_components"):
        groups = getattr(analysis, measure)
        assert groups
        assert all(map(gc.is_tracked, [groups, *groups]))
