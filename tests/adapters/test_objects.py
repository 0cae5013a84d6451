import itertools

import networkx as nx
import pytest
import spot

import buchi
from tests.oracles import random_formulas


def test_spot_automata_formulas_words_and_runs():
    for text, other in zip(random_formulas(7, 40), random_formulas(8, 40), strict=True):
        automaton, formula = spot.translate(text), spot.formula(other)
        for name in "ab":
            automaton.register_ap(name)
        assert buchi.check(spot.formula(text)).empty is automaton.is_empty()
        result = buchi.check(automaton, ltl=formula)
        assert result.empty is spot.contains(formula, automaton)
        assert buchi.DynamicChecker(automaton, mission=formula).empty is not automaton.intersects(
            spot.translate(formula)
        )
        assert buchi.check(automaton, never=spot.translate(spot.formula.Not(formula))).empty is result.empty
        if result.lasso:
            assert not result.lasso.to_spot_word().as_automaton().intersects(spot.translate(formula))
            assert result.lasso.to_spot_run(automaton).replay(spot.ostringstream())


def test_networkx():
    graph = nx.grid_2d_graph(3, 3)
    graph.nodes[2, 2]["labels"] = {"goal"}
    graph.nodes[1, 1]["labels"] = "pit"
    live = buchi.DynamicChecker(buchi.from_networkx(graph, start=(0, 0)), mission="G F goal & G !pit")
    live.block((1, 2))
    assert "2,1" in [step.state for step in live.lasso().cycle]
    assert "first node" in buchi.check(graph).warnings[0]
    directed = nx.DiGraph([(0, 1), (1, 1), (0, 2)], start=0)
    for accepting, empty in ((1, False), (2, True)):
        nx.set_node_attributes(directed, {node: node == accepting for node in directed}, "accepting")
        assert buchi.check(directed).empty is empty


@pytest.mark.parametrize("algorithm", ["auto", "ndfs", "tarjan", "owcty", "parallel"])
def test_an_unbounded_model_with_a_nearby_counterexample(algorithm):
    model = buchi.PythonModel(
        [(0, 0)], lambda s: [(s[0] + 1, s[1]), (s[0], s[1] + 1), *[s] * (s == (60, 60))], lambda s: {"far": s[0] > 60}
    )
    lasso = buchi.check(model, ltl="F far", algorithm=algorithm).lasso
    assert (len(lasso.prefix), [step.value for step in lasso.cycle]) == (120, [(60, 60)])


@pytest.mark.parametrize("successors", [lambda n: [n + 1], lambda n: itertools.count(n + 1)])
def test_an_unbounded_model_without_one_is_unknown(successors):
    assert buchi.check(buchi.PythonModel([0], successors), timeout=0.2).empty is None


def test_a_finite_python_model_and_its_propositions():
    ring = {"initial": [0], "successors": lambda n: [(n + 1) % 5], "labels": lambda n: ["zero"] * (n == 0)}
    assert buchi.check(buchi.PythonModel(**ring), ltl="G F zero").verdict == "holds"
    assert "did you mean 'zero'" in buchi.check(buchi.PythonModel(**ring), ltl="G !zeor").warnings[0]
    with pytest.raises(buchi.InputError, match="zeor"):
        buchi.check(buchi.PythonModel(**ring, propositions=["zero"]), ltl="G !zeor")
    assert list(buchi.cycles(buchi.PythonModel(**ring))) == [list("01234")]
    assert buchi.DynamicChecker(buchi.PythonModel(**ring), mission="G F zero").verdict == "feasible"


@pytest.mark.parametrize("algorithm", ["auto", "parallel"])
@pytest.mark.parametrize("error", [KeyError("mine"), StopIteration(), ValueError("mine")])
def test_an_exception_in_the_users_function_arrives_intact(error, algorithm):
    def successors(n):
        if n == 500:
            raise error
        return [n + 1]

    with pytest.raises(type(error)) as caught:
        buchi.check(buchi.PythonModel([0], successors), algorithm=algorithm)
    assert caught.value is error
    assert caught.traceback[-1].name == "successors"


def test_a_spot_automaton_without_states_accepts_nothing():
    automaton = spot.make_twa_graph()
    result = buchi.check(automaton)
    assert (result.verdict, result.warnings) == ("empty", ["the automaton has no states, so it accepts nothing"])
    automaton.register_ap("a")
    assert buchi.check(automaton, mission="F a").verdict == "infeasible"
    assert buchi.analyze(automaton).states == 0
