"""A grid that stores no edges, against the same grid written out."""

import json
import random

import networkx as nx
import pytest

import buchi


def random_site(rng):
    """The keys of a YAML model on a grid, and its moves that are switched on, with their weights."""
    width, height = rng.randint(1, 6), rng.randint(1, 5)
    rows = ["".join(rng.choices(".#", [3, 1], k=width)) for _ in range(height)]
    rows[0] = "." + rows[0][1:]
    floor = nx.grid_2d_graph(width, height).to_directed()
    floor.remove_nodes_from([(x, y) for x, y in list(floor) if rows[y][x] == "#"])
    floor = nx.relabel_nodes(floor, lambda cell: f"{cell[0]},{cell[1]}")
    floor.add_edges_from((name, name) for name in list(floor))
    names = [*floor, "lift"]
    removed = rng.sample(list(floor.edges), min(rng.randint(0, 3), len(floor)))
    added = [(*rng.choices(names, k=2), rng.choice([1, 2.5])) for _ in range(rng.randint(0, 3))]
    blocked = rng.sample(names, rng.randint(0, 2))
    moves = [(*edge, 1) for edge in floor.edges if edge not in removed] + added
    site = {"buchi": 1, "grid": rows, "states": ["lift"], "removed": removed, "edges": added, "blocked": blocked}
    site |= {"start": "0,0", "labels": {"a": [f"0,0..{rng.randrange(width)},0"], "b": rng.choices(names, k=2)}}
    return site, [move for move in moves if move[0] not in blocked and move[1] not in blocked]


@pytest.mark.parametrize("seed", range(60))
def test_the_edges_are_those_of_the_grid(seed, load_text):
    site, moves = random_site(random.Random(seed))
    model = load_text(json.dumps(site), "site.yaml")
    for graph in (model.adjacency, model.graph):
        rows = [(state, graph.edges_of(state)) for state in range(len(graph))]
        found = [(model.name(state), model.name(edge[0]), edge[3]) for state, row in rows for edge in row]
        assert (sorted(found), graph.edge_count) == (sorted(moves), len(moves))
        assert list(graph.dead_ends()) == [state for state, row in rows if not row]
        assert all(edge[1] == model.letters[state] for state, row in rows for edge in row)
    labels = {
        name: [state for state in model.names if name in model.propositions_of(model.find(state))] for name in "ab"
    }
    assert set(labels["b"]) == set(site["labels"]["b"])
    listed = {"buchi": 1, "states": list(model.names), "edges": moves, "labels": labels, "start": "0,0"}
    plain = load_text(json.dumps(listed), "plain.yaml")
    for mission in ("G F a & G F b", "F(b & X G !a)"):
        verdicts = {buchi.check(model, mission=mission, algorithm=name).verdict for name in ("auto", "parallel")}
        assert verdicts == {buchi.check(plain, mission=mission).verdict}
