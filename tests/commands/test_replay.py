import json
import subprocess
import sys

import pytest

import buchi
from buchi.parsers.edits import FORMS
from tests.dynamic.mirror import ENGINES
from tests.oracles import Sample

WAREHOUSE, STORY = "models/warehouse.yaml", "models/warehouse.edits"


@pytest.mark.parametrize("engine", ENGINES)
def test_the_story(engine, cli):
    run = cli("replay", WAREHOUSE, STORY, "--json", "--lassos", "--engine", engine)
    *steps, last = run.rows
    assert [(step["step"], step["empty"], step["lasso"] is None) for step in steps] == [
        (n, n in (6, 7), n in (6, 7)) for n in range(10)
    ]
    summary = last["summary"]
    assert (run.code, summary["updates"], summary["flips"]) == (0, 9, 2)
    assert summary["constant"] + summary["mended"] + summary["searched"] == 9
    assert summary["mean_seconds"] <= summary["p99_seconds"] <= summary["worst_seconds"] <= summary["update_seconds"]


def test_people_see_the_flips_and_the_plan(cli):
    out = cli("replay", WAREHOUSE, STORY).out
    assert "step 6, line 8: feasible -> infeasible  block 12,2" in out
    assert all(part in out for part in ("@ start", "answered in constant time", "p99"))
    assert "step 5" not in out


def test_a_pipe_gets_one_answer_for_each_line():
    command = [sys.executable, "-m", "buchi", "replay", WAREHOUSE, "-", "--json", "--claim", "mission"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as robot:
        verdicts = [json.loads(robot.stdout.readline())["verdict"]]
        for line in ("block 12,2; block nowhere", "# no step\n\nblock 12,2", "move 9,9", "unblock 12,8"):
            print(line, file=robot.stdin, flush=True)
            verdicts.append(json.loads(robot.stdout.readline())["verdict"])
        robot.stdin.close()
        assert json.loads(robot.stdout.readline())["summary"]["rejected"] == 2
    assert (verdicts, robot.returncode) == (["feasible", "error", "infeasible", "error", "feasible"], 0)


@pytest.mark.parametrize(
    "line",
    [
        "blok 1,1",
        "block",
        "+ 1,1",
        "label 1,1 wet",
        "- 1,1 2,1 {0}",
        "accept 1,1",
        '+ "1,1 2,1',
        "block 99,0",
        "+ 1,1 2,1 {0}",
    ],
)
def test_a_bad_line_in_a_file_stops_and_saves_nothing(line, cli, write, tmp_path):
    script = write("e.edits", f"block 2,1\n{line}\nblock 3,1\n")
    run = cli("replay", WAREHOUSE, script, "--json", "--save", tmp_path / "out.yaml")
    assert (run.code, run.rows[-1]["step"], run.rows[-1]["empty"]) == (2, 2, None)
    assert run.rows[-1]["error"].startswith(f"{script}:2:")
    assert not (tmp_path / "out.yaml").exists()


def test_edits_that_change_nothing_warn():
    live = buchi.DynamicChecker("models/traffic-light.hoa")
    for line in ("+ 1 2 [!(cars | green)]", "- 1 0", "- 1 2 [cars]", "unblock amber", "+ 0 9 [cars & !cars]"):
        with pytest.warns(UserWarning, match="already|no |not "):
            live.apply(line)


def test_a_saved_robot_model_goes_on_where_it_was(cli, write, tmp_path):
    first = (
        'move 2,1; block 12,2; - 3,1 4,1; + 1,1 "the \\"yard\\""; + "the \\"yard\\"" 1,1; label 12,8 +wet; block 21,4'
    )
    second = write("second", "unblock 21,4\nunblock 12,8\nlabel 12,8 -wet\nblock 12,8\nunblock 12,2\n")
    cli("replay", WAREHOUSE, write("first", first), "--save", saved := tmp_path / "saved.yaml")
    assert [row["empty"] for row in cli("replay", saved, second, "--json").rows[:-1]] == [
        True,
        True,
        True,
        False,
        True,
        False,
    ]
    cli("replay", saved, write("none", ""), "--save", again := tmp_path / "again.yaml")
    assert cli("convert", again).out == cli("convert", saved).out
    edges = cli("convert", saved, "--to", "grph").out.splitlines()
    assert edges[0].startswith("2,1 ")
    assert {"4,1 3,1", '1,1 "the \\"yard\\""'} <= set(edges)
    assert "3,1 4,1" not in edges


@pytest.mark.parametrize("name", ["out.hoa", "out.hoa.gz", "out"])
def test_a_saved_automaton_keeps_names_weights_and_marks(name, load_text, tmp_path):
    live = buchi.DynamicChecker(load_text("a b 2\nb c\n", "m.grph", accepting=["a"]))
    live.add_edge("c", "new one", weight=0.5)
    live.add_edge("new one", "c", weight=1)
    live.accept("c")
    live.save(tmp_path / name)
    lasso = buchi.check(tmp_path / name).lasso
    assert ([step.state for step in lasso.prefix + lasso.cycle], lasso.weight) == (["a", "b", "c", "new one"], 4.5)


def test_a_symbol_of_a_ba_file_names_its_transition(load_text):
    live = buchi.DynamicChecker(load_text("x,p->p\ny,p->p\n", "m.ba"), mission="G F x")
    live.remove_edge("p", "p", "x")
    assert live.verdict == "infeasible"


def test_fin_is_answered_with_a_note(cli, write):
    model = write("m.hoa", Sample(2, [0], [(0, "t", 1, set()), (1, "t", 1, {0})], 1, "Fin(0)").hoa)
    run = cli("replay", model, write("e", "+ 1 0 {0}\n+ 1 0 [a]\n- 1 0 [a]\n"), "--json")
    assert [row["empty"] for row in run.rows[:-1]] == [True, True, False, True]
    assert "fresh search" in run.err


def test_a_limit_gives_unknown_and_the_replay_goes_on(cli, write):
    model = write("m.grph", "".join(f"{state} {state + 1}\n" for state in range(100)))
    run = cli("replay", model, write("e", "- 3 4\n+ 3 0\n"), "--json", "--max-states", 50)
    assert [row["verdict"] for row in run.rows[:-1]] == ["unknown", "empty", "nonempty"]


def test_a_promela_state_graph(cli, write):
    graph = write("m.hoa", cli("convert", "models/promela/peterson.pml").out)
    assert [row["empty"] for row in cli("replay", graph, write("e", "block 0\n"), "--json").rows[:-1]] == [False, True]


def test_the_help_has_every_edit_and_no_flag_that_is_refused(cli):
    text = cli("replay", "--help").out
    assert [verb for verb in FORMS if f"  {verb} " not in text] == []
    assert [flag for flag in ("--spec", "--safety", "--fair") if flag in text] == []


@pytest.mark.parametrize("flags", [["--fair"], ["--safety"], ["--claim", "exclusion"]])
def test_a_question_that_needs_the_program_is_refused_with_the_reason(flags, cli, write):
    run = cli("replay", "models/promela/peterson.pml", write("e", ""), *flags)
    assert run.code == 2
    assert f"only the state graph of a Promela model, so it cannot follow {flags[0]}" in run.err
