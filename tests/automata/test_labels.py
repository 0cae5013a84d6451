import random
from itertools import combinations, product

import pytest

from buchi.automata.cdcl import solve_circuit
from buchi.automata.labels import LabelTable
from buchi.base.limits import Budget
from buchi.parsers.guards import parse_guard

NAMES = "abcdeg"


def random_text(rng, depth):
    if not depth:
        return rng.choice(["", "!"]) + rng.choice(NAMES)
    operator = rng.choice(["&", "&", "|"])
    return f"{rng.choice(['', '!'])}({random_text(rng, depth - 1)} {operator} {random_text(rng, depth - 1)})"


def models(text):
    code = compile(text.replace("!", " not ").replace("&", "and").replace("|", "or").strip(), "", "eval")
    return {
        values for values in product((0, 1), repeat=len(NAMES)) if eval(code, dict(zip(NAMES, values, strict=True)))
    }


def test_labels_agree_with_truth_tables():
    rng, table = random.Random(0), LabelTable(NAMES)
    outcomes = set()
    for _ in range(500):
        texts = [random_text(rng, rng.randint(1, 5)) for _ in range(2)]
        literals = [parse_guard(text, table.circuit, table.variable) for text in texts]
        first, second = map(table.add, literals)
        common = models(texts[0]) & models(texts[1])
        outcomes.add(bool(common))
        assert models(table.text(first)) == models(texts[0])
        assert table.compatible(first, second) is bool(common)
        assert table.equivalent(first, second) is (models(texts[0]) == models(texts[1]))
        learnt = solve_circuit(table.circuit.cone(literals), literals, Budget())
        assert (learnt is not None) is bool(common)
        if common:
            assert models(table.cube(first, second)) <= common
            assert tuple(int(learnt.get(at, False)) for at in range(len(NAMES))) in common
    assert outcomes == {True, False}


@pytest.mark.parametrize(("pigeons", "fits"), [(5, True), (6, False)])
def test_a_label_that_defeats_the_tableau(pigeons, fits):
    clauses = ["(" + " | ".join(f"p{pigeon}_{hole}" for hole in range(5)) + ")" for pigeon in range(pigeons)]
    clauses += [f"(!p{a}_{hole} | !p{b}_{hole})" for hole in range(5) for a, b in combinations(range(pigeons), 2)]
    padding = [f"(x{number} | y{number})" for number in range(60)]
    table = LabelTable()
    label = table.add(parse_guard(" & ".join(padding + clauses + padding), table.circuit, table.variable))
    assert table.compatible(label) is fits


@pytest.mark.parametrize("text", ["", "a &", "(a", "a)", "a b", "& a", "a ! b", '"a'])
def test_malformed_guards(text):
    table = LabelTable()
    with pytest.raises(ValueError, match=r"unexpected|not complete|too many"):
        parse_guard(text, table.circuit, table.variable)


def test_arrows_and_spin_spelling():
    table = LabelTable(NAMES)

    def label(text):
        return table.add(parse_guard(text, table.circuit, table.variable))

    assert table.equivalent(label("a -> b -> c || d && !e"), label("!a | !b | c | (d & !e)"))
    assert table.equivalent(label('a <-> "b"'), label("a & b | !a & !b"))
