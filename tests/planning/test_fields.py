"""Fields that are mended only in part, against NetworkX."""

import random
from math import inf

import networkx as nx
import pytest

from buchi.kernel.meter import Meter
from buchi.planning.field import Field
from buchi.planning.roads import Roads
from buchi.space.world import Observer, World
from tests.dynamic.test_grids import movingai


@pytest.mark.parametrize("moves", [4, 8])
@pytest.mark.parametrize("seed", range(6))
def test_costs_are_exact_after_any_edits(seed, moves, load_text):
    rng = random.Random(seed)
    rows = ["." + "".join(rng.choice("......@") for _ in range(17)) for _ in range(18)]
    model = load_text(movingai(rows), "floor.map", start="0,0", moves=moves)
    world = World(model.adjacency)
    roads, states = Roads(world, None, model.acceptance, Meter()), range(world.state_count)
    goals = rng.sample(states, rng.choice([1, 3]))
    field, before = Field(roads, goals, [0]), {}
    for _ in range(40):
        for state in rng.sample(states, rng.choice([1, 1, 3, 30])):
            kind, row = rng.random(), world.outgoing(state)
            if kind < 0.6:
                world.set_blocked(state, rng.random() < 0.3, Observer())
            elif kind < 0.8 and row:
                world.set_weight(state, rng.randrange(len(row)), rng.choice([0, 0.3, 9]), Observer())
            elif kind < 0.95 and row:
                world.remove(state, *rng.choice(row)[:3], Observer())
            else:
                world.add(state, rng.choice(states), 0, 0, rng.choice([0, 5]), Observer())
        now = {one: [edge for edge in world.outgoing(one) if world.is_switched_on(one, edge[0])] for one in states}
        for state in states:
            if now[state] != before.get(state):
                roads.touch(state)
        backwards, before = nx.MultiDiGraph(), now
        backwards.add_nodes_from(states)
        backwards.add_weighted_edges_from((edge[0], one, edge[3]) for one in states for edge in now[one])
        costs = nx.multi_source_dijkstra_path_length(backwards, goals)
        for state in rng.sample(list(costs)[: rng.choice([10, 60])] if rng.random() < 0.8 else states, 1):
            assert field.cost(state) == pytest.approx(costs.get(state, inf))
