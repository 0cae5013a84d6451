"""Walls, blocks, obstacles and observations, against a floor that is worked out afresh after each edit."""

import array
import copy
import itertools
import math
import random

import networkx as nx
import numpy as np
import pytest

import buchi
from buchi.dynamic.snapshot import as_automaton
from tests.dynamic.floor.plans import cell, cluttered, drivable, grown, hall, moves_between, name, place

MISSION = "F goal & G !wet"
WIDTH, HEIGHT = 34, 18


class Mirror:
    """Pixels are 0.1 m wide, and lengths are in pixels."""

    def __init__(self, rng):
        self.rows = cluttered(rng, WIDTH, HEIGHT, 4, 7)
        self.radius, self.side = rng.choice([0, 1, 1.5, 2]), rng.choice([1, 1, 2])
        self.moves, self.clearance = rng.choice([4, 8]), rng.choice([0, 2, 3])
        self.cells = set(itertools.product(range(WIDTH // self.side), range(HEIGHT // self.side)))
        closed = set(itertools.product(range(WIDTH), range(HEIGHT))) - drivable(self.rows, self.radius)
        self.walls = self.cells_of(closed)
        self.start, self.goal = rng.sample(sorted(self.cells - self.walls), 2)
        self.blocks, self.wet, self.closed, self.layers = set(), set(), set(), {}

    def cells_of(self, pixels):
        return {(x // self.side, y // self.side) for x, y in pixels}

    def graph(self):
        near = self.cells_of(grown(set().union(*self.layers.values()), self.radius))
        graph = moves_between(self.cells - self.walls - self.blocks - near, self.moves)
        graph.remove_edges_from(self.closed)
        return graph

    def cost(self, graph):
        """What a move costs with the tolls of a clearance."""
        width, shut = self.clearance / self.side, grown(self.cells, 1) - set(graph)
        wet = self.wet & set(graph)
        kinds = (shut, width, 8), (wet, width, 8), (wet, width + self.radius / self.side, 4)
        kinds = [(np.array(list(cells)), reach, top) for cells, reach, top in kinds if cells and width]

        def toll(at):
            gaps = ((np.hypot(*(cells - at).T).min(), reach, top) for cells, reach, top in kinds)
            return max(
                (math.ceil(top * (1 - (gap - 1) / reach)) for gap, reach, top in gaps if gap <= reach), default=0
            )

        tolls = {at: toll(at) for at in graph}
        return lambda source, target, _=None: math.dist(source, target) * (1 + tolls[source] / 2)

    def random_edit(self, rng, live):
        x, y = at = rng.choice(sorted(self.cells))
        left, top = rng.randrange(WIDTH - 3), rng.randrange(HEIGHT - 3)
        match rng.choice(
            ["block", "unblock", "wall", "obstacle", "obstacle", "clear", "observe", "observe", "wet", "close"]
        ):
            case "block":
                right, bottom = (
                    min(x + rng.randrange(3), WIDTH // self.side - 1),
                    min(y + rng.randrange(9), HEIGHT // self.side - 1),
                )
                live.block(f"{name(at)}..{right},{bottom}")
                self.blocks |= set(itertools.product(range(x, right + 1), range(y, bottom + 1))) - self.walls
            case "unblock" if self.blocks:
                live.unblock(at := rng.choice(sorted(self.blocks)))
                self.blocks.remove(at)
            case "wall" if self.walls:
                live.unblock(at := rng.choice(sorted(self.walls & grown(self.cells - self.walls, 1))))
                self.walls.remove(at)
            case "obstacle":
                right, bottom, title = (
                    left + rng.randrange(3),
                    min(top + rng.choice([0, 2, 20]), HEIGHT - 1),
                    rng.choice("abc"),
                )
                live.apply(f"obstacle {title} {metres(left, top)}..{metres(right, bottom)}")
                self.layers[title] = set(itertools.product(range(left, right + 1), range(top, bottom + 1)))
            case "clear" if self.layers:
                live.clear(title := rng.choice(sorted(self.layers)))
                del self.layers[title]
            case "observe":
                self.observe(rng, live, left - 4, top + 4)
            case "wet" if at not in self.walls:
                (live.remove_label if at in self.wet else live.add_label)(at, "wet")
                self.wet ^= {at}
            case "close" if {at, (x + 1, y)} <= self.cells - self.walls:
                live.close_edge(at, (x + 1, y))
                self.closed.add((at, (x + 1, y)))

    def observe(self, rng, live, left, bottom):
        """The window's cells are half a pixel, one or two, and it may reach past the map."""
        size, width, source = rng.choice([0.5, 1, 2]), rng.choice([4, 10]), rng.choice(["laser", "camera"])
        data = rng.choices([-1, 0, 99, 100], [20, 40, 20, 2], k=width * 8)
        origin = left / 10, (HEIGHT - 1 - bottom) / 10
        live.observe(data, width=width, resolution=size / 10, origin=origin, source=source)
        highest = {}
        for at, value in enumerate(data):
            for across, up in itertools.product(range(math.ceil(size)), repeat=2):
                pixel = left + int(at % width * size) + across, bottom - int(at // width * size) - up
                if 0 <= pixel[0] < WIDTH and 0 <= pixel[1] < HEIGHT:
                    highest[pixel] = max(highest.get(pixel, -1), value)
        kept = {pixel for pixel in self.layers.get(source, ()) if highest.get(pixel, -1) < 0}
        self.layers[source] = kept | {pixel for pixel, value in highest.items() if value == 100}

    def dry(self):
        graph = self.graph()
        graph.remove_nodes_from(self.wet)
        return graph

    def is_feasible(self):
        graph = self.dry()
        return self.start in graph and self.goal in graph and nx.has_path(graph, self.start, self.goal)

    def after(self, lines):
        other = copy.deepcopy(self)
        for verb, *words in map(str.split, lines):
            if verb == "clear":
                del other.layers[words[0]]
            elif verb == "open":
                other.closed.remove(tuple(map(cell, words)))
            else:
                other.blocks.remove(cell(*words))
        return other


def metres(x, y):
    return f"{(x + 0.5) / 10:.2f}m,{(HEIGHT - y - 0.5) / 10:.2f}m"


def transitions(model):
    rows = ((state, edge) for state in range(len(model.graph)) for edge in model.graph.edges_of(state))
    return sorted((cell(model.name(state)), cell(model.name(edge[0])), round(edge[3], 9)) for state, edge in rows)


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("seed", [*range(2), *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(2, 8))])
def test_all_kinds_of_edit_mixed(seed, load_map, tmp_path):
    rng = random.Random(seed)
    mirror = Mirror(rng)
    options = {key: getattr(mirror, key) / 10 for key in ("radius", "clearance")} | {"cell": mirror.side / 10}
    model = load_map(
        mirror.rows,
        start=mirror.start,
        labels={"goal": name(mirror.goal), "wet": name(mirror.goal)},
        moves=mirror.moves,
        **options,
    )
    live = buchi.DynamicChecker(model, mission=MISSION, optimal=True)
    live.remove_label(mirror.goal, "wet")
    for step in range(24):
        mirror.random_edit(rng, live)
        if step % 5 == 1:
            wall = name(rng.choice(sorted(mirror.walls or mirror.cells)))
            with pytest.raises(buchi.InputError, match="nowhere"):
                live.apply(
                    f"clear laser; clear a; unblock {wall}; obstacle b 3,3..5,8; at 1,1; mission F wet; move nowhere"
                )
        if step % 7 == 3:
            live.checkpoint(tmp_path / "kept")
            live = buchi.DynamicChecker.restore(tmp_path / "kept")
        graph = mirror.graph()
        expected = sorted((*ends, round(weight, 9)) for *ends, weight in graph.edges.data("weight"))
        assert transitions(as_automaton(live._editor)) == expected
        assert live.verdict == ("feasible" if mirror.is_feasible() else "infeasible")
        if live.verdict == "feasible":
            cost, way = mirror.cost(graph), [mirror.start, *map(cell, live.ahead(400))]
            way = way[: way.index(mirror.goal) + 1]
            graph.remove_nodes_from(mirror.wet)
            assert nx.is_path(graph, way)
            least = nx.dijkstra_path_length(graph, mirror.start, mirror.goal, cost)
            assert sum(map(cost, way, way[1:])) == pytest.approx(least)
        elif undo := live.why().undo:
            assert mirror.after(undo).is_feasible()
            assert not any(mirror.after(set(undo) - {line}).is_feasible() for line in undo[:3])
        else:
            bare = copy.copy(mirror)
            bare.layers, bare.blocks, bare.closed = {}, set(), set()
            assert not bare.is_feasible()
    live.save(tmp_path / "saved.yaml")
    saved = buchi.load(tmp_path / "saved.yaml")
    assert transitions(saved) == expected
    assert (saved.radius, saved.clearance) == (options["radius"], options["clearance"])
    assert buchi.check(saved, mission=MISSION).verdict == live.verdict


DOOR = hall(30, 15, (15, 0, 15, 3), (15, 11, 15, 14))


@pytest.fixture
def live(load_map):
    model = load_map(DOOR, radius=0.2, start="0.55m,0.75m", labels={"goal": "2.55m,0.75m"})
    return buchi.DynamicChecker(model, mission="F goal")


def test_the_reason_names_the_obstacles(live):
    live.obstacle("far away", "0.35m,0.35m")
    live.obstacle("old crate", "1.55m,0.75m")
    assert str(live.why()) == "goal cannot be reached; clearing old crate would mend it"
    live.observe([100], width=1, resolution=0.1, origin=(1.5, 0.7))
    assert live.why().undo == ["clear costmap", 'clear "old crate"']
    live.apply("; ".join(live.why().undo))
    assert live.verdict == "feasible"


def test_unblocking_an_obstacle_opens_nothing(live):
    live.obstacle("crate", "1.55m,0.75m")
    for where in ("1.55m,0.75m", "1.3m,0m..1.7m,1.5m"):
        with pytest.warns(UserWarning, match="an obstacle is near; `clear`"):
            live.unblock(where)
    assert live.verdict == "infeasible"
    with pytest.warns(UserWarning, match="no obstacle 'crat'.*crate"):
        live.clear("crat")


@pytest.mark.parametrize(
    "form",
    [list, tuple, lambda data: array.array("b", data), lambda data: array.array("b", data).tobytes(),
     lambda data: memoryview(array.array("b", data)), lambda data: np.array(data, np.int8).reshape(-1, 1),
     lambda data: np.array(data, float), lambda data: bytearray(value & 255 for value in data)],
)  # fmt: skip
def test_a_window_comes_in_any_buffer_and_goes_upwards(form, live):
    window = {"width": 1, "resolution": float(np.float32(0.1)), "origin": [1.5, 0.3]}
    for data, threshold, verdict in (
        ([100, 0, 0, 0, -1], 100, "feasible"),
        ([0, 0, 0, 0, 99], 100, "feasible"),
        ([0, 0, 0, 0, 99], 99, "infeasible"),
        ([0, 0, 0, 0, -1], 100, "infeasible"),
        ([-1, -1, -1, -1, 0], 100, "feasible"),
    ):
        live.observe(form(data), threshold=threshold, **window)
        assert live.verdict == verdict


@pytest.mark.parametrize(
    ("change", "cause"),
    [({"data": [0, 0, 0]}, "whole number of rows"), ({"data": "abcd"}, "numbers"), ({"data": [[0], [0, 0]]}, "numbers"),
     ({"data": None}, "numbers"), ({"width": 0}, "width"), ({"width": 2.0}, "width"), ({"resolution": 0}, "resolution"),
     ({"resolution": math.nan}, "resolution"), ({"origin": (0, 0, 0)}, "origin"), ({"origin": (math.inf, 0)}, "origin"),
     ({"threshold": 0}, "threshold"), ({"source": "crate"}, "another name")],
)  # fmt: skip
def test_a_bad_window_is_refused(change, cause, live):
    live.obstacle("crate", "0.35m,0.35m")
    with pytest.raises(buchi.InputError, match=cause):
        live.observe(**{"data": [100] * 4, "width": 2, "resolution": 0.1, "origin": (1.5, 0.7)} | change)
    assert live.verdict == "feasible"


def test_a_window_may_be_empty_or_off_the_map(live):
    live.observe([], width=5, resolution=0.1, origin=(0, 0))
    live.observe([100], width=1, resolution=1e-6, origin=(-9e8, 9e8))
    assert live.verdict == "feasible"


def test_a_window_follows_a_map_that_is_turned(load_map):
    model = load_map(DOOR, {"origin": [0, 0, math.pi / 2]}, radius=0.2, start="5,7", labels={"goal": "25,7"})
    live = buchi.DynamicChecker(model, mission="F goal")
    for value, verdict in ((100, "infeasible"), (0, "feasible")):
        live.observe([value], width=1, resolution=0.1, origin=(-0.8, 1.5))
        assert live.verdict == verdict


def test_a_script_moves_an_obstacle_and_a_saved_model_keeps_the_radius(cli, write, load_map, tmp_path):
    load_map(DOOR)
    site = write(
        "site.yaml",
        "buchi: 1\nmap: m.yaml\nradius: 0.2\nmoves: 8\nclearance: 0.1\nstart: 5,7\n"
        "labels: {goal: '25,7'}\nmission: F goal",
    )
    script = write("s.edits", "obstacle box 1.55m,0.75m\nobstacle box 20,2\nat 0.7, 0.8\nclear box")
    rows = cli("replay", site, script, "--json", "--save", tmp_path / "saved.yaml").rows
    assert [row["verdict"] for row in rows[1:5]] == ["infeasible", "feasible", "feasible", "feasible"]
    for line, cause in (("at 1m,\u22129m", "1m,-9m is outside"), ("at 1", "`at X,Y`"), ("obstacle box", "NAME PLACE")):
        run = cli("replay", site, write("bad.edits", line))
        assert run.code == 2 and "bad.edits:1" in run.err and cause in run.err
    live = buchi.DynamicChecker(buchi.load(tmp_path / "saved.yaml"))
    live.obstacle("box", "1.55m,0.75m")
    assert (place(live), live.verdict) == ("7,6", "infeasible")


def test_a_model_without_a_floor_says_so():
    live = buchi.DynamicChecker(buchi.load("models/traffic-light.hoa"))
    for call in (live.route, lambda: live.locate(0, 0), lambda: live.obstacle("box", "0")):
        with pytest.raises(buchi.InputError, match="need a map"):
            call()
