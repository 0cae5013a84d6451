"""Earlier counterexamples on an edited model."""

from collections import Counter

import pytest

from buchi.checking.notes import Notes
from buchi.checking.request import request_of
from tests.promela.mutants import compare, outcomes

RACE = """byte left = 1;
active [2] proctype Buyer() { if :: left > 0 -> left--; printf("%d left", left); assert(left == 0) :: else fi }"""
STARVING = """bit done, x;
active proctype Busy() { do :: x = 1 - x od }
active proctype Slow() { done = 1 }
ltl p { <> done }"""


def after(first, second, before=(), **asked):
    """The outcome for the second text, which agrees with a fresh check and whose run is valid."""
    notes = Notes()
    assert outcomes(first, request_of(dict(before).items() or asked.items()), notes)[0].lasso
    return compare(second, request_of(asked.items()), notes, Counter())[0]


def test_the_same_program_has_the_same_counterexample_in_todays_words():
    renamed = "\n" + RACE.replace("left", "rest").replace("Buyer", "Fan")
    for asked in ({}, {"shortest": True}, {"ltl": "[] (_nr_pr > 0)"}):
        outcome, (fresh,) = after(RACE, renamed, **asked), outcomes(renamed, request_of(asked.items()))
        assert outcome.as_json() | {"seconds": 0} == fresh.as_json() | {"seconds": 0, "reused": "verdict"}
    assert any("rest" in step.details.get("output", "") for step in outcome.lasso.prefix)


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("byte left", "short unused, left"),
        (":: else", ":: else :: left == 7"),
        (
            "byte left = 1;\nactive [2] proctype Buyer() {",
            'short left = 1;\nactive [2] proctype Buyer() { printf("go");',
        ),
        ('left--; printf("%d left", left); assert(left == 0) :: else', "left--; assert(left == 0) :: else :: false"),
    ],
)
def test_a_counterexample_that_still_runs_is_the_answer(old, new):
    outcome = after(RACE, RACE.replace(old, new))
    assert (outcome.verdict, outcome.reused, outcome.states) == ("violated", "counterexample", 0)


@pytest.mark.parametrize("asked", [{"shortest": True}, {"counterexamples": 2}, {"reduce": "audit"}])
def test_but_not_if_more_is_asked_for(asked):
    notes, request = Notes(), request_of(asked.items())
    outcomes(RACE, request, notes)
    found = outcomes(RACE.replace("byte", "short"), request, notes)
    assert {(outcome.verdict, outcome.reused) for outcome in found} == {("violated", None)}


def test_an_audit_that_was_cut_short_says_so_again():
    text = "byte x, y; active proctype P() { assert(x) } active proctype Q() { do :: y < 200 -> y++ :: x++ od }"
    notes, request = Notes(), request_of({"reduce": "audit", "max_states": 300}.items())
    for comment in ("", "/* edited */"):
        (outcome,) = outcomes(text + comment, request, notes)
        assert outcome.verdict == "violated" and "not every reduction" in outcome.warnings[0]


def test_a_bitstate_search_is_spared_too():
    assert after(RACE, RACE.replace("byte", "short"), bitstate="1M").reused == "counterexample"


@pytest.mark.parametrize(
    ("text", "old", "new", "step", "cause"),
    [
        (RACE, "left = 1", "left = 0", 0, "Buyer[0] cannot run `left > 0` at model.pml:2"),
        (RACE, "[2]", "[1]", 1, "there is no process Buyer[1] here"),
        (RACE, "left > 0 -> left--", "atomic { left > 0 -> left-- }", 1, "Buyer[0] is inside an atomic sequence"),
        (RACE, "left--", "left = 0", 2, "Buyer[0] ran `left--` here, but now comes to `left = 0` at model.pml:2"),
        (RACE, "left = 1", "left = 2", -1, "all its steps still run, but nothing fails"),
        (STARVING, "<> done", "<> (done || x)", -1, "all its steps still run, but they do not violate the property"),
        ("bit x; active proctype P() { x }", "bit x", "bit x = 1", 0, "nothing fails, and there is no deadlock"),
        ("bit x; active proctype P() { x } ltl { [] <> x }", "{ x }", "{ x = 1 }", 0, "now P[0] can run `x = 1`"),
    ],
)
def test_where_it_stops(text, old, new, step, cause):
    lasso = outcomes(text, request_of([]))[0].lasso
    outcome = after(text, text.replace(old, new))
    assert outcome.reused is None
    assert outcome.earlier_counterexample["step"] == step % len(lasso.prefix + lasso.cycle)
    assert cause in outcome.earlier_counterexample["cause"]


@pytest.mark.parametrize("fairness", ["weak", "strong", "choices"])
def test_the_fairness_that_is_asked_for_counts(fairness):
    assert after(STARVING, STARVING, before={"reduce": "auto"}, fairness=fairness).verdict == "holds"
    outcome = after(STARVING.replace("{ done = 1", "{ x > 1; done = 1"), STARVING, fairness=fairness)
    assert outcome.verdict == "holds"
    assert "the cycle is not fair: Slow[1] can" in outcome.earlier_counterexample["cause"]


def test_a_cycle_that_no_longer_closes():
    text = "#define STEP 0\nbyte n, k = STEP; active proctype P() { do :: n < 9 -> n = n + k od } ltl { <> (n == 9) }"
    outcome = after(text, text.replace("STEP 0", "STEP 1"))
    assert (outcome.verdict, outcome.earlier_counterexample["cause"][-24:]) == ("holds", "the cycle does not close")


def test_a_failure_counts_only_while_the_claim_follows_the_run():
    text = "bit x; active proctype P() { x = 1; skip; assert(false) } ltl { [] (x < 2) }"
    assert after(text, text.replace("[] (x < 2)", "<> x")).verdict == "holds"


def test_a_run_is_kept_after_it_has_stopped_and_is_reported_once():
    notes, request = Notes(), request_of([])
    mended = RACE.replace("left = 1", "left = 2").replace("== 0", "< 2")
    texts = (RACE, mended, mended.replace("byte", "int"), RACE.replace("byte", "int"))
    found = [outcomes(text, request, notes)[0] for text in texts]
    assert [bool(outcome.earlier_counterexample) for outcome in found] == [False, True, False, False]
    assert [outcome.reused for outcome in found] == [None, None, None, "counterexample"]


def test_a_cycle_of_prints_that_are_gone():
    text = 'bit x; active proctype P() { skip; again: printf("here"); goto again } ltl { <> x }'
    outcome = after(text, text.replace('again: printf("here"); goto again', "false"))
    assert (outcome.verdict, outcome.reused) == ("violated", "counterexample")


@pytest.mark.parametrize("fairness", ["weak", "strong", "choices"])
def test_a_cycle_that_is_fair_only_on_its_first_lap(fairness):
    text = """bit x, y = 0, done; active proctype P() { do :: x = y od } active proctype Q() { x -> done = 1 }
    ltl { <> done }"""
    assert after(text, text.replace("y = 0", "y = 1"), fairness=fairness).verdict == "holds"


@pytest.mark.parametrize("option", ["n < 100", "n >= 100 -> goto out :: else", "atomic { true; n < 100 }"])
def test_a_claim_that_reads_a_counter_which_the_cycle_leaves_to_drift(option):
    text = f"""byte n; active proctype P() {{ do :: n++ od }}
    never first {{ accept: do :: true od }}
    never second {{ accept: do :: {option} od; out: false }}"""
    assert [outcome.verdict for outcome in outcomes(text, request_of([]))] == ["violated", "holds"]


def test_prints_count_in_the_length_of_a_shortest_counterexample():
    text = "byte x; active proctype P() { if :: x = 1; skip :: x = 2; x = 3; x = 4 fi; assert(false) }"
    outcome = after(text, text.replace("skip", "skip" + '; printf("a")' * 4), shortest=True)
    assert len(outcome.lasso.prefix) == 4


def test_a_cycle_that_meets_the_goals_of_a_split_formula_only_on_its_first_lap():
    text = "bit x, y, k = 0; byte z; active proctype P() { do :: x = 1; x = y; y = k; z = 1 od }"
    goals = " && ".join(f"([] <> ({goal}))" for goal in ["x == 0", *(f"z < {bound}" for bound in range(2, 8))])
    assert after(text, text.replace("k = 0", "k = 1"), ltl=f"!({goals})").verdict == "holds"


def test_a_drifting_cycle_is_the_answer_only_if_validate_would_accept_it():
    text = """byte n; active proctype P() { do :: n++ od }
    never first { accept: do :: true od }
    never second { n < 9; accept: do :: true od }"""
    assert [outcome.verdict for outcome in compare(text, request_of([]), None, Counter())] == ["violated"] * 2
