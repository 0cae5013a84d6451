"""Spot's bindings under threads."""

import platform
import sys
from concurrent.futures import ThreadPoolExecutor, wait

import pytest

from buchi.base.errors import UsageError
from buchi.base.spot_bridge import spot_module
from buchi.base.spot_formulas import split_goals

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


@pytest.mark.parametrize(
    ("python", "machine", "hints"),
    [((3, 13), "x86_64", ["spottl", "conda"]), ((3, 13), "aarch64", ["conda"]), ((3, 14), "x86_64", ["Python 3.13"])],
)
def test_only_what_can_be_installed_is_recommended(python, machine, hints, monkeypatch):
    with monkeypatch.context() as patch, pytest.raises(UsageError) as raised:
        patch.setitem(sys.modules, "spot", None)
        patch.setattr(sys, "version_info", (*python, 0))
        patch.setattr(sys, "platform", "linux")
        patch.setattr(platform, "machine", lambda: machine)
        spot_module()
    assert [hint for hint in ("spottl", "conda", "Python 3.13") if hint in str(raised.value)] == hints
