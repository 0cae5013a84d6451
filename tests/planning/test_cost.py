"""Laps against brute force."""

import random
from itertools import permutations
from math import inf

import pytest

import buchi
from buchi.planning import search
from tests.dynamic.driving import Site, checker, random_mission, satisfies
from tests.dynamic.test_grids import movingai

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
PATROL = "G F a & G F b & G F c & G F d"


def patrol(goals):
    return " & ".join(f"G F {goal}" for goal in goals)


def laps_and_best(site, live, rng, weights, goals, updates):
    for _ in range(updates):
        if rng.random() < 0.2:
            site.at = rng.choice(list(site.labels))
            live.jump(site.at)
        else:
            live.apply(site.random_edit(rng, weights, relabel=len(site.labels) < 20))
        best = min(site.best_laps(goals, only_on=goals[0]), default=(inf,))[0]
        assert live.empty == (best == inf)
        if not live.empty:
            yield site.costs(live.lasso())[0], best
            for _ in range(rng.randrange(3)):
                site.at = live.next_step()
                live.move(site.at)


@pytest.mark.parametrize("seed", range(40))
def test_optimal_and_shortest_are_exact(seed, load_text):
    rng = random.Random(seed)
    weights, goals = rng.choice([[1], [0, 1, 2], [1, 10, 50], [0.1, 0.7]]), "abcd"[: rng.randint(1, 4)]
    site = Site.random(rng, rng.choice([5, 10]), weights, rng.choice([0, 0.2]))
    model, laps = load_text(site.text(), "site.yaml"), site.best_laps(goals)
    best = min((round(lap, 6), way) for lap, way in laps)
    assert site.costs(buchi.check(model, mission=patrol(goals), optimal=True).lasso) == pytest.approx(best)
    shortest = buchi.check(model, mission=patrol(goals), shortest=True)
    assert (sum(site.costs(shortest.lasso)), shortest.shortest) == (pytest.approx(min(map(sum, laps))), "exact")
    assert site.costs(buchi.check(model, mission=patrol(goals)).lasso)[0] <= best[0] * 1.05 + 1e-6
    live = buchi.DynamicChecker(model, mission=patrol(goals), optimal=True)
    assert site.costs(live.lasso()) == pytest.approx(best)
    for lap, least in laps_and_best(site, live, rng, weights, goals, 25):
        assert lap == pytest.approx(least)


@pytest.mark.parametrize(("goal_side", "is_large"), [(1, False), (2, False), (1, True), (2, True)])
def test_the_default_stays_close(goal_side, is_large, load_text, monkeypatch):
    monkeypatch.setattr(search, "SMALL_MODEL", 0 if is_large else search.SMALL_MODEL)
    rng, weights = random.Random(goal_side), [1, 10, 50]
    site = Site.grid(rng, 7, weights, goal_side)
    found = laps_and_best(site, checker(site, load_text, PATROL), rng, weights, "abcd", 100)
    ratios = sorted(lap / best for lap, best in found)
    assert len(ratios) > 40
    assert ratios[len(ratios) * 95 // 100] <= 1.05
    assert ratios[-1] <= 1.25


@pytest.mark.parametrize("seed", range(12))
def test_optimal_laps_are_exact_on_a_large_map_too(seed, load_text, as_if_large):
    rng = random.Random(seed)
    weights = rng.choice([[1], [0, 1, 2], [1, 10, 50], [0.1, 0.7]])
    site = Site.grid(rng, 6, weights, rng.choice([1, 2, 3])) if seed % 3 else Site.random(rng, 12, weights, 0.1)
    live = checker(site, load_text, PATROL, optimal=True)
    for lap, least in laps_and_best(site, live, rng, weights, "abcd", 15):
        assert lap == pytest.approx(least)


def test_where_no_search_fits_the_plan_is_still_good_and_says_so(load_text, monkeypatch):
    monkeypatch.setattr(search, "WORK", dict.fromkeys(search.WORK, 1))
    rng = random.Random(5)
    site = Site.grid(rng, 9, [1, 2], 2)
    result = buchi.check(load_text(site.text(), "site.yaml"), mission=PATROL, optimal=True)
    assert "not proven" in result.warnings[0]
    found = laps_and_best(site, checker(site, load_text, PATROL), rng, [1, 2], "abcd", 20)
    assert max(lap / best for lap, best in found) <= 1.25


def test_six_goals_are_put_in_the_best_order(load_text):
    cells = random.Random(2).sample([(x, y) for x in range(20) for y in range(20)], 6)
    labels = {f"g{at}": f"{x},{y}" for at, (x, y) in enumerate(cells)}
    model = load_text(movingai(["." * 20] * 20), "floor.map", start="0,0", labels=labels)
    best = min(
        sum(abs(x - u) + abs(y - v) for (x, y), (u, v) in zip(order, order[1:] + order[:1], strict=True))
        for order in permutations(cells)
    )
    assert len(buchi.check(model, mission=patrol(labels)).lasso.cycle) == best


@pytest.mark.parametrize("form", ["{}", "G !wet & F home & {}"])
def test_forty_checkpoints_on_a_ring(form, load_text):
    ring = [f"{x},{y}" for x in range(31) for y in range(31) if {x, y} & {0, 30} and x % 3 == y % 3 == 0]
    labels = {f"g{at}": cell for at, cell in enumerate(random.Random(0).sample(ring, 40))}
    model = load_text(
        movingai(["." * 31] * 31), "floor.map", start="5,5", labels=labels | {"wet": "9,9", "home": "7,7"}
    )
    mission = form.format(patrol(labels))
    live = buchi.DynamicChecker(model, mission=mission)
    for lasso in (buchi.check(model, mission=mission).lasso, live.lasso()):
        assert len(lasso.cycle) == 120
        assert {step.state for step in lasso.cycle} >= set(ring)
    live.block(ring[7])
    assert live.verdict == "infeasible"


@pytest.mark.parametrize("seed", range(10))
def test_check_plans_alike_whether_or_not_a_grid_stores_its_moves(seed, load_text):
    rng = random.Random(seed)
    site, mission = Site.grid(rng, 6, [1], 2), random_mission(rng)
    site.lanes |= {(name, name): 1 for name in site.labels}
    labels = {one: [name[1:].replace("_", ",") for name, own in site.labels.items() if one in own] for one in "abcd"}
    grid = load_text(movingai(["." * 6] * 6), "floor.map", start="0,0", labels=labels)
    plain, listed = (
        buchi.check(one, mission=mission, optimal=True) for one in (grid, load_text(site.text(), "s.yaml"))
    )
    assert plain.verdict == listed.verdict
    if plain.lasso:
        steps = plain.lasso.prefix + plain.lasso.cycle
        assert satisfies(mission, [step.label for step in steps], len(plain.lasso.prefix))
        assert len(plain.lasso.cycle) == len(listed.lasso.cycle)


@pytest.mark.parametrize("optimal", [False, True])
def test_a_jump_brings_a_cheaper_lap_within_reach(optimal, load_text):
    lanes = {("x", "y"): 50, ("y", "x"): 50, ("ramp", "x"): 1, ("ramp", "z"): 1, ("z", "w"): 1, ("w", "z"): 1}
    site = Site({"x": {"a"}, "y": set(), "ramp": set(), "z": {"a"}, "w": set()}, lanes, "x")
    live = checker(site, load_text, "G F a", optimal=optimal)
    live.move(live.next_step())
    live.jump("ramp")
    assert {step.state for step in live.lasso().cycle} == {"z", "w"}


@pytest.mark.parametrize("optimal", [False, True])
def test_weights_whose_sum_overflows_close_no_way(optimal, load_text):
    edges = ", ".join(f"[{source}, {target}, 1.0e+308]" for source, target in ("ab", "ba", "bc", "cb"))
    model = load_text(f"buchi: 1\nstates: {{a: [a], b: [], c: [c]}}\nedges: [{edges}]\nstart: a", "site.yaml")
    assert len(buchi.check(model, mission=patrol("ac"), optimal=optimal).lasso.cycle) == 4
    assert buchi.DynamicChecker(model, mission=patrol("ac"), optimal=optimal).ahead(4) == list("bcba")
