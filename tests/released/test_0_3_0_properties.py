"""Checkpoints that 0.3.0 stored with the counterexample of a large formula.

The model is the ring of 0.3.0/ring.yaml. The run is at s1, and an edit has added a short cut from s3 back to s1.
"""

from pathlib import Path

import pytest

import buchi

FOLDER = Path(__file__).with_name("0.3.0-properties")


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_assumptions_of_strong_fairness():
    """Only the run that keeps taking the short cut is fair and misses p5."""
    live = buchi.DynamicChecker.restore(FOLDER / "fairness.checkpoint")
    assert (live.verdict, {step.state for step in live.lasso().cycle}) == ("violated", {"s1", "s2", "s3"})
    live.apply("- s3 s1; + s2 s1")  # this short cut is not fair, since it never comes to p3
    assert live.verdict == "holds"


def test_a_formula_that_is_stored_as_its_parts():
    """A counterexample must come to s4, and then to s1 again."""
    live = buchi.DynamicChecker.restore(FOLDER / "parts.checkpoint")
    lasso = live.lasso()
    assert (live.verdict, "s4" in [step.state for step in [*lasso.prefix, *lasso.cycle]]) == ("violated", True)
    live.remove_edge("s0", "s1")
    assert live.verdict == "holds"
