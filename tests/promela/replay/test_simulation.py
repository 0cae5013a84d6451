import json
import random
import re
import subprocess

import pytest

import buchi
from tests.promela.agreement import generated
from tests.promela.oracle import check, load, needs_spin

RACE = """byte n;
active [2] proctype p() { printf("p%d ", _pid); n++; if :: printf("a") :: printf("b") fi }
"""
LOOP = """byte laps; bit x;
active proctype p() { printf("go\\n"); do :: laps++; printf("lap %d\\n", laps) od }
ltl never_set { <> x }
"""


def printing_program(seed):
    """One process at a time, whose values stay within their types, so that Spin has nothing to remark on."""
    pick = random.Random(seed).choice
    numbers = [
        "i",
        "-i * 1000",
        "big",
        "big / (i + 1)",
        "row[i]",
        "len(c)",
        "_pid",
        "m",
        "f",
        "pear",
        "t.f",
        "(i -> 0 : 7)",
    ]
    words = ["a b", "\\n", "\\t", "\\\\", '\\"', "\\r", "%%", "é", "MSC: ", "'", "/* x */"]

    def statement():
        parts = [pick([(pick(words), None), ("%" + pick("deoux"), pick(numbers)), ("%c", "65 + i")]) for _ in range(4)]
        arguments = "".join(f", {argument}" for _, argument in parts if argument)
        printf = f'printf("{"".join(text for text, _ in parts)}"{arguments})'
        others = ["printm(m)", "printm(f)", "printm(apple)", "big = big * 31 + i", "c!m; c?m", "m = ack", "f = apple"]
        return pick([printf, printf, f"d_step {{ {printf}; row[i] = i }}", f"atomic {{ {printf} }}", pick(others)])

    body = ";\n".join(statement() for _ in range(12))
    return f"""mtype = {{ req, ack, nak }}; mtype:fruit = {{ apple, pear }}; typedef T {{ mtype:fruit f }};
        T t; int big = 123456789; byte row[3]; chan c = [2] of {{ mtype }};
        proctype child() {{ byte i; mtype m = nak; mtype:fruit f = pear; for (i : 0 .. 2) {{ {body} }} }}
        init {{ t.f = apple; run child(); _nr_pr == 1; printf("done\\n") }}"""


@needs_spin
@pytest.mark.parametrize("seed", range(12))
def test_output_is_spins(seed, cli, write, tmp_path):
    path = write("m.pml", printing_program(seed))
    spins = subprocess.run(["spin", "-T", "m.pml"], cwd=tmp_path, capture_output=True, text=True, check=True).stdout
    run = cli("simulate", path)
    assert (run.code, run.out) == (0, spins.removesuffix("2 processes created\n"))


def test_a_seed_repeats_its_run_and_seeds_differ(cli, write):
    path = write("m.pml", RACE)
    outputs = [cli("simulate", path, "--seed", seed).out for seed in range(12)]
    assert len(set(outputs)) > 4
    assert outputs == [buchi.simulate(path, seed=seed).output for seed in range(12)]
    drawn = cli("simulate", path)
    assert cli("simulate", path, "--seed", re.search(r"seed (\d+)", drawn.err)[1]).out == drawn.out


@pytest.mark.parametrize(
    ("body", "steps", "ending", "violation"),
    [
        ("skip", 9, "end", None),
        ("end: false", 9, "end", None),
        ("do :: skip od", 9, "steps", None),
        ("skip; assert(false)", 1, "steps", None),
        ("skip; assert(false)", 2, "violation", "assertion"),
        ("skip; false", 1, "violation", "deadlock"),
        ('timeout; byte z; printf("%d", 1 / z)', 9, "violation", "division"),
    ],
)
def test_endings(body, steps, ending, violation, cli, write):
    run = cli("simulate", write("m.pml", f"init {{ {body} }}"), "--steps", steps, "--json")
    *rows, last = run.rows
    assert (run.code, last["summary"]["ending"], last["summary"]["violation"]) == (bool(violation), ending, violation)
    assert len(rows) == last["summary"]["steps"] <= steps


def test_a_models_text_cannot_control_a_terminal(cli, write):
    path = write("m.pml", 'init { printf("%c[2J\x1b]0;x\x07%c%c%c\\n", 27, 13, 194, 155); assert(false) }')
    for words in (["simulate"], ["simulate", "--trace"], ["simulate", "--json"], ["check"]):
        run = cli(*words, path)
        assert "[2J" in run.out
        assert not re.search("[\x00-\x08\x0b-\x1f\x7f-\x9f]", run.out + run.err)


def test_a_counterexample_has_the_output_of_values_that_the_search_dropped(cli, write):
    path = write("m.pml", LOOP)
    checked = cli("check", path, "--json")
    assert checked.row["states"] < 10
    steps = checked.row["lasso"]["prefix"] + checked.row["lasso"]["cycle"]
    saved = write("saved.json", checked.out)
    once, on = cli("simulate", path, "--lasso", saved), cli("simulate", path, "--lasso", saved, "--steps", 4001)
    assert (once.code, once.out) == (1, "".join(step.get("output", "") for step in steps))
    assert (on.code, on.out) == (1, "go\n" + "".join(f"lap {lap % 256}\n" for lap in range(1, 2001)))


def test_a_step_has_bounded_output_and_the_simulation_all_of_it(write):
    path = write("m.pml", f'init {{ printf("{"x" * 3000}"); assert(false) }}')
    result = buchi.check(path)
    assert len(result.lasso.prefix[0].details["output"]) == 1000
    assert buchi.simulate(path, lasso=result).output == "x" * 3000


def test_a_lasso_that_the_model_cannot_follow_is_an_error_and_a_mended_one_no_violation(cli, write):
    saved = write("saved.json", cli("check", write("m.pml", "byte x; init { x++; assert(x == 2) }"), "--json").out)
    other = cli("simulate", write("m.pml", "byte x; init { x--; assert(x == 2) }"), "--lasso", saved)
    assert other.code == 2
    assert "step 0" in other.err
    assert cli("simulate", write("m.pml", "byte x = 1; init { x++; assert(x == 2) }"), "--lasso", saved).code == 0


def test_a_plan_is_no_violation(cli, write):
    path = write("m.pml", LOOP)
    saved = write("saved.json", cli("check", path, "--mission", "[] !x", "--json").out)
    assert cli("simulate", path, "--lasso", saved).code == 0


@pytest.mark.parametrize("seed", range(12))
def test_every_counterexample_can_be_followed(seed):
    program = generated(seed)
    model = load(program.text + program.properties)
    for asked in ({"safety": True}, {"claim": "p0"}, {"non_progress": True}):
        if lasso := (outcome := check(model, **asked)).lasso:
            run = buchi.simulate(model, lasso=outcome)
            assert run.violation == (lasso.violation or "cycle")
            moves = [step for step in lasso.prefix + lasso.cycle if step.details["pid"] is not None]
            assert [step for step in run.steps if step.details["pid"] is not None] == moves
    assert buchi.simulate(model, seed=seed, steps=200).ending in ("end", "steps", "violation")


def test_interactive_asks_only_where_there_is_a_choice(process, write):
    path = write("m.pml", 'init { printf("<"); do :: printf("a") :: printf("b") :: printf(">"); break od }')
    run = process("simulate", path, "--interactive", stdin=b"2\n7\ns\n1\n3\n")
    assert (run.code, run.out, run.err.count("  1) ")) == (0, "<ba>", 3)
    assert "there is no choice '7'" in run.err
    stopped = process("simulate", path, "--interactive", "--json", stdin=b"1\n")
    assert json.loads(stopped.out.splitlines()[-1])["summary"]["ending"] == "stopped"
    assert buchi.simulate(path, interactive=lambda moves: len(moves) - 1).output == "<>"


def test_a_receive_is_matched_with_its_own_send(load_text):
    text = "chan c = [4] of { byte }; init { c!5; c!5; c!!1; c!9; c?<1>; c??5; c?_; c??9; c?5 }"
    steps = [step.details for step in buchi.simulate(load_text(text, "m.pml")).steps]
    assert [step["sends"]["fields"] for step in steps if "sends" in step] == ["5", "5", "1", "9"]
    assert [step["receives"]["number"] for step in steps if "receives" in step] == [1, 3, 4, 2]


@pytest.mark.parametrize("words", [["models/traffic-light.hoa"], ["models/promela/peterson.pml", "--steps", "-1"]])
def test_bad_usage(words, cli):
    assert cli("simulate", *words).code == 2


@pytest.mark.parametrize("claim", ["ltl { [] (a[i] == 0) }", "never { do :: a[i] == 0 od }"])
def test_a_property_that_fails_to_evaluate_is_given_its_cause(claim, cli, write):
    path = write("m.pml", f"byte a[2], i; active proctype P() {{ i = 2; i = 0 }}\n{claim}")
    run = cli("simulate", path, "--lasso", write("saved.json", cli("check", path, "--json").out))
    assert run.code == 1 and "the index i is outside a[2]" in run.err
