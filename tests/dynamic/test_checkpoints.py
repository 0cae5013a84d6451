import gzip
import random
import subprocess
import sys
import time
import tracemalloc
import zlib
from base64 import b64encode

import pytest

import buchi
from buchi.base import unpacking
from buchi.base.limits import Budget
from buchi.dynamic.checkpoints import envelope
from tests.dynamic.driving import Site, checker, random_mission
from tests.dynamic.engines.test_engines import random_edit, random_mirror
from tests.dynamic.mirror import ENGINES, line_of

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


@pytest.mark.parametrize("seed", range(30))
def test_a_checker_that_is_restored_again_and_again_takes_the_same_steps(seed, load_text, tmp_path, request):
    if seed % 3 == 0:
        request.getfixturevalue("as_if_large")
    rng = random.Random(seed)
    weights, mission = rng.choice([[1], [0, 1], [1, 10, 50]]), random_mission(rng)
    site = Site.random(rng, 12, weights) if seed % 2 else Site.grid(rng, 5, weights, 2)
    options = {"engine": rng.choice(ENGINES), "optimal": rng.random() < 0.4}
    steady, restored = (checker(site, load_text, mission, **options) for _ in range(2))
    for _ in range(40):
        line = site.random_edit(rng, weights, picks_up=True)
        if rng.random() < 0.7:
            assert (steady.lasso(), steady.done) == (restored.lasso(), restored.done)
            step = steady.next_step()
            line = rng.choice([line, f"jump {rng.choice(list(site.labels))}", *[f"jump {step}"] * 5 * bool(step)])
        steady.apply(line)
        restored.apply(line)
        if rng.random() < 0.3:
            restored.checkpoint(tmp_path / "state")
            restored = buchi.DynamicChecker.restore(tmp_path / "state")
        assert steady.verdict == restored.verdict


@pytest.mark.parametrize("seed", range(12))
def test_automata_with_formulas_on_their_transitions(seed, load_text, tmp_path):
    rng = random.Random(seed)
    mirror = random_mirror(rng, 6)
    live = buchi.DynamicChecker(
        load_text(mirror.text(), "m.hoa" if mirror.labels is None else "m.yaml"), mission=mirror.sought
    )
    for _ in range(25):
        if mirror.apply(edits := [random_edit(rng, mirror, live.empty)]):
            live.apply(line_of(edits))
        ahead = live.ahead(9)
        live.checkpoint(tmp_path / "state")
        live = buchi.DynamicChecker.restore(tmp_path / "state")
        assert (live.empty, live.ahead(9)) == (mirror.is_empty(), ahead)
        if not live.empty:
            mirror.assert_lasso(live.lasso())


def test_a_grid_keeps_its_walls_labels_closures_and_progress(in_repository, tmp_path):
    live = buchi.DynamicChecker("models/warehouse.yaml", claim="mission")
    live.apply("unblock 12,8; block 12,2; weight 1,1 2,1 7; close 1,1 2,1; label 4,2 +dock; jump 5,7; move 5,8")
    live.checkpoint(tmp_path / "state")
    restored = buchi.DynamicChecker.restore(tmp_path / "state")
    assert restored.verdict == "infeasible"
    for one, name in ((live, "live.yaml"), (restored, "restored.yaml")):
        one.apply("start 1,1; open 1,1 2,1; unblock 4,2; unblock 6,6")
        one.save(tmp_path / name)
    assert (tmp_path / "live.yaml").read_text() == (tmp_path / "restored.yaml").read_text()
    assert live.lasso() == restored.lasso()


ROBOT = """
import itertools, sys, warnings, buchi
warnings.simplefilter("ignore")
def turn(live, number):
    live.apply(f"{'un' * (number % 2)}block 8,{1 + 2 * (number // 2 % 3)}")
    live.jump(live.next_step() or "1,1")
    live.set_weight("1,1", "1,1", number)
def fresh():
    return buchi.DynamicChecker("models/warehouse.yaml", claim="mission")
if __name__ == "__main__":
    live = fresh()
    for number in itertools.count():
        turn(live, number)
        live.checkpoint(sys.argv[1])
        print(number, flush=True)
"""


def test_a_process_that_is_killed_at_any_moment_can_be_restored(in_repository, tmp_path):
    robot, rng = {"__name__": "robot"}, random.Random(0)
    exec(ROBOT, robot)
    for _ in range(5):
        with subprocess.Popen([sys.executable, "-c", ROBOT, tmp_path / "state"], stdout=subprocess.PIPE) as process:
            process.stdout.readline()
            time.sleep(rng.random() / 10)
            process.kill()
            reported = 1 + len(process.stdout.readlines())
        restored, live, candidates = buchi.DynamicChecker.restore(tmp_path / "state"), robot["fresh"](), []
        for number in range(reported + 1):
            robot["turn"](live, number)
            if number >= reported - 1:
                live.checkpoint(tmp_path / "twin")
                candidates.append(buchi.DynamicChecker.restore(tmp_path / "twin").ahead(100))
        assert restored.ahead(100) in candidates


def test_damaged_and_later_files_are_refused(in_repository, tmp_path):
    path, rng = tmp_path / "state", random.Random(0)
    buchi.DynamicChecker("models/delivery.yaml").checkpoint(path)
    whole = path.read_bytes()
    flips = [whole[:at] + bytes([whole[at] ^ 1]) + whole[at + 1 :] for at in rng.sample(range(len(whole)), 100)]
    for content in [b"", b"\x1f\x8b", whole + b"x", *(whole[:end] for end in range(5, len(whole), 37)), *flips]:
        path.write_bytes(content)
        with pytest.raises(buchi.InputError, match="damaged"):
            buchi.DynamicChecker.restore(path)
    path.write_bytes(whole.replace(b"checkpoint 2", b"checkpoint 3"))
    with pytest.raises(buchi.InputError, match="version 3"):
        buchi.DynamicChecker.restore(path)


LANES = """buchi: 1
states: {a: [a], b: [b]}
positions: {a: [0, 0], b: [8, 0]}
edges: [[a, b], [b, a]]
start: a
"""


@pytest.mark.parametrize(
    ("is_robot", "place", "value"),
    [
        (False, "model.rows.0.0.0", 2**31),
        (False, "model.names", ["one"]),
        (False, "model.acceptance.1", -1),
        (False, "questions.trackers.0.state.plan.lasso.0.0.2", None),
        (False, "questions.trackers.0.monitor.acceptance", [["Inf", 5], 1, []]),
        (True, "model.robot.moves.0.1", 2),
        (True, "model.robot.layout.levels", 5),
        (True, "model.robot.layout.positions.a", [None, 0]),
        (True, "edits.floor.reading.3", 7),
        (True, "questions.trackers.0.state.plan.schedule.0", []),
        (True, "questions.trackers.0.state.plan.plan.3", "x"),
    ],
)
def test_a_file_that_was_edited_and_sealed_again_is_refused(is_robot, place, value, in_repository, load_text, tmp_path):
    path = resealed(load_text(LANES, "site.yaml") if is_robot else None, place, value, tmp_path)
    with pytest.raises(buchi.InputError, match="do not fit together"):
        buchi.DynamicChecker.restore(path)


def test_a_stored_lasso_that_the_model_lacks_is_no_evidence(in_repository, tmp_path):
    assert buchi.DynamicChecker.restore(resealed(None, "model.rows.0", [], tmp_path)).verdict == "holds"


def resealed(robot, place, value, folder):
    """Store a robot with a pose, or else a traffic light with a counterexample, and change one value in the file."""
    if robot:
        live = buchi.DynamicChecker(robot, mission="G F a & G F b")
        live.locate(3, 0)
    else:
        live = buchi.DynamicChecker("models/traffic-light.hoa", ltl="G !green")
    assert live.lasso()
    live.checkpoint(path := folder / "state")
    part = sections = envelope.opened(str(path), Budget())
    *keys, last = (int(key) if key.isdigit() else key for key in place.split("."))
    for key in keys:
        part = part[key]
    part[last] = value
    path.write_text(envelope.sealed([envelope.section(*one) for one in sections.items()]))
    return path


def swollen(unit, mebibytes):
    """A checkpoint with the right checksum, whose one section is a list of this unit, packed as tightly as can be."""
    packed = zlib.compress(b"[" + unit * ((mebibytes << 20) // len(unit)) + b"0]", 9)
    return envelope.sealed([f"model {b64encode(packed).decode()}\n"]).encode()


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (lambda: gzip.compress(bytes(1 << 20)) * 300, "not a checkpoint"),
        (lambda: gzip.compress(b"buchi checkpoint 1\n" * (1 << 16)) * 300, "limit of 2 MiB and 300 times its size"),
        (lambda: swollen(b" ", 40), "limit of 2 MiB and 300 times its size"),
        (lambda: envelope.sealed([envelope.section("x", 0)] * 101).encode(), "limit of 100 sections"),
    ],
    ids=["zeros", "lines", "section", "sections"],
)
def test_a_file_that_grows_as_no_real_one_does_is_refused_early(content, cause, write, monkeypatch):
    monkeypatch.setattr(unpacking, "ALWAYS_UNPACKED_BYTES", 2 << 20)
    path = write("state", content())
    tracemalloc.start()
    try:
        with pytest.raises(buchi.InputError, match=cause):
            buchi.DynamicChecker.restore(path)
        assert tracemalloc.get_traced_memory()[1] < 24 << 20
    finally:
        tracemalloc.stop()


def test_what_buchi_packs_is_within_the_limit_however_uniform(write, monkeypatch):
    monkeypatch.setattr(unpacking, "ALWAYS_UNPACKED_BYTES", 2 << 20)
    floor = ["." * 4000] * 4000
    assert envelope.opened(write("state", envelope.sealed([envelope.section("model", floor)])), Budget()) == {
        "model": floor
    }


@pytest.mark.parametrize(("unit", "mebibytes"), [(b" ", 100), (b"[],", 10)])
def test_unpacking_obeys_the_memory_limit(unit, mebibytes, process, write):
    path = write("state", swollen(unit, mebibytes))
    run = process("replay", "models/delivery.yaml", "-", "--checkpoint", path, "--max-memory", "100M")
    assert run.code == 3
    assert "memory limit of 100 MiB" in run.err + run.out


def test_a_checkpoint_of_another_model_says_so(in_repository, cli, write, tmp_path):
    rest = write("day.edits", "start 1,1\n"), "--claim", "mission", "--checkpoint", tmp_path / "state"
    assert (
        cli("replay", "models/warehouse.yaml", *rest).err == cli("replay", "./models/warehouse.yaml", *rest).err == ""
    )
    assert "goes on with its own model, models/warehouse.yaml," in cli("replay", "models/delivery.yaml", *rest).err


def test_a_replay_goes_on_from_its_checkpoint(in_repository, cli, write, tmp_path):
    def replay(edits):
        flags = ["--mission", "G !wet", "--json", "--checkpoint", tmp_path / "state"]
        return cli("replay", "models/warehouse.yaml", write("day.edits", edits), *flags)

    assert [(row["next"], row["done"]) for row in replay("jump 4,7\n").rows[:2]] == [("1,1", True), ("4,7", True)]
    assert replay("move 5,7\nmove 4,7\n").code == 1
    assert replay("").rows[0] == {"step": 0, "verdict": "infeasible", "empty": True, "next": None, "done": False}
    (tmp_path / "state").write_text("rubbish")
    assert (replay("").code, (tmp_path / "state").read_text()) == (2, "rubbish")
