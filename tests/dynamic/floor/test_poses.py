"""Measured poses on a map."""

import itertools
import math
import random

import networkx as nx
import numpy as np
import pytest

import buchi
from tests.dynamic.floor.plans import cell, cluttered, drivable, driven, grown, hall, moves_between, pixels, place

# A thin wall with a door at the bottom, and two pallets with a pocket between them.
ROOMS = hall(
    60,
    40,
    (30, 0, 30, 29),
    (8, 8, 16, 9),
    (8, 15, 16, 16),
    (8, 10, 8, 10),
    (16, 10, 16, 10),
    (8, 14, 8, 14),
    (16, 14, 16, 14),
)
PLACES = {"a": "0.55m,0.55m", "b": "5.55m,3.55m"}


@pytest.fixture
def checker(load_map):
    def checker(mission="G F a & G F b", start="0.55m,0.55m", radius=0.2, rows=ROOMS, soft=None, keys=(), **labels):
        return buchi.DynamicChecker(
            load_map(rows, keys, radius=radius, start=start, labels=PLACES | labels), mission=mission, soft=soft
        )

    return checker


def test_each_pose_in_a_margin_has_a_way_out_on_its_own_side(checker):
    live, free = checker(), drivable(ROOMS, 2)
    for x, y in sorted(pixels(ROOMS, ".") - free):
        live.start("5,34")
        live.locate((x + 0.5) / 10, (39.5 - y) / 10)
        found = cell(place(live))
        assert live.verdict == "feasible" and found in free
        assert y >= 29 or (found[0] < 30) == (x < 30)
        if x > 20:
            assert math.dist(found, (x, y)) == pytest.approx(min(math.dist(one, (x, y)) for one in free), abs=0.6)


@pytest.mark.parametrize(("before", "state"), [(2.5, "27,9"), (3.6, "33,9")])
def test_a_pose_in_a_wall_stays_on_the_side_that_the_robot_came_from(before, state, checker):
    live = checker()
    live.locate(before, 2.8)
    for x in (3.01, 3.09):
        live.locate(x, 3.05)
        assert place(live) == state


def test_the_way_out_of_a_slot_goes_round_its_wall(checker):
    live = checker(rows=hall(60, 40, (30, 0, 30, 20), (33, 0, 33, 20)))
    live.locate(3.15, 3.55)
    route = live.route()
    assert live.verdict == "feasible" and route[0][1] < 1.9 and 2.9 < route[0][0] < 3.5


def test_the_robot_backs_away_from_an_obstacle_that_comes_too_near(checker, tmp_path):
    live = checker()
    live.locate(2.05, 0.55)
    live.checkpoint(tmp_path / "kept")
    for one in (live, buchi.DynamicChecker.restore(tmp_path / "kept")):
        one.obstacle("person", "2.15m,0.35m..2.25m,0.75m")
        assert (one.verdict, place(one)) == ("feasible", "18,34")
    live.jump("0.55m,0.55m")
    live.obstacle("person", "0.55m,0.65m")
    assert live.why().undo == ["clear person"]


def test_a_robot_that_is_shut_in_is_told_by_what(checker):
    live = checker()
    live.locate(4.55, 2.05)
    ring = np.full((5, 5), 100)
    ring[1:4, 1:4] = 0
    live.observe(ring, width=5, resolution=0.1, origin=(4.3, 1.8))
    live.locate(4.55, 2.05)
    assert live.why().undo == ["clear costmap"] and live.route() == []


def test_a_pose_far_from_the_floor_is_refused_and_changes_nothing(checker):
    live = checker(rows=hall(60, 40, (15, 0, 45, 29)))
    for pose, cause in (((-5, 1), "outside the map"), ((1e8, -1e8), "outside the map"), ((3, 3), "is occupied"),
                        ((math.nan, 1), "finite"), (("1", 1), "finite"), ((1, 1, "L1"), "no levels")):  # fmt: skip
        with pytest.raises(buchi.InputError, match=cause):
            live.locate(*pose)
    assert place(live) == "5,34"
    live.locate(-0.05, 0.55)
    assert place(live) == "2,34"


def test_a_goal_between_two_readings_is_reached_unless_the_robot_was_carried(checker):
    for x, is_done in ((1.4, False), (1.7, True), (5.5, False)):
        live = checker("F c", c="1.55m,0.55m")
        live.locate(1.2, 0.55)
        live.locate(x, 0.55)
        assert live.done == is_done
    live = checker("F c", start="2.55m,3.05m", c="2.75m,3.05m")
    live.locate(3.5, 3.05)
    assert not live.done, "a wall lies between"


def test_a_patrol_goes_on_after_a_goal_between_two_readings(checker):
    live = checker("G F a & G F c", c="2.05m,0.55m")
    for x in (0.55, 1, 1.8):
        live.locate(x, 0.57)
        assert live.route() == [[2.05, 0.55]]
    live.locate(2.3, 0.57)
    assert live.route()[-1] == [0.55, 0.55]


@pytest.mark.parametrize("y", [0.35, 0.05], ids=["on the floor", "in a margin"])
def test_a_pose_in_a_forbidden_zone_breaks_the_mission(y, checker):
    live = checker("G F a & G F b & G !wet", wet=f"1m,0m..2m,{y}m")
    live.locate(1.5, 0.45)
    assert live.verdict == "feasible"
    live.locate(1.5, y)
    assert str(live.why()) == (
        "the robot is in wet, which breaks G !wet" if y > 0.2 else "the run so far has broken G !wet"
    )
    live.locate(1.5, 1)
    assert str(live.why()) == "the run so far has broken G !wet"


def test_the_corner_of_a_zone_between_two_readings_breaks_nothing_but_a_strip_does(checker):
    for mission, soft in (("G F a & G !wet", None), ("G F a", "G !wet")):
        live = checker(mission, soft=soft, wet="1m,1m..2m,2m")
        live.locate(0.95, 1.25)
        live.locate(1.25, 0.95)
        assert (live.verdict, live.dropped) == ("feasible", [])
    live = checker("G !wet", wet="1m,0m..1.05m,4m")
    live.locate(0.9, 1)
    live.locate(1.3, 1)
    assert live.verdict == "infeasible"


def test_the_way_out_of_a_margin_avoids_a_forbidden_zone(checker):
    live = checker("G F a & G !wet", wet="1m,0.2m..1.25m,0.5m")
    live.locate(1.05, 0.15)
    assert (live.verdict, place(live)) == ("feasible", "9,37")


@pytest.mark.parametrize("seed", [0, 1, *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(2, 8))])
def test_a_noisy_drive_among_crates_never_stops_and_keeps_the_radius(seed, load_map):
    rng, rows = random.Random(seed), hall(140, 100, (45, 30, 60, 70), (85, 0, 86, 55), (105, 60, 120, 66))
    goals, has_clearance = {"a": (0.725, 0.725), "b": (6.225, 4.225), "c": (0.825, 4.325)}, seed % 2
    labels = {label: f"{x}m,{y}m" for label, (x, y) in goals.items()} | {"wet": "1.2m,2m..2.2m,3m"}
    model = load_map(
        rows,
        {"resolution": 0.05},
        radius=0.3,
        start=labels["a"],
        labels=labels,
        moves=(4, 8)[seed // 2 % 2],
        clearance=0.2 * has_clearance,
    )
    live = buchi.DynamicChecker(model, mission="G F a & G F b & G F c" + " & G !wet" * has_clearance)
    walls = np.array([((x + 0.5) / 20, (99.5 - y) / 20) for x, y in pixels(rows, "#")])
    pose, crate, visits = goals["a"], (99, 99), []
    for tick in range(900):
        measured = [value + rng.gauss(0, 0.03) for value in pose]
        live.locate(*measured)
        if tick % 60 == 40 and crate != (99, 99):
            live.clear("crate")
            crate = (99, 99)
        if tick % 60 in (0, 20) and math.dist(ahead := driven(pose, live.route(), 1), pose) > 0.6:
            live.obstacle("crate", "{:.3f}m,{:.3f}m".format(*(crate := ahead)))
            if live.verdict == "infeasible" or any(math.dist(crate, goal) < 0.6 for goal in goals.values()):
                live.clear("crate")
                crate = (99, 99)
        assert live.route(), live.why()
        pose = tuple(np.add(pose, driven(measured, live.route(), 0.1)) - measured)
        assert min(np.hypot(*(walls - pose).T).min(), math.dist(crate, pose)) > (0.27 if has_clearance else 0.23)
        visits += [label for label, goal in goals.items() if math.dist(pose, goal) < 0.15]
    rounds = [label for label, _ in itertools.groupby(visits)]
    assert min(map(rounds.count, goals)) >= 3


@pytest.mark.parametrize("seed", range(2))
def test_no_pose_puts_the_robot_behind_a_wall_or_an_obstacle(seed, load_map):
    rng = random.Random(seed)
    rows, keys = cluttered(rng, 40, 30, 14, 9), {"origin": [1, -2, seed % 2]}
    model = load_map(rows, keys, radius=0.2, moves=8, start=min(drivable(rows, 2)))
    live, frame = buchi.DynamicChecker(model, mission="true"), model.grid.frame
    for _ in range(12):
        x, y = rng.randrange(40), rng.randrange(30)
        live.obstacle("fence", f"{x},0..{x},{y}")
        ground = pixels(rows, ".") - {(x, row) for row in range(y + 1)}
        free = drivable(rows, 2) - grown({(x, row) for row in range(y + 1)}, 2)
        for room in nx.strongly_connected_components(moves_between(ground, 4)):
            for spot in rng.sample(sorted(room), min(len(room), 15)) if room & free else ():
                live.locate(*frame.centre(*spot))
                assert cell(place(live)) in room & free


def ground_along(points):
    """The pixels of a map of 40 rows that a line in metres runs through, each for more than a hair."""
    lines = [np.linspace(start, end, int(math.dist(start, end) * 200) + 2) for start, end in itertools.pairwise(points)]
    inner = [(x, y) for x, y in (np.concatenate(lines) * 10).tolist() if 0.01 < x % 1 < 0.99 and 0.01 < y % 1 < 0.99]
    return [spot for spot, _ in itertools.groupby((int(x), 39 - int(y)) for x, y in inner)]


def crosses(points, closed):
    """Does the line enter one of these pixels, or slip between two that touch at a corner?"""
    ground = ground_along(points)
    corners = ({(x, far_y), (far_x, y)} for (x, y), (far_x, far_y) in itertools.pairwise(ground))
    return not closed.isdisjoint(ground) or any(pair <= closed for pair in corners)


def test_the_way_out_of_a_margin_passes_no_new_obstacle(checker):
    live = checker("F b", rows=hall(60, 40, (10, 0, 40, 17), (10, 21, 40, 39)))
    live.locate(3.5, 2.05)
    assert live.route()[0][0] > 4
    live.obstacle("door", "3.75m,1.9m..3.75m,2.2m")
    assert (live.verdict, live.route()) == ("infeasible", [])


def test_an_obstacle_does_not_push_the_robot_into_a_forbidden_zone(checker):
    live = checker("G F a & G !wet", rows=hall(60, 7), start="5,3", a="5,3", b="5,3", wet="3m,0m..6m,1m")
    live.locate(2.95, 0.35)
    live.obstacle("person", "2.85m,0m..2.85m,0.7m")
    live.locate(2.95, 0.35)
    assert live.why().undo == ["clear person"]
    live.clear("person")
    assert live.verdict == "feasible"


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("seed", [*range(4), *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(4, 12))])
def test_a_route_from_any_pose_crosses_no_thin_wall_obstacle_or_forbidden_zone(seed, load_map):
    rng, radius = random.Random(seed), (0, 3)[seed % 2]
    slanted = [(x + at, y + at * slope) for x, y, slope in ((8, 8, 1), (13, 8, 1), (35, 30, -1)) for at in range(12)]
    rows = hall(60, 40, *(2 * spot for spot in slanted), (25, 20, 25, 39), (30, 20, 30, 39))
    corners = zip(rng.sample(range(8, 50), 8), rng.sample(range(8, 34), 8), strict=True)
    areas = [(x, y, x + rng.randrange(6), y + rng.randrange(6)) for x, y in corners]
    wet, labels = pixels(hall(60, 40, *areas), "#"), {"wet": ["{},{}..{},{}".format(*area) for area in areas]}
    model = load_map(rows, radius=radius / 10, moves=(4, 8)[seed // 2 % 2], start="4,4", labels=labels | {"a": "4,4"})
    live, walls = buchi.DynamicChecker(model, mission="G F a & G !wet"), pixels(rows, "#")
    near = sorted(grown(walls | wet, 2) & pixels(rows, ".") - wet)
    for x, y in rng.sample(near, 80):
        pose = ((x + rng.uniform(0.02, 0.98)) / 10, (39 - y + rng.uniform(0.02, 0.98)) / 10)
        live.start(f"{x},{y}")
        live.locate(*pose)
        crate = rng.choice(sorted(grown({(x, y)}, 5) & pixels(rows, ".") - {(x, y)}))
        live.obstacle("crate", "{},{}".format(*crate))
        if route := live.route():
            assert not crosses([pose, *route], walls | {crate}) and wet.isdisjoint(ground_along([pose, *route]))
        live.clear("crate")
        assert "broken" not in str(live.why()) and "is in wet" not in str(live.why())


def test_a_goal_beyond_a_margin_counts_only_when_the_robot_is_there(load_map, tmp_path):
    """The corridor is too narrow to plan through, so the nearest free cell to its far half is in the room."""
    rows = hall(60, 11, (10, 0, 49, 3), (10, 7, 49, 10))
    live = buchi.DynamicChecker(
        load_map(rows, radius=0.2, start="5,5", labels={"room": "49,0..59,10"}), mission="F room"
    )
    for x in (1, 2, 3.2, 3.3, 3.3, 2, 0.5, 3, 4):
        live.locate(x, 0.55)
        assert not live.done
        live.checkpoint(tmp_path / "kept")
        live = buchi.DynamicChecker.restore(tmp_path / "kept")
    for _ in range(5):
        live.locate(*(live.route() or [(5.5, 0.55)])[0])
    assert live.done


def test_an_obstacle_does_not_push_the_robot_into_its_goal(load_map):
    live = buchi.DynamicChecker(
        load_map(hall(30, 9), radius=0.3, start="4,4", labels={"a": "16,0..29,8"}), mission="F a"
    )
    live.locate(1.35, 0.45)
    live.obstacle("crate", "1.25m,0m..1.25m,0.85m")
    assert not live.done and live.route()[-1][0] > 1.6
    live.clear("crate")
    live.locate(1.3, 0.45)
    assert not live.done


def test_a_goal_at_the_edge_of_a_margin_counts_between_two_readings(load_map):
    rows = hall(60, 11, (10, 0, 49, 3), (10, 7, 49, 10))
    edge = min(x for x, y in drivable(rows, 2) if x > 30 and y == 5)
    live = buchi.DynamicChecker(load_map(rows, radius=0.2, start="5,5", labels={"a": f"{edge},5"}), mission="F a")
    for x in (2, 4, 5.55):
        live.locate(x, 0.55)
        assert live.done == (x > 5)


@pytest.fixture
def corridor(load_map):
    """It is too narrow to plan through, so a robot in its far half has yet to come to its state, in the room."""

    def checker(mission, **labels):
        rows, labels = hall(60, 11, (10, 0, 49, 3), (10, 7, 49, 10)), {"room": "49,0..59,10"} | labels
        live = buchi.DynamicChecker(load_map(rows, radius=0.2, start="5,5", labels=labels), mission=mission)
        for x in (1, 2, 3.95):
            live.locate(x, 0.55)
        return live

    return checker


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize(
    ("mission", "wet", "answer"),
    [
        ("G !wet", "44,4..45,6", ("infeasible", False)),
        ("G !wet", "44,5", ("feasible", True)),
        ("F wet", "44,4..45,6", ("feasible", True)),
        ("!wet U key", "44,4..45,6", ("feasible", True)),
        ("!key U wet", "44,4..45,6", ("infeasible", False)),
        ("!wet U room", "44,4..45,6", ("infeasible", False)),
    ],
)
@pytest.mark.parametrize("x", [4.7, 5.2])
def test_areas_between_two_poses_count_in_a_margin_as_on_free_cells(mission, wet, x, answer, load_map):
    rows = hall(60, 11, (10, 0, 49, 3), (10, 7, 49, 10))
    labels = {"wet": wet, "key": "42,4..42,6", "room": "50,0..59,10"}
    for radius in (0, 0.2):
        live = buchi.DynamicChecker(load_map(rows, radius=radius, start="5,5", labels=labels), mission=mission)
        for pose in (1, 2, 3.95, x):
            live.locate(pose, 0.55)
        assert (live.verdict, live.done) == answer, radius


@pytest.mark.filterwarnings("ignore:.*swallowed by the radius")
def test_a_goal_beyond_a_margin_does_not_open_a_forbidden_place_on_the_way(corridor):
    live = corridor("!wet U room", wet="44,4..45,5")
    for _ in range(3):
        points = [(3.95, 0.55), *live.route()]
        passed = [driven(points[0], points[1:], step / 50) for step in range(150)]
        assert not any(4.4 < x < 4.6 and y > 0.5 for x, y in passed) and passed[-1][0] > 4.9
        live.locate(3.95, 0.55)


def test_a_label_that_is_taken_from_a_cell_beyond_a_margin_was_not_picked_up(corridor):
    live = corridor("F room")
    live.apply("label 49,0..59,10 -room")
    assert (live.done, live.verdict) == (False, "infeasible")


def test_the_arrival_from_a_margin_is_one_step(corridor):
    live = corridor("F(a & X a)", a="50,5")
    assert place(live) == "50,5"
    live.locate(5.05, 0.55)
    assert not live.done
    live.locate(5.05, 0.55)
    assert live.done


@pytest.mark.parametrize("then", ["at 3.95,0.55", "jump 5,5"])
def test_a_label_that_is_put_beyond_a_margin_is_not_visited_in_the_same_update(then, corridor):
    live = corridor("F a", a="5,3", room="5,7")
    live.apply(f"label 49,0..59,10 +a; {then}")
    assert (live.done, live.verdict) == (False, "feasible")


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("seed", range(40))
def test_a_drive_through_a_narrow_passage_is_judged_by_the_order_of_its_strips(seed, load_map):
    rng = random.Random(seed)
    columns = dict(zip("abc", rng.sample(range(16, 44, 2), 3), strict=True))
    labels = {name: f"{x},4..{x + rng.randrange(2)},6" for name, x in columns.items()}
    model = load_map(hall(60, 11, (10, 0, 49, 3), (10, 7, 49, 10)), radius=0.2, start="5,5", labels=labels)
    for mission in ("F(a & F b)", "G(a -> G !b)", "!a U c"):
        live, x = buchi.DynamicChecker(model, mission=mission), 0.55
        while x < 5.4:
            x = min(x + rng.uniform(0.05, 0.9), 5.5)
            live.locate(x, 0.55 + rng.uniform(-0.08, 0.08))
        a, b, c = columns.values()
        is_met = {"F(a & F b)": a < b, "G(a -> G !b)": b < a, "!a U c": c < a}[mission]
        assert (live.verdict == "feasible" and live.done) == is_met, (mission, columns)


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize(("mission", "is_met"), [("G(a -> X !b)", True), ("F(a & (a U b))", False)])
@pytest.mark.parametrize("poses", [(2, 2.9), (2, 2.25, 2.9), (2, 2.65, 2.9)])
def test_two_areas_in_a_margin_do_not_touch_if_there_is_ground_between_them(mission, is_met, poses, load_map):
    rows, labels = hall(60, 11, (0, 0, 59, 0)), {"a": "22,0..22,10", "b": "26,0..26,10"}
    for radius in (0, 0.2):
        live = buchi.DynamicChecker(load_map(rows, radius=radius, start="5,5", labels=labels), mission=mission)
        for x in (1, *poses):
            live.locate(x, 0.95)
        assert (live.verdict, live.done) == ("feasible" if is_met else "infeasible", is_met), radius
