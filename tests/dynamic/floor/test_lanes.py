"""Poses, obstacles and routes on graphs."""

import math
import random

import pytest

import buchi
from buchi.dynamic.snapshot import as_automaton
from tests.dynamic.floor.plans import driven, place
from tests.parsers.test_robot_graphs import building

POSITIONS = {"a": (0, 0), "b": (8, 0), "c": (16, 0), "d": (8, 6), "e": (8.4, 0.3)}
LANES = ["ab", "bc", "ad", "dc", "be"]


@pytest.fixture
def checker(load_text):
    def checker(mission, one_way=(), radius=0.3, **labels):
        lanes = [*LANES, *(lane[::-1] for lane in LANES if lane not in one_way), *(2 * node for node in POSITIONS)]
        edges = [[*lane, math.dist(*map(POSITIONS.get, lane))] for lane in lanes]
        positions = {node: list(point) for node, point in POSITIONS.items()}
        states = {node: [node] for node in POSITIONS}
        text = f"buchi: 1\nstates: {states}\npositions: {positions}\nedges: {edges}\nstart: a"
        return buchi.DynamicChecker(load_text(text, "site.yaml", radius=radius, labels=labels), mission=mission)

    return checker


def test_a_goal_counts_when_the_robot_is_there_or_has_passed_it(checker):
    live = checker("F b")
    for x in (1, 4, 7.5):
        live.locate(x, 0.2)
        assert (live.done, live.route()) == (False, [[8, 0]])
    live.locate(11, 0)
    assert live.done


def test_a_pose_on_any_point_of_any_lane_gets_a_route_along_the_lanes(checker):
    for lane in LANES:
        for share in range(11):
            live, (start, end) = checker("G F a & G F c"), map(POSITIONS.get, lane)
            live.apply("label b -b; label d -d; label e -e")
            live.locate(*driven(start, [end], math.dist(start, end) * share / 10))
            route = list(map(tuple, live.route()))
            assert place(live) in lane and route[-1] in (POSITIONS["a"], POSITIONS["c"])
            assert share in (0, 10) or route[0] in (start, end) or lane == "be"


def test_the_robot_turns_back_on_a_lane_unless_it_is_one_way(checker):
    for one_way, route in (((), [[0, 0], [8, 6]]), (["ab"], [[8, 0], [16, 0], [8, 6]])):
        live = checker("F c", one_way)
        live.locate(3, 0)
        live.set_mission("F d")
        live.locate(3, 0)
        assert live.route() == route


@pytest.mark.parametrize("is_observed", [False, True])
def test_an_obstacle_bars_the_lanes_within_the_radius(is_observed, checker, tmp_path):
    live = checker("F c")

    def put(x, y):
        if is_observed:
            live.observe([0], width=1, resolution=40, origin=(-10, -10), source="box")
            live.observe([100], width=1, resolution=0.02, origin=(x, y), source="box")
        else:
            live.obstacle("box", f"{x}m,{y}m")

    live.locate(3, 0)
    ahead, back = [[8, 0], [16, 0]], [[0, 0], [8, 6], [16, 0]]
    for where, route in (((5, 0.35), ahead), ((5, 0.25), back), ((1, 0), ahead), ((12, 0), back)):
        put(*where)
        assert live.route() == route
    live.obstacle("cart", "d")
    live.close_edge("b", "c")
    with pytest.raises(buchi.InputError):
        live.apply("clear box; clear cart; at 16,0; move nowhere")
    live.checkpoint(tmp_path / "kept")
    live = buchi.DynamicChecker.restore(tmp_path / "kept")
    assert live.why().undo == ["clear cart"]
    with pytest.warns(UserWarning, match="obstacles"):
        live.save(tmp_path / "saved.yaml")
    assert buchi.check(buchi.load(tmp_path / "saved.yaml"), mission="F c").verdict == "infeasible"
    live.block("d")
    assert live.why().undo in (["unblock d", "clear cart"], ["open b c", "clear box"])
    live.apply("; ".join(live.why().undo))
    assert live.verdict == "feasible"


def test_a_pose_in_a_forbidden_area_on_a_lane_breaks_the_mission(checker):
    live = checker("G F c & G !wet", wet="3m,-1m..4m,1m")
    live.locate(2.5, 0)
    assert live.route()[0] == [0, 0]
    live.locate(3.5, 0)
    assert str(live.why()) == "the run so far has broken G !wet"


def test_a_robot_that_is_put_down_on_a_lane_has_not_been_to_its_forbidden_end(checker):
    live = checker("G F a & G F c & G !b")
    live.locate(9.5, 0)
    assert (place(live), live.verdict) == ("c", "feasible")


@pytest.mark.parametrize("one_way", [(), ("ab", "bc")])
def test_a_noisy_drive_goes_round(one_way, checker):
    rng, live, pose, visits = random.Random(1), checker("G F a & G F e & G F c", one_way), (0, 0), [""]
    for _ in range(700):
        live.locate(*(value + rng.gauss(0, 0.03) for value in pose))
        pose = driven(pose, live.route(), 0.2)
        visits += [node for node in "ace" if math.dist(pose, POSITIONS[node]) < 0.35 and node != visits[-1]]
    assert min(map(visits.count, "ace")) >= 3


@pytest.mark.parametrize("mission", ["G F a & G F c & F G !e", "G F(a & X a & X X a) & G F c"])
def test_a_robot_that_stands_at_a_node_takes_the_plans_steps_of_waiting(mission, checker):
    live, pose, visits = checker(mission), (0, 0), []
    for _ in range(150):
        live.locate(*pose)
        pose = driven(pose, live.route()[:1], 2)
        visits += [node for node in "ac" if math.dist(pose, POSITIONS[node]) < 1e-6 and [node] != visits[-1:]]
    assert len(visits) > 6


@pytest.mark.parametrize("names_level", [False, True])
def test_a_robot_in_a_building_takes_its_own_positions(names_level, load_text):
    model = load_text(building(), "a.building.yaml", start="lobby")
    live = buchi.DynamicChecker(model, mission="G F lobby & G F ward")
    lasso, visited = live.lasso(), set()
    for step in [*lasso.prefix, *lasso.cycle, *lasso.cycle]:
        live.locate(*step.position, step.details["level"] if names_level else None)
        visited.add(place(live))
        assert place(live) == step.state or not names_level
    assert {"lobby", "ward"} <= visited
    live.apply("at L2:2,-1.5")
    assert place(live) in ("ward", "L2:1")
    for line, cause in (("at L3:0,0", "no node is on a level called 'L3'"), ("at 90,0", "no lane on the level 'L2'")):
        with pytest.raises(buchi.InputError, match=cause):
            live.apply(line)


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("seed", range(3))
def test_a_lane_is_open_just_if_no_layer_closes_it(seed, checker, tmp_path):
    rng, live = random.Random(seed), checker("G F a & G F c", radius=0.995)
    lanes = {*LANES, *(lane[::-1] for lane in LANES)}
    spots, closed = {}, set()
    for _ in range(40):
        lane, title = rng.choice(sorted(lanes)), rng.choice("xyz")
        x, y = (
            round(value + rng.uniform(-1.5, 1.5), 2)
            for value in driven(POSITIONS[lane[0]], [POSITIONS[lane[1]]], rng.uniform(0, 9))
        )
        match rng.randrange(6):
            case 0 | 1:
                live.obstacle(title, f"{x}m,{y}m")
                spots[title] = x, y
            case 2:
                live.clear(title)
                spots.pop(title, None)
            case 3:
                (live.open_edge if lane in closed else live.close_edge)(*lane)
                closed ^= {lane}
            case 4:
                live.locate(x, y)
            case _:
                live.checkpoint(tmp_path / "kept")
                live = buchi.DynamicChecker.restore(tmp_path / "kept")
        near = {one for one in lanes for spot in spots.values() if distance(one, spot) <= 0.995}
        model = as_automaton(live._editor)
        found = {model.name(state) + model.name(edge[0]) for state in range(5) for edge in model.graph.edges_of(state)}
        assert found & lanes == lanes - closed - near
        assert bool(live.route()) == (live.verdict == "feasible")
        if live.verdict == "infeasible":
            live.checkpoint(tmp_path / "kept")
            mended = buchi.DynamicChecker.restore(tmp_path / "kept")
            mended.apply("; ".join(live.why().undo))
            assert mended.verdict == "feasible"


def distance(lane, point):
    start, end = (complex(*POSITIONS[node]) for node in lane)
    along = (complex(*point) - start) / (end - start)
    return abs(along - min(max(along.real, 0), 1)) * abs(end - start)
