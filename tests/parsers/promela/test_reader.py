"""Bad input gets its file, line and cause; large input gets a limit; nothing gets a traceback."""

import gzip
import re
import resource
from contextlib import suppress
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import buchi
from buchi.base.errors import InputError, UsageError
from tests.promela.oracle import check, load
from tests.promela.programs import Program


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("init {\n c_code { x++; }\n}", "2:2: c_code: embedded C"),
        ("c_decl { int x; }", "1:1: c_decl: embedded C"),
        ("init { c_expr { 1 } }", "c_expr: embedded C"),
        ("chan STDIN; init { skip }", "1:6: STDIN"),
        ("init { skip }\ntrace { skip }", "2:9: skip is no event"),
        ("init { pc_value(0) == 1 }", "pc_value"),
        ("byte count\ninit {\n cuont++ }", "3:2: cuont is not declared; did you mean 'count'"),
        ("#define BAD nope\n\ninit { BAD }", "3:8: nope is not declared"),
        ("init { goto away; nope++; away: skip }", "nope is not declared"),
        ("init { skip skip }", "unexpected 'skip'; is ';'"),
        ("init { if :: skip }", "unexpected '}'"),
        ("init { do :: skip od", "the text ends too soon"),
        ("init { skip } /* open", "1:15: this comment is never closed"),
        ("init { $ }", "unexpected '\\$'"),
        ("#if 1\ninit { skip }", "1:2: this #if has no #endif"),
        ("#define\n", "#define needs the name"),
        ("#endif", "#endif without #if"),
        ("#error too small", "#error too small"),
        ("#frobnicate", "unknown directive"),
        ('#include "absent.h"', "1:2: cannot include absent.h"),
        ("#define F(a) a\ninit { F(1, 2) }", "takes 1 arguments, not 2"),
        ("inline f() { f() } init { f() }", "the inline f calls itself"),
        ("inline f(a) { skip } init { f() }", "takes 1 arguments"),
        ("init { break }", "not inside a do"),
        ("init { goto nowhere }", "there is no label nowhere"),
        ("init { a: skip; a: skip }", "label a is declared twice"),
        ("init { goto in; d_step { skip; in: skip } }", "cannot jump into a d_step"),
        ("init { if :: else :: else fi }", "second else"),
        ("byte a[2]; init { a++ }", "a is an array"),
        ("byte a; init { a[1]++ }", "a is not an array"),
        ("byte a; init { a!1 }", "a is not a channel"),
        ("byte a, a; init { skip }", "a is declared twice"),
        ("typedef T { bit f }; T t; init { t.g++ }", "t has no field g"),
        ("init { _pid = 1 }", "can only be read"),
        ("init { run Nobody() }", "there is no proctype Nobody"),
        ("proctype P(byte a) { skip } init { run P() }", "P takes 1 argument"),
        ("proctype P() { skip } init { run P() && 1 }", "run cannot be part of a condition"),
        ("proctype P() { skip }", "no process runs"),
        ("byte z; byte x = 1 / z; init { skip }", "an initial value cannot be computed"),
        ("int x = 99999999999; init { skip }", "does not fit in 32 bits"),
        ("chan c = [0] of { bit }; init priority 2 { c!1 }", "cannot be combined with priorities"),
        ("chan c = [1] of { bit }; init { skip } never { c!1 }", "a never claim only watches"),
    ],
)
def test_errors_name_the_place_and_the_cause(text, message):
    with pytest.raises(InputError, match=message):
        check(text)


def test_an_error_in_an_included_file_names_that_file(write):
    header = write("lib/defs.h", "\nbyte x = ;\n")
    with pytest.raises(InputError, match=re.escape(f"{header}:2:10")):
        buchi.load(write("m.pml", '#include "lib/defs.h"\ninit { skip }'))


def test_macros_from_the_command_line_and_of_every_kind():
    text = (
        "#define TEXT(a) #a\n#define ALL(first, ...) first + MORE(__VA_ARGS__)\n#define MORE(a, b) a * b\n"
        "#define self self\n#define CALL MORE\nbyte self = 1\n"
        'init { printf(TEXT(a "b")); assert(ALL(self, N, CALL(2, 2)) == TWICE(N) * 2 + 1) }'
    )
    assert check(load(text, defines=[("N", "3"), ("TWICE(x)", "x * 2")])).verdict == "holds"
    with pytest.raises(UsageError, match="-D needs NAME"):
        load(text, defines=[("3", "1")])


MODEL = "/* café */\n#define N \\\n 2\nbyte x\nactive [N] proctype P() {\n\tx++\n\tassert(x < N)\n}\n"


@pytest.mark.parametrize(
    "content",
    [
        MODEL.encode("utf-8-sig"),
        MODEL.encode("utf-16"),
        MODEL.encode("cp1252"),
        MODEL.replace("\n", "\r\n").encode(),
        MODEL.replace("\n", " \t\n").encode(),
        gzip.compress(MODEL.encode()),
    ],
)
def test_files_as_people_save_them(write, content):
    write("body.h", content)
    clean = buchi.check(buchi.load(write("clean.pml", MODEL))).lasso.prefix
    for path in (write("MODEL.PML", content), write("including.pml", '#include "body.h"')):
        assert [step.state for step in buchi.check(buchi.load(path)).lasso.prefix] == [step.state for step in clean]


def doubling(define, call, count=40):
    return "\n".join(define.format(at + 1, call.format(at), call.format(at)) for at in range(count))


BOMBS = {
    "parentheses": "init { " + "-(" * 50_000 + "1" + ")" * 50_000 + " }",
    "blocks": "init { " + "{" * 5000 + "skip" + "}" * 5000 + " }",
    "macros": "#define M0 1\n" + doubling("#define M{} {} + {}", "M{}") + "\ninit { M40 }",
    "empty macros": "#define M0\n" + doubling("#define M{} {} {}", "M{}") + "\ninit { M40 }",
    "arguments": "#define F(a) a\ninit { " + "F(" * 500 + "1" + ")" * 500 + " }",
    "pasting": "#define C(a) a ## a\n#define D(a) C(a)\ninit { " + "D(" * 50 + "x" + ")" * 50 + " }",
    "inlines": "inline f0() { skip }\n" + doubling("inline f{}() {{ {}; {} }}", "f{}()") + "\ninit { f40() }",
    "include": '#include "bomb.pml"',
    "array": "int a[2000000000]; init { skip }",
    "arrays": "typedef T { int a[100000] }; T t[100000]; init { skip }",
    "typedefs": "typedef T0 { bit a }\n" + doubling("typedef T{} {{ {} a; {} b }}", "T{}") + "\ninit { skip }",
    "variables": "init { skip }\n" + "".join(f"bit b{at}; " for at in range(30_000)),
    "channel": "chan c = [60000] of { int, int, int, int, int }; init { skip }",
    "channels": "chan c[100000] = [1] of { bit }; init { skip }",
    "processes": "active [256] proctype P() { skip }",
    "frames": "active [200] proctype P() { int a[100000]; skip }",
}


@pytest.mark.parametrize("name", BOMBS)
@pytest.mark.slow
def test_limits_refuse_within_little_memory_and_time(process, write, name):
    def confine():
        resource.setrlimit(resource.RLIMIT_AS, (1 << 30, 1 << 30))
        resource.setrlimit(resource.RLIMIT_CPU, (20, 20))

    run = process("check", "--json", write("bomb.pml", BOMBS[name]), preexec_fn=confine)
    assert run.code == 2
    assert re.search("limit|must be from", run.row["error"])


@pytest.mark.parametrize(
    "body",
    [
        "x = " + " + ".join(["x"] * 5000),
        "x = " + "a[" * 120 + "0" + "]" * 120,
        "x = " + "(x -> 0 : " * 120 + "0" + ")" * 120,
        "if :: x :: else -> " * 120 + "skip" + " fi" * 120,
        "atomic { " * 120 + "skip" + " }" * 120,
        "; ".join(["x = x * 2"] * 3000),
    ],
    ids=["long sum", "indexes", "conditionals", "choices", "blocks", "long sequence"],
)
@pytest.mark.slow
def test_models_just_within_the_limits_are_checked(body):
    assert check(f"byte x, a[2]; init {{ {body}; assert(x) }}").lasso.violation == "assertion"


SEEDS = [Program(seed).text for seed in range(30)] + [
    path.read_text() for path in sorted(Path(__file__).parents[3].glob("models/promela/*"))
]
PIECES = [re.findall(r"\w+|\s+|::|->|.", text) for text in SEEDS]
VOCABULARY = sorted({piece for pieces in PIECES for piece in pieces} | {"#", "##", '"', "'", "\\", "-1", "never", "é"})


@pytest.mark.slow
@settings(max_examples=300)
@given(
    st.integers(0, len(PIECES) - 1),
    st.lists(
        st.tuples(st.integers(0, 10**6), st.integers(0, 3), st.lists(st.sampled_from(VOCABULARY), max_size=2)),
        min_size=1,
        max_size=2,
    ),
)
def test_a_damaged_model_is_checked_or_refused(model, edits):
    pieces = list(PIECES[model])
    for at, removed, inserted in edits:
        pieces[at % len(pieces) : at % len(pieces) + removed] = inserted
    with suppress(InputError):
        outcome = buchi.check(load("".join(pieces)), safety=True, max_states=2000, timeout=5)
        assert outcome.verdict in ("holds", "violated", "unknown")
