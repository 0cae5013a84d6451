"""The properties of one model, together and apart."""

import pytest

from buchi.base.errors import MemoryLimitReached
from buchi.checking.request import request_of
from buchi.promela.problem import ProgramProblem
from buchi.promela.reuse import shared_problem, sharing
from tests.promela.mutants import outcomes


def philosophers(count):
    lines = [f"byte fork[{count}];"]
    for at in range(count):
        first, second = (f"fork[{fork}]" for fork in sorted((at, (at + 1) % count)))
        take = "; ".join(f"atomic {{ {fork} == 0 -> {fork} = {at + 1} }}" for fork in (first, second))
        lines.append(f"active proctype P{at}() {{ do :: {take}; {first} = 0; {second} = 0 od }}")
    return "\n".join(lines)


HOLDING = [f"[] (fork[{at}] == {at} -> (fork[{at}] == {at} W fork[{at}] == 0))" for at in (1, 2, 3)]
MIXED = [*HOLDING, "[] <> (fork[0] == 0)", "[] (fork[2] != 3)", "<> [] (fork[1] != 1)"]


@pytest.fixture
def compiled(monkeypatch):
    """The questions for which a program is compiled."""
    found, real = [], ProgramProblem.__init__
    monkeypatch.setattr(
        ProgramProblem, "__init__", lambda self, posed, budget: found.append(posed) or real(self, posed, budget)
    )
    return found


def rows(text, formulas, **asked):
    found = outcomes(text, request_of([("ltl", formulas), *asked.items()]))
    return [outcome.as_json() | {"seconds": 0, "index": 0} for outcome in found]


def apart(text, formulas, **asked):
    return [row for formula in formulas for row in rows(text, [formula], **asked)]


@pytest.mark.parametrize("asked", [{}, {"fair": True}, {"reduce": "none"}, {"algorithm": "ndfs"}, {"max_states": 100}])
def test_one_compilation_gives_the_same_results(asked, compiled):
    together = rows(philosophers(4), MIXED, shortest=True, **asked)
    assert len(compiled) == 1
    assert together == apart(philosophers(4), MIXED, shortest=True, **asked)
    assert {row["verdict"] for row in together} == {"unknown" if "max_states" in asked else "holds", "violated"}


def test_threads_share_the_graph():
    together, alone = (check(philosophers(8), HOLDING, algorithm="parallel", threads=3) for check in (rows, apart))
    assert [(row["verdict"], row["states"]) for row in together] == [(row["verdict"], row["states"]) for row in alone]


def test_formulas_keep_the_reductions_that_they_have_alone(compiled):
    text = "\n".join(f"byte n{at}; active proctype P{at}() {{ do :: n{at} = (n{at} + 1) % 50 od }}" for at in range(3))
    formulas = [f"[] (n{at} < {bound})" for bound in (50, 60) for at in range(3)]
    assert [row["states"] for row in rows(text, formulas)] == [50] * 6
    assert len(compiled) == 3


def test_a_faulty_formula_does_not_concern_the_others():
    formulas = [HOLDING[0], "[] (frok[0] == 0)", "[] (fork[fork[0] + 3] < 9)", "[] (", "[] (fork[1] < 9)"]
    verdicts = [row["verdict"] for row in rows(philosophers(4), formulas)]
    assert verdicts == ["holds", "error", "violated", "error", "holds"]


def test_more_propositions_than_a_letter_has_bits(compiled):
    formulas = ["[] (" + " U ".join(f"(fork[0] != {at + 9 * n + 5})" for at in range(3)) + ")" for n in range(25)]
    assert {row["verdict"] for row in rows(philosophers(2), formulas)} == {"holds"}
    assert len(compiled) == 2


def test_a_counterexample_answers_the_questions_that_follow():
    found = rows(philosophers(3), ["[] (fork[1] != 1)", "[] (fork[1] < 9)", "[] (fork[0] != 1)"])
    assert [(row["verdict"], row.get("reused")) for row in found] == [
        ("violated", None),
        ("holds", None),
        ("violated", "counterexample"),
    ]


@pytest.mark.parametrize(("formulas", "compilations"), [(HOLDING, 1), ([HOLDING[0], "[] (fork[0] == 0)"], 2)])
def test_a_large_graph_is_kept_only_for_later_formulas_that_need_it(formulas, compilations, compiled, monkeypatch):
    monkeypatch.setattr(sharing, "FEW_STATES", 20)
    monkeypatch.setattr(sharing, "MANY_STATES", 150)
    together = rows(philosophers(4), formulas)
    assert len(compiled) == compilations
    assert together == apart(philosophers(4), formulas)


def test_one_at_a_time_when_memory_is_short(compiled, monkeypatch):
    def no_room(*_):
        raise MemoryLimitReached("reached the memory limit")

    monkeypatch.setattr(shared_problem, "KeptProduct", no_room)
    together = rows(philosophers(4), HOLDING)
    assert len(compiled) == 1 + len(HOLDING)
    assert together == apart(philosophers(4), HOLDING)
