"""The manifests, results, caches and certificates that 0.3.0 stored open, whole, in this release."""

import json
import pickle
import shutil
from pathlib import Path

import pytest

import buchi


@pytest.fixture(autouse=True)
def in_release(in_repository, monkeypatch):
    monkeypatch.chdir(Path(__file__).with_name("0.3.0"))


def test_a_manifest_with_several_questions_and_its_cache(cli, tmp_path):
    run = cli("batch", ".", "--json", "--jobs", 1, "--cache", shutil.copy("results.cache", tmp_path))
    summary = run.rows[-1]["summary"]
    assert (run.code, summary["expected"], summary["unexpected"], run.err) == (0, 15, 0, "")


def test_the_notes_in_a_cache_do_not_answer_for_a_mended_program(cli, tmp_path, monkeypatch):
    shutil.copy("results.cache", tmp_path)
    (tmp_path / "race.pml").write_text(Path("race.pml").read_text().replace("n == _pid + 1", "n > 0"))
    monkeypatch.chdir(tmp_path)
    run = cli("check", "race.pml", "--json", "--cache", "results.cache")
    assert [(row["property"], row["verdict"]) for row in run.rows] == [("small", "holds"), ("zero", "violated")]
    assert not Path("results.cache.damaged").exists()


def test_a_file_of_formulas():
    results = buchi.check("ring.yaml", formulas="ring.ltl").results
    verdicts = [(one.property, one.verdict) for one in results]
    assert verdicts == [
        ("all answered", "holds"),
        ("if fair", "holds"),
        ("G(p1 -> X p2)", "holds"),
        ("leaves", "violated"),
    ]


@pytest.mark.parametrize(
    ("saved", "words"),
    [
        ("spec.json", ("often.ba", "--spec", "turns.ba")),
        ("spec.json", ("often.ba", "--never", "turns.ba")),
        ("ring.json", ("ring.yaml", "--formulas", "ring.ltl")),
        ("ring.json", ("ring.yaml", "--ltl", "G(p0 -> F p1)")),
        ("reused.json", ("race.pml", "--claim", "small")),
        ("reused.json", ("race.pml", "--claim", "zero")),
        ("strong.json", ("link.pml", "--claim", "in_touch", "--fairness", "strong")),
        ("pair.json", ("pair.hoa", "--ltl", "F a")),
    ],
)
def test_saved_results_are_counterexamples(saved, words, cli):
    assert cli("validate", *words, "--lasso", saved).code == 0


def test_a_saved_cycle_that_starves_an_option_is_not_fair_to_choices(cli):
    words = "link.pml", "--claim", "in_touch", "--fairness", "choices"
    assert cli("validate", *words, "--lasso", "strong.json").code == 1


def test_a_saved_counterexample_can_be_simulated():
    assert buchi.simulate("race.pml", lasso="reused.json").violation == "assertion"


def test_a_pickled_result_with_its_siblings():
    result, stored = pickle.loads(Path("result.pickle").read_bytes()), json.loads(Path("result.json").read_text())
    assert result.as_json().items() >= stored.items()
    assert ([one.verdict for one in result.results], result.lasso.conjunct) == (["holds", "violated"], "F p3")


@pytest.mark.parametrize(
    ("certificate", "words", "valid"),
    [
        ("ring.cert", ("ring.yaml", "--formulas", "ring.ltl"), [True, True, True, False]),
        ("link.cert", ("link.pml", "--claim", "counts", "--fair"), [True]),
        ("link.cert", ("link.pml", "--claim", "counts"), [False]),
        ("pair.cert", ("pair.hoa", "--ltl", "G a", "--ltl", "F a"), [True, True, False, False]),
    ],
)
def test_certificates_of_split_formulas_and_of_several_questions(certificate, words, valid, cli):
    assert [row["valid"] for row in cli("validate", *words, "--certificate", certificate, "--json").rows] == valid


def test_a_folder_of_certificates_is_found_by_its_names(cli):
    run = cli("batch", ".", "--include", "ring.yaml", "--certificates", "proofs", "--validate", "--json", "--jobs", 1)
    assert (run.code, [row["algorithm"] for row in run.rows if row.get("empty")]) == (0, ["certificate"] * 4)


def test_a_checkpoint_of_a_property_in_parts():
    """An edit has let the run stay at s4, where it never answers p4."""
    live = buchi.DynamicChecker.restore("ring.checkpoint")
    assert (live.verdict, live.next_step()) == ("violated", "s2")
    assert {step.state for step in live.lasso().cycle} == {"s4"}
    live.remove_edge("s4", "s4")
    assert live.verdict == "holds"


def test_a_checkpoint_holds_the_automaton_of_bad_runs(tmp_path, monkeypatch):
    shutil.copy("never.checkpoint", tmp_path)
    monkeypatch.chdir(tmp_path)
    live = buchi.DynamicChecker.restore("never.checkpoint")
    assert (live.verdict, live.ahead(4)) == ("violated", ["q", "p", "q", "p"])
    live.close_edge("q", "p")
    assert live.verdict == "holds"
