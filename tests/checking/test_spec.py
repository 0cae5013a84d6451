"""`--spec` as it is used: with each kind of model, in each command, and where it is refused."""

import json
import random
import re
from pathlib import Path

import pytest
import spot

import buchi
from buchi.base.errors import LimitReached
from tests.oracles import accepts_word, random_formulas
from tests.parsers.test_robot_graphs import geojson

LIGHT = "models/traffic-light.hoa"
ANY = "a,p->p\nb,p->p\n"
MANY_A = "p\na,p->q\nb,p->p\na,q->q\nb,q->p\nq\n"
PROGRAM = """
bool a, b; byte n;
active proctype one() { do :: a = true; n = 1 :: n == 1 -> n = 2; a = false od }
active proctype two() { byte own; do :: own < 2 -> own++ :: a -> b = !b :: own == 2 && b -> break od }
"""


@pytest.fixture
def good(write):
    """The file of a formula's automaton."""
    return lambda formula, *kind: write("good.hoa", spot.translate(formula, *kind).to_str("hoa"))


@pytest.fixture
def confirmed(cli, write):
    """Check, and validate the counterexample if there is one."""

    def check(*words):
        done = cli("check", *words, "--json")
        if done.row["verdict"] == "violated":
            validation = cli("validate", *words, "--lasso", write("saved.json", done.out))
            assert validation.code == 0, validation
        return done.row

    return check


def test_two_ba_files_are_compared_over_the_symbols_of_both(write, confirmed):
    everything, many, other = write("any.ba", ANY), write("many.ba", MANY_A), write("other.ba", "a,p->p\nc,p->p\n")
    assert confirmed(many, "--spec", everything)["verdict"] == "holds"
    assert confirmed(everything, "--spec", many)["word"] == "cycle{!a & b}"
    assert "!a & c & !b" in confirmed(other, "--spec", everything)["word"]
    assert confirmed(write("a.ba", "a,p->p\n"), "--spec", other)["verdict"] == "holds"


def test_symbols_that_differ_in_their_blanks_are_two(write, confirmed):
    one, other = write("one.ba", "1 11,p->p\n"), write("other.ba", "11 1,p->p\n")
    assert confirmed(one, "--spec", other)["verdict"] == "violated"
    assert confirmed(one, "--never", other)["verdict"] == "holds"


@pytest.mark.parametrize("key", ["spec", "never"])
def test_a_doubt_about_the_automaton_is_passed_on(key, write):
    result = buchi.check(write("any.ba", ANY), **{key: write("slip.ba", "p\na,p->q\na,q->p\nqq\n")})
    assert "the accepting state 'qq' is on no edge" in result.warnings[0]


@pytest.mark.parametrize(
    "body", ["0 f --BODY-- State: 0 [0] 0 State: 1 [t] 1 [0] 1", "2 Inf(1) --BODY-- State: 0 [0] 0 {1} [0] 0 {0 1}"]
)
def test_automata_on_which_spots_own_complement_fails(body, write, confirmed):
    spec = write("odd.hoa", f'HOA: v1 Start: 0 AP: 1 "a" Acceptance: {body} --END--')
    for model in (write("any.ba", ANY), write("program.pml", PROGRAM)):
        assert confirmed(model, "--spec", spec)["verdict"] == "violated"


def test_a_saved_run_says_whether_its_automaton_had_the_good_runs(cli, write, good):
    program, automaton = write("program.pml", PROGRAM), good("G F b")
    checked = cli("check", program, "--never", automaton, "--spec", automaton, "--json")
    both = write("both.json", checked.out)
    for flag, line in zip(("--never", "--spec"), checked.out.splitlines(), strict=True):
        assert cli("validate", program, flag, automaton, "--lasso", both).code == 0
        simulated = cli("simulate", program, "--lasso", write("one.json", line))
        assert simulated.code == 1 and "warning" not in simulated.err


def test_a_word_of_symbols_is_valid_only_if_it_is_rejected(write, cli):
    words = ["validate", write("any.ba", ANY), "--spec", write("many.ba", MANY_A), "--word"]
    codes = {"a; cycle{b}": 0, "cycle{b; a}": 1, "cycle{b & !a; !b}": 1, "cycle{a & b}": 1}
    assert {word: cli(*words, word).code for word in codes} == codes


@pytest.mark.parametrize(
    "model, names",
    [(LIGHT, ("request", "green")), ("models/warehouse.yaml", ("dock", "wet")), (None, ("a", "b"))],
)
def test_the_automaton_of_a_formula_says_what_the_formula_does(model, names, write, good, confirmed):
    model, verdicts = model or write("program.pml", PROGRAM), set()
    for at, formula in enumerate(random_formulas(11, 9, 8)):
        plain = spot.formula(formula).unabbreviate("^MW").to_str("spin", parenth=True)
        formula = re.sub(r"\b[ab]\b", lambda name: names[name[0] == "b"], plain)
        kind = [("Buchi",), (), ("parity", "deterministic")][at % 3]
        verdict = confirmed(model, "--spec", good(formula, *kind))["verdict"]
        assert verdict == buchi.check(model, ltl=formula).verdict, formula
        verdicts.add(verdict)
    assert verdicts == {"holds", "violated"}


@pytest.mark.parametrize("free", [False, True])
def test_a_lane_reads_its_zones_in_turn(free, write, good, confirmed):
    lanes = write("lanes.geojson", geojson({1: [0, 0], 2: [10, 0]}, [(1, 2, {}), (2, 1, {})]))
    words = [lanes, "--start", 1, "--label", "dirty=2m,-1m..3m,1m", "--label", "wash=6m,-1m..7m,1m", *["--free"] * free]
    excuse = " | G F alarm" * free
    assert confirmed(*words, "--spec", good("(!wash W dirty)" + excuse))["verdict"] == "holds"
    assert confirmed(*words, "--spec", good("(!dirty W wash)" + excuse))["verdict"] == "violated"


def test_an_infinite_model_in_python():
    counter = buchi.PythonModel([0], lambda n: [n + 1, 0], lambda n: ["high"] if n >= 3 else [])
    result = buchi.check(counter, spec=spot.translate("F G !high"))
    assert [step.value for step in result.lasso.cycle] == [0, 1, 2, 3]
    assert buchi.check(counter, spec=spot.translate("G F !high"), max_states=500).verdict == "unknown"


def test_a_program_is_reduced_only_if_the_automaton_counts_no_steps(write, good, confirmed):
    program = write("program.pml", PROGRAM)
    assert not confirmed(program, "--spec", good('G "n < 3"')).get("reductions_off")
    assert "stutter-invariant" in str(confirmed(program, "--spec", good("G(a -> X b)"))["reductions_off"])


def test_a_program_with_fairness_a_never_claim_and_a_failing_assertion(write, good, confirmed):
    program = write("p.pml", "bool a; active proctype p() { a = true } active proctype q() { do :: true; skip od }")
    claim = write("good.never", spot.translate("F a", "Buchi", "sbacc").to_str("spin"))
    assert confirmed(program, "--spec", claim)["verdict"] == "violated"
    assert confirmed(program, "--spec", claim, "--fair")["verdict"] == "holds"
    failing = write("f.pml", "bool a = true; active proctype p() { skip; skip; assert(!a) }")
    assert confirmed(failing, "--spec", good("a"))["violation"] == "assertion"


@pytest.mark.parametrize("violated, met", [("G !b", 'G "n < 3"'), ("G F b", "G F b | F G !b | G a")])
def test_a_run_of_a_program_that_the_automaton_accepts_is_not_valid(violated, met, cli, write, good):
    program = write("program.pml", PROGRAM)
    saved = write("saved.json", cli("check", program, "--spec", good(violated), "--json").out)
    done = cli("validate", program, "--spec", good(met), "--lasso", saved, "--json")
    assert (done.code, done.row["reason"]) == (1, "the automaton of good runs accepts the word")


def test_a_word_is_judged_without_a_complement(cli, good, monkeypatch):
    monkeypatch.setattr("buchi.problems.complements.complement_for", None)
    monkeypatch.setattr("buchi.problems.complements.whole_complement", None)
    spec = good("G F a & F G b", "parity", "deterministic")
    codes = {"a; cycle{!a & b}": 0, "cycle{a & b; !a & b}": 1, "cycle{a & b; a}": 0, "!b; cycle{a & b}": 1}
    assert {word: cli("validate", "--spec", spec, "--word", word).code for word in codes} == codes


def test_a_limit_gives_unknown():
    rng = random.Random(1)
    edges = "".join(
        f"State: {state} {'{0}' * (state % 3 == 0)}\n"
        + "".join(f"[{letter}] {rng.randrange(60)}\n" for letter in ("0", "!0") * 2)
        for state in range(60)
    )
    hard = spot.automaton(f'HOA: v1 States: 60 Start: 0 AP: 1 "a" Acceptance: 1 Inf(0) --BODY--\n{edges}--END--\n')
    assert buchi.check(hard, spec=hard).algorithm == "simulation"
    assert buchi.check(hard, spec=hard, max_states=50).verdict == "unknown"
    assert buchi.check(hard, spec=hard, algorithm="couvreur", timeout=0.1).verdict == "unknown"
    for edge in hard.edges():
        edge.acc = spot.mark_t([rng.randrange(4)])
    hard.prop_reset()
    hard.set_acceptance(4, spot.acc_code("Fin(0) & Inf(1) | Fin(2) & Inf(3)"))
    assert buchi.check(hard, spec=hard, timeout=0.1).verdict == "unknown"


def test_a_limit_after_the_verdict_keeps_the_counterexample(monkeypatch):
    def stopped(*_):
        raise LimitReached("reached the time limit")

    monkeypatch.setattr("buchi.emptiness.decision.LAST_PROBE", 0)
    monkeypatch.setattr("buchi.problems.inclusion.short_lasso", stopped)
    spec = spot.translate("G(request -> F green)")
    assert not accepts_word(spec, buchi.check(LIGHT, spec=spec).lasso.word)


def test_a_batch_sees_a_change_of_the_automaton(write, process, tmp_path):
    for name in ("one", "two"):
        write(f"models/{name}.ba", ANY)
    write("models/buchi.toml", '[[check]]\nmodel = "*.ba"\nspec = "../good.ba"\n')
    for text, verdict, cached in [(ANY, "holds", False), (ANY, "holds", True), (MANY_A, "violated", False)]:
        if not cached:
            write("good.ba", text)
        rows = process("batch", tmp_path / "models", "--json", "--jobs", 2, "--cache", tmp_path / "cache").rows
        assert [(row["verdict"], bool(row.get("cached"))) for row in rows if "verdict" in row] == [
            (verdict, cached)
        ] * 2


def test_vacuity(good, write):
    assert buchi.check(LIGHT, spec=good("G(green & cars -> F request)"), vacuity=True).vacuous == ["request"]
    assert buchi.check(write("a.ba", "a,p->p\n"), spec=write("any.ba", ANY), vacuity=True).verdict == "holds"


def test_what_is_refused(cli, good, write, tmp_path):
    spec, proof = good("G !(green & cars)"), tmp_path / "proof"
    for words, cause in [
        (["check", LIGHT, "--spec", spec, "--certificate", proof], "no certificates for --spec"),
        (["validate", LIGHT, "--spec", spec, "--certificate", proof], "no certificates for --spec"),
        (["replay", LIGHT, write("edits", ""), "--spec", spec], "dynamic mode cannot follow --spec"),
        (["check", LIGHT, "--spec", write("two.hoa", Path(spec).read_text() * 2)], "--spec takes one automaton"),
        (["check", LIGHT, "--spec", write("program.pml", PROGRAM)], "--spec takes an automaton"),
        (["check", LIGHT, "--spec", write("a.ba", ANY)], "has no proposition 'a'"),
    ]:
        done = cli(*words)
        assert done.code == 2 and cause in " ".join((done.out + done.err).split())
    with pytest.raises(buchi.UsageError, match="dynamic mode"):
        buchi.DynamicChecker(LIGHT, spec=spec)


def test_a_folder_of_certificates_has_none_for_it(cli, good, tmp_path):
    words = ["batch", LIGHT, "--spec", good("G !(green & cars)"), "--certificates", tmp_path / "proofs", "--json"]
    written, validated = cli(*words), cli(*words, "--validate")
    assert (written.code, written.rows[0]["warnings"]) == (0, ["there are no certificates for --spec"])
    assert validated.code == 1 and "no certificates for --spec" in json.dumps(validated.rows[0]["failures"])
