"""Inclusion of random automata, held against Spot; and the simulation game, held against its definition."""

import itertools
import random
from typing import NamedTuple

import pytest
import spot

import buchi
from buchi.automata.model import Question
from buchi.automata.plain_hoa import plain_hoa
from buchi.base import spot_automata
from buchi.base.limits import Budget, Limits
from buchi.checking.answering import problem_for
from buchi.parsers.hoa import from_text
from buchi.parsers.lassos import parse_word
from buchi.problems import inclusion
from buchi.validation.lassos import validate
from tests.oracles import accepts_word

BUCHI = "1 Inf(0)"
OTHERS = ["0 t", "2 Inf(0)&Inf(1)", "2 Inf(1)", "1 Fin(0)", "2 Fin(0)&Inf(1)", "2 Fin(0)|Inf(1)", "1 Inf(!0)", "0 f"]
OTHERS += ["1 t", "3 Inf(0)&Inf(2)", "2 Inf(0)|Inf(1)", "2 Fin(0)|Fin(1)", "3 Fin(1)"]
LETTERS = ["a & b", "a & !b", "!a & b", "!a & !b"]
LABELS = ["t", "t", "0", "!0", "0", "!0", "1", "!1", "0&1", "!0&1", "0|1", "0&!1|!0&1"]


class Drawn(NamedTuple):
    names: list
    condition: str
    initial: list
    rows: list  # of (label, target, marks)

    def hoa(self, initial=None, more=()):
        rows = [*self.rows, *more]
        lines = [f"HOA: v1 States: {len(rows)}", *(f"Start: {state}" for state in initial or self.initial)]
        lines += ['AP: 2 "{}" "{}"'.format(*self.names), f"Acceptance: {self.condition} --BODY--"]
        for state, row in enumerate(rows):
            lines.append(f"State: {state}")
            lines += [f"[{label}] {to} {{{' '.join(map(str, marks))}}}" for label, to, marks in row]
        return "\n".join([*lines, "--END--\n"])

    def ours(self):
        return from_text(self.hoa(), "drawn", Budget())

    def spots(self):
        return spot.automaton(self.hoa([len(self.rows)], [[edge for at in self.initial for edge in self.rows[at]]]))


def drawn(rng, most_states, most_edges, names="ab", condition=None):
    condition = condition or (BUCHI if rng.random() < 0.85 else rng.choice(OTHERS))
    size, marked, forwards = rng.randint(1, most_states), rng.choice([0.2, 0.5, 0.8]), rng.random() < 0.4

    def edge(state):
        marks = [number for number in range(int(condition[0])) if rng.random() < marked]
        return rng.choice(LABELS), rng.randrange(max(state - 1, 0) if forwards else 0, size), marks

    rows = [[edge(state) for _ in range(rng.randint(rng.random() < 0.9, most_edges))] for state in range(size)]
    return Drawn(list(names), condition, rng.sample(range(size), min(size, rng.choice([1, 1, 2, 3]))), rows)


def is_included(model, spec):
    """`spot.contains` is wrong about some odd conditions, so the automaton is made a Büchi automaton first."""
    return spot.contains(spot.postprocess(spec, "Buchi"), model)


def assert_agrees(model, spec, **options):
    ours, theirs = (model.ours(), spec.ours()), (model.spots(), spec.spots())
    result = buchi.check(ours[0], spec=ours[1], free=True, **options)
    if result.empty:
        assert is_included(*theirs), model.hoa() + spec.hoa()
    else:
        word = result.lasso.word
        assert accepts_word(theirs[0], word) and not accepts_word(theirs[1], word), model.hoa() + spec.hoa() + word
        assert validate(parse_word(word), ours[0], Question(spec=ours[1], free=True), Budget()).valid
    return result


@pytest.mark.parametrize("seed, count", [(1, 80), pytest.param(2, 2000, marks=pytest.mark.slow)])
def test_random_pairs(seed, count):
    rng, holds = random.Random(seed), 0
    for _ in range(count):
        model, spec = drawn(rng, 4, 2), drawn(rng, 6, 5, rng.choice(["ab", "ab", "ba", "bc"]))
        holds += assert_agrees(model, spec).empty
    assert count / 4 < holds < count * 3 / 4


@pytest.mark.parametrize("seed, count", [(3, 100), pytest.param(4, 500, marks=pytest.mark.slow)])
def test_the_complement_alone_has_no_word_of_the_automaton(seed, count):
    rng = random.Random(seed)
    for _ in range(count):
        automaton = drawn(rng, 6, 3, condition=BUCHI).ours()
        assert buchi.check(automaton, spec=automaton, algorithm="couvreur").verdict == "holds"


@pytest.mark.parametrize("seed, count", [(8, 500), pytest.param(9, 6000, marks=pytest.mark.slow)])
def test_a_word_is_in_just_one_of_an_automaton_and_its_whole_complement(seed, count):
    rng = random.Random(seed)
    for _ in range(count):
        automaton = drawn(rng, 3, 3, condition=rng.choice([BUCHI, *OTHERS]))
        avoids_fin, good = rng.random() < 0.5, automaton.spots()
        bad = spot.automaton(spot_automata._complement(plain_hoa(automaton.ours()), avoids_fin))
        assert not bad.intersects(good) and (bad.acc().is_generalized_buchi() or not avoids_fin), automaton.hoa()
        for _ in range(3):
            word = f"{rng.choice(LETTERS)}; cycle{{{'; '.join(rng.choices(LETTERS, k=rng.randint(1, 3)))}}}"
            assert accepts_word(bad, word) or accepts_word(good, word), automaton.hoa() + word


def test_simplifying_a_whole_complement_does_not_explode():
    rows = [[("!0&1", 2, []), ("0", 1, [])], [("0&!1|!0&1", 0, [1]), ("!0", 1, [0, 1])], [("1", 1, [2])]]
    automaton = Drawn(list("ab"), "3 Inf(2)&Inf(1)&Inf(0)", [2, 1, 0], rows)
    bad = spot_automata.complement(plain_hoa(automaton.ours()), True, Budget(Limits(seconds=10)))
    assert not spot.automaton(bad).intersects(automaton.spots())


@pytest.mark.parametrize(
    "options",
    [{"algorithm": name} for name in ("ndfs", "owcty")]
    + [{"algorithm": "parallel", "threads": 3}, {"shortest": True}, {"optimal": True}],
    ids=str,
)
def test_other_searches(options):
    rng = random.Random(5)
    for _ in range(25):
        assert_agrees(drawn(rng, 4, 2, condition=BUCHI), drawn(rng, 5, 5), **options)


def test_a_simulation_after_one_state_changes_no_verdict(monkeypatch):
    monkeypatch.setattr(inclusion.InclusionProblem, "size", 1)
    rng = random.Random(6)
    results = [assert_agrees(drawn(rng, 4, 3), drawn(rng, 4, 6, condition=BUCHI)) for _ in range(200)]
    assert sum(result.algorithm == "simulation" for result in results) > 20


def is_simulated(model, spec):
    """The winning pairs as the nested fixed point of a parity game, over all four letters."""

    def steps(automaton, state, letter):
        for label, target, marks in automaton.rows[state]:
            code = label.translate({ord("0"): "a", ord("1"): "b", ord("!"): " not ", ord("&"): " and "})
            if eval(code.replace("|", " or ").strip(), {"a": letter[0], "b": letter[1], "t": True}):
                yield target, bool(marks)

    def fixed(function, value):
        while (following := function(value)) != value:
            value = following
        return value

    def answerable(accepted, delayed, idle):
        return {
            (state, own)
            for state, own in pairs
            if all(
                any(
                    (target, answer) in (accepted if accepts else delayed if challenges else idle)
                    for answer, accepts in steps(spec, own, letter)
                )
                for letter in itertools.product((0, 1), repeat=2)
                for target, challenges in steps(model, state, letter)
                if target in live
            )
        }

    live = {state for state in range(len(model.rows)) if not model._replace(initial=[state]).spots().is_empty()}
    pairs = set(itertools.product(range(len(model.rows)), range(len(spec.rows))))
    won = fixed(lambda z: fixed(lambda y: fixed(lambda x: answerable(z, y, x), pairs), set()), pairs)
    return all(any((state, own) in won for own in spec.initial) for state in model.initial if state in live)


def test_the_game_is_won_just_where_there_is_a_fair_simulation():
    rng, wins = random.Random(7), 0
    for _ in range(120):
        model, spec = drawn(rng, 3, 2, condition=BUCHI), drawn(rng, 4, 5, condition=BUCHI)
        game = problem_for(model.ours(), Question(spec=spec.ours()), Budget()).game(Budget())
        assert game.build(10_000)
        won = game.is_won()
        assert won == is_simulated(model, spec), model.hoa() + spec.hoa()
        wins += won
    assert 30 < wins < 90


def test_only_the_guards_at_hand_cut_a_label():
    """All forty propositions together would make 2 ** 40 classes of letters."""
    names = " ".join(f'"p{at}"' for at in range(40))
    ring = "".join(f"State: {at} [{at}] {(at + 1) % 40}\n" for at in range(40))
    spec = from_text(f"HOA: v1 Start: 0 AP: 40 {names} Acceptance: 0 t --BODY-- {ring} --END--", "ring", Budget())
    assert buchi.check(spot.translate("true"), spec=spec, free=True).verdict == "violated"
    assert buchi.check(spec, spec=spec).verdict == "holds"
