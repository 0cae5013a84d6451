"""Formulas that are checked from their cases and parts."""

import json

import pytest
import spot

import buchi
from buchi.base.errors import UsageError
from buchi.base.limits import Budget
from buchi.promela.lower.claims import VALID_FORMULA
from buchi.promela.lower.short_runs import has_short_violation
from buchi.promela.posed import PARTIAL_COVERAGE
from tests.promela.oracle import audit, check, load, needs_spin
from tests.promela.split_agreement import compared, sample, translating


def each(count, shape, operator="&&"):
    return "(" + f" {operator} ".join(f"({shape.replace('#', str(at))})" for at in range(count)) + ")"


def counter(size, step="s = (s + 1) % SIZE"):
    return f"#define SIZE {size}\nbyte s, probe[2]; active proctype P() {{ do :: {step} od }}\n"


def dispatcher(size):
    """It may serve any client at any time, or none."""
    options = "".join(f":: s = {at} " for at in range(size + 1))
    return f"byte s = {size}; active proctype P() {{ do {options}od }}\n"


RESPONSES = each(100, "[] (s == 2 * # -> <> (s == 2 * # + 1))")
STRONG_FAIRNESS = each(30, "([] <> (s != #)) -> ([] <> (s == #))")
ASSUMED_RESPONSES = each(40, "[] (s == # -> <> (s == # + 1))")
FAMILIES = {
    "responses": (counter(200), {"ltl": RESPONSES}, "holds"),
    "responses, one unanswered": (counter(199), {"ltl": RESPONSES}, "violated"),
    "strong fairness": (dispatcher(31), {"ltl": f"{STRONG_FAIRNESS} -> [] <> (s == 29)"}, "holds"),
    "strong fairness, not for all": (dispatcher(31), {"ltl": f"{STRONG_FAIRNESS} -> [] <> (s == 30)"}, "violated"),
    "errands": (counter(100), {"mission": each(100, "<> (s == #)")}, "feasible"),
    "errands, one out of reach": (counter(99), {"mission": each(100, "<> (s == #)")}, "infeasible"),
    "patrol": (counter(64), {"mission": each(64, "[] <> (s == #)")}, "feasible"),
    "patrol, one out of reach": (counter(63), {"mission": each(64, "[] <> (s == #)")}, "infeasible"),
    "assumed responses": (
        counter(41, "s = (s + 1) % SIZE :: skip"),
        {"ltl": f"{ASSUMED_RESPONSES} -> <> (s == 40)"},
        "holds",
    ),
    "assumed responses, too few": (
        counter(42, "s = (s + 1) % SIZE :: skip"),
        {"ltl": f"{ASSUMED_RESPONSES} -> <> (s == 41)"},
        "violated",
    ),
}


@pytest.mark.parametrize("family", FAMILIES)
def test_large_formulas_are_decided_and_their_runs_are_valid(family, cli, write):
    text, asked, verdict = FAMILIES[family]
    ((kind, formula),) = asked.items()
    arguments = write("m.pml", text), f"--{kind}", formula
    checked = cli("check", *arguments, "--json", "--timeout", "60")
    assert checked.row["verdict"] == verdict
    if checked.row["lasso"]:
        assert cli("validate", *arguments, "--lasso", write("run.json", checked.out)).code == 0


def test_responses_wait_in_one_state_of_the_claim():
    assert check(counter(200), ltl=RESPONSES).states == 300


def test_guarantees_under_the_same_assumptions_wait_together():
    guarantees = each(20, "[] (s == 2 * # -> <> (s == 2 * # + 2))")
    outcome = check(counter(41, "s = (s + 1) % SIZE :: skip"), ltl=f"{ASSUMED_RESPONSES} -> {guarantees}")
    assert (outcome.verdict, outcome.states < 300) == ("holds", True)


def test_the_first_invariant_that_fails_ends_the_counterexample():
    outcome = check(counter(50), ltl=each(20, "[] (s != 30 + #)"))
    assert (outcome.lasso.violation, len(outcome.lasso.prefix)) == ("claim", 31)


@pytest.mark.parametrize(
    ("asked", "sets"),
    [
        ({"mission": each(65, "[] <> (s == #)")}, 65),
        ({"ltl": each(70, "[] (s == # -> <> (s == # + 1))") + " -> <> (s == 99)"}, 70),
        ({"ltl": each(32, "([] <> (s != #)) -> ([] <> (s == # + 100))") + " -> <> (s == 99)"}, 66),
    ],
)
def test_more_than_64_sets_are_refused(asked, sets):
    with pytest.raises(UsageError, match=f"the formula needs {sets} acceptance sets, and the limit is 64"):
        check(counter(5), **asked)


FAILS_LATE = "byte s, probe[2]; init { s = 1; s = 2; s = 3; assert(false) }"
ACCEPTS_LATE = "byte s, probe[2]; init { s = 1; s = 2; s = 3; accept: do :: skip od }"
MET_EARLY = "<> (s == 1) && <> (s == 2)"


@pytest.mark.parametrize("is_split", [False, True])
@pytest.mark.parametrize("text", [FAILS_LATE, ACCEPTS_LATE])
@pytest.mark.parametrize(
    ("formula", "holds"),
    [
        (MET_EARLY, True),
        ("[] (s < 2) -> ([] (s < 3) -> <> (s == 9))", True),
        (f"{MET_EARLY} && [] (s < 9)", False),
        (f"{MET_EARLY} && (([] <> (s == 1)) -> ([] <> (s == 2)))", False),
        ("<> (s == 1) || [] !(s == 1)", False),
        ("(<> (s == 1) || [] !(s == 1)) && (<> (s == 2) || [] !(s == 2))", False),
        ("([] (s < 2) && [] <> (s == 1)) -> <> (s == 1)", False),
    ],
)
def test_failures_and_accept_labels_count_while_the_formula_follows_the_run(text, formula, holds, is_split):
    with translating(is_split):
        assert check(text, ltl=formula).empty is holds


@pytest.mark.parametrize("is_split", [False, True])
@pytest.mark.parametrize(
    ("asked", "verdict"),
    [
        ({"ltl": "<> (probe[s] == 0) && <> (s == 1)"}, "holds"),
        ({"ltl": "<> (probe[s] == 0) && <> (s == 2)"}, "violated"),
        ({"ltl": "<> (probe[s] == 0) && [] (s < 9)"}, "violated"),
        ({"ltl": "[] (s < 2 -> (probe[s] == 0 -> <> (s == 2))) && [] (s < 9)"}, "holds"),
        ({"ltl": "<> (probe[s] == 0) || [] !(probe[s] == 0)"}, "holds"),
        ({"mission": "<> (probe[s] == 0) && <> (s == 1)"}, "infeasible"),
    ],
)
def test_expressions_fail_while_the_formula_follows_the_run(asked, verdict, is_split):
    with translating(is_split):
        assert check(counter(3), **asked).verdict == verdict


def test_a_formula_without_any_case_is_reported_as_true_of_every_model():
    outcome = check(counter(3), ltl=each(9, "[] (probe[s] == # -> <> (probe[s] == #))"))
    assert (outcome.verdict, outcome.warnings) == ("holds", [VALID_FORMULA])


def test_a_short_violation_is_found_only_where_there_is_one():
    found = [
        (
            has_short_violation(formula.to_str("spot", True), Budget()),
            not spot.translate(spot.formula.Not(formula)).is_empty(),
        )
        for formula in spot.randltl(2, 300, seed=1, tree_size=(4, 12), simplify=0)
    ]
    assert all(ours == by_spot for ours, by_spot in found)
    assert {ours for ours, _ in found} == {False, True}


def test_the_audit_passes_a_reduced_search_beside_many_parts():
    text = "byte s; active [2] proctype P() { byte i; do :: i = 1; i = 0; s = (s + 1) % 6 od }"
    outcome = audit(load(text), ltl=each(5, "[] (s == # -> <> (s == # + 1))") + " -> [] <> (s == 5)")
    assert (outcome.verdict, "merging" in outcome.reductions) == ("holds", True)


def test_split_and_whole_formulas_agree():
    assert {"holds", "violated", "feasible", "infeasible"} <= set(map(compared, range(40)))


@needs_spin
def test_split_formulas_agree_with_spin(tmp_path):
    assert any("Spin" in answer for answer in [compared(seed, tmp_path) for seed in range(40, 55)])


@pytest.mark.slow
def test_split_and_whole_formulas_agree_on_many_programs():
    assert len(set(map(compared, range(1000, 1200)))) >= 4


FOUR_PAIRS = each(4, "([] <> (s != #)) -> ([] <> (s == #))")


@pytest.mark.parametrize(
    ("text", "formula", "conjunct"),
    [
        (counter(199), RESPONSES, "[] (s == 2 * 99 -> <> (s == 2 * 99 + 1))"),
        (counter(3), "[] <> (s == 1) && <> [] (s < 2)", "<> [] (s < 2)"),
        (counter(50), each(20, "[] (s != 49 - #)"), "[] (s != 49 - 19)"),
        (counter(3), "[] (s < 2 <-> probe[0] == 0) && [] <> (s == 7)", "[] (s < 2 <-> probe[0] == 0)"),
        (counter(3), "[] <> (s == 7)", None),
        (FAILS_LATE, "[] (s < 9) && <> (s == 7)", None),
        (ACCEPTS_LATE, "[] (s < 9) && <> (s == 2)", None),
    ],
    ids=["response", "small", "invariant", "equivalence", "one conjunct", "assertion", "accept label"],
)
def test_the_conjunct_that_fails_is_named(text, formula, conjunct, cli, write):
    row = cli("check", write("m.pml", text), "--ltl", formula, "--json").row
    assert (row["verdict"], row.get("conjunct")) == ("violated", conjunct)


@pytest.mark.parametrize(
    "flags",
    [
        *(["--algorithm", name] for name in ("ndfs", "couvreur")),
        *(["--fairness", kind] for kind in ("weak", "strong")),
        ["--shortest"],
        ["--counterexamples", "3"],
        ["--bitstate", "1M"],
        ["--reduce", "audit"],
    ],
    ids=" ".join,
)
def test_every_search_takes_assumptions_of_strong_fairness(flags, cli, write):
    path, question = write("m.pml", dispatcher(5)), ["--ltl", f"{FOUR_PAIRS} -> [] <> (s == 4)"]
    question += flags if flags[0] == "--fairness" else []
    rows = cli("check", path, *question, *flags, "--json").rows
    assert {row["verdict"] for row in rows} == {"violated"}
    for row in rows:
        assert cli("validate", path, *question, "--lasso", write("run.json", json.dumps(row))).code == 0
    good = cli("check", path, "--ltl", f"{FOUR_PAIRS} -> [] <> (s == 3)", *flags, "--json")
    assert good.row["verdict"] == ("unknown" if flags[0] == "--bitstate" else "holds")


@pytest.mark.parametrize(
    "family", [name for name, (*_, verdict) in FAMILIES.items() if verdict in ("holds", "infeasible")]
)
def test_a_certificate_proves_a_large_formula_of_its_own_model_only(family, tmp_path):
    text, asked, _ = FAMILIES[family]
    proof = tmp_path / "proof"
    assert buchi.check(load(text), certificate=proof, **asked).certificate
    assert buchi.validate(load(text), proof, **asked)
    assert not buchi.validate(load(text.replace("do ::", "do :: s = 0; do :: skip od :: s++ ::")), proof, **asked)


def test_vacuity_of_a_large_formula():
    """The first ten answers come whether or not they are asked for, and the last two are never asked for."""
    result = buchi.check(load(counter(20)), ltl=each(12, "[] (s == 2 * # -> <> (s == 2 * # + 1))"), vacuity=True)
    assert result.vacuous == [*(f"s == 2 * {at}" for at in range(10)), "s == 2 * 10 + 1", "s == 2 * 11 + 1"]


def test_vacuity_under_many_assumptions_of_strong_fairness():
    formula = each(12, "([] <> (s != #)) -> ([] <> (s == #))") + " -> [] <> (s == 11)"
    vacuous = buchi.check(load(dispatcher(13)), ltl=formula, vacuity=True, timeout=100).vacuous
    # `s == 11` is both assumed and promised, so any other proposition would do in its place.
    assert vacuous == [*(f"s {sign} {at}" for at in range(11) for sign in ("!=", "==")), "s == 11"]


def test_split_and_whole_formulas_are_vacuous_in_the_same_propositions():
    found = []
    for seed in range(1, 75, 3):
        text, asked = sample(seed)
        if "ltl" in asked and "probe" not in asked["ltl"] and "assert" not in text and "accept" not in text:
            with translating(is_split=True):
                found.append(buchi.check(load(text), vacuity=True, **asked).vacuous)
            with translating(is_split=False):
                assert buchi.check(load(text), vacuity=True, **asked).vacuous == found[-1], seed
    assert any(found)


@pytest.mark.parametrize(
    ("formula", "is_partial"), [(each(9, "<> (s > #)"), True), (each(9, "[] (s < 20 + #)"), False)]
)
def test_coverage_says_whether_every_run_was_followed(formula, is_partial):
    text = "byte s; init { s = 10; s = 11; s = 12; if :: s == 0 -> s = 1 :: else fi }"
    result = buchi.check(load(text), ltl=formula, coverage=True)
    assert (result.verdict, PARTIAL_COVERAGE in result.warnings) == ("holds", is_partial)
    assert any(one["statement"] == "s = 12" for one in result.unreached) == is_partial
