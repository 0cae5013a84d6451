"""`--shortest` beside a property, against trying every lasso of the model."""

import json
import random
from functools import cache
from itertools import pairwise

import pytest
import spot

import buchi
from tests.oracles import LABELS, accepts_word, letters, random_formulas, random_sample


def lassos_below(bound, initial, edges):
    """Edges are (source, letter, target, marks, weight). Yields the prefix and cycle of each lasso that weighs less."""
    walks = [([edge], edge[4]) for edge in edges if edge[0] in initial]
    while walks:
        walk, weight = walks.pop()
        if weight < bound:
            yield from ((walk[:at], walk[at:]) for at, edge in enumerate(walk) if edge[0] == walk[-1][2])
            walks += [([*walk, edge], weight + edge[4]) for edge in edges if edge[0] == walk[-1][2]]


def spelled(a, b):
    return f"{'!' * (not a)}a & {'!' * (not b)}b"


def has_better(bound, initial, edges, automaton, accepts=lambda marks: True):
    reads = cache(lambda word: accepts_word(automaton, word))
    return any(
        accepts([edge[3] for edge in cycle])
        and reads("".join(edge[1] + ";" for edge in prefix) + "cycle{" + ";".join(edge[1] for edge in cycle) + "}")
        for prefix, cycle in lassos_below(bound, initial, edges)
    )


def random_robot(rng, weights):
    size = rng.randint(2, 9)
    truth = [(rng.random() < 0.3, rng.random() < 0.3) for _ in range(size)]
    truth[rng.randrange(size)] = (True, truth[0][1])
    pairs = {(state, (state + 1) % size) for state in range(size)}
    pairs |= {(rng.randrange(size), rng.randrange(size)) for _ in range(size)}
    edges = [(source, spelled(*truth[source]), target, (), rng.choice(weights)) for source, target in sorted(pairs)]
    model = {
        "buchi": 1,
        "states": {f"s{state}": [] for state in range(size)} | {"apart": []},
        "labels": {name: ["apart", *(f"s{s}" for s in range(size) if truth[s][at])] for at, name in enumerate("ab")},
        "edges": [[f"s{edge[0]}", f"s{edge[2]}", edge[4]] for edge in edges],
        "start": "s0",
    }
    return json.dumps(model), edges


PATROLS = ["F a & F b", "G F a & G F b", "G F a & G(a -> X(!a U b))", "F(a & X F b) & G F a", "X X b & G F a"]


@pytest.mark.parametrize("weights", [[1], [1, 1.5, 4]])
def test_robots(weights, load_text, count=150):
    rng, checked = random.Random(len(weights)), 0
    for mission in random_formulas(len(weights), count) + PATROLS * (count // 6):
        text, edges = random_robot(rng, weights)
        result = buchi.check(load_text(text, "m.yaml"), mission=mission, shortest=True)
        if lasso := result.lasso:
            steps, automaton = lasso.prefix + lasso.cycle, spot.translate(mission)
            states = [int(step.state[1:]) for step in [*steps, lasso.cycle[0]]]
            taken = [next(e for e in edges if (e[0], e[2]) == pair) for pair in pairwise(states)]
            weight = sum(edge[4] for edge in taken)
            assert (states[0], [step.label for step in steps]) == (0, [edge[1] for edge in taken])
            assert accepts_word(automaton, lasso.word)
            assert not has_better(weight, [0], edges, automaton), (mission, text)
            assert (result.shortest, lasso.weight or len(steps)) == ("exact", weight)
            checked += 1
    assert checked > count


@pytest.mark.parametrize("kind", ["all", "generalized-Buchi 2", "Inf(0) | Inf(1) & Inf(2)", "Rabin 2", "Streett 2"])
def test_automata(kind, load_text, count=120):
    rng, checked = random.Random(kind), 0
    for mission in random_formulas(len(kind), count):
        sample = random_sample(rng, kind, 5)
        result = buchi.check(load_text(sample.hoa), mission=mission, shortest=True)
        if lasso := result.lasso:
            automaton = spot.translate(mission)
            edges = [
                (s, spelled(*one), t, marks, 1) for s, label, t, marks in sample.edges for one in letters(LABELS[label])
            ]
            sample.assert_run(lasso)
            assert not accepts_word(spot.translate(f"!({mission})"), lasso.word)
            assert not has_better(len(lasso.prefix + lasso.cycle), sample.initial, edges, automaton, sample.accepts)
            assert result.shortest == "exact"
            checked += 1
    assert checked > 10


TWO_LOOPS = 'HOA: v1 Start: 0 AP: 1 "a" Acceptance: 0 t --BODY-- State: 0 [0] 0 [0] 1 State: 1 [0] 1 --END--'
SHELF = "buchi: 1\nstates: {dock: [], shelf: [pick]}\nedges: [[dock, dock], [dock, shelf], [shelf, dock]]\nstart: dock"


@pytest.mark.parametrize(
    ("name", "text", "mission", "word"),
    [("m.hoa", TWO_LOOPS, "F a", "cycle{a}"), ("m.yaml", SHELF, "F pick", "cycle{!pick; pick}")],
)
def test_the_model_closes_its_cycle_before_the_property_does(name, text, mission, word, load_text):
    result = buchi.check(load_text(text, name), mission=mission, shortest=True)
    assert (result.lasso.word, result.shortest) == (word, "exact")


def test_a_claim_of_one_state_may_need_two_laps(load_text):
    claim = 'HOA: v1 Start: 0 AP: 1 "a" Acceptance: 2 Inf(0)&Inf(1) --BODY-- State: 0 [0] 0 {0} [0] 0 {1} --END--'
    result = buchi.check(load_text(TWO_LOOPS), never=load_text(claim, "n.hoa"), shortest=True)
    assert (result.lasso.word, result.shortest) == ("cycle{a}", "exact")


def test_an_infinite_model():
    counter = buchi.PythonModel([0], lambda n: [n + 1, 0], lambda n: {"high": n >= 3})
    result = buchi.check(counter, mission="F high", shortest=True)
    assert (result.shortest, result.lasso.prefix) == ("exact", [])
    assert [step.value for step in result.lasso.cycle] == [0, 1, 2, 3]


def test_a_proof_that_is_given_up_is_not_claimed(load_text, monkeypatch):
    floor = "type octile\nheight 30\nwidth 30\nmap\n" + ("." * 30 + "\n") * 30
    model = load_text(floor, "m.map", start="0,0", labels={"a": "29,29", "b": "0,29"})
    assert buchi.check(model, mission="F a & F b", shortest=True).shortest == "exact"
    monkeypatch.setattr("buchi.problems.shortening.MOST_WORK", 5000)
    result = buchi.check(model, mission="F a & F b", shortest=True)
    assert result.shortest == "heuristic"
    assert accepts_word(spot.translate("F a & F b"), result.lasso.word)
    assert buchi.check(model, mission="G F a & G F b", shortest=True).shortest == "exact"  # this needs no such proof


def test_nothing_is_claimed_of_a_program(load_text):
    """The atomic sequence is one edge of the search, and more steps than the other option."""
    text = "byte x; init { if :: atomic { x++; x++; x++; x++ } :: x = 7; x = 4 fi; assert(x != 4) }"
    assert buchi.check(load_text(text, "m.pml"), shortest=True).shortest == "heuristic"
