"""What threads share while they search a program. `.ci/races` runs these under ThreadSanitizer."""

from types import SimpleNamespace

import pytest

import buchi
from buchi.emptiness import decision
from buchi.promela import problem

COUNTERS = "byte a, b; active proctype A() { end: do :: a = (a + 1) % 200 :: b = (a + b + 1) % 200 od }\n"
# The processes first use their channels deep in the search, and then turn out to share an end.
LATE_SENDERS = """
chan c = [2] of { bit }; chan own[2] = [1] of { bit }; chan target = c;
proctype Sender(chan to) { a > 18 && b > 18; to ! 1; target ! 0 }
active proctype Receiver() { bit got; end: do :: c ? got od }
init { end: a == 12 && b == 12; run Sender(own[0]); run Sender(own[1]) }
"""


@pytest.fixture(autouse=True)
def straight_to_the_threads(monkeypatch):
    monkeypatch.setattr(decision, "LAST_PROBE", 0)


def test_code_is_replaced_while_other_threads_run_it(load_text, monkeypatch):
    installed, install = [], problem._Compiler._install

    def recording(self, optimize):
        installed.append(optimize)
        install(self, optimize)

    monkeypatch.setattr(problem._Compiler, "_install", recording)
    monkeypatch.setattr(problem, "STATES_PER_LINE", 1)
    monkeypatch.setattr(problem, "SHORT_SEARCH", 1)
    result = buchi.check(load_text(COUNTERS, "model.pml"), algorithm="parallel", threads=4, reduce="none")
    assert (result.verdict, result.states, installed) == ("holds", 200 * 200, [False, True])


def test_threads_find_out_together_that_an_assumption_is_wrong(load_text, monkeypatch):
    revisions, revise = [], problem.ProgramProblem.revise

    def recording(self):
        revisions.append(revise(self))
        return revisions[-1]

    monkeypatch.setattr(problem.ProgramProblem, "revise", recording)
    monkeypatch.setattr(problem, "Sampler", lambda *_: SimpleNamespace(walk=lambda _: None))
    model = load_text(COUNTERS.replace("200", "24") + LATE_SENDERS, "model.pml")
    assert buchi.check(model, algorithm="parallel", threads=4).verdict == "holds"
    assert (revisions[0], revisions[-1]) == (True, False)
