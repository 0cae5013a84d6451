"""A robot that follows the plan satisfies the mission."""

import copy
import dataclasses
import pickle
import random
from collections import Counter, deque
from itertools import combinations

import pytest

import buchi
from tests.dynamic.driving import Site, checker, drive_until_it_repeats, random_mission, satisfies
from tests.dynamic.engines.test_engines import random_edit, random_mirror
from tests.dynamic.mirror import ENGINES, automaton_of, line_of
from tests.dynamic.test_grids import movingai

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
WEIGHTS = [[1], [0], [0, 0, 1], [1, 10, 50], [0.1, 0.2, 0.3]]


def adventure(seed, load_text):
    """Edits, strays, jumps and new missions, and then a quiet drive. Returns whether there was a plan to drive."""
    rng = random.Random(seed)
    weights, mission, letters = rng.choice(WEIGHTS), random_mission(rng), []
    site = Site.random(rng, rng.choice([3, 6, 12]), weights, rng.choice([0, 0.25]))
    site = Site.grid(rng, 5, weights, rng.choice([1, 2])) if seed % 4 == 3 else site
    live = checker(site, load_text, mission, engine=rng.choice(ENGINES), optimal=rng.random() < 0.4)
    witness = checker(site, load_text, mission, engine="scratch")  # never asked for a plan
    pickups = []  # the steps on which the mission may have read a state as it was before it lost a label
    for _ in range(rng.randrange(40)):
        kind, target = rng.random(), live.next_step() if rng.random() < 0.8 else None
        if kind < 0.4:
            found, count = site.letter(site.at), len(site.labels[site.at])
            line = site.random_edit(rng, weights, picks_up=True)
            if len(site.labels[site.at]) < count:
                pickups.append(len(letters))
                letters.append(found)
        elif kind < 0.43:
            line, letters, pickups = f"mission {(mission := random_mission(rng))}", [], []
        elif kind < 0.47:
            with pytest.raises(buchi.InputError):
                live.apply(f"jump {rng.choice(list(site.labels))}; block {site.at}; mission G F a; move nowhere")
            continue
        else:
            if kind < 0.6 or target is None:
                target = rng.choice(list(site.graph()[site.at] if rng.random() < 0.7 else []) or list(site.labels))
            line = f"{'move' if site.graph().has_edge(site.at, target) else 'jump'} {target}"
            letters.append(site.letter(site.at))
            site.at = target
        live.apply(line)
        witness.apply(line)
        assert live.verdict == witness.verdict
    if live.empty:
        assert (live.next_step(), live.ahead(3), live.lasso()) == (None, [], None)
        return False
    promised, lasso, before = live.ahead(150), live.lasso(), len(letters)
    assert promised == [step.state for step in [*lasso.prefix, *list(lasso.cycle) * 151]][1:151]
    loop = drive_until_it_repeats(live, site, letters, by_lasso=seed % 2)
    assert any(
        satisfies(mission, [letter for at, letter in enumerate(letters) if at not in unread], loop - count)
        for count in range(len(pickups) + 1)
        for unread in combinations(pickups, count)
    ), mission
    driven = len(letters) - before
    assert promised[driven:] == live.ahead(max(150 - driven, 0))
    return True


def test_generated_missions_maps_and_edits(load_text):
    assert sum(adventure(seed, load_text) for seed in range(120)) > 40


def test_the_same_as_on_a_large_map(load_text, as_if_large):
    assert sum(adventure(seed, load_text) for seed in range(1000, 1060)) > 20


@pytest.mark.slow
@pytest.mark.parametrize("is_large", [False, True])
def test_many_more_of_them(is_large, load_text, request):
    if is_large:
        request.getfixturevalue("as_if_large")
    assert sum(adventure(seed, load_text) for seed in range(120, 500)) > 130


@pytest.mark.parametrize("optimal", [False, True])
@pytest.mark.parametrize("seed", range(12))
def test_edits_between_all_steps_do_not_hold_the_robot_up(seed, optimal, load_text):
    """An island that the robot cannot reach keeps changing, so the plan is worked over at every step."""
    rng = random.Random(seed)
    site, mission = Site.random(rng, 8, WEIGHTS[seed % 5], 0.25), random_mission(rng)
    site.labels["island"], site.lanes["island", "island"] = set(), 1
    live, letters = checker(site, load_text, mission, optimal=optimal), []
    for turn in range(0 if live.empty else 300):
        live.apply(f"{'un' * (turn % 2)}block island")
        letters.append(site.letter(site.at))
        site.at = live.next_step()
        live.move(site.at)
    if letters:
        period = next(size for size in range(2, 100, 2) if letters[100:-size] == letters[100 + size :])
        assert satisfies(mission, letters[: 100 + period], 100)


@pytest.mark.parametrize("optimal", [False, True])
@pytest.mark.parametrize("region", ["", ".."])
def test_obstacles_do_not_make_it_dither(optimal, region, load_text):
    corners = {"a": (1, 1), "b": (14, 2), "c": (13, 13), "d": (2, 14)}
    labels = {name: f"{x},{y}" + (region and f"..{x + 1},{y + 1}") for name, (x, y) in corners.items()}
    model = load_text(movingai(["." * 16] * 16), "floor.map", start="8,8", labels=labels)
    live = buchi.DynamicChecker(model, mission="G F a & G F b & G F c & G F d", optimal=optimal)
    rng, blocked, visits, last, lap = random.Random(1), deque(), Counter(), None, len(live.lasso().cycle)
    for turn in range(1500):
        here = live.lasso()
        here = (here.prefix + here.cycle)[0]
        goal = next((name for name in corners if f"!{name}" not in here.label), last)
        visits[goal] += goal != last
        last = goal
        if turn % 3 == 0 and (cell := live.ahead(4)[rng.randrange(4)]) != here.state:
            live.block(cell)
            blocked.append(cell)
            if live.empty:
                live.unblock(blocked.pop())
            if len(blocked) > 5:
                live.unblock(blocked.popleft())
        live.move(live.next_step())
    assert min(visits[name] for name in corners) >= 1500 / lap / 2


@pytest.mark.parametrize("engine", ENGINES)
def test_it_keeps_room_to_dodge_an_obstacle_on_the_very_next_cell(engine, load_text):
    """Along a straight line, each dodge costs two steps; a robot that always returns to the line loses over half."""
    corners = {"a": "0,0", "b": "11,0", "c": "11,11", "d": "0,11"}
    model = load_text(movingai(["." * 12] * 12), "floor.map", start="2,1", labels=corners)
    live, visits = buchi.DynamicChecker(model, mission="G F a & G F b & G F c & G F d", engine=engine), Counter()
    for turn in range(10 * 44):  # ten laps round the edge
        cell = live.next_step()
        if turn % 3 == 0 and cell not in corners.values():
            live.block(cell)
            live.apply(f"move {(step := live.next_step())}; unblock {cell}")
        else:
            live.move(step := cell)
        visits[step] += 1
    assert min(visits[cell] for cell in corners.values()) >= 7


def test_a_lasso_that_is_no_plan_can_be_driven_too(load_text):
    model = load_text(movingai(["....."]), "line.map", start="2,0", labels={"a": "0,0", "b": "4,0"})
    live, seen = buchi.DynamicChecker(model, ltl="F G !a | F G !b"), set()
    for turn in range(30):
        live.set_weight("2,0", "2,0", turn)
        seen.add(step := live.next_step())
        live.move(step)
    assert len(seen) == 5


@pytest.mark.parametrize("optimal", [False, True])
def test_a_finished_task_stays_where_it_is(optimal, load_text):
    model = load_text(movingai(["....."] * 2), "line.map", start="2,0", labels={"a": "0,0", "b": "3,0", "wet": "4,1"})
    live, driven = buchi.DynamicChecker(model, mission="F(a & F b) & G !wet", optimal=optimal), []
    while not live.done:
        driven.append(live.next_step())
        live.move(driven[-1])
    assert driven == ["1,0", "0,0", "1,0", "2,0", "3,0"]
    assert live.ahead(3) == ["3,0"] * 3
    live.jump("1,1")
    assert (live.done, live.ahead(2)) == (True, ["1,1"] * 2)
    live.set_mission("G F a & G F b")
    assert not any(live.move(live.next_step()) or live.done for _ in range(20))


@pytest.mark.parametrize(
    ("mission", "steps"),
    [("G !b", 0), ("F G a", 1), ("F(a & X b)", 2), ("X X X b", 3), ("!b U a", 1), ("F a & F b", 2)],
)
def test_when_a_mission_is_done(mission, steps, load_text):
    model = load_text(movingai(["..."]), "line.map", start="0,0", labels={"a": "1,0", "b": "2,0"})
    live = buchi.DynamicChecker(model, mission=mission)
    for _ in range(steps):
        assert not live.done
        live.move(live.next_step())
    assert live.done


def test_a_lasso_is_lazy_but_acts_as_lists_do(in_repository):
    live = buchi.DynamicChecker("models/warehouse.yaml", claim="mission")
    lasso, twin = live.lasso(), live.lasso()
    plain = copy.deepcopy(twin)
    live.block(live.ahead(3)[-1])
    assert lasso == plain == pickle.loads(pickle.dumps(lasso)) != live.lasso()
    assert [None] + twin.cycle == [None, *plain.cycle]  # noqa: RUF005
    assert (lasso.cycle[-1], lasso.cycle[2:9:3]) == (plain.cycle[-1], plain.cycle[2:9:3])
    assert list(reversed(lasso.cycle)) == plain.cycle[::-1]
    assert dataclasses.asdict(lasso) == dataclasses.asdict(plain)


@pytest.mark.parametrize("optimal", [False, True])
@pytest.mark.parametrize("start", "abc")
def test_a_route_ends_at_a_goal_where_each_node_has_its_own_label(start, optimal, load_text):
    text = "buchi: 1\nstates: {a: [a], b: [b], c: [c]}\npositions: {a: [0, 0], b: [8, 0], c: [16, 0]}\n"
    model = load_text(text + f"edges: [[a, b], [b, a], [b, c], [c, b]]\nstart: {start}\n", "lanes.yaml")
    live = buchi.DynamicChecker(model, mission="G F a & G F c", optimal=optimal)
    for _ in range(8):
        goal = next(state for state in live.ahead(4) if state != "b")
        assert live.route()[-1] == [0 if goal == "a" else 16, 0]
        live.move(live.next_step())


@pytest.mark.parametrize("ask", [lambda live: live.next_step(), lambda live: live.done])
def test_planning_does_not_change_what_the_label_of_an_edit_means(ask, load_text):
    text = 'HOA: v1 Start: 0 AP: 2 "a" "b" Acceptance: 0 t --BODY-- State: 0 [0] 0 --END--'
    live = buchi.DynamicChecker(load_text(text), mission="G F a")
    ask(live)
    live.apply("- 0 0 [a]")
    assert live.verdict == "infeasible"
    live.apply("+ 0 0 [b]")
    assert live.verdict == "feasible"


@pytest.mark.parametrize("seed", range(30))
def test_a_mission_on_an_automaton_with_marks_and_guards(seed, load_text, as_if_large):
    rng = random.Random(seed)
    mirror = random_mirror(rng, rng.randint(3, 7))
    mirror.sought = random_mission(rng).replace("c", "a").replace("d", "b")
    mirror.monitor = automaton_of(mirror.sought)
    mirror.progress = {mirror.monitor[0]}
    model = load_text(mirror.text(), "m.hoa" if mirror.labels is None else "m.yaml")
    live = buchi.DynamicChecker(model, mission=mirror.sought, optimal=seed % 3 == 0)
    for _ in range(25):
        step = live.next_step()
        edits = [("move", int(step)) if step and rng.random() < 0.3 else random_edit(rng, mirror, live.empty)]
        may_pick_up = edits[0][:2] == ("label", mirror.current)  # which the mirror does not know of
        if not may_pick_up and mirror.apply(edits):
            live.apply(line_of(edits))
        assert live.empty == mirror.is_empty()
        if not live.empty:
            mirror.assert_lasso(live.lasso())
