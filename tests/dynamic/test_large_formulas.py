"""A changing model beside a formula whose automaton is never built."""

import json
import random

import pytest

import buchi
from tests.dynamic.engines.test_engines import Checkers, random_edit, random_mirror
from tests.dynamic.mirror import ENGINES, automaton_of, line_of
from tests.problems.test_lazy_formulas import split_all
from tests.problems.test_splitting import random_formula

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def mirror_with_parts(rng):
    """Conjunctions are the more likely, since they are what multiplies."""
    mirror = random_mirror(rng, rng.randint(3, 7))
    mirror.sought = " & ".join(f"({random_formula(rng, rng.choice([1, 1, 2]), 'ab')})" for _ in range(2))
    mirror.monitor = automaton_of(mirror.sought)
    mirror.progress = {mirror.monitor[0]}
    return mirror


def seeds(quick, slow):
    return [*range(quick), *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(quick, slow))]


@pytest.mark.parametrize("seed", seeds(30, 100))
def test_every_engine_has_the_verdicts_of_the_whole_automaton(seed, load_text, monkeypatch):
    split_all(monkeypatch, is_lazy=True)
    rng = random.Random(seed)
    checkers = Checkers(mirror_with_parts(rng), load_text, negate=seed % 2)
    for _ in range(40):
        checkers.apply([random_edit(rng, checkers.mirror, checkers.empty) for _ in range(rng.choice([1, 1, 3]))])


@pytest.mark.parametrize("seed", seeds(12, 50))
def test_steps_and_proofs_outlast_a_checkpoint(seed, load_text, monkeypatch, tmp_path):
    split_all(monkeypatch, is_lazy=True)
    rng = random.Random(seed)
    mirror = mirror_with_parts(rng)
    model = load_text(mirror.text(), "m.hoa" if mirror.labels is None else "m.yaml")
    question = {"ltl": f"!({mirror.sought})"} if seed % 2 else {"mission": mirror.sought}
    live = buchi.DynamicChecker(model, engine=rng.choice(ENGINES), **question)
    for _ in range(15):
        step = live.next_step()
        edits = [("move", int(step)) if step and rng.random() < 0.5 else random_edit(rng, mirror, live.empty)]
        if mirror.apply(edits):
            live.apply(line_of(edits))
        ahead = live.ahead(9)
        if live.empty:
            live.certificate(tmp_path / "proof")
        live.checkpoint(tmp_path / "state")
        live = buchi.DynamicChecker.restore(tmp_path / "state")
        assert (live.empty, live.ahead(9)) == (mirror.is_empty(), ahead)
        if live.empty:
            assert buchi.validate(live, tmp_path / "proof")
        else:
            mirror.assert_lasso(live.lasso())


@pytest.fixture
def ring(write):
    """Place n has the label pn, and leads to the next."""

    def of(size):
        states = {f"s{at}": [f"p{at}"] for at in range(size)}
        edges = [[f"s{at}", f"s{(at + 1) % size}"] for at in range(size)]
        return write("ring.yaml", json.dumps({"buchi": 1, "start": "s0", "states": states, "edges": edges}))

    return of


@pytest.mark.parametrize("engine", ENGINES)
def test_thirty_errands(ring, engine):
    mission = " & ".join(f"F p{at}" for at in range(30))
    live = buchi.DynamicChecker(ring(30), mission=mission, engine=engine)
    for _ in range(10):
        live.move(live.next_step())
    live.add_edge("s19", "s0")
    live.block("s20")
    assert live.verdict == "infeasible"
    assert live.why().undo == ["unblock s20"]
    live.unblock("s20")
    for _ in range(19):
        assert not live.done
        live.move(live.next_step())
    assert live.verdict == "feasible"


def test_the_failing_conjunct_is_named_as_the_model_changes(ring, cli, write):
    responses = [f"G(p{at} -> F p{at + 1})" for at in range(24)]
    assumed = " & ".join(f"(G F p{at} -> G F p{at // 2})" for at in range(2, 22))
    assert buchi.DynamicChecker(ring(25), ltl=f"({assumed}) -> G F p0").verdict == "holds"
    run = cli("replay", ring(25), write("e.edits", "+ s7 s3\n"), "--ltl", " & ".join(responses))
    assert (run.code, "The conjunct that fails: G(p7 -> F p8)" in run.out) == (1, True)
    live = buchi.DynamicChecker(ring(25), ltl=" & ".join(responses))
    live.add_edge("s11", "s11")
    assert live.lasso().conjunct == "G(p11 -> F p12)"
