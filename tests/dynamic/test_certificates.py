"""Certificates from the live checker."""

import random

import pytest

import buchi

WAREHOUSE, PATROL = "models/warehouse.yaml", "G F dock & G F shelf"
LINE = "type octile\nheight 1\nwidth 5\nmap\n.....\n"


@pytest.fixture
def proof(tmp_path):
    return tmp_path / "proof.cert"


def test_it_proves_the_saved_model_and_the_checker(proof, tmp_path):
    live = buchi.DynamicChecker(WAREHOUSE, mission=PATROL)
    with pytest.raises(buchi.UsageError, match="the verdict is feasible"):
        live.certificate(proof)
    live.block("12,2")
    live.certificate(proof)
    live.save(tmp_path / "edited.yaml")
    assert buchi.validate(live, proof).proves == "infeasible"
    assert buchi.validate(tmp_path / "edited.yaml", proof, mission=PATROL)
    assert not buchi.validate(WAREHOUSE, proof, mission=PATROL)
    live.unblock("12,2")
    assert not buchi.validate(live, proof)


def test_a_mission_that_is_lost_only_by_its_past_needs_the_checkpoint(cli, write, proof, tmp_path):
    saved, kept = tmp_path / "saved.yaml", tmp_path / "kept.json"
    floor = (write("line.map", LINE), write("e.edits", "move 1,0\nmove 2,0\n"), "--start", "0,0", "--label", "wet=1,0")
    run = cli("replay", *floor, "--mission", "G !wet", "--certificate", proof, "--save", saved, "--checkpoint", kept)
    assert (run.code, "validate it against a checkpoint" in run.err) == (1, True)
    assert cli("validate", "--checkpoint", kept, "--certificate", proof).code == 0
    assert cli("validate", saved, "--mission", "G !wet", "--certificate", proof).code == 1


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("mission", ["F(g0 & F g1) & G(g2 -> X !g3)", " & ".join(f"G F g{x}" for x in range(5))])
def test_an_engine_cannot_have_a_wrong_verdict_proven(mission, write, proof, monkeypatch):
    model = buchi.load(write("line.map", LINE), start="2,0", labels={f"g{x}": f"{x},0" for x in range(5)})
    rng, live, seen = random.Random(2), buchi.DynamicChecker(model, mission=mission), set()
    for _ in range(40):
        rng.choice([live.block, live.unblock, live.unblock, live.unblock])(f"{rng.randrange(5)},0")
        if step := live.next_step():
            live.move(step)
        seen.add(live.empty)
        with monkeypatch.context() as patch:
            patch.setattr(live._session, "settle", lambda: True)
            if live.empty:
                live.certificate(proof)
            else:
                with pytest.raises(buchi.BuchiError, match="cannot be proven"):
                    live.certificate(proof)
        assert buchi.validate(live, proof).valid == live.empty
    assert seen == {True, False}


def test_an_automaton_alone(cli, write, proof, tmp_path):
    edges, saved = write("g.grph", "a b\nb c\nc a\n"), tmp_path / "saved.hoa"
    assert cli("replay", edges, write("e.edits", "- c a"), "--certificate", proof, "--save", saved).code == 0
    assert [cli("validate", model, "--certificate", proof).code for model in (saved, edges)] == [0, 1]
