"""The lengths of plans with diagonals, clearance, and routes against the taut string."""

import itertools
import math
import random

import networkx as nx
import numpy as np
import pytest

import buchi
from tests.dynamic.floor.plans import cell, cluttered, drivable, driven, grown, hall, moves_between, name, pixels


@pytest.mark.parametrize("seed", range(10))
def test_diagonals_follow_the_rule_of_the_benchmarks(seed, load_text):
    rng = random.Random(seed)
    rows = cluttered(rng, 20, 15, 50, 2)
    graph = moves_between(pixels(rows, "."), 8)
    start, goal = rng.sample(sorted(max(nx.strongly_connected_components(graph), key=len)), 2)
    text = "type octile\nheight 15\nwidth 20\nmap\n" + "\n".join(rows)
    model = load_text(text, "a.map", moves=8, start=start, labels={"a": name(start), "b": name(goal)})
    assert model.compact.edge_count == len(graph.edges)
    result = buchi.check(model, mission="G F a & G F b", optimal=True)
    live = buchi.DynamicChecker(model, mission="G F a & G F b", optimal=True)
    for lasso in (result.lasso, live.lasso()):
        assert nx.is_path(graph, [cell(step.state) for step in [*lasso.prefix, *lasso.cycle, lasso.cycle[0]]])
        assert lasso.weight == pytest.approx(2 * nx.dijkstra_path_length(graph, start, goal))


def test_a_block_beside_a_diagonal_is_a_reason(load_text):
    text = "buchi: 1\nmoves: 8\ngrid: ['..', '..']\nlabels: {goal: '1,1', wet: ['0,1', '1,0']}\nblocked: ['1,0']"
    model = load_text(text, "a.yaml", start="0,0")
    assert buchi.check(model, mission="F goal & G !wet", why=True).why.undo == ["unblock 1,0"]
    live = buchi.DynamicChecker(model, mission="F goal & G !wet")
    with pytest.raises(buchi.InputError, match="cannot move"):
        live.move("1,1")
    live.unblock("1,0")
    assert (live.next_step(), live.route()) == ("1,1", [[1, 1]])


def test_a_route_takes_a_diagonal_between_two_forbidden_corners(load_map):
    model = load_map(hall(2, 2), moves=8, start="0,0", labels={"goal": "1,1", "wet": ["0,1", "1,0"]})
    live = buchi.DynamicChecker(model, mission="F goal & G !wet")
    live.locate(0.05, 0.15)
    assert live.route() == [[0.15, 0.05]]


def test_options_that_do_not_fit_the_model_are_refused(cli, write):
    grid = write("a.map", "type octile\nheight 1\nwidth 2\nmap\n..")
    assert "moves is 4, or 8" in cli("check", grid, "--moves", "6").err
    assert "--moves applies to a map" in cli("check", "models/delivery.yaml", "--moves", "8").err
    assert "--clearance applies only to a map" in cli("check", "models/warehouse.yaml", "--clearance", "1").err


def test_clearance_takes_the_hall_but_squeezes_through_if_it_must(load_map):
    pallets = hall(50, 40, (20, 0, 30, 6), (20, 12, 30, 20))
    options = {
        "radius": 0.2,
        "start": "8,9",
        "labels": {"goal": "42,9", "home": "8,9", "wet": "20,21..30,24"},
        "moves": 8,
    }

    def row_at_the_pallets(lasso):
        return next(y for x, y in (cell(step.state) for step in lasso.prefix) if x == 25)

    assert row_at_the_pallets(buchi.check(load_map(pallets, **options), mission="F goal").lasso) == 9
    model = load_map(pallets, clearance=0.3, **options)
    assert row_at_the_pallets(buchi.check(model, mission="F goal", shortest=True).lasso) == 9
    live = buchi.DynamicChecker(model, mission="F goal")
    for mission, row in (("F goal", 26), ("F goal & G !wet", 30)):
        live.set_mission(mission)
        checked = buchi.check(model, mission=mission).lasso
        assert row_at_the_pallets(checked) == row_at_the_pallets(live.lasso()) == row
        assert min(y for _, y in live.route()) <= (40 - row) / 10
        assert live.lasso().weight == pytest.approx(checked.weight, rel=0.02)
    live.obstacle("wall", "25,25..25,39")
    assert row_at_the_pallets(live.lasso()) == 9
    live.set_mission("G F goal & G F home")
    lap = [cell(step.state) for step in live.lasso().cycle]
    assert live.lasso().weight == pytest.approx(length([*lap, lap[0]])), "a toll is no part of the weight"


def length(points):
    return sum(map(math.dist, points, points[1:]))


def samples(points):
    return np.concatenate(
        [np.linspace(start, end, int(math.dist(start, end) * 8) + 2) for start, end in itertools.pairwise(points)]
    )


def taut_length(path, free):
    """The shortest line between the ends of a path that turns only at corners of the floor."""
    is_free = np.zeros((200, 200), bool)
    is_free[tuple(np.array(list(free)).T)] = True
    corners = [
        (x, y)
        for x, y in free
        if any(is_free[x + a, y] and is_free[x, y + b] and not is_free[x + a, y + b] for a in (-1, 1) for b in (-1, 1))
    ]
    graph = nx.Graph()
    for ends in itertools.combinations({path[0], path[-1], *corners}, 2):
        points = samples(ends)
        if all(is_free[xs, ys].all() for xs in sides(points[:, 0]) for ys in sides(points[:, 1])):
            graph.add_edge(*ends, weight=math.dist(*ends))
    nx.add_path(graph, path, weight=1.5)
    return nx.dijkstra_path_length(graph, path[0], path[-1])


def sides(values):
    return np.floor(values + 1e-6).astype(int), np.ceil(values - 1e-6).astype(int)


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("seed", [*range(4), *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(4, 20))])
def test_a_route_is_taut_keeps_the_radius_and_passes_no_new_label(seed, load_map):
    rng = random.Random(seed)
    rows, moves = cluttered(rng, 90, 60, 7, 18), (4, 8)[seed % 2]
    areas = {label: (rng.randrange(75), rng.randrange(45)) for label in ("wet", "carpet")}
    cells = {label: set(itertools.product(range(x, x + 12), range(y, y + 12))) for label, (x, y) in areas.items()}
    free = drivable(rows, 2) - cells["wet"]
    room = sorted(max(nx.strongly_connected_components(moves_between(free, 4)), key=len))
    start, goal = rng.choice(room[:400]), rng.choice(room[-400:])
    labels = {label: f"{x},{y}..{x + 11},{y + 11}" for label, (x, y) in areas.items()} | {
        "goal": name(goal),
        "home": name(start),
    }
    model = load_map(rows, radius=0.2, moves=moves, start=start, labels=labels)
    live = buchi.DynamicChecker(model, mission="G F goal & G F home & G !wet")
    plan = [start, *map(cell, live.ahead(500))]
    plan = plan[: plan.index(goal) + 1]
    route = [start, *((x * 10 - 0.5, 59.5 - y * 10) for x, y in live.route())]
    assert route[-1] == pytest.approx(goal) and len(route) < 16
    if cells["carpet"].isdisjoint(plan):
        free -= cells["carpet"]
    points = samples(route)
    assert {(round(x), round(y)) for x, y in points.tolist() if abs(x % 1 - 0.5) > 1e-6} <= free
    walls = np.array(list(pixels(rows, "#")))
    assert min(np.hypot(*(walls - point).T).min() for point in points[::2]) >= 1.99
    if moves == 4:  # the plan may take the longer way round an obstacle, so only the route's own side of each counts
        free &= grown({(round(x), round(y)) for x, y in points.tolist()}, 6)
    assert length(route) <= 1.05 * taut_length(plan, free)


def test_a_route_keeps_to_what_edits_have_made_of_the_moves(load_map):
    live = buchi.DynamicChecker(load_map(hall(12, 12), start="1,1", labels={"goal": "10,1"}), mission="F goal")
    assert live.route() == [[1.05, 1.05]]
    live.apply("; ".join(f"close 5,{y} 6,{y}" for y in range(9)))
    crossings = [y for x, y in samples(np.array([(0.15, 1.05), *live.route()]) * 10) if abs(x - 6) < 0.3]
    assert crossings and max(crossings) < 3.35


def test_a_route_leads_from_goal_to_goal_and_then_is_empty(load_map):
    model = load_map(hall(20, 20), start="1,1", labels={"a": "15,5", "b": "3,12..5,12"}, moves=8)
    live = buchi.DynamicChecker(model, mission="F(a & F b)")
    for goal in ([1.55, 1.45], [0.55, 0.75]):
        assert live.route() == [goal] and not live.done
        live.locate(*goal)
    assert live.done and live.route() == []
    live.set_mission("F a & G !a")
    assert live.route() == []


def test_a_route_leaves_a_goal_if_the_mission_asks_for_that(load_map):
    live = buchi.DynamicChecker(load_map(hall(9, 9), start="4,4", labels={"a": "3,3..5,5"}), mission="G F a & G F !a")
    inside = []
    for _ in range(12):
        live.locate(*(point := live.route()[0]))
        inside.append(all(0.3 < value < 0.6 for value in point))
    assert min(inside[4:].count(True), inside[4:].count(False)) >= 2


def test_the_route_of_a_lasso_that_is_no_plan_passes_its_goals(load_map):
    goals = {"a": (2, 8), "b": (9, 9), "c": (8, 1), "d": (5, 3)}
    fairness = [f"(G F {x} -> G F {y})" for x, y in ("ab", "bc", "cd", "da", "ac", "bd")]
    model = load_map(hall(12, 12), start="0,0", labels={goal: name(at) for goal, at in goals.items()})
    with pytest.warns(UserWarning, match="not generalised"):
        live = buchi.DynamicChecker(model, mission=" & ".join(["G F a", *fairness]))
    points = samples([(0, 0), *((x * 10 - 0.5, 11.5 - y * 10) for x, y in live.route())])
    assert {(round(x), round(y)) for x, y in points.tolist()} >= set(goals.values())


@pytest.mark.parametrize("optimal", [False, True])
@pytest.mark.parametrize("seed", [*range(2), *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(2, 8))])
def test_a_robot_that_follows_its_routes_goes_round_its_patrol(seed, optimal, load_map):
    rng = random.Random(seed)
    rows = cluttered(rng, 24, 18, 2, 4)
    start, *goals = rng.sample(
        sorted(max(nx.strongly_connected_components(moves_between(pixels(rows, "."), 4)), key=len)), 4
    )
    model = load_map(rows, moves=(4, 8)[seed % 2], start=start, labels=dict(zip("abc", map(name, goals), strict=True)))
    live = buchi.DynamicChecker(model, mission="G F a & G F b & G F c", optimal=optimal)
    pose, passed = ((start[0] + 0.5) / 10, (17.5 - start[1]) / 10), []
    for _ in range(400):
        live.locate(*pose)
        pose = driven(pose, live.route()[:1], 0.07)
        passed.append((int(pose[0] * 10), 17 - int(pose[1] * 10)))
    assert set(goals) <= set(passed[250:])


ORDERS = [
    "G F a & G F b & G(w -> X !w)",
    "F b & G(w -> (w U G !w))",
    "G F a & G F w & G(w -> (w U (!w U a)))",
    "(!w U a) & F(w & F b)",
]


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("mission", ORDERS)
def test_following_the_route_keeps_the_order_that_a_mission_asks_for(mission, load_map):
    for seed in range(25):
        rng = random.Random(seed)
        rows = cluttered(rng, 24, 18, 3, 5)
        start, a, b = rng.sample(sorted(pixels(rows, ".")), 3)
        corners = [(rng.randrange(20), rng.randrange(14)) for _ in range(4)]
        areas = [f"{x},{y}..{x + rng.randrange(4)},{y + rng.randrange(4)}" for x, y in corners]
        model = load_map(rows, moves=(4, 8)[seed % 2], start=start, labels={"a": name(a), "b": name(b), "w": areas})
        live = buchi.DynamicChecker(model, mission=mission)
        verdict = live.verdict
        for _ in range(12):
            if route := live.route():
                live.locate(*route[0])
        assert live.verdict == verdict, seed
