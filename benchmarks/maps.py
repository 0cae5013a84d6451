"""From a ROS map's file to the robot's first step, at full resolution: Nav2's warehouse, as a whole process."""

from __future__ import annotations

import json
import sys
from collections.abc import Iterator
from functools import partial

import buchi
from benchmarks.harness import BUCHI, CORPUS, run, run_parts, table, timed

WAREHOUSE = CORPUS / "ros" / "nav2" / "warehouse.yaml"
START = "1.715m,1.925m"
# The goals lie far apart, so every plan crosses the map. The last three are squares of 1 m.
GOALS = {"a": "-12.565m,17.945m", "b": "1.655m,-21.625m", "c": "13.145m,12.425m", "d": "-12.565m,-21.625m"}
GOALS |= {"e": "-13m,17m..-12m,18m", "f": "1m,-22m..2m,-21m", "g": "12m,12m..13m,13m"}
MISSIONS = [
    ("a patrol of two", "G F a & G F b", 0),
    ("a patrol of four", "G F a & G F b & G F c & G F d", 0),
    ("the same, radius 0.3 m", "G F a & G F b & G F c & G F d", 0.3),
    ("a patrol of two areas", "G F e & G F f", 0),
    ("a patrol of three areas", "G F e & G F f & G F g", 0),
    ("one goal", "F b", 0),
    ("three goals in order", "F(a & F(b & F c))", 0),
    ("four goals in any order", "F a & F b & F c & F d", 0),
    ("infeasible, radius 1.6 m", "G F a & G F b", 1.6),
]
_FIRST_STEP = """
import json, sys, buchi
path, start, goals, mission, radius = json.loads(sys.argv[1])
live = buchi.DynamicChecker(buchi.load(path, start=start, labels=goals, radius=radius), mission=mission)
print(live.verdict, live.next_step())
"""


def first_steps() -> None:
    def rows() -> Iterator[list[object]]:
        for name, mission, radius in MISSIONS:
            flags = [f"--start={START}", f"--radius={radius}", *(f"--label={goal}={at}" for goal, at in GOALS.items())]
            once = run(BUCHI, "check", "--json", WAREHOUSE, "--mission", mission, *flags, repeat=2)
            arguments = json.dumps([str(WAREHOUSE), START, GOALS, mission, radius])
            live = run(sys.executable, "-W", "ignore", "-c", _FIRST_STEP, arguments, repeat=2)
            verdict, step = live.output.split()
            assert json.loads(once.output)["verdict"] == verdict and (step == "None") == (verdict == "infeasible")
            yield [name, f"`{mission}`", *(f"{done.seconds:.2f} / {done.mebibytes:.0f}" for done in (once, live))]

    table("Seconds / MiB", ["mission", "formula", "`check`", "`DynamicChecker` and `next_step()`"], rows())


def reasons() -> None:
    """The search that finds the mission infeasible, beside `why()`."""
    model = buchi.load(WAREHOUSE, start=START, labels=GOALS | {"wet": "-3m,-23m..5m,-20m"})
    cases = [
        ("a line of blocked cells", "G F a & G F b & G F c", "-16m,-15m..16m,-15m"),
        ("a barrier of 0.2 m", "G F a & G F b & G F c", "-16m,-15m..16m,-14.8m"),
        ("a line, and goals in order", "F(a & F b) & G F c", "-16m,-15m..16m,-15m"),
        ("a goal on the wet floor", "G F a & G F b & G F c & G !wet", "-16m,15m..0m,15m"),
    ]

    def rows() -> Iterator[list[object]]:
        for name, mission, blocked in cases:
            live = buchi.DynamicChecker(model, mission=mission, engine="scratch")
            live.block(blocked)
            search = timed(partial(live.start, START))[0]
            seconds, why = timed(live.why)
            yield [
                name,
                f"`{mission}`",
                len(why.undo or ()),
                f"{search:.2f}",
                f"{seconds:.2f}",
                f"{seconds / search:.1f}",
            ]

    table("Reasons", ["cause", "formula", "lines of `undo`", "one search, s", "`why()`, s", "searches"], rows())


def main() -> None:
    if WAREHOUSE.exists():
        run_parts(first_steps=first_steps, reasons=reasons)
    else:
        print(f"{WAREHOUSE} is not there; see docs/benchmarks.md")
