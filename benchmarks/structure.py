"""Each measure of `analyze` on a million states, beside NetworkX and igraph. All graphs are built beforehand."""

from __future__ import annotations

import gc
import random
from collections.abc import Iterator

import igraph
import networkx as nx

import buchi
from benchmarks.harness import generated, ratio, table, timed

SIDE = 1000


def street_map() -> list[tuple[int, int, int]]:
    """A lattice that lacks a fifth of its streets, and where half of the others are one-way."""
    rng, edges = random.Random(1), []
    for state in range(SIDE * SIDE):
        for other in [state + 1] * (state % SIDE < SIDE - 1) + [state + SIDE] * (state < SIDE * (SIDE - 1)):
            weight, kind = rng.randint(1, 9), rng.random() if state > SIDE else 1
            edges += [(state, other, weight)] * (kind > 0.4) + [(other, state, weight)] * (
                0.2 < kind < 0.4 or kind > 0.6
            )
    return edges


def cyclic_core(graph: nx.DiGraph) -> set[int]:
    cyclic = [state for states in nx.strongly_connected_components(graph) if len(states) > 1 for state in states]
    behind, before = (set().union(*nx.bfs_layers(view, cyclic)) for view in (graph, graph.reverse(copy=False)))
    return behind & before


def broken_edges(graph: nx.DiGraph) -> list[tuple[int, int]]:
    on_path, found = set(), []
    for source, target, kind in nx.dfs_labeled_edges(graph):
        if kind == "nontree":
            found += [(source, target)] * (target in on_path)
        else:
            (on_path.add if kind == "forward" else on_path.discard)(target)
    return found


def main() -> None:
    edges = street_map()
    model = buchi.load(generated(f"streets-{SIDE}.grph", lambda: (f"{a} {b} {weight}\n" for a, b, weight in edges)))
    directed, plain = nx.DiGraph(), nx.Graph()
    directed.add_weighted_edges_from(edges)
    plain.add_weighted_edges_from(edges)
    numbers = {state: number for number, state in enumerate(directed)}
    fast = igraph.Graph([(numbers[a], numbers[b]) for a, b, _ in edges], directed=True)
    fast_plain = igraph.Graph(
        [(numbers[a], numbers[b]) for a, b in plain.edges],
        edge_attrs={"weight": [w for *_, w in plain.edges(data="weight")]},
    )
    gc.freeze()  # the collector would charge everyone for the size of NetworkX's graphs

    def condensed() -> igraph.Graph:
        return fast.connected_components().cluster_graph()

    # Ours, whether its size can be compared with NetworkX's, NetworkX, igraph.
    measures = [
        ("layers", True, lambda: list(nx.bfs_layers(directed, 0)), lambda: fast.bfs(0)),
        (
            "dead_ends",
            True,
            lambda: [state for state, degree in directed.out_degree if not degree],
            lambda: fast.vs.select(_outdegree=0),
        ),
        ("sccs", True, lambda: nx.number_strongly_connected_components(directed), fast.connected_components),
        ("condensation", True, lambda: nx.condensation(directed).edges, condensed),
        (
            "topological_order",
            False,
            lambda: list(nx.topological_sort(nx.condensation(directed))),
            lambda: condensed().topological_sorting(),
        ),
        ("edge_levels", False, lambda: list(nx.topological_generations(nx.condensation(directed))), None),
        ("cyclic_core", True, lambda: cyclic_core(directed), None),
        ("broken_edges", False, lambda: broken_edges(directed), None),
        ("components", True, lambda: nx.number_connected_components(plain), fast_plain.connected_components),
        ("articulation_points", True, lambda: list(nx.articulation_points(plain)), fast_plain.articulation_points),
        ("bridges", True, lambda: list(nx.bridges(plain)), fast_plain.bridges),
        (
            "biconnected_components",
            True,
            lambda: list(nx.biconnected_components(plain)),
            fast_plain.biconnected_components,
        ),
        (
            "spanning_forest",
            True,
            lambda: list(nx.minimum_spanning_edges(plain, data=False)),
            lambda: fast_plain.spanning_tree("weight", return_tree=False),
        ),
    ]

    def ours(name: str) -> tuple[float, object]:
        """Nothing is left from another measure but, as for the peers, the undirected graph and the names."""
        analysis = buchi.analyze(model)
        assert len(analysis._undirected) == plain.number_of_edges()
        assert len(analysis._names) == len(plain)
        return timed(lambda: getattr(analysis, name))

    def rows() -> Iterator[list[object]]:
        for name, comparable, in_networkx, in_igraph in measures:
            seconds, found = min((ours(name) for _ in range(3)), key=lambda result: result[0])
            theirs, expected = timed(in_networkx)
            assert not comparable or (found == expected if isinstance(found, int) else len(found) == len(expected)), (
                name
            )
            other = f"{timed(in_igraph)[0]:.3f}" if in_igraph else ""
            yield [f"`{name}`", f"{seconds:.3f}", f"{theirs:.2f}", ratio(theirs, seconds), other]

    title = f"A street map of {len(directed):,} states and {len(edges):,} transitions"
    table(title, ["measure", "buchi s", "NetworkX s", "ratio", "igraph s"], rows())
    print(f"\nMaking the undirected graph takes {timed(lambda: buchi.analyze(model)._undirected)[0]:.3f} s, once.")
