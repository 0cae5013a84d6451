"""From a ROS map's file to the robot's first step, at full resolution: Nav2's warehouse, as a whole process."""

from __future__ import annotations

import json
import math
import random
import sys
import warnings
from collections.abc import Generator, Iterator
from functools import partial
from statistics import mean
from time import perf_counter

import numpy as np

import buchi
from benchmarks.harness import BUCHI, CORPUS, run, run_parts, table, timed

WAREHOUSE = CORPUS / "ros" / "nav2" / "warehouse.yaml"
DEPOT = WAREHOUSE.with_name("depot.yaml")
START = "1.715m,1.925m"
STARTS = {WAREHOUSE: START, DEPOT: "2m,8m"}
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
path, start, goals, mission, radius, optimal = json.loads(sys.argv[1])
model = buchi.load(path, start=start, labels=goals, radius=radius)
live = buchi.DynamicChecker(model, mission=mission, optimal=optimal)
print(live.verdict, live.next_step())
"""
PROCESSES = ["`check`", "`DynamicChecker` and `next_step()`"]
# People of this radius walk within so many metres of a robot, but not nearer to its centre than that.
PERSON, REACH, PERSONAL_SPACE = 0.25, 2.5, 0.7
TICKS, METRES_A_TICK, ROBOT_METRES_A_TICK = 1000, 0.25, 0.15


def _processes(goals: dict[str, str], mission: str, radius: float = 0, optimal: bool = False) -> list[str]:
    flags = [f"--start={START}", f"--radius={radius}", *(f"--label={goal}={at}" for goal, at in goals.items())]
    once = run(BUCHI, "check", "--json", WAREHOUSE, "--mission", mission, *flags, *["--optimal"] * optimal)
    arguments = json.dumps([str(WAREHOUSE), START, goals, mission, radius, optimal])
    live = run(sys.executable, "-W", "ignore", "-c", _FIRST_STEP, arguments)
    verdict, step = live.output.split()
    assert json.loads(once.output)["verdict"] == verdict and (step == "None") == (verdict == "infeasible")
    return [f"{done.seconds:.2f} / {done.mebibytes:.0f}" for done in (once, live)]


def first_steps() -> None:
    rows = ([name, f"`{mission}`", *_processes(GOALS, mission, radius)] for name, mission, radius in MISSIONS)
    table("Seconds / MiB", ["mission", "formula", *PROCESSES], rows)


def _reachable_cells(path: object, radius: float = 0) -> tuple[list[str], object]:
    """Return the cells that the start can reach, and the map as SciPy's sparse matrix."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import breadth_first_order

    model = buchi.load(path, start=STARTS[path], radius=radius)
    free = np.array([list(row) for row in model.grid.rows]) == "."
    number = np.cumsum(free, dtype=np.int32).reshape(free.shape) - 1
    across, down = free[:, :-1] & free[:, 1:], free[:-1] & free[1:]
    ones = np.concatenate([number[:, :-1][across], number[:-1][down]])
    others = np.concatenate([number[:, 1:][across], number[1:][down]])
    ends = np.concatenate([ones, others]), np.concatenate([others, ones])
    matrix = coo_array((np.ones(len(ends[0])), ends), shape=(free.sum(),) * 2).tocsr()
    rows, columns = np.nonzero(free)
    reached = breadth_first_order(matrix, model.initial[0], return_predecessors=False)
    return [f"{columns[cell]},{rows[cell]}" for cell in random.Random(0).sample(sorted(reached), 2000)], matrix


def _every(form: str, goals: list[str]) -> str:
    return " & ".join(map(form.format, goals))


def errands() -> None:
    cells, _ = _reachable_cells(WAREHOUSE)

    def rows() -> Iterator[list[object]]:
        for count, side in ((10, 1), (20, 1), (4, 1), (4, 33)):
            corners = [tuple(map(int, cell.split(","))) for cell in cells if max(map(int, cell.split(","))) < 960]
            goals = {f"g{at}": f"{x},{y}..{x + side - 1},{y + side - 1}" for at, (x, y) in enumerate(corners[:count])}
            missions = {"patrol": _every("G F {}", list(goals)), "errands": _every("F {}", list(goals))}
            if count == 10:
                missions["pick-ups and deliveries"] = " & ".join(f"F(g{at} & F g{at + 5})" for at in range(5))
            places = f"{count} {'points' if side == 1 else 'squares of 1 m'}"
            for name, mission in missions.items():
                for optimal in (False, True)[: 1 + (count == 4)]:
                    yield [places, name + ", `optimal`" * optimal, *_processes(goals, mission, optimal=optimal)]

    table("Errands beside the patrol of the same goals, seconds / MiB", ["goals", "mission", *PROCESSES], rows())


def _spread(times: list[float], unit: float) -> list[float]:
    times = sorted(times)
    return [each / unit for each in (mean(times), times[len(times) * 99 // 100], times[-1])]


def poses() -> None:
    """The first plan is timed from the model in memory. A pose is a `jump` to any cell, and the next step."""

    def rows() -> Iterator[list[object]]:
        for path in (DEPOT, WAREHOUSE):
            cells, _ = _reachable_cells(path)
            goals = {f"g{at}": cell for at, cell in enumerate(cells[:10])}
            model, names = buchi.load(path, start=STARTS[path], labels=goals), list(goals)
            missions = {"one goal": "F g0", "three goals in order": "F(g0 & F(g1 & F g2))"}
            missions |= {"four errands": _every("F {}", names[:4]), "ten errands": _every("F {}", names)}
            for name, mission in (missions | {"a patrol of four": _every("G F {}", names[:4])}).items():
                started = perf_counter()
                live = buchi.DynamicChecker(model, mission=mission)
                live.next_step()
                first, times = perf_counter() - started, []
                for cell in cells[10:1010]:
                    started = perf_counter()
                    live.jump(cell)
                    assert live.next_step()
                    times.append(perf_counter() - started)
                figures = [f"{each:,.0f}" for each in _spread(times, 1e-6)]
                yield [path.stem, name, f"{first * 1000:,.0f}", *figures, f"1/{first / mean(times):,.0f}"]

    table("A pose anywhere", ["map", "mission", "first plan ms", "mean µs", "p99 µs", "worst µs", "share"], rows())


def _costmaps(resolution: float) -> Generator[np.ndarray, tuple[float, float], None]:
    """Given where the robot is, yield the window around it in which six people walk about."""
    rng, half = random.Random(3), round((REACH + PERSON) / resolution) + round(1 / resolution)
    ys, xs = np.mgrid[-half : half + 1, -half : half + 1] * resolution
    people = [[2 * math.cos(turn), 2 * math.sin(turn), rng.uniform(0, 7)] for turn in range(6)]
    before = yield np.zeros(xs.shape, np.int8)
    here = before
    while True:
        window = np.zeros(xs.shape, np.int8)
        for person in people:
            person[2] += rng.gauss(0, 0.4)
            x = person[0] + METRES_A_TICK * math.cos(person[2]) - here[0] + before[0]
            y = person[1] + METRES_A_TICK * math.sin(person[2]) - here[1] + before[1]
            scale = min(max(math.hypot(x, y), PERSONAL_SPACE), REACH) / math.hypot(x, y)
            person[:] = x * scale, y * scale, person[2] + math.pi / 2 * (scale != 1)
            window[np.hypot(xs - person[0], ys - person[1]) <= PERSON] = 100
        before, here = here, (yield window)


def _ticks(model: buchi.Model, mission: str) -> tuple[list[float], int]:
    """Return the time of each tick, and on how many there was no plan. A robot that is done begins again, untimed."""
    live, frame = buchi.DynamicChecker(model, mission=mission), model.grid.frame
    size = abs(frame.point(1, 0)[0] - frame.point(0, 0)[0])
    cell, costmaps, times, stuck = live.next_step(), _costmaps(size), [], 0
    live.move(cell)
    next(costmaps)
    for _ in range(TICKS):
        x, y = frame.point(*(int(part) + 0.5 for part in cell.split(",")))
        window = costmaps.send((x, y))
        half = len(window) * size / 2
        started = perf_counter()
        live.observe(window.ravel(), width=len(window), resolution=size, origin=(x - half, y - half))
        stuck += live.verdict == "infeasible"
        for _ in range(round(ROBOT_METRES_A_TICK / size) * (live.verdict == "feasible")):
            live.move(cell := live.next_step())
        times.append(perf_counter() - started)
        if live.done:
            live.set_mission(mission)
            live.next_step()
    return times, stuck


def walkers() -> None:
    from scipy.sparse.csgraph import dijkstra

    def rows() -> Iterator[list[object]]:
        for path in (WAREHOUSE, DEPOT):
            cells, matrix = _reachable_cells(path, radius=0.3)
            goals = {f"g{at}": cell for at, cell in enumerate(cells[:4])}
            model = buchi.load(path, start=STARTS[path], labels=goals, radius=0.3)
            theirs = timed(partial(dijkstra, matrix, indices=model.initial[0]), repeat=3)[0]
            for name, form in (("a patrol of four", "G F {}"), ("four errands", "F {}")):
                times, stuck = _ticks(model, _every(form, list(goals)))
                figures = [f"{each:.1f} ({each / theirs / 1000:.2f})" for each in _spread(times, 1e-3)]
                yield [path.stem, name, stuck, *figures, f"{theirs * 1000:.0f}"]

    headings = ["map", "mission", "ticks with no plan", "mean", "p99", "worst", "SciPy's Dijkstra"]
    table(f"{TICKS:,} ticks among six people, in ms (and as a share of one search)", headings, rows())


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
        warnings.simplefilter("ignore")
        run_parts(first_steps=first_steps, errands=errands, poses=poses, walkers=walkers, reasons=reasons)
    else:
        print(f"{WAREHOUSE} is not there; see docs/benchmarks.md")
