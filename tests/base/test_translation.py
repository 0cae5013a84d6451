"""Long ranges, and the cheap translation."""

import random

import pytest
import spot

from buchi.base import ranges, spot_translation
from buchi.base.errors import InputError
from buchi.base.limits import Budget, Limits


def automaton(formula, negate=False, **keywords):
    return spot.automaton(spot_translation.translate(formula, negate, False, Budget(Limits(60)), **keywords)[0] + "\n")


@pytest.mark.parametrize("operator", ["F[0..5]", "G[2..6]", "X[7]", "F[4:]", "G[5..]", "F[6..3]"])
@pytest.mark.parametrize("place", ["{} a", "b U {}!a & c", '{}(a | X "x)") U b', "{} G F a -> b", "{0} {0} X[2]a"])
def test_a_range_is_written_out_as_spot_would(monkeypatch, operator, place):
    monkeypatch.setattr(ranges, "SPOTS_LONGEST_RANGE", 3)
    formula = place.format(operator)
    assert operator not in ranges.written_out(formula)
    assert spot.formula(ranges.written_out(formula)) == spot.formula(formula)
    assert spot.formula(ranges.written_out(formula, shortens=True)) == spot.formula(ranges.shortened(formula))


@pytest.mark.parametrize(("delay", "is_late"), [(1000, False), (1001, True)])
def test_a_deadline_of_a_thousand_steps(delay, is_late):
    word = spot.parse_word("q & !r;" + "!q & !r;" * (delay - 1) + "cycle{!q & r}")
    assert automaton("G(q -> F[0..1000] r)", negate=True).intersects(word.as_automaton()) == is_late


@pytest.mark.parametrize(
    ("formula", "complaint"), [("F[0..300] a b", "column 13"), ("F[0..2001] a", "limit of 2,000 steps")]
)
def test_faults_beside_a_long_range(formula, complaint):
    with pytest.raises(InputError, match=complaint):
        automaton(formula)


def test_what_the_good_translation_cannot_finish_gets_the_cheap_one():
    assert automaton("G(q -> F[0..50] r)").num_states() == 51


@pytest.mark.parametrize("state_based", [False, True])
def test_the_cheap_translation_is_right(state_based):
    formulas = spot.randltl(3, seed=random.Random(1).randrange(100), tree_size=14, simplify=0)
    for _ in range(150):
        formula = next(formulas)
        text = spot_translation._translate(str(formula), False, state_based, spot_translation.CHEAP)[0]
        assert spot.are_equivalent(spot.automaton(text + "\n"), formula), formula


def test_spots_own_limit_on_sets_is_not_shown():
    with pytest.raises(InputError, match="cannot be split"):
        automaton(f"G(z -> ({' & '.join(f'G F p{at}' for at in range(40))}))")
