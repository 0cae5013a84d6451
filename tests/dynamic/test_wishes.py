import os
import random

import pytest

import buchi
from tests.dynamic.driving import PARTS, PROPOSITIONS, Site, checker, drive_until_it_repeats, satisfies
from tests.dynamic.futures import can_meet, step
from tests.dynamic.mirror import ENGINES

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
FORMS = [*PARTS[:3], *PARTS[4:], "G !{0}", "G !{0}", "F {0}", "F {0}", "G F {0}"]
# Two ways lead from the dock to the shelf: through the door at 2,0, or over the wet floor. The lamp is behind 4,3.
HALL = """buchi: 1
grid: ['.....', '.###.', '.....', '####.', '####.']
labels: {dock: '0,0', shelf: '4,0', wet: '2,2', lamp: '4,4'}
start: 0,0
mission: G F dock & G F shelf
"""


@pytest.fixture
def hall(write):
    return write("hall.yaml", HALL)


def drive(live, steps):
    return [(live.move(cell := live.next_step()), cell)[1] for _ in range(steps)]


def best(mission, wishes, site, past):
    kept = []
    for wish in wishes:
        kept += [wish] * can_meet([mission, *kept, wish], site, past)
    return kept, [wish for wish in wishes if wish not in kept]


def check_generated_wishes(seed, load_text, tmp_path):
    rng = random.Random(seed)
    weights = rng.choice([[1], [0, 1, 5]])
    site = Site.random(rng, rng.randint(4, 9), weights)

    def formula():
        return rng.choice(FORMS).format(*rng.sample(PROPOSITIONS, 4))

    mission, wishes, past = formula(), list(dict.fromkeys(formula() for _ in range(rng.randint(1, 3)))), []
    kept, dropped = best(mission, wishes, site, past)
    result = buchi.check(load_text(site.text(), "site.yaml"), mission=mission, soft=wishes)
    assert (result.verdict == "feasible", result.dropped) == (can_meet([mission], site), dropped)
    if result.lasso:
        letters = [site.letter(one.state) for one in result.lasso.prefix + result.lasso.cycle]
        assert all(satisfies(one, letters, len(result.lasso.prefix)) for one in [mission, *kept])
    live = checker(site, load_text, mission, soft=wishes, engine=rng.choice(ENGINES), optimal=rng.random() < 0.2)
    twin = None
    for _ in range(16):
        kind, targets = rng.random(), sorted(site.graph()[site.at])
        if kind < 0.5 and targets:
            target = live.next_step()
            assert twin is None or twin.next_step() == target
            line = f"move {target if target and kind < 0.42 else rng.choice(targets)}"
            past.append(site.letter(site.at))
            site.at = line.split()[1]
        elif kind < 0.55:
            mission, past = formula(), []
            line = f"mission {mission}"
        else:
            line = site.random_edit(rng, weights)
        with pytest.raises(buchi.InputError):
            live.apply(f"{line}; block nowhere") if twin is None and kind > 0.45 else live.block("nowhere")
        for one in filter(None, [live, twin]):
            one.apply(line)
        if rng.random() < 0.15:
            live.checkpoint(tmp_path / "state")
            twin = buchi.DynamicChecker.restore(tmp_path / "state")
        if rng.random() < 0.7:
            expected = can_meet([mission], site, past), best(mission, wishes, site, past)[1]
            assert all((one.verdict == "feasible", one.dropped) == expected for one in filter(None, [live, twin]))
    if live.verdict == "feasible":
        kept, dropped = best(mission, wishes, site, past)
        for _ in range(len(site.labels) * 4):
            step(live, site, past, live.next_step())
        loop = drive_until_it_repeats(live, site, past)
        assert live.dropped == dropped
        assert all(satisfies(one, past, loop) for one in [mission, *kept])


@pytest.mark.parametrize("seed", range(20))
def test_the_driven_run_meets_the_best_wishes(seed, load_text, tmp_path, request):
    if seed % 3 == 0:
        request.getfixturevalue("as_if_large")
    check_generated_wishes(seed, load_text, tmp_path)


@pytest.mark.slow
def test_the_driven_run_meets_the_best_wishes_on_many_more_sites(load_text, tmp_path):
    for seed in range(20, 90):
        check_generated_wishes(seed, load_text, tmp_path)


def test_a_wish_is_given_up_while_a_door_is_shut(hall):
    live = buchi.DynamicChecker(hall, soft=["G F lamp"])
    assert live.dropped == [] and "4,4" in drive(live, 16)
    live.block("4,3")
    assert (live.verdict, live.dropped) == ("feasible", ["G F lamp"])
    assert {"0,0", "4,0"} <= set(drive(live, 16))
    live.unblock("4,3")
    assert live.dropped == [] and "4,4" in drive(live, 32)


def test_a_broken_wish_stays_dropped_but_the_robot_keeps_to_it_again(hall, tmp_path):
    live = buchi.DynamicChecker(hall, soft=["G !wet"])
    live.set_weight("1,0", "2,0", 50)
    live.block("2,0")
    assert live.dropped == ["G !wet"]
    live.unblock("2,0")
    assert live.dropped == []
    live.block("2,0")
    assert "2,2" in drive(live, 16)
    live.unblock("2,0")
    assert live.dropped == ["G !wet"] and "2,2" not in drive(live, 40)
    live.checkpoint(tmp_path / "state")
    assert drive(buchi.DynamicChecker.restore(tmp_path / "state"), 40) == drive(live, 40)
    live.set_mission("G F shelf")
    assert live.dropped == []


@pytest.mark.parametrize("optimal", [False, True])
@pytest.mark.parametrize("mission", ["G F dock & G F shelf", "F shelf"])
def test_a_wish_that_cannot_be_kept_is_broken_as_little_as_possible(mission, optimal, load_text):
    """The only door is wet. A puddle lies on the straight way on each side of it."""
    rows = ["....#....", ".........", "....#...."]
    labels = "{dock: '0,1', shelf: '8,1', wet: ['2,1', '4,1', '6,1']}"
    model = load_text(f"buchi: 1\ngrid: {rows}\nlabels: {labels}\nstart: 0,1", "door.yaml")
    result = buchi.check(model, mission=mission, soft=["G !wet"], optimal=optimal)
    live = buchi.DynamicChecker(model, mission=mission, soft=["G !wet"], optimal=optimal)
    for cells in ([one.state for one in result.lasso.prefix + result.lasso.cycle], drive(live, 60)):
        assert {"2,1", "4,1", "6,1", "8,1"}.intersection(cells) == {"4,1", "8,1"}
    assert (result.dropped, live.dropped, result.lasso.weight) == (["G !wet"], ["G !wet"], None)


def test_a_wish_that_was_met_stays_met_and_counts_for_done(hall):
    live = buchi.DynamicChecker(hall, mission="F shelf", soft=["F lamp", "G F dock & G !dock"])
    driven = []
    while not live.done:
        driven += drive(live, 1)
    assert driven[-1] == "4,4" and "4,0" in driven
    live.apply("move 4,3; block 4,4")
    assert live.dropped == ["G F dock & G !dock"]


@pytest.mark.parametrize("period", [1, 2, 3, 5, 7])
def test_a_door_that_keeps_swinging_does_not_make_the_robot_dither(period, load_text):
    rows = ["." * 21, ".".center(21, "#")]
    text = f"buchi: 1\ngrid: {rows}\nlabels: {{a: '0,0', b: '20,0', c: '10,1'}}\nstart: 9,0"
    live = buchi.DynamicChecker(load_text(text, "row.yaml"), mission="G F a & G F b", soft=["G F c"])
    driven = []
    for turn in range(420 // period):
        (live.open_edge if turn % 2 else live.close_edge)("10,0", "10,1")
        driven += drive(live, period)
    assert min(driven.count("0,0"), driven.count("20,0")) >= 7


@pytest.mark.parametrize("optimal", [False, True])
@pytest.mark.parametrize("wish", ["F c", "G(a -> F c)"])
@pytest.mark.parametrize("period", [1, 3])
def test_nor_does_one_before_an_errand(period, wish, optimal, load_text, tmp_path):
    """The errand comes before the lap, so it would draw the robot back each time that the door opens."""
    text = f"buchi: 1\ngrid: ['{'.' * 21}']\nlabels: {{a: '0,0', b: '6,0', c: '20,0'}}\nstart: 3,0"
    live = buchi.DynamicChecker(load_text(text, "row.yaml"), mission="G F a & G F b", soft=[wish], optimal=optimal)
    driven = []
    for turn in range(120 // period):
        (live.open_edge if turn % 2 else live.close_edge)("19,0", "20,0")
        assert live.dropped == ([] if turn % 2 else [wish])
        driven += drive(live, period)
    assert min(driven.count("0,0"), driven.count("6,0")) >= 5  # half of the ten laps
    live.checkpoint(tmp_path / "state")
    assert buchi.DynamicChecker.restore(tmp_path / "state").ahead(60) == live.ahead(60)
    assert "20,0" in drive(live, 40)


def test_wishes_come_from_flags_files_tasks_and_manifests(cli, write, hall):
    row = cli("check", hall, "--soft", "G  F wet", "--soft", "[] !wet", "--soft", "F lamp", "--json").row
    assert (row["verdict"], row["dropped"]) == ("feasible", ["[] !wet"])
    assert "dropped" not in cli("check", hall, "--json").row
    wishing = write("wishing.yaml", HALL + "soft: [G !wet]\n")
    assert cli("check", wishing, "--soft", "F wet", "--json").row["dropped"] == ["F wet"]
    assert "Wishes dropped: G !wet" in cli("check", wishing, "--mission", "F wet").out
    tasks = write("tasks.yaml", "hard_task: '[]<> wet'\nsoft_task: '[]!wet'\n")
    assert cli("check", hall, "--task", tasks, "--json").row["dropped"] == ["[]!wet"]
    script = write("day.edits", "block 2,0\nblock 2,2\nunblock 2,0\n")
    rows = cli("replay", wishing, script, "--json").rows[:4]
    assert [row["dropped"] for row in rows] == [[], ["G !wet"], ["G !wet"], []]
    assert "No wish is dropped" in cli("replay", wishing, script).out
    checks = ["soft = ['G !shelf']", "mission = 'G wet'\nwhy = true"]
    write("site/hall.yaml", HALL)
    manifest = write("site/buchi.toml", "".join(f"[[check]]\nmodel = 'hall.yaml'\n{check}\n" for check in checks))
    rows = cli("batch", os.path.dirname(manifest), "--json").rows
    assert [row["dropped"] for row in rows if "dropped" in row] == [["G !shelf"]]
    assert [row["why"]["conflict"] for row in rows if "why" in row] == [["G wet"]]


@pytest.mark.parametrize("call", [buchi.check, buchi.DynamicChecker])
def test_faulty_wishes_are_refused_at_once(call, hall):
    with pytest.raises(buchi.InputError, match="no proposition 'lump'"):
        call(hall, mission="false", soft=["F lump"])
    with pytest.raises(buchi.InputError, match="in the formula 'F lamp\\) & \\(dock'"):
        call(hall, soft=["F lamp) & (dock"])
    with pytest.raises(buchi.UsageError, match="does not go with --ltl"):
        call(hall, ltl="G dock", soft=["F lamp"])
    with pytest.raises(buchi.UsageError, match="there is none"):
        call("models/traffic-light.hoa", soft="F green")


def test_a_limit_on_the_wishes_spares_the_verdict(cli, write, hall):
    flags = ["--soft", "F(lamp & F(wet & F(lamp & F(wet & F lamp))))", "--max-states", "30", "--json"]
    row = cli("check", hall, *flags).row
    assert (row["verdict"], len(row["dropped"])) == ("feasible", 1) and "without need" in row["warnings"][0]
    rows = cli("replay", hall, write("day.edits", "move 1,0\n"), "--lassos", *flags).rows[:2]
    assert [(row["verdict"], row["next"], "limit" in row["reason"]) for row in rows] == [("feasible", None, True)] * 2
