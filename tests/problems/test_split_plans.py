"""Splitting a formula costs no plan its quality, and refuses nothing that the whole automaton allowed."""

import pytest

import buchi

TWO_PATROLS = "(G F a & G F b) | (G F c & G F d)"
FOUR_PAIRS = "G F a & (G F a -> G F b) & (G F b -> G F c) & (G F e -> G F d) & (G F f -> G F d)"
SEVEN_GOALS = " & ".join(f"G F {name}" for name in "abcdefg")


@pytest.fixture
def star(write):
    """Each goal is one step from the hub. All of them together are a hundred away."""
    states = "".join(f"  at_{name}: [{name}]\n" for name in "abcdefx")
    edges = "".join(f"  - {{from: hub, to: at_{name}, both_ways: true}}\n" for name in "abcdefx")
    far = "  - {from: hub, to: far, weight: 100, both_ways: true}\n"
    head = "buchi: 1\nstart: hub\nstates:\n  hub: []\n  far: [a, b, c, d, e, f]\n"
    return write("star.yaml", f"{head}{states}edges:\n{far}{edges}")


def loop(write, names, label):
    quoted = " ".join(f'"{name}"' for name in names)
    head = f"HOA: v1 Start: 0 AP: {len(names)} {quoted} Acceptance: 0 t"
    return write("loop.hoa", f"{head} --BODY-- State: 0 [{label}] 0 --END--\n")


def is_cheap_lap(lasso, steps):
    return len(lasso.cycle) == steps and all(step.state != "far" for step in lasso.prefix + lasso.cycle)


@pytest.mark.parametrize(("mission", "steps"), [(f"G !x & ({TWO_PATROLS})", 4), (FOUR_PAIRS, 6)])
def test_a_mission_with_choices_has_a_plan_that_follows_the_weights(star, mission, steps):
    assert is_cheap_lap(buchi.check(star, mission=mission).lasso, steps)
    live = buchi.DynamicChecker(star, mission="G F a", optimal=True)
    live.set_mission(mission)
    assert is_cheap_lap(live.lasso(), steps)


def test_so_has_one_with_many_or_else_it_says_so(star, monkeypatch):
    mission = f"{FOUR_PAIRS} & (G F x -> G F d)"
    result = buchi.check(star, mission=mission)
    assert is_cheap_lap(result.lasso, 6) and result.warnings == []
    monkeypatch.setattr("buchi.problems.labelled.MOST_NODES_FOR_CHOICES", 5)
    assert any("--optimal" in warning for warning in buchi.check(star, mission=mission).warnings)
    assert is_cheap_lap(buchi.check(star, mission=mission, optimal=True).lasso, 6)


def test_an_optimal_drive_takes_any_mission_after_a_checkpoint(star, tmp_path):
    buchi.DynamicChecker(star, mission="G F a", optimal=True).checkpoint(tmp_path / "saved")
    live = buchi.DynamicChecker.restore(tmp_path / "saved")
    live.set_mission(f"{FOUR_PAIRS} & (G F x -> G F d)")
    assert is_cheap_lap(live.lasso(), 6)


@pytest.mark.parametrize(("label", "steps"), [("t", 1), ("!0 | !1", 2)])
def test_an_optimal_lap_meets_many_open_goals_at_once(write, label, steps):
    model = loop(write, "abcdefg", label)
    assert len(buchi.check(model, mission=SEVEN_GOALS, optimal=True).lasso.cycle) == steps
    assert len(buchi.DynamicChecker(model, mission=SEVEN_GOALS, optimal=True).lasso().cycle) == steps
    shortest = buchi.check(model, mission=SEVEN_GOALS, shortest=True)
    assert len(shortest.lasso.cycle) == steps


@pytest.mark.parametrize("name", ["V", "xor", "first_match"])
def test_names_that_spot_prints_without_their_quotes(write, name):
    formula = f'G F "{name}" & G F b & G("{name}" -> F b) & G(b -> F "{name}") & G b'
    assert buchi.check(loop(write, [name, "b"], "0 & 1"), ltl=formula).verdict == "holds"
    assert buchi.check(loop(write, [name, "b"], "!0 & 1"), ltl=formula).verdict == "violated"


def test_a_certificate_needs_one_set_for_all_that_settles(write, tmp_path):
    names = [f"p{at}" for at in range(70)]
    formula = " | ".join(f"G F {name}" for name in names)
    assert buchi.check(loop(write, names, "69"), ltl=formula, certificate=tmp_path / "proof").verdict == "holds"
    assert buchi.validate(loop(write, names, "69"), tmp_path / "proof", ltl=formula)


def test_a_certificate_ignores_a_failure_after_the_formula_is_met(write, tmp_path):
    """Once x is 1, two parts of the negation contradict each other, though each could go on."""
    model = write("late.pml", "byte x; active proctype P() { x = 1; x = 2; x = 3; assert(false) }")
    formula = "([]<>(x < 7) && []<>(x < 8) && []<>(x < 9)) -> (!((x < 5) U (x == 9)) || <>((x == 1) && <>(x == 9)))"
    assert buchi.check(model, ltl=formula, certificate=tmp_path / "proof").verdict == "holds"
    assert buchi.validate(model, tmp_path / "proof", ltl=formula)
