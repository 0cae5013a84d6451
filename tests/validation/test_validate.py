import json
import random

import pytest
import spot

from buchi.validation.evaluation import Evaluation
from buchi.validation.formulas import Formula
from tests.oracles import FIN_LESS, WITH_FIN, accepts_word, random_formulas, random_sample

LIGHT = "models/traffic-light.hoa"


def random_word(rng):
    letters = [{name for name in "ab" if rng.random() < 0.5} for _ in range(rng.randint(1, 6))]
    loop = rng.randrange(len(letters))
    texts = [" & ".join(name if name in letter else f"!{name}" for name in "ab") for letter in letters]
    return letters, loop, "; ".join([*texts[:loop], f"cycle{{{'; '.join(texts[loop:])}}}"])


def test_evaluation_agrees_with_spot():
    rng = random.Random(0)
    tricky = [
        "a U b U !a",
        "a -> b -> a",
        "a | b & !a U b xor Xa",
        "GFa<->FGb",
        "!a W b M a",
        "[]<>a && <>[]b",
        "a V b",
        "X[2]a",
        "F[1..3]a",
        "G[2:]b",
        "a=0 | b=1",
        "()a => TRUE",
    ]
    for text in [*tricky, *random_formulas(1, 250, 14)]:
        automaton, parsed = spot.translate(text), spot.formula(text)
        for spelling in (text, parsed.to_str("spot", True), parsed.to_str("spin")):
            for _ in range(4 if text not in tricky else 40):
                letters, loop, word = random_word(rng)
                assert Evaluation(Formula(spelling), letters, loop).holds == accepts_word(automaton, word), (
                    spelling,
                    word,
                )


@pytest.mark.parametrize("kind", FIN_LESS + WITH_FIN)
def test_words_against_any_automaton(kind, cli, write):
    rng = random.Random(kind)
    for _ in range(25):
        sample, word = random_sample(rng, kind, 3), random_word(rng)[2]
        assert cli("validate", write("m.hoa", sample.hoa), "--word", word, "--json").row["valid"] is accepts_word(
            sample.in_spot(), word
        )


def test_every_lasso_of_check_is_valid_and_not_for_the_opposite_question(cli, write):
    rng, checked = random.Random(1), 0
    for formula in random_formulas(2, 150):
        model = write("m.hoa", random_sample(rng, rng.choice(["all", "Buchi", "Streett 1"])).hoa)
        flag, opposite = rng.sample(["--ltl", "--mission"], 2)
        found = cli("check", model, flag, formula, "--json")
        if found.row["lasso"]:
            for given in (["--lasso", write("saved.json", found.out)], ["--word", found.row["word"]]):
                for with_model in ([model], []):
                    assert cli("validate", *with_model, *given, flag, formula, "--json").code == 0
                    assert cli("validate", *with_model, *given, opposite, formula, "--json").code == 1
            checked += 1
    assert checked > 30


@pytest.mark.parametrize(
    ("prefix", "cycle", "step", "cause"),
    [
        ("4", "4", 0, "not an initial state"),
        ("01", "30", 1, "no transition from '1' to '3'"),
        ("0", "12", 2, "the cycle does not close"),
        ("0", "9", 0, "no state '9'"),
        ("0", "", None, "no cycle"),
    ],
)
def test_the_first_step_that_fails_is_named(prefix, cycle, step, cause, cli, write):
    lasso = {part: [{"state": state} for state in states] for part, states in (("prefix", prefix), ("cycle", cycle))}
    run = cli("validate", LIGHT, "--lasso", write("saved.json", json.dumps({"lasso": lasso}, indent=1)), "--json")
    assert (run.code, run.row["step"]) == (1, step)
    assert cause in run.row["reason"]


def test_the_subformula_that_fails_is_named(cli):
    row = cli("validate", "--word", "a; !a; a & !b; cycle{!b}", "--mission", "F a & G(X a -> X X b)", "--json").row
    assert (row["valid"], row["subformula"], row["step"]) == (False, "b", 3)


def test_never(cli):
    assert cli("validate", "--word", "!green; cycle{green & cars}", "--never", "models/collision.never").code == 0
    assert cli("validate", LIGHT, "--word", "cycle{cars}", "--never", "models/collision.never").code == 1


@pytest.mark.parametrize(
    ("edit", "code"), [("block 21,9", 0), ("label 1,2 +dusty", 0), ("block 12,2", 1), ("label 12,2 +wet", 1)]
)
def test_an_old_plan_on_an_edited_model(edit, code, cli, write, tmp_path):
    saved = write("plan.json", cli("check", "models/warehouse.yaml", "--claim", "mission", "--json").out)
    cli("replay", "models/warehouse.yaml", write("e", edit), "--save", tmp_path / "now.yaml")
    assert cli("validate", tmp_path / "now.yaml", "--lasso", saved).code == code


def test_promela(cli, write):
    wrong, right = "models/promela/peterson-swapped.pml", "models/promela/peterson.pml"
    saved = write("saved.json", cli("check", wrong, "--json").out)
    assert [cli("validate", model, "--lasso", saved).code for model in (wrong, right)] == [0, 1]
    saved = write("saved.json", cli("check", right, "--json").out)
    assert [cli("validate", right, "--lasso", saved, *flags).code for flags in ([], ["--fair"])] == [0, 1]


@pytest.mark.parametrize(
    "words",
    [
        ["--word", "a; b", "--ltl", "a"],
        ["--word", "cycle{a}"],
        ["--word", "cycle{a}", "--ltl", "a U"],
        [LIGHT, "--word", "cycle{carz}"],
        ["--lasso", LIGHT],
    ],
)
def test_bad_input_is_neither_valid_nor_invalid(words, cli):
    assert cli("validate", *words).code == 2
