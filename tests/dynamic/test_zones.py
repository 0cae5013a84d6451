"""Masks and rectangles count for the lanes that touch them."""

import itertools
import math
import random
from fractions import Fraction

import networkx as nx
import pytest

import buchi
from tests.dynamic.mirror import ENGINES
from tests.parsers.test_robot_graphs import building, geojson
from tests.parsers.test_ros_maps import map_text, pgm

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
SQUARE = {1: [0.5, 1], 2: [5.5, 1], 3: [0.5, 3.5], 4: [5.5, 3.5]}
SIDES = [(*ends, {}) for side in [(1, 2), (1, 3), (3, 4), (4, 2)] for ends in (side, side[::-1])]
SOUTH, NORTH = "2m,0m..3m,2m", "2m,3m..2m,4m"
SAFELY = "F goal & G !keepout"


@pytest.fixture
def square(load_text):
    def load(**options):
        labels = {"home": "1", "goal": "2"} | options.pop("labels", {})
        return load_text(geojson(SQUARE, SIDES), "g.geojson", start=1, labels=labels, **options)

    return load


def way(lasso):
    return "".join(step.state for step in lasso.prefix + lasso.cycle)


@pytest.mark.parametrize("origin", [[0, 0, 0], [1, -1, 0.3]])
def test_a_lane_through_a_mask(origin, square, write):
    write("k.pgm", pgm(["." * 60] * 20 + ["." * 25 + "#" + "." * 34] * 20))
    model = square(masks={"keepout": write("k.yaml", map_text("k.pgm", origin=origin))})
    assert not any("covers nothing" in warning for warning in model.warnings)
    assert way(buchi.check(model, mission=SAFELY).lasso) == "1342"
    assert way(buchi.check(model, mission="F goal").lasso) == "12"
    assert buchi.check(model, ltl="G !keepout").verdict == "violated"


def test_a_lane_into_a_zone_reads_its_label_before_the_node(square, write):
    write("k.pgm", pgm(["." * (58 - row) + "#" * (2 + row) for row in range(30)]))
    for model in (square(masks={"z": write("k.yaml", map_text("k.pgm"))}), square(labels={"z": "3m,0m..6m,2m"})):
        assert buchi.check(model, mission="!z U goal").verdict == "infeasible"
        assert buchi.check(model, ltl="G(goal -> z)").verdict == "holds"


def test_a_lane_that_only_starts_on_the_edge_of_a_mask(square, write):
    write("k.pgm", pgm(["." * 50 + "#" * 5] * 20))
    model = square(masks={"keepout": write("k.yaml", map_text("k.pgm"))})
    assert way(buchi.check(model, mission=SAFELY).lasso) == "1342"


def test_a_blocked_rectangle_is_a_layer_of_its_own(square):
    live = buchi.DynamicChecker(square(), mission="G F home & G F goal")
    live.apply(f"block {SOUTH}; block 4m,0m..4m,2m; block {NORTH}")
    assert live.why().undo == [f"unblock {NORTH}"]
    assert str(live.why()) == f"goal cannot be reached; unblocking {NORTH} or {SOUTH} with 4m,0m..4m,2m would mend it"
    with pytest.raises(buchi.InputError, match="cannot move to 2"):
        live.move(2)
    for line in ("close 1 2; open 1 2", f"unblock {SOUTH}", "- 1 2; + 1 2", "close 1 2; unblock 4m,0m..4m,2m"):
        live.apply(line)
        assert live.verdict == "infeasible"
    live.open_edge(1, 2)
    assert live.ahead(2) == ["2", "1"]


AROUND_THE_GOAL = "1m,0m..6m,2m"


@pytest.mark.parametrize(
    ("put", "take"), [("block {}", "unblock {}"), ("label {} +keepout", "label {} -keepout")], ids=["block", "label"]
)
def test_an_edit_of_a_node_leaves_the_ground_around_it(put, take, square):
    live = buchi.DynamicChecker(square(labels={"keepout": "9m,9m..9m,9m"}), mission=SAFELY)
    live.apply(put.format(AROUND_THE_GOAL))
    with pytest.warns(UserWarning, match="the ground around 2 is still"):
        live.apply(take.format(2))
    assert live.verdict == "infeasible"
    live.apply(take.format("5m,0m..6m,2m"))
    assert live.ahead(3) == ["3", "4", "2"]
    live.apply(take.format(AROUND_THE_GOAL))
    assert live.next_step() == "2"


def test_undo_names_the_rectangle_around_a_node_and_no_other(square):
    live = buchi.DynamicChecker(square(), mission="F goal")
    live.apply(f"close 1 3; block {AROUND_THE_GOAL}; block {SOUTH}")
    assert live.why().undo == [f"unblock {AROUND_THE_GOAL}"]


@pytest.mark.parametrize("before", ["", "close 1 2;", "block 4m,0m..4m,2m;"])
def test_a_jump_along_a_lane_reads_what_it_crosses(before, square):
    live = buchi.DynamicChecker(square(labels={"keepout": SOUTH}), mission=SAFELY)
    live.apply(f"{before} jump 2")
    assert str(live.why()).startswith("the run so far has broken G !keepout")


RAMP = "buchi: 1\nstates: {a: [], b: [goal]}\npositions: {a: [0,0,L1], b: [10,0,L2]}\nedges: [[a,b],[b,b]]\nstart: a\n"


@pytest.mark.parametrize("place", ["L1:4m,-1m..6m,1m", "L1:4m,-1m..11m,1m", "L2:-1m,-1m..1m,1m"])
def test_a_ramp_lies_on_both_levels(place, load_text):
    live = buchi.DynamicChecker(load_text(RAMP, "m.yaml"), mission="F goal")
    live.block(place)
    assert live.why().undo == [f"unblock {place}"]


def test_a_state_before_a_rectangle_on_a_level(load_text):
    model = load_text(RAMP + 'labels: {wet: [a, "L1:4m,-1m..6m,1m"]}\n', "m.yaml")
    assert buchi.check(model, mission="wet & X wet").verdict == "feasible"


def test_a_mask_covers_the_nodes_that_a_file_adds_to_its_map(write):
    write("g.geojson", geojson(SQUARE, SIDES[1:2]))
    write("k.pgm", pgm(["." * 25 + "#" * 10] * 20))
    write("k.yaml", map_text("k.pgm"))
    added = "states: [mid]\npositions: {mid: [3, 1]}\nedges: [[1, mid], [mid, 2]]\nlabels: {goal: 2}\nstart: 1\n"
    model = buchi.load(write("site.yaml", "buchi: 1\nmap: g.geojson\nmasks: {keepout: k.yaml}\n" + added))
    assert buchi.check(model, mission=SAFELY).verdict == "infeasible"
    assert "keepout" in buchi.check(model, mission="F goal").lasso.prefix[1].label.split(" & ")


def test_a_rectangle_on_one_level(load_text):
    live = buchi.DynamicChecker(load_text(building(), "b.yaml", start="lobby"), mission="F ward")
    across = "6m,-4m..6m,-2m"
    for line, verdict in [
        (f"block {across}; unblock L1:{across}", "infeasible"),
        (f"unblock L2:{across}", "feasible"),
        (f"block L1:{across}; start L2:2", "feasible"),
    ]:
        live.apply(line)
        assert live.verdict == verdict


def test_our_yaml_blocks_and_labels_lanes(write, cli, tmp_path):
    write("g.geojson", geojson(SQUARE, SIDES))
    site = f"buchi: 1\nmap: g.geojson\nlabels:\n  goal: 2\n  keepout: {SOUTH}\nblocked: {NORTH}\nstart: 1\n"
    words = "check", write("site.yaml", site), "--mission", SAFELY, "--why", "--json"
    row = cli(*words, "--certificate", tmp_path / "proof").row
    assert (row["verdict"], row["why"]["undo"]) == ("infeasible", [f"unblock {NORTH}"])
    assert cli("validate", *words[1:4], "--certificate", tmp_path / "proof").code == 0
    with pytest.raises(buchi.InputError, match=r"site.yaml:8:.*expected a rectangle"):
        buchi.load(write("site.yaml", site + "across_lanes: {blocked: [2]}\n"))


class Floor:
    """Nodes in the middles of unit squares. Each rectangle is the set of squares that is left of it."""

    def __init__(self, rng):
        squares = rng.sample(list(itertools.product(range(9), repeat=2)), 7)
        self.points = {node: [x + 0.53, y + 0.5] for node, (x, y) in enumerate(squares)}
        self.lanes = {pair for pair in itertools.permutations(self.points, 2) if rng.random() < 0.45} | {(0, 1)}
        self.closed = set()
        self.areas = {"block": [], "wet": []}

    def squares_along(self, lane):
        start, end = ([Fraction(value) for value in self.points[node]] for node in lane)
        sides = [(side - a) / (b - a) for a, b in zip(start, end, strict=True) if a != b for side in range(10)]
        shares = sorted({0, 1, *(share for share in sides if 0 < share < 1)})
        middles = [(one + other) / 2 for one, other in itertools.pairwise(shares)]
        return [tuple(math.floor(a + share * (b - a)) for a, b in zip(start, end, strict=True)) for share in middles]

    def touches(self, lane, *kinds):
        return any(area.intersection(self.squares_along(lane)) for kind in kinds for area in self.areas[kind])

    def cheapest_dry_way(self):
        graph = nx.DiGraph()
        graph.add_nodes_from(node for node in self.points if not self.touches((node, node), "block", "wet"))
        for lane in self.lanes - self.closed:
            if not self.touches(lane, "block", "wet"):
                graph.add_edge(*lane, weight=math.dist(*(self.points[node] for node in lane)))
        return nx.single_source_dijkstra_path_length(graph, 0).get(6) if 0 in graph else None

    def random_edit(self, rng):
        lane, verb = tuple(rng.sample(list(self.points), 2)), rng.choice(["on", "on", "off", "off", "lane"])
        if verb == "lane" and lane not in self.lanes:
            self.lanes.add(lane)
            return "+ {0} {1}; weight {0} {1} {2}".format(*lane, math.dist(*(self.points[node] for node in lane)))
        if verb == "lane":
            self.closed ^= {lane}
            return f"{'close' if lane in self.closed else 'open'} {lane[0]} {lane[1]}"
        kind, most = rng.choice(["block", "wet"]), 3 if verb == "on" else 5
        x, y, width, height = rng.randrange(8), rng.randrange(8), rng.randint(1, most), rng.randint(1, most)
        squares = set(itertools.product(range(x, x + width), range(y, y + height)))
        self.areas[kind] = [*self.areas[kind], squares] if verb == "on" else [a - squares for a in self.areas[kind]]
        place = f"{x}m,{y}m..{x + width}m,{y + height}m"
        return (
            f"{'un' * (verb == 'off')}block {place}" if kind == "block" else f"label {place} {'+-'[verb == 'off']}wet"
        )


@pytest.mark.parametrize("seed", [*range(8), *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(8, 40))])
def test_generated_rectangles_against_the_squares_that_each_lane_passes(seed, load_text, tmp_path):
    rng = random.Random(seed)
    floor, options = Floor(rng), {"mission": "F goal & G !wet", "engine": rng.choice(ENGINES), "optimal": True}
    text = geojson(floor.points, [(*lane, {}) for lane in sorted(floor.lanes)])
    model = load_text(text, "g.geojson", start=0, labels={"goal": "6", "wet": "20m,20m..21m,21m"})
    live = buchi.DynamicChecker(model, **options)
    for _ in range(30):
        line, chance = floor.random_edit(rng), rng.random()
        if chance < 0.2:
            with pytest.raises(buchi.InputError):
                live.apply(f"{line}; unblock 0m,0m..5m,9m; label 3m,0m..9m,9m -wet; move nowhere")
        live.apply(line)
        if chance > 0.9 and not floor.closed:
            live.save(tmp_path / "saved.yaml")
            live = buchi.DynamicChecker(tmp_path / "saved.yaml", **options)
        elif chance > 0.8:
            live.checkpoint(tmp_path / "state")
            live = buchi.DynamicChecker.restore(tmp_path / "state")
        cheapest = floor.cheapest_dry_way()
        assert live.empty == (cheapest is None)
        if not live.empty:
            assert live.lasso().weight == pytest.approx(cheapest)
        elif undo := live.why().undo:
            live.checkpoint(tmp_path / "state")
            for left_out in [None, *undo]:
                mended = buchi.DynamicChecker.restore(tmp_path / "state")
                mended.apply("; ".join(one for one in undo if one != left_out))
                assert mended.empty == (left_out is not None)
