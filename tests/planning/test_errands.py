"""Missions that can be finished, against brute force; and any mission against a search of the whole product."""

import random
from itertools import permutations
from math import inf

import networkx as nx
import pytest

import buchi
from tests.dynamic.driving import Site, checker, random_mission, satisfies
from tests.dynamic.futures import can_meet
from tests.dynamic.test_grids import movingai

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def errands(goals):
    return " & ".join(f"F {goal}" for goal in goals)


def cheapest_errands(site, goals):
    """Where the robot can wait everywhere. A goal counts once it is left, or waited on."""
    costs, ends = dict(nx.all_pairs_dijkstra_path_length(site.graph())), []
    for order in permutations(goals):
        best = {site.at: 0} if site.at not in site.blocked else {}
        for goal in order:
            places = [name for name, own in site.labels.items() if goal in own]
            best = {
                end: min([cost + costs[at].get(end, inf) for at, cost in best.items()], default=inf) for end in places
            }
        ends += best.values()
    return min(ends, default=inf)


@pytest.mark.parametrize("is_large", [False, True])
@pytest.mark.parametrize("seed", range(8))
def test_errands_stay_the_cheapest_through_edits_and_jumps(seed, is_large, load_text, request):
    """On a large map, that is promised only while the robot has not set off."""
    if is_large:
        request.getfixturevalue("as_if_large")
    rng = random.Random(seed)
    weights = rng.choice([[1], [1, 10, 50]])
    site = Site.grid(rng, 6, weights, rng.choice([1, 2]))
    owed = set("abcd")
    moves, site.lanes = site.lanes, site.lanes | {(name, name): 1 for name in site.labels}
    live = checker(site, load_text, errands("abcd"), optimal=is_large or seed % 2)
    for _ in range(15):
        if rng.random() < 0.4 and not is_large:
            owed -= site.labels[site.at]
            site.at = rng.choice([live.next_step() or site.at, rng.choice(list(site.labels))])
            live.jump(site.at)
        else:
            lanes, site.lanes = site.lanes, moves
            line = site.random_edit(rng, weights, relabel=False)
            site.lanes = lanes | moves
            live.apply(line)
        best = cheapest_errands(site, owed)
        assert live.empty == (best == inf)
        if not live.empty:
            assert site.costs(live.lasso()) == pytest.approx((1, best))


def compare_with_the_product(seed, load_text):
    rng = random.Random(seed)
    weights, mission = rng.choice([[1], [0, 1, 2], [1, 10, 50]]), random_mission(rng)
    site = Site.grid(rng, rng.choice([4, 6]), weights, rng.choice([1, 2, 3]))
    site.lanes |= {(name, name): rng.choice(weights) for name in site.labels if rng.random() < seed % 3 / 2}
    site.lanes = {pair: weight for pair, weight in site.lanes.items() if rng.random() < 0.9 or pair[0] == site.at}
    model = load_text(site.text(), "site.yaml")
    for optimal in (False, True):
        result = buchi.check(model, mission=mission, optimal=optimal)
        assert (result.verdict == "feasible") == can_meet([mission], site)
        if result.lasso:
            site.costs(result.lasso)
            steps = result.lasso.prefix + result.lasso.cycle
            assert satisfies(mission, [site.letter(step.state) for step in steps], len(result.lasso.prefix))
    return result.algorithm == "plan"


def test_the_planner_decides_as_spot_does(load_text, as_if_large):
    assert sum(compare_with_the_product(seed, load_text) for seed in range(40)) > 30


@pytest.mark.slow
def test_it_does_so_on_many_more_maps(load_text, as_if_large):
    assert sum(compare_with_the_product(seed, load_text) for seed in range(40, 300)) > 200


@pytest.fixture
def ring(load_text):
    """Twenty goals lie round the edge of a hall, so the best way is to go round."""
    cells = [f"{x},{y}" for x in range(31) for y in range(31) if {x, y} & {0, 30} and x % 6 == y % 6 == 0]
    labels = {f"g{at}": cell for at, cell in enumerate(random.Random(0).sample(cells, 20))}
    return load_text(movingai(["." * 31] * 31), "floor.map", start="0,0", labels=labels), labels


def test_twenty_errands_get_a_good_plan(ring):
    model, labels = ring
    live = buchi.DynamicChecker(model, mission=errands(labels))
    for lasso in (buchi.check(model, mission=errands(labels)).lasso, live.lasso()):
        assert {step.state for step in lasso.prefix + lasso.cycle} >= set(labels.values())
        assert len(lasso.prefix) == 19 * 6
    for _ in range(19 * 6):
        assert not live.done
        live.move(live.next_step())
    assert live.done


def test_one_of_twenty_errands_that_is_walled_in_is_found_out_at_once(ring):
    """A search would have to try each set of the other nineteen."""
    model, labels = ring
    for asks_first in (False, True):
        live = buchi.DynamicChecker(model, mission="true")
        live.apply("block 29,30; block 30,29" if not asks_first else "block 5,5")
        live.set_mission(errands(labels))
        live.apply("block 29,30; block 30,29")
        assert live.verdict == "infeasible"
        live.unblock("29,30")
        assert live.verdict == "feasible"


def test_pick_ups_come_before_their_deliveries(load_text):
    cells = random.Random(4).sample([(x, y) for x in range(40) for y in range(40)], 8)
    labels = {f"g{at}": f"{x},{y}" for at, (x, y) in enumerate(cells)}
    model = load_text(movingai(["." * 40] * 40), "floor.map", start="0,0", labels=labels)
    orders = (
        order for order in permutations(range(8)) if all(order.index(at) < order.index(at + 4) for at in range(4))
    )
    tours = ([(0, 0), *(cells[at] for at in order)] for order in orders)
    best = min(sum(abs(x - u) + abs(y - v) for (x, y), (u, v) in nx.utils.pairwise(tour)) for tour in tours)
    for form in ("F(g{0} & F g{1})", "F g{1} & (!g{1} U g{0})"):
        mission = " & ".join(form.format(at, at + 4) for at in range(4))
        assert len(buchi.check(model, mission=mission).lasso.prefix) == best


def test_on_a_large_map_the_robot_turns_to_a_charger_that_has_become_much_nearer(load_text):
    model = load_text(movingai(["." * 80] * 80), "floor.map", start="30,0", labels={"charger": ["0,0", "79,0"]})
    live = buchi.DynamicChecker(model, mission="F charger")
    live.move(live.next_step())
    assert live.ahead(40)[-1] == "0,0"
    live.jump("75,0")
    assert live.ahead(5)[-1] == "79,0"
    live.block("77,0..77,70")
    assert live.ahead(80)[-1] == "0,0"
