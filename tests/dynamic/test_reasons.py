import os
import pty
import random
import subprocess
import sys
from copy import deepcopy
from itertools import combinations

import pytest
import spot

import buchi
from buchi.base.limits import Budget
from buchi.base.spot_formulas import conjuncts
from buchi.dynamic.checkpoints import envelope
from buchi.kernel.meter import Meter
from buchi.problems.reasons import explainer, mending
from tests.dynamic.driving import PARTS, PROPOSITIONS, Site, checker
from tests.dynamic.futures import can_meet, step

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
WAREHOUSE = "models/warehouse.yaml"


def undone(site, lines, removed):
    site = deepcopy(site)
    for verb, *names in (line.split(";")[0].split() for line in lines):
        if verb == "+":
            site.lanes[tuple(names)] = removed[tuple(names)]
        else:
            (site.blocked if verb == "unblock" else site.closed).remove(names[0] if verb == "unblock" else tuple(names))
    return site


def proper_subsets(items):
    return (subset for size in range(len(items)) for subset in combinations(items, size))


def assert_minimal(why, mission, site, past, removed):
    whole = spot.formula(mission)
    assert set(map(spot.formula, why.conflict)) <= (set(whole) if whole._is(spot.op_And) else {whole})
    assert not can_meet(why.conflict, site, past)
    assert all(can_meet(subset, site, past) for subset in proper_subsets(why.conflict))
    if why.undo is None:
        whole_site = Site(site.labels, site.lanes | removed, site.at)
        assert not can_meet([mission], whole_site, past)
    else:
        assert can_meet([mission], undone(site, why.undo, removed), past)
        assert not any(can_meet([mission], undone(site, part, removed), past) for part in proper_subsets(why.undo))


def check_generated_reasons(seed, load_text, tmp_path):
    rng = random.Random(seed)
    site = Site.random(rng, rng.randint(3, 8), rng.choice([[1], [0, 1, 2.5]]))
    parts = [
        rng.choice([*PARTS, "G !{0}", "F {0}"]).format(*rng.sample(PROPOSITIONS, 4)) for _ in range(rng.randint(1, 3))
    ]
    mission, past, removed = " & ".join(f"({part})" for part in parts), [], {}
    live = checker(site, load_text, mission)
    for _ in range(14):
        kind = rng.random()
        if kind < 0.25 and (targets := sorted(site.graph()[site.at])):
            step(live, site, past, live.next_step() if live.next_step() and kind < 0.15 else rng.choice(targets))
        elif kind < 0.45 and len(site.lanes) > 1:
            pair = rng.choice(sorted(site.lanes))
            removed[pair] = site.lanes.pop(pair)
            site.closed.discard(pair)
            live.remove_edge(*pair)
        else:
            live.apply(site.random_edit(rng, [1]))
        if rng.random() < 0.1:
            live.checkpoint(tmp_path / "state")
            live = buchi.DynamicChecker.restore(tmp_path / "state")
        why = live.why()
        assert (why is None) == can_meet([mission], site, past)
        if why and rng.random() < 0.6:
            assert_minimal(why, mission, site, past, removed)
            if why.undo and rng.random() < 0.7:
                for line in why.undo:
                    live.apply(line)
                site = undone(site, why.undo, removed)
                removed = {pair: weight for pair, weight in removed.items() if pair not in site.lanes}
                assert live.verdict == "feasible"
    live.save(tmp_path / "saved.yaml")
    if why := buchi.check(tmp_path / "saved.yaml", mission=mission, why=True).why:
        lost = {pair: site.lanes.pop(pair) for pair in site.closed}
        site.closed = set()
        assert_minimal(why, mission, site, [], removed | lost)


@pytest.mark.parametrize("seed", range(25))
def test_conflict_and_undo_are_minimal(seed, load_text, tmp_path):
    check_generated_reasons(seed, load_text, tmp_path)


@pytest.mark.slow
def test_conflict_and_undo_are_minimal_on_many_more_sites(load_text, tmp_path):
    for seed in range(25, 150):
        check_generated_reasons(seed, load_text, tmp_path)


@pytest.mark.parametrize("seed", range(20))
def test_the_undo_lines_of_a_grid_mend_it_and_none_is_spare(seed, load_text, tmp_path):
    rng = random.Random(seed)
    rows = ["".join(rng.choice("....#") if 0 < x + y < 8 else "." for x in range(6)) for y in range(4)]
    text = f"buchi: 1\ngrid: {rows}\nlabels: {{a: '0,0', b: '5,3'}}\nstart: 0,0\nmission: G F a & G F b\n"
    live = buchi.DynamicChecker(load_text(text, "grid.yaml"))
    for _ in range(20):
        x, y = rng.randrange(5), rng.randrange(3)
        pair = rng.sample([f"{x},{y}", rng.choice([f"{x + 1},{y}", f"{x},{y + 1}"])], 2)
        live.apply(rng.choice(["block {0}", "unblock {0}", "close {0} {1}", "- {0} {1}"]).format(*pair))
    live.block("3,0..4,3")
    live.checkpoint(tmp_path / "state")
    live.save(tmp_path / "saved.yaml")
    for undo, fresh in (
        (live.why().undo, lambda: buchi.DynamicChecker.restore(tmp_path / "state")),
        (
            buchi.check(tmp_path / "saved.yaml", why=True).why.undo,
            lambda: buchi.DynamicChecker(tmp_path / "saved.yaml"),
        ),
    ):
        for lines in [undo, *combinations(undo, len(undo) - 1)] if undo else ():
            (copy := fresh()).apply("; ".join(lines))
            assert (copy.verdict == "feasible") == (lines is undo)


def test_a_reason_in_words_names_the_doors_but_no_walls():
    live = buchi.DynamicChecker(WAREHOUSE)
    assert live.why() is None
    live.apply("label 12,5 +dock; block 12,2; block 3,1")
    assert str(live.why()) == "shelf cannot be reached; unblocking 12,2 would mend it"
    live.apply("unblock 12,8")
    live.apply("block 12,8")
    why = live.why()
    assert str(why) == "shelf cannot be reached; unblocking 12,2 or 12,8 would mend it"
    assert (why.conflict, why.undo) == (["G F shelf"], ["unblock 12,2"])
    live.apply("unblock 12,2; label 12,2 +wet")
    assert str(live.why()) == "G F shelf and G !wet cannot be met together; unblocking 12,8 would mend it"
    live.block("1,1")
    assert str(live.why()) == "the robot is on 1,1, which is blocked; unblocking 1,1 and 12,8 would mend it"


def test_the_run_so_far_counts_however_long_it_is(load_text, tmp_path):
    text = "buchi: 1\ngrid: ['.....']\nlabels: {a: '0,0', c: '2,0', wet: '3,0', b: '4,0'}\nstart: 0,0\n"
    live = buchi.DynamicChecker(load_text(text, "row.yaml"), mission="F a & F b & G(wet -> X b)")
    for cell in ["1,0", "2,0"] * 1000:
        live.move(cell)
    assert len(live._driver.history) <= 128
    with pytest.raises(buchi.InputError):
        live.apply("move 3,0; move 2,0; move 1,0; move nowhere")
    live.apply("block 0,0; block 4,0")
    live.checkpoint(tmp_path / "state")
    for one in (live, buchi.DynamicChecker.restore(tmp_path / "state")):
        assert (one.why().conflict, one.why().undo) == (["F b"], ["unblock 4,0"])
    live.apply("unblock 4,0; move 3,0; move 2,0; move 1,0")
    assert str(live.why()).startswith("the run so far has broken G(wet -> X b); taking back")
    assert live.why().undo is None


@pytest.mark.parametrize("condition", ["1 Inf(0)", "2 Inf(0) & Fin(1)"])
def test_an_automaton_gets_its_removed_transition_back_with_label_and_marks(condition, load_text):
    text = f'HOA: v1 Start: 0 AP: 2 "a" "b c" Acceptance: {condition} --BODY-- State: 0 [t] 0 [0&!1] 0 {{0}} --END--'
    live = buchi.DynamicChecker(load_text(text), mission='G F a & G F "b c"')
    live.apply('- 0 0 [a & !"b c"]')
    (line,) = live.why().undo
    assert line == '+ 0 0 [a & !"b c"] {0}'
    live.apply(line)
    assert live.verdict == "feasible"


def test_a_model_in_python_gets_a_conflict():
    model = buchi.PythonModel(
        initial=[0], successors=lambda n: [(n + 1) % 3], labels=lambda n: ["abc"[n]], propositions=["a", "b", "c"]
    )
    why = buchi.check(model, mission="G F a & F G !b & G F c", why=True).why
    assert (why.conflict, why.undo) == (["F G !b"], None)


@pytest.mark.parametrize(
    ("mission", "expected"),
    [
        ("G F b && (G !a & F(c & d))", ["G F b", "G !a", "F(c & d)"]),
        ('(a -> b) & G "x & y" & (a -> b)', ["(a -> b)", 'G "x & y"']),
        ("[]<>(x == 1) && <>(y > 2)", ["[]<>(x == 1)", "<>(y > 2)"]),
        ("a & b -> F c", ["a & b -> F c"]),
        ("(a & b) U (c & d)", ["(a & b) U (c & d)"]),
    ],
)
def test_conjuncts_keep_their_spelling(mission, expected):
    assert conjuncts(mission) == expected


def test_a_thick_barrier_and_many_goals_cost_a_few_searches(load_text, monkeypatch):
    side, meters = 120, []
    goals = {f"g{number}": f"{10 * number},{10 * number}" for number in range(12)}
    text = f"buchi: 1\ngrid: {['.' * side] * side}\nlabels: {goals}\nstart: 0,0\nblocked: 101,0..108,119\n"
    for module in (explainer, mending):
        monkeypatch.setattr(module, "Meter", lambda budget: meters.append(Meter(budget)) or meters[-1])
    result = buchi.check(load_text(text, "hall.yaml"), mission=" & ".join(f"G F {goal}" for goal in goals), why=True)
    assert (result.why.conflict, len(result.why.undo)) == (["G F g11"], 8)
    assert result.transitions < sum(meter.steps for meter in meters) < 6 * (result.states + result.transitions)


def test_the_command_line_gives_reasons_when_asked(cli, write):
    script = write("day.edits", "block 12,2\nblock 3,1\nunblock 12,2\n")
    reason = {"conflict": ["G F shelf"], "undo": ["unblock 12,2"]}
    rows = cli("replay", WAREHOUSE, script, "--why", "--json").rows
    assert [row.get("why") for row in rows[:4]] == [None, reason, reason, None]
    assert cli("replay", WAREHOUSE, script, "--why").out.count("Why: shelf cannot be reached") == 1
    assert "Why" not in cli("replay", WAREHOUSE, script).out
    words = ("check", WAREHOUSE, "--mission", "G F wet & F dock & G !wet", "--json")
    assert "why" not in cli(*words).row
    assert cli(*words, "--why").row["why"] == {"conflict": ["G F wet", "G !wet"], "undo": None}
    assert "why" not in cli("check", WAREHOUSE, "--why", "--json").rows[0]


def test_a_limit_takes_the_reason_but_not_the_verdict():
    result = buchi.check(WAREHOUSE, mission="dock", why=True, max_states=20)
    assert (result.verdict, result.why) == ("infeasible", None)
    assert "no reason is given" in result.warnings[0]


@pytest.mark.parametrize("words", [["check", "--mission", "G dock"], ["replay", "models/warehouse.edits"]])
def test_people_at_a_terminal_get_the_reason_unasked(words):
    ours, theirs = pty.openpty()
    with subprocess.Popen([sys.executable, "-m", "buchi", words[0], WAREHOUSE, *words[1:]], stdout=theirs):
        os.close(theirs)
        shown = b""
        with pytest.raises((OSError, EOFError)):
            while True:
                if not (more := os.read(ours, 4096)):
                    raise EOFError
                shown += more
    os.close(ours)
    assert b"Why: " in shown


def test_a_goal_in_a_dead_end_is_not_said_to_be_out_of_reach(load_text):
    model = load_text("buchi: 1\nstates: {p: [], q: [a]}\nedges: [[p, p], [p, q]]\nstart: p", "site.yaml")
    assert str(buchi.check(model, mission="F a", why=True).why) == "F a cannot be met"


def test_a_checkpoint_without_a_history_gets_one_that_fits_its_progress(load_text, tmp_path):
    text = "buchi: 1\ngrid: ['...']\nlabels: {a: '0,0', b: '2,0'}\nstart: 0,0\nmission: F a & F b"
    live = buchi.DynamicChecker(load_text(text, "row.yaml"))
    live.apply("move 1,0; block 0,0; block 2,0")
    live.checkpoint(path := tmp_path / "state")
    sections = envelope.opened(str(path), Budget())
    for key in ("history", "removed", "walls"):
        del sections["edits"][key]
    path.write_text(envelope.sealed([envelope.section(*part) for part in sections.items()]))
    assert buchi.DynamicChecker.restore(path).why().conflict == ["F b"]
