"""`--cache` and `--watch` of `check`, and of `batch` beside it, while a model is edited."""

import json
import os
import subprocess
import sys
from contextlib import contextmanager

import pytest

import buchi

MODEL = "byte x; active proctype P() { x = 1; x = 2 }\nltl p { [] (x < 2) }\n"
MENDED = MODEL.replace("x = 2", "x = 0")
# The second property has more states than any machine can search.
ENDLESS = """#include "size.h"
int a, b; active proctype P() { do :: a = (a + 1) % N :: b = (b + 1) % N od }
ltl quick { [] (a < 0) } ltl slow { [] (a + b >= 0) }"""
commands = pytest.mark.parametrize("command", ["check", "batch"])


def results(run):
    return [row for row in run.rows if "summary" not in row]


@commands
def test_a_history_of_edits(command, cli, write, tmp_path):
    texts = [MODEL, MODEL, "// why\n" + MODEL, "bit y;" + MODEL, MENDED, MENDED.replace("x", "z"), MODEL]
    runs = [cli(command, write("m.pml", text), "--json", "--cache", tmp_path / "cache") for text in texts]
    rows = [results(run)[0] for run in runs]
    assert [run.code for run in runs] == [1, 1, 1, 1, 0, 0, 1]
    assert [row.get("reused") for row in rows] == [None, *["verdict"] * 2, "counterexample", None, *["verdict"] * 2]
    assert [row["lasso"]["prefix"][0]["line"] for row in rows[:3]] == [1, 1, 2]
    assert [row.get("earlier_counterexample", {}).get("step") for row in rows] == [*[None] * 4, 1, None, None]


@pytest.mark.parametrize(
    "words",
    [
        ["models/traffic-light.hoa", "--ltl", "G F green", "--ltl", "G !(green & cars)", "--vacuity"],
        ["models/warehouse.yaml", "--soft", "false"],
        ["models/promela/peterson.pml", "--counterexamples", "2"],
    ],
)
def test_stored_results_look_like_new_ones(words, cli, tmp_path):
    def shown(*more):
        run = cli("check", *words, "--cache", tmp_path / "cache", *more)
        return run, [line for line in run.out.splitlines() if "transition" not in line and "No search" not in line]

    (new, lines), (stored, same) = shown("--html", tmp_path / "new.html"), shown("--html", tmp_path / "stored.html")
    assert (stored.code, same, stored.err) == (new.code, lines, new.err)
    assert "No search" in stored.out and "transition" not in stored.out
    assert (tmp_path / "stored.html").read_text() == (tmp_path / "new.html").read_text()


def test_a_model_from_standard_input_is_not_known_by_what_it_includes(process, write, tmp_path):
    include = f'#include "{write("empty.h", "")}"\n'
    words = ["check", "-", "--format", "promela", "--json", "--cache", tmp_path / "cache"]
    rows = [process(*words, stdin=(include + text).encode()).row for text in (MENDED, MODEL, MENDED)]
    assert [(row["verdict"], row.get("reused")) for row in rows] == [
        ("holds", None),
        ("violated", None),
        ("holds", "verdict"),
    ]


def test_misuse(cli, write):
    assert "standard input" in cli("check", "-", "--watch").err
    assert "named like a model" in cli("check", "--cache", write("m.pml", MODEL), write("n.pml", MODEL)).err


def test_in_python(write, tmp_path):
    found = [buchi.check(write("m.pml", text), cache=tmp_path / "cache") for text in (MODEL, " " + MODEL, MENDED)]
    assert [(one.verdict, one.reused) for one in found] == [
        ("violated", None),
        ("violated", "verdict"),
        ("holds", None),
    ]
    with pytest.raises(buchi.UsageError, match="named like a model"):
        buchi.check(tmp_path / "m.pml", cache=tmp_path / "m.pml")


@contextmanager
def watching(*words):
    """Give the results as they come, and the lines of stderr as they are."""
    command = [sys.executable, "-m", "buchi", *map(str, words), "--watch", "--json", "--timeout", "60"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True) as run:
        try:
            yield (json.loads(line) if line[0] == "{" else line for line in run.stdout if '{"summary"' not in line)
        finally:
            run.kill()


@commands
def test_a_watch_follows_includes_and_formulas_and_outlasts_errors(command, write, tmp_path):
    def save(name, text):
        os.replace(write("draft", text), tmp_path / name)
        row = next(rows)
        return row if isinstance(row, str) else (row["verdict"], row.get("was"), row.get("reused"))

    write("body.h", MODEL)
    with watching(command, write("m.pml", '#include "body.h"'), "--formulas", write("f.ltl", "p: [] (x < 2)")) as rows:
        assert next(rows)["verdict"] == "violated"
        assert save("body.h", MODEL + "}") == ("error", None, None)
        assert save("body.h", MENDED) == ("holds", "violated", None)
        assert save("m.pml", '#include "later.h"') == ("error", None, None)
        assert save("later.h", "\n" + MENDED) == ("holds", None, "verdict")
        assert save("f.ltl", "").startswith("error:")
        assert save("f.ltl", "p: [] (x < 1)") == ("violated", "holds", None)


def test_a_save_ends_the_search_that_it_has_overtaken(write, tmp_path):
    write("size.h", "#define N 1000000")
    with watching("check", write("m.pml", ENDLESS), "--threads", "1") as rows:
        assert next(rows)["property"] == "quick"
        os.replace(write("draft", "#define N 3"), tmp_path / "size.h")
        assert [(row["property"], row["verdict"]) for row in (next(rows), next(rows))] == [
            ("quick", "violated"),
            ("slow", "holds"),
        ]


def test_a_save_ends_the_search_of_a_worker(write, tmp_path):
    write("size.h", "#define N 1000000")
    write("a.pml", ENDLESS)
    write("b.pml", MODEL)
    with watching("batch", tmp_path, "--jobs", "2") as rows:
        assert next(rows)["file"].endswith("b.pml")
        os.replace(write("draft", "#define N 3"), tmp_path / "size.h")
        assert [next(rows)["verdict"], next(rows)["verdict"]] == ["violated", "holds"]


@commands
@pytest.mark.parametrize(("name", "detour"), [("a.pml", MODEL + "}"), ("f.ltl", "p: [] (x < 9)")])
def test_a_watch_shows_a_result_again_when_an_edit_is_undone(command, name, detour, write, tmp_path):
    def save(name, text):
        os.replace(write("draft", text), tmp_path / name)

    def verdict_of_a():
        return next(row["verdict"] for row in rows if row["file"].endswith("a.pml"))

    files = [write("a.pml", MODEL), write("b.pml", MODEL), "--formulas", write("f.ltl", "p: [] (x < 2)")]
    original = (tmp_path / name).read_text()
    with watching(command, *files, "--cache", tmp_path / "cache") as rows:
        assert verdict_of_a() == "violated"
        save(name, detour)
        assert verdict_of_a() != "violated"
        save(name, original)
        assert verdict_of_a() == "violated"
