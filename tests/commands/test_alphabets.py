"""Products of a model and a property that speak of different propositions."""

import json
import random

import networkx as nx
import pytest

import buchi

BLINK = 'HOA: v1\nStart: 0\nAP: 1 "a"\nAcceptance: 0 t\n--BODY--\nState: 0\n[0] 1\nState: 1\n[!0] 0\n--END--\n'
ROBOT = "buchi: 1\nstates:\n  p: [a]\n  q: []\nedges:\n  - [p, q]\n  - [q, p]\nstart: p\n"
SYMBOLS = "p\na,p->q\nother,q->p\n"
MODELS = {"m.hoa": BLINK, "m.yaml": ROBOT, "m.ba": SYMBOLS}


def random_ba(rng):
    symbols = rng.sample("wxyz", rng.randint(1, 3))
    edges = [(rng.choice(symbols), rng.randrange(2), rng.randrange(2)) for _ in range(4)]
    accepting = rng.randrange(2)
    return edges, accepting, "".join(["0\n", *(f"{a},{p}->{q}\n" for a, p, q in edges), f"{accepting}\n"])


@pytest.mark.parametrize("flags", [[], ["--free"]])
def test_two_ba_files_agree_with_their_product_symbol_by_symbol(flags, cli, write):
    rng, seen = random.Random(1), set()
    for _ in range(60):
        (left, left_final, model), (right, right_final, never) = random_ba(rng), random_ba(rng)
        graph = nx.DiGraph(((p, r), (q, s)) for a, p, q in left for b, r, s in right if a == b)
        graph.add_node((0, 0))
        reached = graph.subgraph(nx.descendants(graph, (0, 0)) | {(0, 0)})
        cyclic = [part for part in nx.strongly_connected_components(reached) if reached.subgraph(part).size()]
        meet = any(left_final in {p for p, _ in part} and right_final in {r for _, r in part} for part in cyclic)
        question = [write("m.ba", model), "--never", write("n.ba", never), *flags]
        run = cli("check", "--json", *question)
        assert run.row["empty"] is not meet, (model, never)
        assert not meet or cli("validate", *question, "--lasso", write("saved", run.out)).code == 0
        assert cli("replay", *question, write("edits", "")).code == run.code
        assert cli("check", write("product.hoa", cli("convert", *question).out)).code == run.code
        seen.add(meet)
    assert seen == {True, False}


@pytest.mark.parametrize("name", MODELS)
@pytest.mark.parametrize(
    ("mission", "feasible"),
    [("G(a <-> c)", True), ("G F c & G F !c & G(c -> !a)", True), ("G(c -> a) & G c", False), ("G(d xor c)", True)],
)
def test_free_propositions_in_every_command(name, mission, feasible, cli, write):
    spot = pytest.importorskip("spot")
    question = [write(name, MODELS[name]), "--mission", mission]
    assert "--free" in cli("check", "--json", *question).row["error"]
    run = cli("check", "--json", "--shortest", "--free", *question)
    assert run.row["empty"] is not feasible
    replayed = cli("replay", "--json", "--lassos", "--free", question[0], write("edits", ""), *question[1:]).rows[0]
    assert replayed["empty"] is not feasible
    product = spot.automaton(cli("convert", "--free", *question).out)
    assert product.is_empty() is not feasible
    assert not product.intersects(spot.translate(f"!({mission})"))
    for row in [run.row, replayed] * feasible:
        assert not spot.parse_word(row["word"]).as_automaton().intersects(spot.translate(f"!({mission})"))
        saved = write("saved", json.dumps(row))
        assert cli("validate", "--free", *question, "--lasso", saved).code == 0
        assert cli("validate", *question, "--lasso", saved).code == 2


@pytest.mark.parametrize("name", MODELS)
def test_a_loaded_model_does_not_keep_the_free_propositions(name, load_text):
    pytest.importorskip("spot")
    model = load_text(MODELS[name], name)
    assert buchi.check(model, ltl="G !c", free=True).verdict == "violated"
    assert buchi.DynamicChecker(model, mission="G F c", free=True).verdict == "feasible"
    with pytest.raises(buchi.InputError, match="no proposition 'c'"):
        buchi.check(model, ltl="G !c")


def test_free_in_python_models_manifests_and_stated_properties(cli, write, tmp_path):
    pytest.importorskip("spot")
    model = buchi.PythonModel([0], lambda state: [1 - state], labels=lambda state: ["a"] * state, propositions=["a"])
    assert buchi.check(model, mission="G(c <-> !a)", free=True).verdict == "feasible"
    write("m.yaml", ROBOT + "mission: G F c\n")
    write("buchi.toml", '[[check]]\nmodel = "m.yaml"\nfree = true\nexpect = "feasible"\n')
    assert cli("batch", tmp_path, "--jobs", 1).code == 0


def test_a_free_proposition_is_neither_a_label_nor_saved(cli, write, tmp_path):
    pytest.importorskip("spot")
    question, saved = [write("m.yaml", ROBOT), "--free", "--mission", "G F c"], tmp_path / "saved.yaml"
    assert "--free" in cli("replay", "--json", question[0], write("e", "label p +c"), *question[1:]).rows[1]["error"]
    assert cli("replay", question[0], write("e", ""), *question[1:], "--save", saved).code == 0
    assert cli("check", saved, *question[1:]).code == 0
