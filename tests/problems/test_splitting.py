"""The cases of a formula say what the formula says."""

import random

import pytest
import spot

from buchi.base import spot_formulas
from buchi.base.errors import UsageError
from buchi.base.limits import Budget
from buchi.problems.cases import cases_of
from buchi.problems.splitting import split

SHAPES = ["G F {}", "F G {}", "G({} -> F {})", "F {}", "G {}", "{} U {}", "X {}", "G F({} & F {})", "F G({} | G {})"]
SHAPES += ["G F {} -> G F {}", "F G {} -> G F {}", "G(F {} & F {})", "F(G {} | X {})", "{}", "G F(F {} & F {})"]


def random_formula(rng, pieces, names="abc"):
    if pieces == 1:
        states = [rng.choice(["{}", "!{}", "({} & !{})", "({} | {})"]).format(*rng.sample(names, 2)) for _ in "12"]
        return rng.choice(SHAPES).format(*states)
    left = rng.randrange(1, pieces)
    operator = rng.choice(["&", "&", "&", "&", "|", "|", "->", "->", "<->", "xor"])
    text = f"({random_formula(rng, left, names)}) {operator} ({random_formula(rng, pieces - left, names)})"
    return rng.choice(["{}"] * 9 + ["!({})", "G({})", "F({})"]).format(text)


def as_ltl(case):
    def text(condition):
        if isinstance(condition, bool):
            return str(int(condition))
        if condition[0] in "&|":
            return f"({condition[0].join(map(text, condition[1:]))})"
        return f"{'!' * (condition[0] == 'Fin')}GF({case.conditions[condition[1]]})"

    return " & ".join([text(case.acceptance), *(f"({part})" for part in case.parts)])


@pytest.mark.parametrize("allows_fin", [False, True])
def test_the_cases_are_equivalent_to_the_formula(monkeypatch, allows_fin):
    monkeypatch.setattr(spot_formulas, "SMALL_TEMPORAL_OPERATORS", 1)
    rng, were_split = random.Random(allows_fin), 0
    for _ in range(150):
        formula, negate = random_formula(rng, rng.randint(2, 3)), rng.random() < 0.5
        if cases := cases_of(formula, negate, allows_fin):
            were_split += 1
            union = " | ".join(f"({as_ltl(case)})" for case in cases)
            assert spot.are_equivalent(union, f"{'!' * negate}({formula})"), formula
    assert were_split > 100


def test_each_conjunct_is_a_case_under_its_own_words():
    responses = [f"G(p{at} -> F s{at})" for at in range(100)]
    cases = split(" && ".join(responses), negate=True, budget=Budget()).cases
    assert [(case.conjunct, len(case.parts)) for case in cases] == [(one, 1) for one in responses]


@pytest.mark.parametrize(
    ("pair", "marks", "has_fin"), [("G F p# -> G F s#", 60, True), ("F G p# -> G F s#", 30, False)]
)
def test_fairness_becomes_marks(pair, marks, has_fin):
    assumed = " & ".join(f"({pair.replace('#', str(at))})" for at in range(30))
    (case,) = split(f"({assumed}) -> G(q -> F r)", negate=True, budget=Budget()).cases
    assert (len(case.parts), len(case.conditions), bool(case.acceptance.fin_sets)) == (1, marks, has_fin)


def test_a_small_formula_stays_whole():
    assert split("G F a & G F b & G(c -> F d)", negate=True, budget=Budget()).whole is not None


def test_too_many_sets_are_refused():
    with pytest.raises(UsageError, match="needs 65 acceptance sets, and the limit is 64"):
        split(" & ".join(f"G F p{at}" for at in range(65)), negate=False, budget=Budget())
