"""Which edits keep a verdict."""

from dataclasses import dataclass, fields

import pytest

from buchi.automata.model import Question
from buchi.base.limits import Budget
from buchi.checking.notes import Notes
from buchi.checking.request import request_of
from buchi.promela.program.proctypes import Program
from buchi.promela.reuse.identity import digest_of
from tests.promela.mutants import outcomes
from tests.promela.oracle import load

MODEL = """mtype = { ping, pong };
typedef Pair { byte low, high };
chan link = [1] of { mtype }; Pair seen; byte count;
active proctype Left() { do :: link!ping; atomic { count < 2 -> count++ }; there: count = 0 od }
active proctype Right() { mtype got; do :: link?got -> printf("%e", got); seen.low = count; assert(seen.low < 3) od }
ltl bound { [] (Left@there -> count > 0 && seen.high == 0) }
"""


def digest(text, **asked):
    model = load(text)
    return digest_of(model.posed(model.questions(Question(**asked))[0], Budget()))


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("; ", "; /* why */\n"),
        *((name, "another") for name in ("count", "ping", "Pair", "low", "link", "Left", "there", "got", "bound")),
        ('"%e", got', '"%d of %d", count, seen.high'),
        ('printf("%e", got);', ""),
        ("link!ping;", 'link!ping; printf("before the label, which gets another number");'),
        ("count++", 'printf("inside"); count++'),
        ("active proctype Left() { do :: link!ping", "#define SEND link!ping\nactive proctype Left() { do :: SEND"),
        ("== 0) }\n", "== 0) }\nltl more { <> (Right:got == pong) } never { skip }"),
    ],
)
def test_an_edit_of_what_is_only_shown_keeps_the_digest(old, new):
    assert old in MODEL
    assert digest(MODEL.replace(old, new)) == digest(MODEL) is not None


def test_every_part_of_the_question_counts():
    asked = [
        {},
        {"fair": True},
        {"fairness": "strong"},
        {"fairness": "choices"},
        {"reduce": "none"},
        {"coverage": True},
    ]
    asked += [{"safety": True}, {"assertions": True}, {"non_progress": True}, {"mission": "[] (count < 1)"}]
    asked += [{"ltl": text} for text in ("[] (count < 1)", "[] (count < 2)", "<> (count < 1)", "![] (count < 1)")]
    asked += [{"ltl": text} for text in ("count U seen.low", "seen.low U count", "count U count")]
    assert len({digest(MODEL, **one) for one in asked} - {None}) == len(asked)


def test_a_new_field_counts_by_default_and_an_unknown_kind_of_value_gives_no_digest():
    @dataclass(slots=True, eq=False)
    class Later(Program):
        novelty: object = None

    posed = load(MODEL).posed(Question(safety=True), Budget())
    known = {field.name: getattr(posed.prepared.program, field.name) for field in fields(Program)}

    def with_novelty(value):
        return digest_of(posed._replace(prepared=posed.prepared._replace(program=Later(**known, novelty=value))))

    assert len({with_novelty(value) for value in (1, 2, [1], {"a": 1}, {"b": 1})} - {None}) == 5
    assert with_novelty(len) is None


# Each holds, and is violated with a print in the place of the `#`.
NOTICED = {
    "rendezvous": "chan c = [0] of { bit }; active proctype R() { # c?_ }"
    "active proctype S() { if :: c!1 :: else -> assert(false) fi }",
    "option": "active proctype P() { if :: # false :: true fi }",
    "next": "bit x; active proctype P() { # x = 1 } ltl { X x }",
    "label": "bit x; active proctype P() { x = 1; # L: false } ltl { [] (x -> P@L) }",
    "failure": "byte a[1], i = 1; active proctype P() { skip; # skip }",
    "provided": "bit x; active proctype P() provided (!x) { atomic { x = 1; # } end: false }",
    "last": "bit x; active proctype P() { x = 1; # end: false } active proctype Q() { x; assert(_last == 1) }",
    "start of atomic": "chan c = [0] of { bit }; active proctype R() { atomic { # c?_ } }"
    "active proctype S() { if :: c!1 :: else -> assert(false) fi }",
    "after a send": "chan c = [0] of { bit }; active proctype S() { atomic { c!1; # c?_ } }"
    "active proctype R() { c?_; if :: c!1 :: else -> assert(false) fi }",
}


@pytest.mark.parametrize("name", NOTICED)
def test_a_print_that_changes_the_verdict_is_noticed(name):
    text, notes, request = NOTICED[name], Notes(), request_of([])
    printing = 'printf("%d", a[i]);' if name == "failure" else 'printf("here");'
    (before,), (after,) = (outcomes(text.replace("#", one), request, notes) for one in ("", printing))
    assert (before.verdict, after.verdict) == ("holds", "violated")


def test_a_label_that_moves_past_a_print_is_noticed():
    text = 'bit x; active proctype P() { skip; %s printf("a"); %s x = 1; %s false } ltl { [] (P@L -> !x) }'
    notes, request = Notes(), request_of([])
    found = [outcomes(text % labels, request, notes)[0] for labels in (("", "L:", ""), ("", "", "L:"))]
    assert [outcome.verdict for outcome in found] == ["holds", "violated"]


def test_warnings_and_coverage_are_those_of_todays_text():
    text = """chan c = [2] of { bit }; byte n;
active proctype P() { xs c; c!1; if :: n > 5 -> n = 0 :: else fi }
active proctype Q() { c!0 }"""
    edited, notes, request = (
        "\n\n" + text.replace("c!", "d!").replace(" c", " d"),
        Notes(),
        request_of([("coverage", True)]),
    )
    edited = edited.replace("n >", "m >").replace("n =", "m =").replace("byte n", "byte m")
    outcomes(text, request, notes)
    (reused,), (fresh,) = outcomes(edited, request, notes), outcomes(edited, request)
    assert reused.as_json() | {"seconds": 0} == fresh.as_json() | {"seconds": 0, "reused": "verdict"}
    assert "model.pml:4: P[0] promises `xs d`" in reused.warnings[0]
    assert [(one["line"], one["statement"]) for one in reused.unreached] == [(4, "m = 0")]
