"""Time per update through the Python API, verdict included, beside Spot deciding afresh."""

from __future__ import annotations

import warnings
from collections.abc import Iterator
from itertools import islice
from statistics import mean
from time import perf_counter

import spot

import buchi
from benchmarks import workloads
from benchmarks.harness import CORPUS, GENERATED, ratio, run_parts, table, timed
from benchmarks.workloads import MISSION, Floor, Workload
from buchi.base.limits import resident_bytes

ENGINES = ("auto", "resume", "resume-lazy", "scratch")
SECONDS_FOR_EACH = 2.0
TIMES = ["updates", "mean µs", "p99 µs", "worst µs"]


def measure(
    model: buchi.Model,
    workload: Workload,
    engine: str = "auto",
    mission: str | None = MISSION,
    seconds: float = SECONDS_FOR_EACH,
) -> list[float]:
    """The sorted times of up to 200,000 updates, or of as many as fit in the time."""
    live = buchi.DynamicChecker(model, mission=mission, engine=engine)
    times, end = [], perf_counter() + seconds
    for edit, arguments in islice(workload(live), 200_000):
        started = perf_counter()
        edit(*arguments)
        _ = live.verdict
        finished = perf_counter()
        times.append(finished - started)
        if finished > end:
            break
    return sorted(times)


def figures(times: list[float]) -> list[str]:
    return [
        f"{len(times):,}",
        *(f"{1e6 * each:,.1f}" for each in (mean(times), times[len(times) * 99 // 100], times[-1])),
    ]


def spot_seconds(floor: Floor, shut: bool = False) -> float:
    """Spot's graph and the mission's automaton are built before the clock starts."""
    live = buchi.DynamicChecker(floor.model, mission=MISSION)
    if shut:
        live.block(floor.door)
    live.save(path := GENERATED / "floor.hoa")
    graph, mission = spot.automaton(str(path)), spot.translate(MISSION)
    seconds, feasible = timed(lambda: graph.intersects(mission), repeat=3)
    assert feasible is not live.empty
    return seconds


def warehouse() -> None:
    floor = workloads.warehouse()
    feasible, infeasible = spot_seconds(floor), spot_seconds(floor, shut=True)

    def rows() -> Iterator[list[object]]:
        for name, workload, theirs in (
            ("random cells, feasible", floor.random_cells, feasible),
            ("random cells, infeasible", floor.random_cells_infeasible, infeasible),
            ("a cell of the plan", floor.plan_cells, feasible),
            ("the door", floor.the_door, (feasible + infeasible) / 2),
        ):
            for engine in ENGINES:
                times = measure(floor.model, workload, engine)
                yield [name, engine, *figures(times), f"{theirs * 1000:.0f}", ratio(theirs, mean(times))]

    table(
        f"Warehouse, 512 x 512, {len(floor.cells):,} free cells",
        ["workload", "engine", *TIMES, "Spot ms", "ratio"],
        rows(),
    )


def maps() -> None:
    def rows() -> Iterator[list[object]]:
        for path in sorted((CORPUS / "maps").glob("*.map")):
            floor = workloads.real_map(path)
            theirs = spot_seconds(floor)
            for name, workload in (("random cells", floor.random_cells), ("a cell of the plan", floor.plan_cells)):
                times = measure(floor.model, workload)
                others = [mean(measure(floor.model, workload, engine, seconds=0.5)) for engine in ENGINES[1:]]
                yield [
                    path.stem,
                    f"{len(floor.cells):,}",
                    name,
                    *figures(times),
                    f"{theirs * 1000:.1f}",
                    ratio(theirs, mean(times)),
                    *(f"{1e6 * seconds:,.0f}" for seconds in others),
                ]

    headings = ["map", "free cells", "workload", *TIMES, "Spot ms", "ratio", *ENGINES[1:]]
    table("MovingAI maps: engine auto, then the mean µs of the others", headings, rows())


def graphs() -> None:
    def rows() -> Iterator[list[object]]:
        for name, (model, workload) in (
            ("random graph", workloads.random_graph()),
            ("random DAG near the flip", workloads.random_dag()),
            ("made to defeat the plan", workloads.adversary_of_the_plan()),
            ("made to defeat the order", workloads.adversary_of_the_order()),
        ):
            times = {engine: measure(model, workload, engine, None) for engine in ENGINES}
            for engine in ENGINES:
                yield [name, engine, *figures(times[engine]), f"{mean(times[engine]) / mean(times['scratch']):.4f}"]

    table("Graphs of about 100,000 states", ["workload", "engine", *TIMES, "time / scratch"], rows())


def growth() -> None:
    def rows() -> Iterator[list[object]]:
        for size in (512, 1620):
            floor = workloads.warehouse(size)
            kinds = (floor.random_cells, floor.random_cells_infeasible, floor.plan_cells, floor.the_door)
            means = (figures(measure(floor.model, kind, seconds=10))[1] for kind in kinds)
            yield [size, f"{len(floor.cells):,}", *means]

    kinds = ["random, feasible", "random, infeasible", "a cell of the plan", "the door"]
    table("A map ten times as large: mean µs, engine auto", ["side", "free cells", *kinds], rows())


def endurance() -> None:
    floor = workloads.warehouse()
    live = buchi.DynamicChecker(floor.model, mission=MISSION)
    updates = floor.random_cells(live)

    def rows() -> Iterator[list[object]]:
        for done in range(250_000, 1_000_001, 250_000):
            for edit, arguments in islice(updates, 250_000):
                edit(*arguments)
            memory, plan = resident_bytes() >> 20, live.lasso()
            yield [f"{done:,}", memory, len(plan.prefix + plan.cycle)]

    measured = list(rows())
    live.save(path := GENERATED / "worn.yaml")
    fresh = buchi.check(path, mission=MISSION).lasso
    table(
        f"A million updates; a fresh plan has {len(fresh.prefix + fresh.cycle)} steps",
        ["updates", "MiB", "plan"],
        measured,
    )


def main() -> None:
    warnings.simplefilter("ignore")
    run_parts(warehouse=warehouse, maps=maps, graphs=graphs, growth=growth, endurance=endurance)
