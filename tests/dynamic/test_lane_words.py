"""A lane reads its zones in order, as if it had a node wherever it enters or leaves one."""

import itertools
import json
import math
import random

import pytest

import buchi
from buchi.automata.model import Question
from buchi.base.limits import Budget
from buchi.parsers.lassos import parse_word, saved_run
from buchi.validation.lassos import validate
from tests.dynamic.mirror import ENGINES
from tests.dynamic.test_zones import Floor
from tests.parsers.test_robot_graphs import geojson

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
ZONES = {"dirty": "2m,-1m..3m,1m", "wash": "6m,-1m..7m,1m"}


@pytest.fixture
def lane(load_text):
    def load(lanes=((1, 2),), **zones):
        text = geojson({1: [0, 0], 2: [10, 0]}, [(*ends, {}) for ends in lanes])
        return load_text(text, "g.geojson", start=1, labels={"home": "1", "goal": "2"} | (zones or ZONES))

    return load


def is_valid(run, model, **question):
    saved = parse_word(run) if isinstance(run, str) else saved_run(run._as_json(), "lasso")
    return validate(saved, model, Question(**question), Budget()).valid


def true_in(letter):
    return sorted(name for name in letter.split(" & ") if not name.startswith("!"))


@pytest.mark.parametrize(
    ("kind", "formula", "verdict"),
    [
        ("mission", "!dirty U wash", "infeasible"),
        ("mission", "F(wash & F dirty)", "infeasible"),
        ("mission", "F(dirty & F home)", "infeasible"),
        ("mission", "F(dirty & F(wash & F goal))", "feasible"),
        ("mission", "F goal & G(dirty -> !home)", "feasible"),
        ("ltl", "!dirty W wash", "violated"),
        ("ltl", "G(wash -> F dirty)", "violated"),
        ("ltl", "G !(home & dirty)", "holds"),
    ],
)
def test_two_zones_on_one_lane(kind, formula, verdict, lane, tmp_path):
    model, question = lane(), {kind: formula}
    result = buchi.check(model, **question)
    live = buchi.DynamicChecker(model, **question)
    live.save(tmp_path / "saved.hoa")
    assert result.verdict == live.verdict == buchi.check(tmp_path / "saved.hoa", **question).verdict == verdict


@pytest.mark.parametrize(
    ("zones", "via"),
    [
        (ZONES, [["dirty"], [], ["wash"], []]),
        ({"a": "2m,-1m..6m,1m", "b": "4m,-1m..11m,1m"}, [["a"], ["a", "b"], ["b"]]),
        ({"a": "-1m,-1m..5m,1m", "b": "5m,-1m..11m,1m"}, [["b"]]),  # two rooms share a wall, but no ground
        ({"a": "5m,-1m..5m,1m"}, [["a"], []]),
        ({"a": "10m,-1m..11m,1m"}, []),
        ({"a": "-1m,-1m..11m,1m"}, []),
        ({"goal": "8m,-1m..11m,1m"}, []),
    ],
)
def test_what_a_step_passes(zones, via, lane):
    model = lane(**zones)
    for lasso in (buchi.check(model, mission="F goal").lasso, buchi.DynamicChecker(model, mission="F goal").lasso()):
        (step,) = lasso.prefix
        assert (step.state, step.position, list(map(true_in, step.via))) == ("1", [0, 0], via)
        assert lasso.word.startswith("; ".join([step.label, *step.via, "cycle"]))


def test_a_saved_lasso_is_judged_by_the_map(write, cli):
    path = write("g.geojson", geojson({1: [0, 0], 2: [10, 0]}, [(1, 2, {})]))
    site = path, "--start", "1", *(word for zone in ZONES.items() for word in ("--label", "=".join(zone)))
    assert "dirty; -; wash" in cli("check", *site, "--mission", "F wash").out
    row = cli("check", *site, "--mission", "F wash", "--json").row
    with_via = write("with.json", json.dumps(row))
    del row["lasso"]["prefix"][0]["via"]
    without = write("without.json", json.dumps(row))
    for evidence in [(*site, "--lasso", with_via), (*site, "--lasso", without), ("--lasso", with_via)]:
        assert cli("validate", *evidence, "--mission", "F(dirty & F wash)").code == 0
        assert cli("validate", *evidence, "--mission", "!dirty U wash").code == 1
    assert cli("validate", *site, "--word", row["word"], "--mission", "F wash").code == 0


@pytest.mark.parametrize("shortest", [False, True])
def test_a_free_proposition_may_change_along_a_lane(shortest, lane):
    model = lane(lanes=[(1, 2), (2, 1)])
    question = {"mission": "G F(dirty & lamp) & G F(wash & !lamp) & G(home -> lamp)", "free": True}
    result = buchi.check(model, shortest=shortest, **question)
    assert is_valid(result.lasso, model, **question)


FORMULAS = [
    "!a U b",
    "F(a & F(b & F goal))",
    "F goal & (!b U a) & G !(a & b)",
    "G F goal & G(a -> (!goal U b))",
    "G F a & G F goal & G(a -> (a U !b))",
    "F G a | G F(b & !a)",
    "G F(a & X !a) & G(b -> X(b | !goal))",
    "X X a & F goal",
    "G F a & G F b & G F goal & G F(a & b) & G F(!a & !b) & G F(a & !b)",
]


class ZonedFloor(Floor):
    """Its labels are on squares and on nodes, and it can write itself as a plain graph with more nodes."""

    def __init__(self, rng):
        super().__init__(rng)
        self.lanes |= {(node, node) for node in self.points}
        self.squares = {"a": set(), "b": set()}
        self.labels = {node: {"goal"} if node == 6 else set() for node in self.points}

    def length(self, lane):
        return math.dist(*(self.points[node] for node in lane))

    def rectangle(self, rng, name, present):
        x, y, width, height = rng.randrange(8), rng.randrange(8), rng.randint(1, 4), rng.randint(1, 4)
        squares = set(itertools.product(range(x, x + width), range(y, y + height)))
        self.squares[name] = self.squares[name] | squares if present else self.squares[name] - squares
        for node in self.points:
            if self.squares_along((node, node))[0] in squares:
                (self.labels[node].add if present else self.labels[node].discard)(name)
        return f"{x}m,{y}m..{x + width}m,{y + height}m"

    def random_label(self, rng, here):
        """The labels under the robot stay, since a pickup has rules of its own."""
        name, present = rng.choice("ab"), rng.random() < 0.5
        if rng.random() < 0.4:
            place = rng.choice([node for node in self.points if node != here])
            (self.labels[place].add if present else self.labels[place].discard)(name)
            return f"label {place} {'-+'[present]}{name}"
        had = name in self.labels[here]
        place = self.rectangle(rng, name, present)
        (self.labels[here].add if had else self.labels[here].discard)(name)
        return f"label {place} {'-+'[present]}{name}; label {here} {'-+'[had]}{name}"

    def word(self, lane):
        ground = ({name for name in "ab" if square in self.squares[name]} for square in self.squares_along(lane))
        stretches = [labels for labels, _ in itertools.groupby(ground)] if lane[0] != lane[1] else [set()]
        own, ahead = (self.labels[node] for node in lane)
        stretches = stretches[stretches[0] <= own :]
        return [set(own), *(stretches[:-1] if stretches[-1:] == [ahead] else stretches)]

    def by_hand(self, past, here):
        """The letters of the past are a path that leads to where the robot is."""
        states = {f"n{node}": sorted(labels) for node, labels in self.labels.items()}
        states |= {f"past{at}": sorted(letter) for at, letter in enumerate(past)}
        behind = [*(f"past{at}" for at in range(len(past))), f"n{here}"]
        edges = [[*ends, 0] for ends in itertools.pairwise(behind)]
        for lane in sorted(self.lanes):
            stops = {f"{lane}{at}": sorted(letter) for at, letter in enumerate(self.word(lane)[1:])}
            states |= stops
            path = itertools.pairwise([f"n{lane[0]}", *stops, f"n{lane[1]}"])
            edges += [[*ends, 0 if at else self.length(lane)] for at, ends in enumerate(path)]
        labels = {"a": [], "b": []}
        return json.dumps({"buchi": 1, "states": states, "edges": edges, "labels": labels, "start": behind[0]})

    def check(self, lasso, by_hand, question):
        steps = lasso.prefix + lasso.cycle
        for step, following in zip(steps, [*steps[1:], lasso.cycle[0]], strict=True):
            lane = int(step.state), int(following.state)
            assert lane in self.lanes
            assert [true_in(one) for one in (step.label, *step.via)] == list(map(sorted, self.word(lane)))
        if by_hand:
            assert is_valid(lasso.word, by_hand, **question)


def generated(rng, load_text):
    floor = ZonedFloor(rng)
    labels = {name: [floor.rectangle(rng, name, True) for _ in range(2)] for name in "ab"} | {"goal": [6]}
    edges = [[*lane, floor.length(lane)] for lane in sorted(floor.lanes)]
    site = {"states": list(floor.points), "positions": floor.points, "edges": edges, "labels": labels}
    return floor, load_text(json.dumps({"buchi": 1, "start": 0} | site), "zoned.yaml")


@pytest.mark.parametrize("seed", range(25))
def test_checks_against_nodes_put_in_by_hand(seed, load_text, tmp_path):
    rng = random.Random(seed)
    floor, model = generated(rng, load_text)
    by_hand = load_text(floor.by_hand([], 0), "plain.yaml")
    for formula in FORMULAS:
        question = rng.choice([{"mission": formula}, {"ltl": formula}, {"ltl": f"!({formula})"}])
        options = rng.choice([{}, {"shortest": True}, {"optimal": "mission" in question}])
        result = buchi.check(model, **question, **options)
        assert result.verdict == buchi.check(by_hand, **question).verdict
        if result.lasso:
            floor.check(result.lasso, by_hand, question)
            assert is_valid(result.lasso, model, **question)
        else:
            buchi.check(model, certificate=tmp_path / "proof", **question)
            assert buchi.validate(model, certificate=tmp_path / "proof", **question).valid


@pytest.mark.parametrize("seed", [*range(12), *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(12, 36))])
def test_drives_against_nodes_put_in_by_hand(seed, load_text, tmp_path):
    rng = random.Random(seed)
    floor, model = generated(rng, load_text)
    mission, past, here = FORMULAS[seed % len(FORMULAS)], [], 0
    live = buchi.DynamicChecker(model, mission=mission, engine=rng.choice(ENGINES), optimal=rng.random() < 0.5)
    for _ in range(15):
        chance = rng.random()
        if chance < 0.4 and (step := live.next_step()):
            live.move(step)
            past, here = past + floor.word((here, int(step))), int(step)
        else:
            line = floor.random_label(rng, here)
            if chance > 0.8:
                with pytest.raises(buchi.InputError):
                    live.apply(f"{line}; label 3m,0m..9m,9m -a; label 5 +b; move nowhere")
            live.apply(line)
        if rng.random() < 0.2:
            live.checkpoint(tmp_path / "state")
            live = buchi.DynamicChecker.restore(tmp_path / "state")
        by_hand = load_text(floor.by_hand(past, here), "plain.yaml")
        assert live.verdict == buchi.check(by_hand, mission=mission).verdict
        if live.empty:
            assert live.why().conflict
            continue
        floor.check(live.lasso(), None, {})
        behind = [" & ".join(name if name in letter else f"!{name}" for name in ("a", "b", "goal")) for letter in past]
        assert is_valid("; ".join([*behind, live.lasso().word]), by_hand, mission=mission)
