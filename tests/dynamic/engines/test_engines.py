import random
from itertools import product

import pytest
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, rule, run_state_machine_as_test

import buchi
from tests.dynamic.mirror import ENGINES, Mirror, line_of
from tests.oracles import LABELS

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
FORMULAS = ["G F a & G F b", "F(a & F b) & G F !a", "G(a -> X b) & G F a", "F G a | G F b", "a U (b & X !b)", "G !a"]
NO_MARKS = frozenset()


def plain(pairs):
    return [(source, "t", target, NO_MARKS) for source, target in pairs]


class Checkers:
    """All engines on one model, held against the mirror after every line."""

    def __init__(self, mirror, load_text, negate=False):
        self.mirror = mirror
        model = load_text(mirror.text(), "model.hoa" if mirror.labels is None else "model.yaml")
        question = {"ltl": f"!({mirror.sought})"} if negate and mirror.sought else {"mission": mirror.sought}
        self.engines = [buchi.DynamicChecker(model, engine=engine, **question) for engine in ENGINES]
        # Asking for a lasso may replace the plan, so one checker is left to mend the same plan for long.
        self.undisturbed = buchi.DynamicChecker(model, **question)
        self.compare()

    def apply(self, edits):
        accepted = self.mirror.apply(edits)
        for live in [*self.engines, self.undisturbed]:
            if accepted:
                live.apply(line_of(edits))
            else:
                with pytest.raises(buchi.InputError):
                    live.apply(line_of(edits))
        self.compare()

    def compare(self):
        self.empty = self.mirror.is_empty()
        assert [live.empty for live in [*self.engines, self.undisturbed]] == [self.empty] * 5
        for live in self.engines:
            if self.empty:
                assert live.lasso() is None
            else:
                self.mirror.assert_lasso(live.lasso())


@pytest.mark.parametrize(
    ("edges", "accepting", "edits", "answers"),
    [
        ("00 01 11", {0, 1}, ["-11"], "TT"),
        ("01 02 22", {1, 2}, ["-22"], "TF"),
        ("01 12", {0, 1}, ["+20", "-20"], "FTF"),
        ("01 03 04 12 30 31 34 44", {4}, ["-34"], "TT"),
    ],
)
def test_the_four_faults_of_the_thesis(edges, accepting, edits, answers, load_text):
    pairs = [(int(pair[0]), int(pair[1])) for pair in edges.split()]
    checkers = Checkers(Mirror(set(range(5)), plain(pairs), 1, accepting=accepting), load_text)
    seen = "FT"[not checkers.empty]
    for verb, source, target in edits:
        checkers.apply([(verb, int(source), int(target))])
        seen += "FT"[not checkers.empty]
    assert seen == answers


@pytest.mark.parametrize(
    "accepting", [(1, 2), *(pytest.param(one, marks=pytest.mark.slow) for one in [(0,), (1,), (0, 1), (0, 1, 2)])]
)
@pytest.mark.slow
def test_all_graphs_of_three_states_with_all_pairs_of_edits(accepting, load_text):
    """Each pair of toggles is made and taken back, so the engines also carry their evidence from pair to pair."""
    pairs = list(product(range(3), repeat=2))
    mirrors = [
        Mirror({0, 1, 2}, plain(pair for at, pair in enumerate(pairs) if bits >> at & 1), 1, accepting=set(accepting))
        for bits in range(512)
    ]
    empty = [mirror.is_empty() for mirror in mirrors]
    for start, mirror in enumerate(mirrors):
        model = load_text(mirror.text())
        for engine in ENGINES:
            live, bits = buchi.DynamicChecker(model, engine=engine), start
            for first, second in product(range(9), repeat=2):
                for at in (first, second, first, second):
                    (live.remove_edge if bits >> at & 1 else live.add_edge)(*pairs[at])
                    bits ^= 1 << at
                    assert live.empty is empty[bits], (engine, start, first, second)
            if not live.empty:
                mirror.assert_lasso(live.lasso())


def random_mirror(rng, size):
    robot = rng.random() < 0.4
    sets = 0 if robot else rng.choice([0, 1, 1, 2, 3])
    mirror = Mirror(
        set(range(size)), [], sets, rng.choice(FORMULAS + [None] * (1 if robot else 6)), {} if robot else None
    )
    if robot:
        mirror.labels.update({state: {name for name in "ab" if rng.random() < 0.4} for state in range(size)})
    elif sets == 1:
        mirror.accepting = {state for state in range(size) if rng.random() < 0.15}
    mirror.apply([random_addition(rng, mirror, size) for _ in range(size)])
    mirror.edges = [(a, label, b, NO_MARKS if a in mirror.accepting else marks) for a, label, b, marks in mirror.edges]
    mirror.edges = list(dict.fromkeys(mirror.edges))
    return mirror


def random_addition(rng, mirror, size):
    marks = frozenset(number for number in range(mirror.sets) if rng.random() < 0.2)
    label = rng.choice([None, None, *LABELS]) if mirror.labels is None else None
    return "+", rng.randrange(size), rng.randrange(size), label, marks


def random_edit(rng, mirror, empty):
    """Additions while it is empty and removals while it is not keep the graph near the flip."""
    state = rng.randrange(len(mirror.states) + (rng.random() < 0.05))
    kind = rng.random()
    if kind < 0.6 and (empty == (rng.random() < 0.85) or not mirror.edges):
        return random_addition(rng, mirror, len(mirror.states) + (rng.random() < 0.03))
    if kind < 0.6:
        source, label, target, _ = rng.choice(mirror.edges)
        return "-", source, target, rng.choice([None, label]) if mirror.labels is None else None
    if kind < 0.75:
        return (
            ("unblock", rng.choice(sorted(mirror.blocked)))
            if mirror.blocked and rng.random() < 0.7
            else ("block", state)
        )
    if kind < 0.85:
        if mirror.labels is not None:
            return "label", state, rng.choice("+-") + rng.choice("ab")
        return rng.choice(["accept", "reject", "reject"]), state
    onward = [target for source, _, target, _ in mirror.edges if source == mirror.current]
    return ("move", rng.choice([*onward, *onward, state])) if kind < 0.95 else ("start", state)


def test_all_edits_by_a_state_machine(load_text):
    class Edits(RuleBasedStateMachine):
        @initialize(seed=st.integers(0, 10_000), size=st.integers(1, 8), negate=st.booleans())
        def begin(self, seed, size, negate):
            self.checkers = Checkers(random_mirror(random.Random(seed), size), load_text, negate)

        @rule(seed=st.integers(0, 10_000), count=st.sampled_from([1, 1, 1, 2, 4]))
        def edit(self, seed, count):
            rng = random.Random(seed)
            self.checkers.apply([random_edit(rng, self.checkers.mirror, self.checkers.empty) for _ in range(count)])

    run_state_machine_as_test(Edits, settings=settings(max_examples=80, stateful_step_count=40))


def walk(seed, load_text, steps):
    rng = random.Random(seed)
    checkers = Checkers(random_mirror(rng, rng.choice([5, 12, 30, 60])), load_text, rng.random() < 0.5)
    flips = 0
    for _ in range(steps):
        before = checkers.empty
        checkers.apply([random_edit(rng, checkers.mirror, before) for _ in range(rng.choice([1, 1, 1, 3]))])
        flips += before != checkers.empty
    return flips


@pytest.mark.slow
def test_long_walks_near_the_flip(load_text):
    assert sum(walk(seed, load_text, 200) for seed in range(12)) > 100


@pytest.mark.parametrize("engine", ENGINES)
def test_acceptance_changes_through_the_methods(engine, load_text):
    live = buchi.DynamicChecker(load_text("a b\nb c\nc b\n", "loop.grph", accepting=["b"]), engine=engine)
    live.reject("b")
    assert live.empty
    live.accept("c")
    assert {step.state for step in live.lasso().cycle} == {"b", "c"}
