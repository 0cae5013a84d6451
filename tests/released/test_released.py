"""What users stored with a release opens, whole, in this one."""

import json
import pickle
import shutil
from pathlib import Path

import pytest

import buchi


@pytest.fixture(autouse=True)
def in_release(in_repository, monkeypatch):
    monkeypatch.chdir(Path(__file__).with_name("0.1.0"))


def test_models_and_manifest(cli):
    run = cli("batch", ".", "--json")
    assert (run.code, run.rows[-1]["summary"]["expected"]) == (0, 7)


def test_edit_script(cli):
    rows = cli("replay", "warehouse.yaml", "warehouse.edits", "--json").rows
    assert [row["step"] for row in rows if row.get("empty")] == [6, 7]


def test_saved_models_keep_what_was_edited():
    lasso = buchi.check("saved.hoa").lasso
    assert ({step.state for step in lasso.cycle}, lasso.weight) == ({"a", "b", "c d"}, 4)
    live = buchi.DynamicChecker("saved.yaml", mission="X(dock & X X X !wet)")
    live.apply("move yard; move 1,1; unblock 3,1")
    assert live.verdict == "feasible"
    with pytest.raises(buchi.InputError, match="no transition"):
        live.move("1,2")


@pytest.mark.parametrize(("model", "lasso"), [("saved.yaml", "plan.json"), ("program.pml", "trace.json")])
def test_saved_lassos(model, lasso, cli):
    assert cli("validate", model, "--lasso", lasso).code == 0


def test_a_saved_lasso_with_statements_that_are_now_shortened(cli, monkeypatch):
    monkeypatch.chdir("../0.1.0-long-steps")
    assert cli("validate", "long-guard.pml", "--lasso", "long-guard.json").code == 0


def test_a_pickled_result():
    folder = Path("../0.1.0-pickled")
    result = pickle.loads((folder / "result.pickle").read_bytes())
    assert (result.as_json(), result.failures) == (json.loads((folder / "result.json").read_text()), [])


def test_checkpoints():
    live = buchi.DynamicChecker.restore("../0.2.0/warehouse.checkpoint")
    assert live.ahead(3) == ["20,7", "19,7", "18,7"]
    live.block("21,4")  # the shelf has been visited
    assert (live.verdict, live.done) == ("feasible", False)
    live.open_edge("1,1", "1,2")
    live.apply("start 1,1; unblock 21,4; mission G F dock")
    assert live.lasso().weight == 7 + 2.5 + 1
    automaton = buchi.DynamicChecker.restore("../0.2.0/traffic-light.checkpoint")
    assert (automaton.verdict, automaton.lasso().cycle[0].state) == ("violated", "0")


@pytest.mark.parametrize(
    ("model", "question"),
    [("streett.hoa", ()), ("ring.grph", ("--accepting", "a")), ("lamp.pml", ("--fair",))],
)
def test_certificates(model, question, cli, monkeypatch):
    monkeypatch.chdir("../0.2.0")
    assert cli("validate", model, *question, "--certificate", f"{model}.cert").code == 0


@pytest.fixture
def in_site(monkeypatch):
    monkeypatch.chdir("../0.2.0/site")


def test_a_site_with_its_manifest_and_cache(cli, in_site, tmp_path):
    run = cli("batch", ".", "--json", "--cache", shutil.copy("results.cache", tmp_path))
    assert (run.rows[-1]["summary"]["expected"], run.rows[-1]["summary"]["unexpected"], run.err) == (3, 0, "")
    assert buchi.check("edited.yaml").dropped == ["G !wet"]


def test_the_edits_of_driving(cli, in_site):
    *rows, _ = cli("replay", "site.yaml", "site.edits", "--json").rows
    assert [row["step"] for row in rows if row["empty"]] == [6]
    assert [row["step"] for row in rows if row["dropped"]] == [3, 4, 5, 6]


def test_a_checkpoint_with_wishes(in_site):
    live = buchi.DynamicChecker.restore("wishes.checkpoint")
    assert (live.next_step(), live.dropped) == ("5,2", ["G !wet"])
    live.unblock("5,4")
    assert live.dropped == []


@pytest.mark.parametrize(("model", "lasso"), [("site.yaml", "plan.json"), ("tally.pml", "tally.json")])
def test_lassos_with_positions_and_with_values_that_never_come_round(model, lasso, cli, in_site):
    assert cli("validate", model, "--lasso", lasso).code == 0
