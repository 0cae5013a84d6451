"""Certificates of programs, whose states are the interpreter's and so owe nothing to a reduction."""

import pytest

import buchi
from buchi.emptiness.decision import Decision
from buchi.promela.reduce import independence, liveness
from tests.promela.agreement import generated
from tests.promela.oracle import load

RACE = """
byte x, done;
active [2] proctype P() { byte seen; seen = x; x = seen + 1; done++ }
active proctype Judge() { done == 2; assert(x == 2) }
"""
SPINNER = "bit x; active proctype Idle() { do :: skip od } active proctype Work() { x = 1; progress: do :: x od }"
CASES = [
    (SPINNER, {"ltl": "<> x"}, False),
    (SPINNER, {"ltl": "<> x", "fair": True}, True),
    (SPINNER, {"non_progress": True}, False),
    (SPINNER, {"non_progress": True, "fair": True}, True),
    (SPINNER, {"mission": "<> (x && <> !x)"}, True),
    (SPINNER, {"mission": "[] !x"}, False),
    (SPINNER + "never { do :: !x :: x -> break od; accept: do :: !x od }", {}, True),
    (SPINNER + "never { byte n; do :: n < 3 -> n++ :: n == 3 -> break od }", {}, False),
    ("bit x; init { x == 1 }", {"safety": True}, False),
    ("bit x; init { x == 1 }", {"assertions": True}, True),
    ("bit x; init { end: x == 1 }", {}, True),
    ("bit x; init { x == 1 }", {"ltl": "<> x"}, False),
    ("init { accept: do :: skip od }", {}, False),
    ("init { assert(false) }", {"ltl": "[] true"}, False),
    ("bit x; init { assert(false); x = 1 }", {"mission": "<> x"}, True),
    ("bit x; init { atomic { x = 1; x = 0 } }", {"ltl": "[] !x"}, True),
    ("bit x; init { atomic { do :: skip :: break od }; x = 1 }", {"ltl": "<> x"}, False),
    ("bit x; init { x == 1; assert(false) } never { x = 1; do :: true od }", {}, False),
    ("chan c = [1] of {bit}; init { c!1; c?1 } trace { c!0; c?0 }", {}, False),
    ("chan c = [1] of {bit}; init { c!1; c?1 } trace { c!1; c?1 }", {}, True),
]


@pytest.fixture
def proof(tmp_path):
    return tmp_path / "proof.cert"


def is_proven(model, proof, monkeypatch, **asked):
    """Whether a certificate passes, when the search is made to say that there is one."""
    with monkeypatch.context() as patch:
        patch.setattr(Decision, "is_empty", lambda self: True)
        result = buchi.check(model, certificate=proof, max_states=1500, **asked)
    if result.omissions:
        return None
    assert buchi.validate(model, proof, **asked).valid == (result.verdict != "error")
    return result.verdict != "error"


@pytest.mark.parametrize(("text", "asked", "is_empty"), CASES)
def test_every_question(text, asked, is_empty, proof, monkeypatch):
    assert buchi.check(load(text), **asked).empty == is_empty
    assert is_proven(load(text), proof, monkeypatch, **asked) == is_empty


@pytest.mark.parametrize("seeds", [range(4), pytest.param(range(4, 25), marks=pytest.mark.slow)], ids=["few", "many"])
def test_generated_programs_have_a_certificate_just_if_the_search_says_so(seeds, proof, monkeypatch):
    seen = set()
    for program in map(generated, seeds):
        model = load(program.text + program.properties)
        for asked in ({"safety": True}, {"claim": "p0"}, {"claim": "p1", "fair": True}, {"non_progress": True}):
            proven = is_proven(model, proof, monkeypatch, **asked)
            seen.add(proven)
            assert proven is None or proven == buchi.check(model, **asked).empty, (asked, program.text)
    assert {True, False} <= seen


def all_independent(patch):
    patch.setattr(independence.Independence, "_touched_by", lambda self, proctype: (0, 0))


def all_dead(patch):
    patch.setattr(liveness.Liveness, "after", lambda self, action: 0)


@pytest.mark.parametrize(
    ("fault", "text"),
    [(all_independent, RACE), (all_dead, "active proctype P() { byte n; n = 1; assert(n == 0) }")],
    ids=["merging", "dead-data"],
)
def test_a_faulty_reduction_is_found_out(fault, text, proof, monkeypatch):
    assert buchi.check(load(text)).verdict == "violated"
    fault(monkeypatch)
    assert buchi.check(load(text)).verdict == "holds"
    result = buchi.check(load(text), certificate=proof)
    assert (result.verdict, "assert" in result.reason) == ("error", True)
    assert not buchi.validate(load(text), proof)


def test_it_survives_comments_but_not_a_fault(proof):
    sound = RACE.replace("seen = x; x = seen + 1", "atomic { seen = x; x = seen + 1 }")
    assert buchi.check(load(sound), certificate=proof).verdict == "holds"
    assert buchi.validate(load("/* one\n more\n line */" + sound.replace(";", ";\n")), proof)
    assert not buchi.validate(load(RACE), proof)
    assert "assert(x == 3)" in buchi.validate(load(sound.replace("x == 2", "x == 3")), proof).reason


def test_too_many_unreduced_states_are_refused_and_the_verdict_stands(cli, write, proof):
    run = cli("check", write("m.pml", "int n; init { do :: n++ od }"), "--certificate", proof, "--json")
    assert (run.code, run.row["verdict"], proof.exists()) == (3, "holds", False)
    assert "more than 250,000 states" in run.row["omissions"][0]
