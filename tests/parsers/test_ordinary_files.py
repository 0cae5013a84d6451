"""Every reader gives the same result for a file however it was saved."""

import gzip
import unicodedata

import pytest

from tests.parsers.test_robot_graphs import NAV_GRAPH, ROUTES
from tests.parsers.test_robots import CORE, LOMAP, MAP

SAMPLES = {
    "m.hoa": 'HOA: v1\nStart: 0\nAP: 1 "café"\nAcceptance: 1 Inf(0)\n--BODY--\nState: 0\n[0] 0 {0}\n--END--\n',
    "m.never": "never { /* café */\naccept_init:\n  do\n  :: (p) -> goto accept_init\n  od;\n}\n",
    "m.ba": "[é]\nx,[é]->[1]\ny,[1]->[1]\n[1]\n",
    "m.grph": "café b\nb café\n",
    "m.map": MAP,
    "m.yaml": 'buchi: 1\ngrid: |\n  ..\n  #.\nlabels:\n  café: 1,1\nstart: 0,0\nmission: G F "café"\n',
    "lomap.yaml": LOMAP,
    "core.yml": CORE,
    "m.geojson": ROUTES,
    "nav.yaml": NAV_GRAPH,
    "m.pml": "byte n\nactive proctype p() { /* café */\n  n++\n  assert(n == 0)\n}\n",
}
STARTS = {"m.map": "0,0", "m.geojson": "1", "nav.yaml": "lobby"}
WAYS = {
    "bom": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.replace("\n", "\r\n").encode("utf-16"),
    "utf-16-be without a mark": lambda text: text.encode("utf-16-be"),
    "utf-32": lambda text: text.encode("utf-32"),
    "windows-1252": lambda text: text.encode("cp1252"),
    "decomposed": lambda text: unicodedata.normalize("NFD", text).encode(),
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "trailing blanks": lambda text: text.replace("\n", "  \n").encode(),
    "blank lines": lambda text: ("\n" + text.replace("\n", "\n\n")).encode(),
    "no last newline": lambda text: text.rstrip().encode(),
    "gzip": lambda text: gzip.compress(text.encode("utf-16")),
}


def answer(run):
    assert run.row["empty"] is False, run
    return [
        step.get("statement") or (step["state"], step["label"]) for part in run.row["lasso"].values() for step in part
    ]


def flags(name):
    return ["--start", STARTS[name]] if name in STARTS else []


@pytest.mark.parametrize("name", SAMPLES)
def test_models(name, cli, write):
    clean = answer(cli("check", "--json", write(name, SAMPLES[name]), *flags(name)))
    for way, save in WAYS.items():
        for path in (write(name.upper(), save(SAMPLES[name])), write("plain", save(SAMPLES[name]))):
            assert answer(cli("check", "--json", path, *flags(name))) == clean, way


@pytest.mark.parametrize("way", WAYS)
def test_edit_scripts_from_files_and_pipes(way, process, write):
    script = WAYS[way]('# é\n- café b\n+\tcafé\t"b"\n– b café; + b b\n-b b\n')
    model = write("m.grph", SAMPLES["m.grph"])
    for run in (
        process("replay", model, write("e", script), "--json"),
        process("replay", model, "-", "--json", stdin=script),
    ):
        assert [row["empty"] for row in run.rows[:-1]] == [False, True, False, False, True]


def test_a_guessed_code_page_warns(cli, write):
    assert "Windows-1252" in cli("check", write("m.grph", SAMPLES["m.grph"].encode("cp1252"))).err


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (gzip.compress(b"a b\nb a\n" * 100, mtime=0)[:-9], "cut short"),
        ("a b\nb a\n".encode("utf-16")[:-1], "cut short"),
        (b"a b\n\x00\x01\x02", ":2:1: a NUL byte"),
        (b"", "no edges"),
    ],
)
def test_damaged_files(content, cause, cli, write):
    assert cause in cli("check", "--json", write("m.grph", content)).row["error"]
