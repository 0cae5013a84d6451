"""A changing model beside a formula whose automaton is never built."""

import json
import random

import pytest

import buchi
from buchi.automata.labels import ALWAYS
from buchi.automata.model import Question
from buchi.base import limits
from buchi.dynamic.checkpoints import envelope
from buchi.dynamic.reasons import Reasons
from buchi.dynamic.replay import Replay
from buchi.dynamic.session import Session
from buchi.parsers.edits import parse_line
from buchi.space import stalling
from tests.dynamic.engines.test_engines import Checkers, random_edit, random_mirror
from tests.dynamic.mirror import ENGINES, automaton_of, line_of
from tests.dynamic.test_reasons import check_generated_reasons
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
    """Place n has the labels pn and ok, and leads to the next."""

    def of(size):
        states = {f"s{at}": [f"p{at}", "ok"] for at in range(size)}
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


def errands(count):
    return " & ".join(f"F p{at}" for at in range(count))


def done_on_the_way(live, steps):
    seen = []
    for _ in range(steps):
        seen.append(live.done)
        live.move(live.next_step())
    return seen


@pytest.mark.parametrize("more", ["G ok", "ok U p9", "p0", " & ".join(f"G(p{at} -> X ok)" for at in range(12))])
def test_done_does_not_multiply_the_errands(ring, more):
    live = buchi.DynamicChecker(ring(16), mission=f"{errands(16)} & ({more})")
    assert done_on_the_way(live, 18) == [False] * 15 + [True] * 3
    with pytest.raises(IndexError):  # far fewer progresses were met than there are sets of errands
        live._session.tracker.space.monitor.name_of(2000)


def test_an_optimal_patrol_is_never_done(ring):
    patrol = " & ".join(f"G F p{at}" for at in range(7))
    live = buchi.DynamicChecker(ring(12), mission=f"G ok & {errands(8)} & {patrol}", optimal=True)
    assert not any(done_on_the_way(live, 15))


@pytest.mark.parametrize("seed", seeds(30, 150))
def test_the_parts_call_a_mission_done_only_if_their_product_does(seed, load_text, monkeypatch):
    split_all(monkeypatch, is_lazy=True)
    rng = random.Random(seed)
    shapes = ["F {0}", "F({0} & F {1})", "{0} U {1}", "G({0} -> X {1})", "G({0} | {1})", "G({0} -> F {1})", "F G {0}"]
    parts = [rng.choice(shapes).format(*rng.sample("abc", 2)) for _ in range(rng.randint(2, 4))]
    mission = f"({parts[0]})" + "".join(f" {rng.choice('&&&|')} ({part})" for part in parts[1:])
    model = load_text("buchi: 1\nstates: {s: [a, b, c]}\nedges: [[s, s]]\nstart: s", "m.yaml")
    monitor = buchi.DynamicChecker(model, mission=mission)._session.tracker.space.monitor
    states = list(monitor.initial)
    for state in states:
        states += {move[0] for move in monitor.moves_of(state, ALWAYS)} - set(states)
        stalls = bool(monitor.acceptance.inf_sets & ~stalling.future_of(monitor, state, ALWAYS).always)
        for most in (0, 1024):
            monkeypatch.setattr(stalling, "MOST_MOVES_TO_MULTIPLY", most)
            assert stalling.Stalling().is_possible(monitor, state, ALWAYS) >= stalls


def test_the_wait_for_a_line_does_not_count_against_the_time_limit(load_text, monkeypatch):
    """Any label will do for the move, so the property has much to work out, and looks at the clock meanwhile."""
    names = " ".join(f'"p{at}"' for at in range(12))
    body = "State: 0 [0&1&2&3&4&5&6&7&8&9&10&11] 0"
    model = load_text(f"HOA: v1 Start: 0 AP: 12 {names} Acceptance: 0 t --BODY-- {body} --END--")
    clock = [0]
    monkeypatch.setattr(limits, "monotonic", lambda: clock[0])
    session = Session.of(model, Question(mission=errands(12)), "auto", limits.Budget(limits.Limits(seconds=5)))
    replay = Replay(session, 0)
    assert replay.begin().verdict == "feasible"
    clock[0] += 60
    assert replay.after_line("+ 0 1; + 1 0; move 1", "-", 1).verdict == "feasible"


@pytest.mark.parametrize("seed", seeds(15, 60))
def test_conflict_and_undo_of_a_mission_in_parts_are_minimal(seed, load_text, monkeypatch, tmp_path):
    split_all(monkeypatch, is_lazy=True)
    check_generated_reasons(seed, load_text, tmp_path)


@pytest.mark.parametrize(
    ("edits", "conflict", "undo"),
    [
        ("block 4,3", ["F p14"], ["unblock 4,3"]),
        ("block 4,3; block 7,1; block 0,5", ["F p7"], ["unblock 7,1", "unblock 4,3"]),
        ("label 9,0 +wet; label 9,2 +wet; label 8,1 +wet", ["F p8", "G !wet"], None),
        ("label 9,0 +wet; label 8,1 +wet; block 9,2; label 0,5 +p8", ["F p9", "G !wet"], ["unblock 9,2"]),
    ],
)
def test_a_reason_among_twenty_errands_needs_few_states(edits, conflict, undo, load_text):
    labels = {f"p{at}": f"{at % 10},{at // 10 * 2 + 1}" for at in range(20)} | {"wet": "5,5"}
    model = load_text(json.dumps({"buchi": 1, "grid": ["." * 10] * 6, "labels": labels, "start": "0,0"}), "g.yaml")
    budget = limits.Budget(limits.Limits(states=100_000))
    session = Session.of(model, Question(mission=f"{errands(20)} & G !wet"), "auto", budget)
    session.editor.apply(parse_line(edits))
    why = Reasons(session.editor, budget).why()
    assert (why.conflict, why.undo) == (conflict, undo)


@pytest.mark.parametrize(("key", "value"), [("initial", [50_000_000]), ("edges", [[0, 50_000_000, 0, False, 0]])])
def test_a_part_with_a_state_that_it_lacks_is_a_damaged_checkpoint(key, value, ring, tmp_path):
    buchi.DynamicChecker(ring(12), mission=errands(12)).checkpoint(path := tmp_path / "state")
    sections = envelope.opened(str(path), limits.Budget())
    sections["questions"]["trackers"][0]["monitor"]["parts"][0][key] = value
    path.write_text(envelope.sealed([envelope.section(*part) for part in sections.items()]))
    with pytest.raises(buchi.InputError, match="a state lies outside the monitor"):
        buchi.DynamicChecker.restore(path)
