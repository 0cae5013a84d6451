"""States are expanded many at a time, and a send asks only those who listen. Neither may change an answer."""

import random

import pytest

import buchi
from buchi.automata.model import Question
from buchi.base.limits import Budget
from buchi.emptiness import decision, extraction
from buchi.emptiness.emerson_lei import emerson_lei
from buchi.kernel.meter import Meter
from tests.promela.agreement import generated
from tests.promela.meetings import Meeting
from tests.promela.oracle import Spin, audit, check, load, lowered, needs_spin, replayed

WIDE = """
byte a, b, c;
active proctype A() { end: do :: d_step { a < 24 -> a++ } od }
active proctype B() { end: do :: d_step { b < 24 -> b++ } od }
active proctype C() { end: do :: d_step { c < 24 -> c++ } od }
active proctype Watch() { end: do :: atomic { FAULT -> assert(false) } od }
"""


@pytest.mark.parametrize("algorithm", ["couvreur", "parallel", "emerson-lei"])
def test_a_wide_space_is_searched_whole(algorithm):
    assert check(WIDE.replace("FAULT", "a == 25"), algorithm, reduce="none").states == 25**3


@pytest.mark.parametrize("algorithm", ["couvreur", "parallel"])
@pytest.mark.parametrize("place", [(24, 24, 24), (13, 14, 15), (0, 24, 17), (24, 9, 3)])
def test_one_failing_state_among_many_is_found(place, algorithm):
    outcome = check(WIDE.replace("FAULT", "a == {} && b == {} && c == {}".format(*place)), algorithm, reduce="none")
    assert (outcome.verdict, outcome.lasso.violation) == ("violated", "assertion")


@pytest.mark.parametrize("stop", [1, 70, 900, 15_000])
@pytest.mark.parametrize("fault", ["a == 25", "a == 24 && b == 9 && c == 3", "a == 0 && b == 1 && c == 24"])
def test_the_threads_search_what_the_first_search_has_left_waiting(fault, stop, monkeypatch):
    monkeypatch.setattr(decision, "LAST_PROBE", 0)
    monkeypatch.setattr(decision, "LARGE", stop)
    model = load(WIDE.replace("FAULT", fault))
    alone, together = (buchi.check(model, reduce="none", threads=threads) for threads in (1, 2))
    assert alone.verdict == together.verdict == ("holds" if fault == "a == 25" else "violated")
    if alone.empty:
        assert (together.algorithm, together.states, together.transitions) == ("parallel", 25**3, alone.transitions)


@pytest.mark.parametrize("question", [{}, {"ltl": "[] (x < 3000 || <> (x == 0))"}], ids=["safety", "ltl"])
def test_a_state_with_more_steps_than_are_emitted_at_once(question):
    text = "short x; active proctype P() { short i; atomic { do :: i < LAST -> i++ :: break od; x = i } }"
    few, many = (check(text.replace("LAST", last), reduce="none", **question) for last in ("1", "2999"))
    assert (many.verdict, many.states - few.states) == ("holds", 2 * 2998)
    beyond = text.replace("LAST", "3000").replace("x = i }", "x = i }; assert(x != 3000)")
    assert check(beyond, **question).verdict == "violated"


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("count", [15, pytest.param(100, marks=pytest.mark.slow)])
def test_the_threads_take_over_any_program(count, monkeypatch):
    monkeypatch.setattr(decision, "LAST_PROBE", 0)
    monkeypatch.setattr(extraction, "FIRST_BALL", 1 << 40)  # the lasso is made of the states that the searches met
    rng, verdicts = random.Random(count), set()
    for program in map(generated, range(count, 2 * count)):
        model = load(program.text + program.properties)
        asked = rng.choice([{"safety": True}, {"claim": "p0"}, {"claim": "p1", "fair": True}])
        asked["reduce"] = rng.choice(["auto", "none"])
        alone = buchi.check(model, threads=1, max_states=3000, **asked)
        if alone.empty is None or alone.states < 2:
            continue
        monkeypatch.setattr(decision, "LARGE", rng.randrange(1, alone.states))
        together = buchi.check(model, threads=3, **asked)
        assert together.empty is alone.empty
        verdicts.add((together.algorithm, together.empty))
        if alone.empty:
            assert (together.states, together.transitions) == (alone.states, alone.transitions)
            assert buchi.check(model, threads=3, max_states=max(alone.states - 1, 1), **asked).empty is None
        else:
            assert replayed(model, model.questions(Question(**asked))[0], together.as_json()).fault is None
    assert verdicts >= {("parallel", True), ("parallel", False)}


INTERRUPTED = {
    "processes that start and end": """
        byte x; proctype Long(byte v) { int own[5]; chan c = [1] of { byte }; c!v; x = x + own[4] + len(c) }
        proctype Short() { byte k; assert(k == 0) }
        init { byte i; do :: i < 2 -> atomic { i++; if :: run Long(i) :: run Short() :: skip fi } :: break od }
        ltl { [] (x < 3) }""",
    "a reduced expansion that is taken back": """
        byte x; active proctype P() { byte i, a[2]; if :: i = 0 :: i = 1 :: i = 3 fi; a[i] = 1; x++ }
        active proctype Q() { byte j; select(j : 1..3); x = j }
        ltl { [] (x < 9) }""",
    "a step without end": """
        byte x;
        active [2] proctype P() { byte i; x++; select(i : 1..3)
            atomic { do :: i > 1 :: i == 2 :: i != 2 -> break od } }
        ltl { <> (x > 0) }""",
    "a claim that writes": """
        byte x; active [2] proctype P() { byte i; atomic { do :: i < 5 -> i++ :: break od; x = i; i = 0 } }
        never { do :: x < 4 -> x = x / 2 :: skip :: x == 6 -> break od }""",
}


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("name", INTERRUPTED)
@pytest.mark.parametrize("asked", [{}, {"reduce": "none"}, {"fair": True}, {"bitstate": "1M"}], ids=str)
def test_long_vectors_are_emitted_in_the_middle_of_an_expansion(name, asked):
    """The ends of steps are kept in 1,024 words, so these vectors go all together, in twos, and one by one."""
    found = set()
    for words in (1, 600, 1100):
        model = load(f"int padding[{2 * words}];" + INTERRUPTED[name])
        assert lowered(model).frames[0] > 8 * words
        result = buchi.check(model, threads=1, **asked)
        found.add((result.verdict, result.states, result.transitions))
    assert len(found) == 1


RENDEZVOUS = {
    "ids that are equal modulo 64": """
        chan c[70] = [0] of { byte }; byte got;
        active [2] proctype R() { byte i = 1 + 64 * _pid; end: do :: c[i]?got -> i = 66 - i od }
        active proctype S() { byte i = 1; end: do :: c[i]!i :: i = 66 - i :: c[2]!2 od }""",
    "a channel that changes inside a step": """
        chan a = [0] of { byte }; chan b = [0] of { byte }; chan now; byte got;
        active proctype R() { now != 0; end: do :: now?got :: a?7 od }
        active proctype S() { end: do :: atomic { if :: now = a :: now = b fi; if :: a!1 :: b!2 :: b!7 fi } od }
        init { now = a }""",
    "more than 64 processes": """
        chan c[3] = [0] of { byte }; byte got;
        active [66] proctype R() { byte i = (_pid > 63 -> _pid - 63 : 0); end: do :: c[i]?got od }
        active proctype S() { byte i = 1; end: do :: c[i]!i -> i = 3 - i od }""",
    "a receiver that goes on to send": """
        chan c[3] = [0] of { byte }; byte got;
        active [2] proctype R() { end: do :: atomic { c[_pid]?got -> c[_pid + 1]!got + 1 } od }
        active proctype T() { end: do :: c[2]?got od }
        active proctype S() { end: do :: c[0]!1 :: c[1]!5 od }""",
}


@needs_spin
@pytest.mark.parametrize("text", RENDEZVOUS.values(), ids=RENDEZVOUS)
def test_channels_in_variables_give_the_states_of_spin(text, tmp_path):
    theirs = Spin(text, tmp_path, "-DSAFETY", "-DVECTORSZ=4096").verify("-E")
    assert theirs.holds
    assert check(text, reduce="none", assertions=True).states == theirs.states


def test_a_receiver_whose_channel_cannot_be_evaluated_fails():
    text = """
        chan c[2] = [0] of { byte };
        active proctype R() { byte i; end: do :: c[i]?_ -> i = 2 od }
        active proctype S() { end: do :: c[0]!1 od }"""
    assert check(text, reduce="none").verdict == "violated"


FAILING_CLAUSE = """
chan a = [0] of { byte }; chan b = [0] of { byte }; bit open[2]; byte i = 2, x;
active proctype R() provided (open[i]) { end: b?_ }
active proctype S() { chan q = a; end: OFFER }
"""


@pytest.mark.parametrize("reduce", ["none", "audit"])
@pytest.mark.parametrize("offer", ["q!1", "a!1", "b!1", "skip"])
def test_a_provided_clause_fails_while_its_process_waits_for_a_rendezvous(offer, reduce):
    """Spin reports the index in each case, whatever is on offer."""
    outcome = check(FAILING_CLAUSE.replace("OFFER", offer), reduce=reduce)
    assert (outcome.verdict, outcome.lasso.violation) == ("violated", "index")


@pytest.mark.parametrize("channel", "qab")
def test_an_offer_on_any_channel_meets_a_provided_clause_that_fails(channel):
    """A mission avoids failures, but the offer is taken all the same, and so its escape wins."""
    text = FAILING_CLAUSE.replace("OFFER", f"skip; {{ x = 1 }} unless {{ {channel}!1 }}")
    assert check(text, mission="<> (x == 1)", reduce="audit").verdict == "infeasible"


@pytest.mark.parametrize("seed", [70, 122, *range(8), *(pytest.param(n, marks=pytest.mark.slow) for n in range(8, 60))])
def test_every_rendezvous_of_the_interpreter_is_made(seed):
    """No run meets the mission, so the audit goes on past every failure."""
    model = load(Meeting(seed).text)
    assert audit(model, mission="<> (x == 3)").verdict in ("infeasible", "unknown")
    assert check(model).empty == check(model, reduce="none").empty


COUNTERS = "".join(
    f"active proctype {name.upper()}() {{ end: do :: {name} = ({name} + 1) % 20 od }}\n" for name in "abc"
)


def test_each_batch_takes_a_dive_one_step_deeper():
    text = "short n; byte a, b, c; active proctype N() { end: do :: d_step { n++; assert(n < 300) } od }\n" + COUNTERS
    outcome = check(text, "couvreur", reduce="none")
    assert outcome.verdict == "violated"
    assert outcome.states <= 32 * 300


def test_splitting_a_component_expands_each_of_its_states_once_more(write):
    never = """HOA: v1 States: 1 Start: 0 AP: 1 "a == 0" Acceptance: 2 Fin(0) & Inf(1)
        --BODY-- State: 0 [0] 0 {0 1} [!0] 0 --END--"""
    question, budget = Question(never=buchi.load(write("fin.hoa", never)), reduce="none"), Budget()
    problem = load("byte a, b, c;\n" + COUNTERS).problem(question, budget)
    expansions = []
    problem.space.when_warm(0, lambda effort: expansions.append(effort) or 0)
    assert emerson_lei(problem.space, problem.acceptance, Meter(budget)) is None
    assert len(expansions) == 2 * 20**3
