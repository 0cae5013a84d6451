import pytest

import buchi

MAP = "type octile\nheight 2\nwidth 3\nmap\n.@G\nS..\n"
LOMAP = """!Ts
directed: false
init: !!set {1: null}
graph:
  nodes:
    1: {prop: !!set {on: null}, location: !!python/tuple [0, 0]}
    no: {prop: [far]}
  edges:
  - [1, no, {weight: 2.5}]
"""
CORE = """state_dim: [place, load]
state_models:
  place:
    initial: home
    nodes:
      home: {connected_to: {depot: drive}}
      depot: {connected_to: {home: drive}}
  load:
    initial: light
    nodes:
      light: {connected_to: {heavy: pick}}
      heavy: {connected_to: {light: drop}}
actions:
  drive: {guard: "1", weight: 3}
  pick: {guard: "depot && !heavy"}
  drop: {guard: home}
"""


def edges(cli, path):
    return sorted(cli("convert", path, "--to", "grph").out.splitlines())


def test_a_grid_has_four_moves_and_waiting(cli, write):
    moves = {tuple(line.split()) for line in edges(cli, write("m.map", MAP))}
    pairs = {("0,0", "0,1"), ("0,1", "1,1"), ("1,1", "2,1"), ("2,1", "2,0")}
    assert moves == pairs | {pair[::-1] for pair in pairs} | {(cell, cell) for pair in pairs for cell in pair}


def test_grid_labels_and_start(load_text):
    model = load_text(MAP, "m.map", start=(0, 0), labels={"goal": ["2,0"], "low": "2,1..0,1"})
    assert buchi.check(model, ltl="!goal W low").verdict == "holds"
    assert [step.state for step in buchi.check(model, mission="F G goal").lasso.cycle] == ["2,0"]
    with pytest.raises(buchi.UsageError, match="--start"):
        buchi.check(load_text(MAP, "m.map"))


@pytest.mark.parametrize(
    ("text", "options", "cause"),
    [
        (MAP[:-4], {}, "cut short"),
        (MAP[:-2], {}, ":6:1: this row has 2 cells"),
        (MAP.replace("G", "?"), {}, ":5:3: '\\?' is neither"),
        (MAP, {"start": "1,0"}, "is a wall"),
        (MAP, {"start": "9,9"}, "not a cell"),
        (MAP, {"labels": {"a": "0,0..3,0"}}, "outside the grid"),
    ],
)
def test_grid_errors(text, options, cause, load_text):
    with pytest.raises(buchi.InputError, match=cause):
        load_text(text, "m.map", **options)


def test_lomap(cli, write):
    path = write("m.yaml", LOMAP)
    assert edges(cli, path) == ["1 no 2.5", "no 1 2.5"]
    assert buchi.check(path, ltl="on & G(on <-> X far)").verdict == "holds"


def test_ltl_automaton_core(cli, write):
    assert edges(cli, write("m.yaml", CORE)) == [
        "depot,heavy home,heavy 3",
        "depot,light depot,heavy 1",
        "depot,light home,light 3",
        "home,heavy depot,heavy 3",
        "home,heavy home,light 1",
        "home,light depot,light 3",
    ]


def test_our_own_format_with_a_map_by_path(write):
    write("floor/m.map", MAP)
    text = "buchi: 1\nmap: floor/m.map\nstart: [0, 0]\nlabels: {a: [2,0, 0,1..1,1]}\nremoved: [['1,1', '2,1']]\n"
    assert buchi.check(write("m.yaml", text), mission="F(a & X !a & X X a)").verdict == "feasible"
    assert "2,0" in buchi.analyze(write("m.yaml", text)).unreachable


def test_names_that_look_like_other_things(load_text):
    model = load_text(
        "buchi: 1\nstates: {1: [on], no: [], 01: [], 1.0: []}\n"
        "edges: [[1, no], [no, 01], [01, 1.0], [1.0, 1]]\nstart: 1",
        "m.yaml",
    )
    assert [step.state for step in buchi.check(model, mission="G F on").lasso.cycle] == ["1", "no", "01", "1.0"]


def test_dead_ends_and_vacuity_warn(load_text):
    result = buchi.check(load_text("buchi: 1\nedges: [[a, b]]\nlabels: {p: a}\nstart: a\n", "m.yaml"), ltl="G F p")
    assert result.verdict == "holds"
    assert ["dead ends" in result.warnings[0], "no infinite run" in result.warnings[1]] == [True, True]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("buchi: 2\n", "version 2"),
        ("buchi: 1\nedges: [[a, a]]\nmission:\n", "`mission:` is missing or empty"),
        (LOMAP.replace("false", ""), "`directed:` is missing or empty"),
        ("buchi: 1\nstates: [a]\nedgs: []\n", "did you mean 'edges'"),
        ("buchi: 1\nstates:\n  a: []\n  a: []\n", ":4:3: the key 'a' is given twice"),
        ("buchi: 1\nstates: [dock]\nedges: [[dock, dok]]\n", ":3:16: there is no state 'dok'; did you mean 'dock'"),
        ("buchi: 1\nedges: [[a, b, heavy]]\n", "a weight"),
        ("buchi: 1\nedges: [[a, a]]\nmission: !a U b\n", "put it in quotes"),
        ("buchi: 1\nedges: [[a, a]]\nmission: ! a\n", "in quotes"),
        ("buchi: 1\nstates:\n\t- a\n", "no tabs"),
        ("buchi: 1\nmap: missing.map\n", ":2:6: .*cannot read"),
        ("!Ts\ninit: !!python/object/apply:os.getpid []\n", "is refused"),
        ("!Ts\ninit: !!python/name:os.getpid\n", "is refused"),
        ("a: &x [*x]\n", "contains itself"),
        (CORE.replace("heavy: pick", "heavy: pik"), "no action 'pik'"),
        ("some: thing\n", "not a transition system"),
    ],
)
def test_yaml_errors(text, cause, load_text):
    with pytest.raises(buchi.InputError, match=cause):
        load_text(text, "m.yaml")
