"""Spot's bindings under threads."""

import sys
from concurrent.futures import ThreadPoolExecutor, wait

import pytest

from buchi.base.spot_bridge import split_goals

spot = pytest.importorskip("spot")


def test_threads_take_turns_in_spot():
    """The bindings turn a list into a vector by Python code, and refuse other lists while that runs."""
    converting = spot.impl.vectorformula.__init__.__code__
    outer, inner = ThreadPoolExecutor(1), ThreadPoolExecutor(1)
    meanwhile = []

    def interrupt(frame, event, _):
        if event == "call" and frame.f_code is converting and not meanwhile:
            meanwhile.append(inner.submit(split_goals, "G F c & G d"))
            wait(meanwhile, 0.2)

    def split():
        sys.setprofile(interrupt)
        return split_goals("G F a & G b")

    with outer, inner:
        assert outer.submit(split).result() == (["a"], "Gb")
        assert meanwhile[0].result() == (["c"], "Gd")
