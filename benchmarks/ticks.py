"""A whole tick of a robot among people: `observe`, `locate` and the next step, beside one search of the map."""

from __future__ import annotations

import math
import random
from collections.abc import Iterator
from time import perf_counter
from typing import Any

import numpy as np

import buchi
from benchmarks.harness import CORPUS, table, timed

NAV2 = CORPUS / "ros" / "nav2"
GOALS = {
    "depot": {"a": (2.025, 2.025), "b": (27.025, 8.025), "c": (12.025, 13.525)},
    "warehouse": {"a": (1.715, 1.925), "b": (-12.565, 17.945), "c": (1.655, -21.625)},
}
TICKS = 1500
# All in metres. At five ticks a second, the robot makes 0.5 m/s and a person 1 m/s.
RADIUS, NOISE, ROBOT_STEP = 0.3, 0.03, 0.1
PEOPLE, PERSON_RADIUS, PERSON_STEP, CROWD_RADIUS = 6, 0.2, 0.2, 2.5
WINDOW = 6.0


class Crowd:
    """People who wander about near the robot, but do not walk into it. One who is left behind turns up elsewhere."""

    def __init__(self, rng: random.Random) -> None:
        self._rng = rng
        self._people = [(math.inf, math.inf, 0.0)] * PEOPLE

    def walk(self, robot: tuple[float, float]) -> None:
        self._people = [self._step(person, robot) for person in self._people]

    def _step(self, person: tuple[float, float, float], robot: tuple[float, float]) -> tuple[float, float, float]:
        x, y, heading = person
        heading += self._rng.gauss(0, 0.3)
        x, y = x + PERSON_STEP * math.cos(heading), y + PERSON_STEP * math.sin(heading)
        distance = math.dist((x, y), robot)
        if distance > CROWD_RADIUS:
            angle, distance = self._rng.uniform(0, math.tau), self._rng.uniform(1, CROWD_RADIUS)
            x, y = robot[0] + distance * math.cos(angle), robot[1] + distance * math.sin(angle)
            return x, y, self._rng.uniform(0, math.tau)
        return (*person[:2], heading + math.pi) if distance < RADIUS + PERSON_RADIUS else (x, y, heading)

    def window(self, robot: tuple[float, float], resolution: float) -> dict[str, Any]:
        """The arguments of `observe` for a rolling costmap around the robot."""
        width = round(WINDOW / resolution)
        origin = [round((value - WINDOW / 2) / resolution) * resolution for value in robot]
        xs, ys = (start + (np.arange(width) + 0.5) * resolution for start in origin)
        cells = np.zeros((width, width), np.int8)
        for x, y, _ in self._people:
            cells[np.hypot(xs - x, ys[:, None] - y) <= PERSON_RADIUS] = 100
        return {"data": cells.ravel(), "width": width, "resolution": resolution, "origin": origin}


def drive(model: Any, start: tuple[float, float]) -> tuple[list[float], list[float], int]:
    """Return the seconds of each tick and of each route, and in how many ticks people shut the robot in or out."""
    live = buchi.DynamicChecker(model, mission="G F a & G F b & G F c")
    live.next_step()
    rng, pose = random.Random(0), start
    crowd, ticks, routes, waits = Crowd(rng), [], [], 0
    for _ in range(TICKS):
        crowd.walk(pose)
        window, measured = crowd.window(pose, model.grid.frame.resolution), [at + rng.gauss(0, NOISE) for at in pose]
        started = perf_counter()
        live.observe(**window)
        live.locate(*measured)
        waits += live.next_step() is None
        ticks.append(perf_counter() - started)
        seconds, route = timed(live.route)
        routes.append(seconds)
        pose = _driven(pose, route)
    return ticks, routes, waits


def _driven(pose: Any, route: list[list[float]]) -> Any:
    left = ROBOT_STEP
    for point in route:
        if (distance := math.dist(pose, point)) > left:
            return tuple(at + (to - at) * left / distance for at, to in zip(pose, point, strict=True))
        pose, left = tuple(point), left - distance
    return pose


def dijkstra_seconds(model: Any, moves: int) -> float:
    """One search from the start, of the same cells and moves, on a matrix that is made beforehand."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import dijkstra

    free = np.pad(np.array([list(row) for row in model.grid.rows]) == ".", 1)
    numbers = np.cumsum(free).reshape(free.shape) - 1
    rows, columns = np.nonzero(free)
    parts = []
    for down, across in [(0, 1), (1, 0), (0, -1), (-1, 0), (1, 1), (1, -1), (-1, 1), (-1, -1)][:moves]:
        can = free[rows + down, columns + across] & free[rows + down, columns] & free[rows, columns + across]
        weights = np.full(can.sum(), math.hypot(down, across))
        parts.append((weights, numbers[rows, columns][can], numbers[rows + down, columns + across][can]))
    weights, sources, targets = map(np.concatenate, zip(*parts, strict=True))
    matrix = coo_array((weights, (sources.astype(np.int32), targets.astype(np.int32))), (len(rows),) * 2).tocsr()
    return timed(lambda: dijkstra(matrix, indices=model.initial[0]), repeat=3)[0]


def _rows() -> Iterator[list[object]]:
    for name, goals in GOALS.items():
        labels = {label: f"{x}m,{y}m" for label, (x, y) in goals.items()}
        for flags, options in (("none", {}), ("`--moves 8 --clearance 0.2`", {"moves": 8, "clearance": 0.2})):
            model = buchi.load(NAV2 / f"{name}.yaml", radius=RADIUS, start=labels["a"], labels=labels, **options)
            search = dijkstra_seconds(model, options.get("moves", 4))
            ticks, routes, waits = drive(model, goals["a"])
            figures = np.mean(ticks), np.percentile(ticks, 99), max(ticks)
            shown = (f"{seconds * 1e3:.2f} ({seconds / search:.3f})" for seconds in figures)
            yield [
                name,
                flags,
                f"{search * 1e3:.1f}",
                *shown,
                f"{np.mean(routes) * 1e3:.2f} / {max(routes) * 1e3:.1f}",
                waits,
            ]


def main() -> None:
    if not NAV2.exists():
        print(f"{NAV2} is not there; see docs/benchmarks.md")
        return
    headings = [
        "map",
        "flags",
        "Dijkstra",
        "mean tick",
        "99%",
        "worst",
        "`route()`, mean / worst",
        "ticks with no plan",
    ]
    table("Milliseconds, and in brackets the share of one Dijkstra search", headings, _rows())
