"""A formula that is split has the answers of Spot's translation of the whole."""

import json
import random

import pytest
import spot

import buchi
from buchi.automata.model import Question
from buchi.base import spot_formulas
from buchi.base.limits import Budget
from buchi.checking.proving import prove
from buchi.parsers.lassos import read_lassos
from buchi.parsers.source import open_source
from buchi.problems import monitors
from buchi.validation import translation
from buchi.validation.lassos import validate
from tests.problems.test_splitting import random_formula

NAMES = "abc"
LABELS = ["t", "0", "!1", "0 | 2", "0 & !2", "!0 & 1 & 2", "!0 & !1 & !2", "0 & 1 & !2", "0 & !1 & 2"]
CONDITIONS = ["0 t", "0 t", "1 Inf(0)", "2 Fin(0) | Inf(1)"]


@pytest.fixture(params=["lazy", "written out"])
def always_split(request, monkeypatch):
    split_all(monkeypatch, request.param == "lazy")


def split_all(monkeypatch, is_lazy):
    """Split even small formulas, and never join their parts again."""
    from buchi.problems import cases
    from buchi.space import conjunctions

    class Bridge:
        has_few_temporal_operators = is_small = staticmethod(lambda formula: False)

        def __getattr__(self, name):
            return getattr(spot_formulas, name)

    monkeypatch.setattr(cases, "spot_formulas", Bridge())
    if is_lazy:
        monkeypatch.setattr(monitors, "FEW_MOVES", 0)
        monkeypatch.setattr(conjunctions, "MOST_GOALS_TO_COMBINE", 1)


def random_hoa(rng):
    size, condition = rng.randint(1, 5), rng.choice(CONDITIONS)
    labels = LABELS if rng.random() < 0.5 else LABELS[5:]
    lines = [f'HOA: v1 States: {size} Start: 0 AP: 3 "a" "b" "c" Acceptance: {condition} --BODY--']
    for state in range(size):
        lines.append(f"State: {state}")
        for _ in range(rng.randint(1, 3)):
            marks = " ".join(str(mark) for mark in range(int(condition[0])) if rng.random() < 0.5)
            lines.append(f"[{rng.choice(labels)}] {rng.randrange(size)} {{{marks}}}")
    return "\n".join([*lines, "--END--", ""])


def random_robot(rng):
    """Return a robot's model in YAML, and the same in HOA."""
    size = rng.randint(3, 6)
    letters = [{name for name in NAMES if rng.random() < 0.35} for _ in range(size)]
    for name in NAMES:
        letters[rng.randrange(size)].add(name)
    rows = [rng.sample(range(size), rng.randint(1, 3)) for _ in range(size)]
    yaml = [
        "buchi: 1",
        "start: s0",
        "states:",
        *(f"  s{at}: [{', '.join(sorted(one))}]" for at, one in enumerate(letters)),
    ]
    yaml += ["edges:", *(f"  - [s{at}, s{to}, {rng.randint(1, 4)}]" for at, row in enumerate(rows) for to in row)]
    hoa = [f'HOA: v1 States: {size} Start: 0 AP: 3 "a" "b" "c" Acceptance: 0 t --BODY--']
    for at, row in enumerate(rows):
        cube = "&".join(f"{'!' * (name not in letters[at])}{number}" for number, name in enumerate(NAMES))
        hoa.append(f"State: [{cube}] {at} {' '.join(map(str, row))}")
    return "\n".join(yaml) + "\n", "\n".join([*hoa, "--END--", ""])


def random_question(rng, folder, most_pieces=4):
    """Return a model's path, the model as Spot has it, the keyword of a question, and Spot's automaton for that."""
    if rng.random() < 0.5:
        path, (text, hoa) = folder / "model.yaml", random_robot(rng)
    else:
        path, text = folder / "model.hoa", (hoa := random_hoa(rng))
    path.write_text(text)
    formula, kind = random_formula(rng, rng.randint(2, most_pieces), NAMES), rng.choice(["ltl", "mission"])
    whole = spot.translate(f"{'!' * (kind == 'ltl')}({formula})", "low")
    return str(path), spot.automaton(hoa), {kind: formula}, whole


def agree(seeds, folder):
    for seed in seeds:
        rng = random.Random(seed)
        path, model, asked, whole = random_question(rng, folder)
        options = rng.choice([{}, {}, {"shortest": True}, {"algorithm": "emerson-lei"}])
        if not model.acc().uses_fin_acceptance():
            options = rng.choice([options] * 3 + [{"algorithm": "ndfs"}, {"algorithm": "parallel"}, {"optimal": True}])
        result = buchi.check(path, **asked, **options)
        assert result.empty == (not model.intersects(whole)), (seed, asked)
        if not result.empty:
            word = spot.parse_word(result.lasso.word)
            word.use_all_aps(spot.formula_to_bdd(spot.formula("a & b & c"), model.get_dict(), model))
            assert model.intersects(word.as_automaton()) and whole.intersects(word.as_automaton()), (seed, asked)
            (folder / "lasso.json").write_text(json.dumps(result.as_json()))
            (run,) = read_lassos(open_source(str(folder / "lasso.json"), Budget()))
            assert validate(run, buchi.load(path), Question(**asked), Budget()).valid, (seed, asked)


def test_verdicts_agree_with_the_whole_translation(always_split, tmp_path):
    agree(range(80), tmp_path)


@pytest.mark.slow
def test_thousands_of_verdicts_agree(always_split, tmp_path):
    agree(range(80, 2000), tmp_path)


def both_ways(monkeypatch, work):
    """Return what some work gives with whole translations, and with everything split."""
    with monkeypatch.context() as patch:
        patch.setattr(spot_formulas, "SMALL_TEMPORAL_OPERATORS", 99)
        patch.setattr(spot_formulas, "SMALL_BOOLEAN_OPERATORS", 99)
        whole = work()
    with monkeypatch.context() as patch:
        split_all(patch, is_lazy=True)
        return whole, work()


def test_shortest_lassos_vacuity_wishes_and_reasons_do_not_depend_on_splitting(monkeypatch, tmp_path):
    compared = 0
    for seed in range(40):
        rng = random.Random(seed)
        path, _, asked, _ = random_question(rng, tmp_path, most_pieces=3)
        more = {"vacuity": True} if "ltl" in asked else {"why": True, "soft": [random_formula(rng, 1)]}

        def work(path=path, asked=asked, more=more):
            result = buchi.check(path, shortest=True, **asked, **more)
            lasso = result.lasso if result.shortest == "exact" else None
            length = lasso and (lasso.weight or len(lasso.prefix + lasso.cycle))
            return (result.verdict, result.vacuous, result.dropped, result.why and result.why.conflict), length

        (whole, whole_length), (split, split_length) = both_ways(monkeypatch, work)
        assert whole == split, (seed, asked)
        if whole_length and split_length:
            compared += 1
            assert whole_length == split_length, (seed, asked)
    assert compared > 10


def test_the_dynamic_mode_and_its_checkpoints_follow_a_split_formula(always_split, tmp_path):
    for seed in range(30):
        rng = random.Random(seed)
        path, model, asked, whole = random_question(rng, tmp_path)
        live = buchi.DynamicChecker(path, **asked)
        assert live.empty == (not model.intersects(whole)), (seed, asked)
        if path.endswith("yaml"):
            live.checkpoint(tmp_path / "saved")
            live = buchi.DynamicChecker.restore(tmp_path / "saved")
            for name in NAMES:  # a letter that the model may have lacked
                live.add_label("s1", name)
            live.save(tmp_path / "edited.hoa")
            edited = spot.automaton(str(tmp_path / "edited.hoa"))
            assert live.empty == (not edited.intersects(whole)), (seed, asked)


def test_the_checker_of_certificates_agrees_with_the_whole_translation(monkeypatch, tmp_path):
    """A proof is made without the search, so it must fail exactly if there is a run."""
    monkeypatch.setattr(translation, "MOST_GOALS_TO_TRANSLATE", -1)
    for seed in range(120, 170):
        path, model, asked, whole = random_question(random.Random(seed), tmp_path)
        proof, fault = prove(buchi.load(path), Question(**asked), Budget())
        assert proof.property_automaton.startswith(translation.PART)
        assert bool(fault) == model.intersects(whole), (seed, asked)


RESPONSES = [f"G(p{at} -> F s{at})" for at in range(100)]


def ring(write, size=100, silent=None):
    """Each request is answered in the next state, but for the one that is `silent`."""
    states = "".join(f"  n{at}: [p{at}{f', s{(at - 1) % size}' * (at - 1 != silent)}]\n" for at in range(size))
    edges = "".join(f"  - [n{at}, n{(at + 1) % size}]\n" for at in range(size))
    return write("ring.yaml", f"buchi: 1\nstart: n0\nstates:\n{states}  far: [s{silent or 0}]\nedges:\n{edges}")


def test_a_hundred_responses_hold_with_no_more_states_than_the_whole_automaton_takes(write, tmp_path):
    asked = {"ltl": " & ".join(RESPONSES)}
    result = buchi.check(ring(write), certificate=tmp_path / "proof", **asked)
    assert (result.verdict, result.states) == ("holds", 200)
    assert buchi.validate(ring(write), tmp_path / "proof", **asked)
    assert not buchi.validate(ring(write, silent=7), tmp_path / "proof", **asked)


def test_a_certificate_does_not_rest_on_the_splitting_of_the_search(write, tmp_path, monkeypatch):
    from buchi.problems import splitting

    cases_of, asked = splitting.cases_of, {"ltl": " & ".join(RESPONSES[:8])}
    monkeypatch.setattr(splitting, "cases_of", lambda *arguments: cases_of(*arguments)[:-1])
    assert buchi.check(ring(write, silent=7), **asked).verdict == "holds"
    assert prove(buchi.load(ring(write, silent=7)), Question(**asked), Budget())[1]


@pytest.mark.parametrize("count", [2, 100])
def test_the_conjunct_that_fails_is_named(write, cli, count):
    arguments = ("check", ring(write, silent=1), "--ltl", " && ".join(RESPONSES[:count]))
    assert cli(*arguments, "--json").row["conjunct"] == RESPONSES[1]
    assert f"The conjunct that fails: {RESPONSES[1]}" in cli(*arguments).out


def test_a_hundred_errands_share_one_acceptance_set(write):
    result = buchi.check(ring(write), mission=" & ".join(f"F p{at}" for at in range(100)))
    assert result.verdict == "feasible" and not result.warnings


def test_thirty_pairs_of_strong_fairness(write):
    assumed = " & ".join(f"(G F p{at} -> G F s{at})" for at in range(30))
    assert buchi.check(ring(write, silent=40), ltl=f"({assumed}) -> {RESPONSES[40]}").verdict == "violated"
    assert buchi.check(ring(write, silent=20), ltl=f"({assumed}) -> {RESPONSES[20]}").verdict == "holds"


def test_too_many_sets_are_refused_in_our_own_words(write, cli):
    run = cli("check", ring(write), "--ltl", f"({' & '.join(RESPONSES[:70])}) -> G F p99")
    assert run.code == 2 and "needs 71 acceptance sets, and the limit is 64" in run.err


def test_a_python_model_without_an_end():
    counter = buchi.PythonModel([0], lambda n: [n + 1, 0], lambda n: [f"p{n}"])
    result = buchi.check(counter, mission=" & ".join(f"F p{at}" for at in range(20)) + " & G F p0")
    assert {step.value for step in result.lasso.prefix + result.lasso.cycle} >= set(range(20))


@pytest.mark.parametrize(
    ("name", "mission"),
    [
        ("goals", "G(F a & F b & F c & F d & F e)"),
        ("responses", "G F a & G F e & G(a -> F b) & G(b -> F c) & G(c -> F d)"),
    ],
)
def test_certificates_from_before_the_splitting_still_pass(tmp_path, name, mission):
    model = "tests/released/0.2.0-patrol/loop.yaml"
    assert buchi.validate(model, f"tests/released/0.2.0-patrol/{name}.cert", mission=mission)
    buchi.check(model, mission=mission, certificate=tmp_path / "new")
    assert buchi.validate(model, tmp_path / "new", mission=mission)


def test_lanes_that_read_several_letters(monkeypatch, write):
    hall = write(
        "hall.yaml",
        """buchi: 1
states: {gate: [], corner: [c], shelf: [b]}
positions: {gate: [0, 0], corner: [4, 3], shelf: [8, 0]}
edges: [[gate, shelf, 8], [gate, corner, 5], [corner, shelf, 5], [shelf, shelf, 1], [shelf, gate, 8]]
labels:
  a: 3m,-1m..5m,1m
start: gate
""",
    )
    monkeypatch.setattr(translation, "MOST_GOALS_TO_TRANSLATE", -1)
    for seed in range(30):
        rng = random.Random(seed)
        asked = {rng.choice(["ltl", "mission"]): random_formula(rng, rng.randint(2, 3))}
        whole, split = both_ways(monkeypatch, lambda asked=asked: buchi.check(hall, **asked))
        assert whole.empty == split.empty == (not prove(buchi.load(hall), Question(**asked), Budget())[1]), asked
        if split.lasso:
            broken = split.lasso.conjunct or asked.get("ltl")
            wanted = spot.translate(f"!({broken})" if broken else asked["mission"])
            assert wanted.intersects(spot.parse_word(split.lasso.word).as_automaton()), asked
