"""`--coverage`, against pan's report and against the unreduced search."""

import re

import pytest

import buchi
from tests.promela.agreement import generated
from tests.promela.oracle import NoAnswer, Spin, load, needs_spin

DEAD = """byte x; chan c = [0] of {byte};
active proctype P() {
  if
  :: x == 1 ->
     x = 2;
     do
     :: x > 1 -> break
     :: x == 4
     od;
     atomic {
       x = 4;
       x = 5 };
     d_step {
       x = 6;
       x = 7 };
     skip;
     run Q()
  :: else
  fi;
end: c!1;
  x = 100
}
proctype Q() {
  x = 1
}
"""


def lines(model, **asked):
    result = buchi.check(model, coverage=True, max_states=20_000, **asked)
    return None if result.unreached is None else {entry["line"] for entry in result.unreached}


def spin_lines(text, folder):
    """Spin does not store hidden variables even where they matter, and trusts xr and xs, so it is told of neither."""
    spin = Spin(re.sub(r"hidden |\bx[rs] [^;]*;", "", text), folder, "-DSAFETY")
    report = spin._run("./pan", "-m200000", "-w18", "-E")
    if "errors: 0" not in report or "too small" in report:
        raise NoAnswer(report)
    return {int(line) for line in re.findall(r"m\.pml:(\d+), state", report)}


def test_the_list(cli, write):
    path = write("m.pml", DEAD)
    run = cli("check", path, "--coverage", "--json")
    assert (run.code, {entry["file"] for entry in run.row["unreached"]}) == (0, {path})
    assert [(entry["line"], entry["statement"]) for entry in run.row["unreached"]] == [
        (5, "x = 2"),
        (7, "x > 1 :: x == 4"),
        (11, "x = 4"),
        (12, "x = 5"),
        (13, "d_step { x = 6 ... }"),
        (17, "run Q()"),
        (21, "x = 100"),
        (22, "-end-"),
        (24, "x = 1"),
        (25, "-end-"),
    ]
    assert f"{path}:5: P: x = 2" in cli("check", path, "--coverage").out


def test_only_a_complete_search_that_was_asked_has_one(cli, write):
    path = write("m.pml", DEAD)
    for flags in ((), ("--coverage", "--ltl", "<> x"), ("--coverage", "--max-states", 1, "--reduce", "none")):
        assert "unreached" not in cli("check", path, "--json", *flags).row
    assert cli("check", "models/traffic-light.hoa", "--coverage").code == 2


def test_what_lies_beyond_the_claim_is_unreached():
    text = "bit x; active proctype A() { x = 1 }\nactive proctype B() { byte n; x == 1; n++;\nn++;\nn++ }"
    assert "what comes later counts as unreached" in buchi.check(load(text), ltl="<> x", coverage=True).warnings[0]
    for reduce in ("auto", "none"):
        assert lines(load(text), ltl="!x U x", fair=True, reduce=reduce) == {2, 3, 4}
        assert lines(load(text + "never { do :: !x od }"), reduce=reduce) == {2, 3, 4}
        assert lines(load(text), ltl="[] (x <= 1)", reduce=reduce) == set()


def test_the_reductions_stay_on():
    model = load(DEAD + "never { do :: true :: x == 9 -> break od }")
    for asked in ({}, {"ltl": "[] (x < 9)"}, {"ltl": "<> x"}, {"safety": True}):
        assert buchi.check(model, coverage=True, **asked).reductions == buchi.check(model, **asked).reductions


@pytest.mark.parametrize("algorithm", ["ndfs", "tarjan", "owcty", "emerson-lei", "parallel"])
def test_every_search_gives_the_same(algorithm):
    assert lines(load(DEAD), ltl="[] <> !x", algorithm=algorithm, threads=2) == lines(load(DEAD))


SEEDS = pytest.mark.parametrize(
    "seeds", [range(14), pytest.param(range(14, 100), marks=pytest.mark.slow)], ids=["few", "many"]
)


@SEEDS
def test_reductions_change_nothing(seeds):
    compared = 0
    for program in map(generated, seeds):
        model = load(program.text + program.properties)
        for asked in ({"assertions": True}, {"claim": "p0"}, {"claim": "p1"}):
            if (plain := lines(model, reduce="none", **asked)) is not None:
                assert lines(model, **asked) == plain, (asked, program.text)
                compared += bool(plain)
    assert compared


@needs_spin
@SEEDS
def test_spin_lists_the_same_lines(seeds, tmp_path):
    """Spin leaves out a dead `if` or `atomic` that leads to a place that is reached, and buchi does not."""
    is_same = []
    for text in [DEAD, *(generated(seed).text.replace("; ", ";\n") for seed in seeds)]:
        try:
            theirs = spin_lines(text, tmp_path)
        except NoAnswer:
            continue
        if (ours := lines(load(text), assertions=True)) is not None:
            assert ours >= theirs, text
            is_same.append(ours == theirs)
    assert is_same[0]
    assert sum(is_same) > 0.85 * len(is_same)
