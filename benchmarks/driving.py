"""Time per turn of a robot that drives, beside Spot deciding afresh and plain replanning with Dijkstra."""

from __future__ import annotations

import random
import warnings
from collections import deque
from collections.abc import Iterator
from statistics import mean
from time import perf_counter
from typing import Any

import rustworkx as rx

import buchi
from benchmarks import workloads
from benchmarks.dynamic import figures, spot_seconds
from benchmarks.harness import CORPUS, generated, ratio, run_parts, table, timed
from benchmarks.workloads import MISSION, Floor

TURNS, MOST_SECONDS = 3000, 3.0
OTHER_MAPS = ("AR0603SR", "Berlin_1_256", "brc202d", "den520d")
HEADINGS = ["planner", "first step ms", "turns", "mean µs", "p99 µs", "worst µs", "Spot ms", "ratio"]


class Replanner:
    """The baseline. It knows no logic: it visits the goals in turn, and searches again when its way is blocked."""

    def __init__(self, floor: Floor) -> None:
        model = floor.model
        labels = list(map(model.propositions_of, range(len(floor.cells))))
        self._names, self._find, self._at = floor.cells, model.find, model.initial[0]
        self._goals = deque(state for state, own in enumerate(labels) if own - {"wet"})
        self._graph = rx.PyGraph()
        self._graph.add_nodes_from(floor.cells)
        pairs = ((state, edge[0]) for state in range(len(labels)) for edge in model.graph.edges_of(state))
        self._graph.add_edges_from_no_data([(a, b) for a, b in pairs if a < b and "wet" not in labels[a] | labels[b]])
        self._blocked: dict[int, list[int]] = {}
        self._way: deque[int] = deque()

    def block(self, name: str) -> None:
        state = self._find(name)
        self._blocked[state] = list(self._graph.neighbors(state))
        self._graph.remove_edges_from([(state, other) for other in self._blocked[state]])
        if state in self._way:
            self._way.clear()

    def unblock(self, name: str) -> None:
        state = self._find(name)
        for other in self._blocked.pop(state):
            if other in self._blocked:
                self._blocked[other].append(state)
            else:
                self._graph.add_edge(state, other, None)

    @property
    def verdict(self) -> str:
        if not self._way:
            self._goals.rotate(-(self._goals[0] == self._at))
            found = rx.dijkstra_shortest_paths(self._graph, self._at, self._goals[0])
            self._way = deque(found[self._goals[0]][1:] if found else ())
        return "feasible" if self._way else "infeasible"

    def ahead(self, steps: int) -> list[str]:
        return [self._names[state] for state, _ in zip(self._way, range(steps), strict=False)] if self.verdict else []

    def next_step(self) -> str:
        return self._names[self._way[0]]

    def move(self, name: str) -> None:
        self._at = self._way.popleft()


def drive(live: Any, by_lasso: bool = False) -> list[float]:
    """The sorted times of the first turns. A block that ends the mission is taken back within the same turn."""
    rng, blocked, times = random.Random(8), deque(), []
    end = perf_counter() + MOST_SECONDS
    for turn in range(TURNS):
        started = perf_counter()
        if turn % 10 == 0:
            blocked.append(live.ahead(rng.randint(5, 30))[-1])
            live.block(blocked[-1])
            if live.verdict == "infeasible":
                live.unblock(blocked.pop())
            if len(blocked) > 20:
                live.unblock(blocked.popleft())
        assert live.verdict == "feasible"
        if by_lasso:
            lasso = live.lasso()
            live.move((lasso.prefix + lasso.cycle)[1].state)
        else:
            live.move(live.next_step())
        finished = perf_counter()
        times.append(finished - started)
        if finished > end:
            break
    return sorted(times)


def _rows(floor: Floor, planners: dict[str, dict[str, Any] | None]) -> Iterator[list[object]]:
    theirs = spot_seconds(floor)
    for name, options in planners.items():
        started = perf_counter()
        live = Replanner(floor) if options is None else buchi.DynamicChecker(floor.model, mission=MISSION, **options)
        live.ahead(1)
        first = perf_counter() - started
        times = drive(live, by_lasso="lasso" in name)
        yield [name, f"{first * 1000:,.0f}", *figures(times), f"{theirs * 1000:,.0f}", ratio(theirs, mean(times))]


BOTH_AIMS = {"default": {}, "`optimal`": {"optimal": True}}
PLANNERS = BOTH_AIMS | {"default, by `lasso()`": {}, "Dijkstra (rustworkx)": None}


def turns() -> None:
    table("Warehouse, 512 x 512", HEADINGS, _rows(workloads.warehouse(), PLANNERS))
    table("Warehouse with open aisles", HEADINGS, _rows(workloads.warehouse(has_wall=False), BOTH_AIMS))


def other_maps() -> None:
    def rows() -> Iterator[list[object]]:
        for name in OTHER_MAPS:
            floor = workloads.real_map(CORPUS / "maps" / f"{name}.map")
            yield from ([name, f"{len(floor.cells):,}", *row] for row in _rows(floor, BOTH_AIMS))

    if CORPUS.exists():
        table("Other maps", ["map", "cells", *HEADINGS], rows())


def held_out() -> None:
    """No change to buchi is made for the sake of these maps, so that they show what to expect of a new one."""

    def rows() -> Iterator[list[object]]:
        for kind in ("rooms", "maze", "clutter"):
            floor = workloads.drawn_map(kind)
            planners = {name: options for name, options in PLANNERS.items() if "lasso" not in name}
            yield from ([kind, f"{len(floor.cells):,}", *row] for row in _rows(floor, planners))

    table("Held-out maps, 512 x 512", ["map", "cells", *HEADINGS], rows())


def growth() -> None:
    planners = {name: options for name, options in PLANNERS.items() if options is not None}
    table("Warehouse, 1620 x 1620", HEADINGS, _rows(workloads.warehouse(1620), planners))


def areas() -> None:
    for side in (2, 10):
        floor = workloads.warehouse(goal_side=side)
        table(f"Warehouse, goals of {side} x {side} cells", HEADINGS, _rows(floor, BOTH_AIMS))


def setup() -> None:
    rng, floor = random.Random(9), workloads.warehouse()
    hall = generated("hall-512.map", lambda: ["type octile\nheight 512\nwidth 512\nmap\n", *["." * 512 + "\n"] * 512])
    corners = [(rng.randrange(500), rng.randrange(500)) for _ in range(4)]
    areas = {f"g{at}": f"{x},{y}..{x + 7},{y + 4}" for at, (x, y) in enumerate(corners)}
    cells = {f"g{at}": cell for at, cell in enumerate(rng.sample(floor.cells, 40))}

    def job(path: object, labels: dict[str, str], live: bool = False, **options: bool) -> str:
        def run() -> object:
            model, mission = buchi.load(path, start="0,0", labels=labels), " & ".join(f"G F {goal}" for goal in labels)
            if live:
                return buchi.DynamicChecker(model, mission=mission, **options).next_step()
            return buchi.check(model, mission=mission, **options)

        return f"{timed(run)[0]:.2f}"

    rows = [
        ["40 checkpoints in the warehouse: `check`", job(floor.model.source, cells)],
        ["the same: first `next_step()`", job(floor.model.source, cells, live=True)],
        ["4 goals of 40 cells on an open 512 x 512 floor: `check`", job(hall, areas)],
        ["the same, `optimal`", job(hall, areas, optimal=True)],
        ["the same, `shortest`", job(hall, areas, shortest=True)],
    ]
    table("From the file to a plan", ["job", "seconds"], rows)


def main() -> None:
    warnings.simplefilter("ignore")
    run_parts(turns=turns, other_maps=other_maps, held_out=held_out, growth=growth, areas=areas, setup=setup)
