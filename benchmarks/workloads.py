"""Models and edit sequences for the dynamic benchmark."""

from __future__ import annotations

import random
from collections import deque
from collections.abc import Callable, Iterator
from itertools import cycle
from pathlib import Path

import networkx as nx

import buchi
from benchmarks.harness import generated

MISSION = "G F a & G F b & G F c & G !wet"
Update = tuple[Callable[..., None], tuple[str, ...]]
Workload = Callable[[buchi.DynamicChecker], Iterator[Update]]


class Floor:
    """A grid with three goals, a wet patch and a start."""

    def __init__(self, path: Path, start: str, labels: dict[str, str], door: str | None = None) -> None:
        self.model = buchi.load(path, start=start, labels=labels)
        self.cells = list(self.model.names)
        self.door = door
        self.needed = {start, door, labels["a"], labels["b"], labels["c"]}

    def random_cells(self, live: buchi.DynamicChecker) -> Iterator[Update]:
        """Twenty cells are blocked at any time, and the oldest is freed first."""
        rng, blocked = random.Random(1), deque()
        while True:
            cell = rng.choice(self.cells)
            if cell not in blocked and cell not in self.needed:
                blocked.append(cell)
                yield live.block, (cell,)
            if len(blocked) > 20:
                yield live.unblock, (blocked.popleft(),)

    def random_cells_infeasible(self, live: buchi.DynamicChecker) -> Iterator[Update]:
        live.block(self.door)
        yield from self.random_cells(live)

    def plan_cells(self, live: buchi.DynamicChecker) -> Iterator[Update]:
        """Only blocks are timed. Any cell of the plan may be hit; one that ends the mission is freed at once."""
        rng, blocked = random.Random(2), deque()
        while True:
            lasso = live.lasso()
            blocked.append(rng.choice(lasso.prefix + lasso.cycle).state)
            yield live.block, (blocked[-1],)
            if live.empty:
                live.unblock(blocked.pop())
            if len(blocked) > 20:
                live.unblock(blocked.popleft())

    def the_door(self, live: buchi.DynamicChecker) -> Iterator[Update]:
        return cycle([(live.block, (self.door,)), (live.unblock, (self.door,))])


def warehouse(size: int = 512, goal_side: int = 1, has_wall: bool = True) -> Floor:
    """Rows of shelves, and a wall down the middle with one door."""
    middle = size // 2

    def cell(x: int, y: int) -> str:
        shelf = y % 4 >= 2 and x % 12 >= 2 and 2 < y < size - 3 and 2 < x < size - 3 and abs(x - middle) > 2
        return "@" if (has_wall and x == middle and y != middle) or shelf else "."

    def lines() -> Iterator[str]:
        yield f"type octile\nheight {size}\nwidth {size}\nmap\n"
        yield from ("".join(cell(x, y) for x in range(size)) + "\n" for y in range(size))

    far = size - max(goal_side, 2)
    corners = {"a": (1, far), "b": (far, 1), "c": (far, far)}
    labels = {
        name: f"{x},{y}" + f"..{x + goal_side - 1},{y + goal_side - 1}" * (goal_side > 1)
        for name, (x, y) in corners.items()
    }
    labels["wet"] = f"{size // 8},8..{size // 4},{size // 4}"
    return Floor(
        generated(f"warehouse-{size}{'' if has_wall else '-open'}.map", lines), "0,0", labels, f"{middle},{middle}"
    )


def real_map(path: Path) -> Floor:
    """The goals are random cells of the largest connected part."""
    rows = path.read_text().splitlines()[4:]
    grid = nx.grid_2d_graph(len(rows[0]), len(rows))
    grid.remove_nodes_from([(x, y) for x, y in grid if rows[y][x] not in ".GS"])
    cells = random.Random(3).sample(sorted(max(nx.connected_components(grid), key=len)), 5)
    start, *places = (f"{x},{y}" for x, y in cells)
    return Floor(path, start, dict(zip(("a", "b", "c", "wet"), places, strict=True)))


def drawn_map(kind: str, size: int = 512) -> Floor:
    """Rooms with a door in most walls, a maze with corridors of three cells, or a floor with a quarter in clutter."""
    rng, free = random.Random(kind), set()
    if kind == "clutter":
        free = {(x, y) for x in range(size) for y in range(size) if rng.random() > 0.25}
    else:
        pitch = 16 if kind == "rooms" else 4
        rooms = nx.grid_2d_graph(size // pitch, size // pitch)
        nx.set_edge_attributes(rooms, {wall: rng.random() for wall in rooms.edges}, "weight")
        tree = nx.minimum_spanning_tree(rooms)
        free = {(x, y) for x in range(size) for y in range(size) if x % pitch and y % pitch}
        for one, other, weight in rooms.edges(data="weight"):
            if tree.has_edge(one, other) or (kind == "rooms" and weight < 0.7):
                (x, y), first = max(one, other), rng.randint(1, pitch - 3)
                for along in range(first, first + 3):
                    free.add((x * pitch, y * pitch + along) if one[1] == other[1] else (x * pitch + along, y * pitch))

    def lines() -> Iterator[str]:
        yield f"type octile\nheight {size}\nwidth {size}\nmap\n"
        yield from ("".join("@."[(x, y) in free] for x in range(size)) + "\n" for y in range(size))

    return real_map(generated(f"{kind}-{size}.map", lines))


def _edge_list(name: str, edges: list[tuple[object, object]], accepting: list[object]) -> buchi.Model:
    path = generated(f"{name}.grph", lambda: (f"{source} {target}\n" for source, target in edges))
    return buchi.load(path, accepting=map(str, accepting))


def random_graph(states: int = 100_000) -> tuple[buchi.Model, Workload]:
    """Two edges from each state, three accepting states; edges come and go at random."""
    rng = random.Random(4)
    edges = list(dict.fromkeys((state, rng.randrange(states)) for state in range(states) for _ in range(2)))

    def workload(live: buchi.DynamicChecker) -> Iterator[Update]:
        present, choose = list(edges), random.Random(5).randrange
        while True:
            at = choose(len(present))
            yield live.remove_edge, tuple(map(str, present[at]))
            present[at] = (choose(states), choose(states))
            yield live.add_edge, tuple(map(str, present[at]))

    return _edge_list(f"random-{states}", edges, rng.sample(range(states), 3)), workload


def random_dag(states: int = 100_000) -> tuple[buchi.Model, Workload]:
    """All states accept. Edges span at most 50 states, and one new edge in ten points back, until it closes a cycle."""
    rng = random.Random(6)
    edges = [(state, min(state + rng.randint(1, 50), states)) for state in range(states) for _ in range(2)]
    edges = list(dict.fromkeys([*((0, state) for state in range(1, 50)), *edges]))

    def workload(live: buchi.DynamicChecker) -> Iterator[Update]:
        rng, added = random.Random(7), deque()
        while True:
            source = rng.randrange(50, states - 50)
            added.append((str(source), str(source + rng.randint(1, 50) * rng.choice([-1, *[1] * 9]))))
            yield live.add_edge, added[-1]
            if not live.empty or len(added) > 1000:
                yield live.remove_edge, added.popleft() if live.empty else added.pop()

    return _edge_list(f"dag-{states}", edges, list(range(states + 1))), workload


def adversary_of_the_plan(rings: int = 3, length: int = 30_000) -> tuple[buchi.Model, Workload]:
    """Made to defeat `auto`. Every update cuts the only accepting cycle and closes another, a long way off.

    So the plan has no detour, the one kept from before is never the one that comes back, the order is
    never right, and each new plan is long.
    """
    edges = [("start", f"{ring}.0") for ring in range(rings)]
    edges += [(f"{ring}.{at}", f"{ring}.{at + 1}") for ring in range(rings) for at in range(length)]

    def workload(live: buchi.DynamicChecker) -> Iterator[Update]:
        live.add_edge(f"0.{length}", "0.0")
        for ring in cycle(range(rings)):
            following = (ring + 1) % rings
            yield live.apply, (f"- {ring}.{length} {ring}.0; + {following}.{length} {following}.0",)

    return _edge_list(f"adversary-{length}", edges, [f"{ring}.0" for ring in range(rings)]), workload


def adversary_of_the_order(length: int = 45_000) -> tuple[buchi.Model, Workload]:
    """Made to defeat `auto` while it is empty: every update swaps the order of two long paths."""
    edges = [("start", "0.0"), ("start", "1.0")]
    edges += [(f"{path}.{at}", f"{path}.{at + 1}") for path in range(2) for at in range(length)]

    def workload(live: buchi.DynamicChecker) -> Iterator[Update]:
        live.add_edge(f"0.{length}", "1.0")
        for first, second in cycle([(0, 1), (1, 0)]):
            yield live.apply, (f"- {first}.{length} {second}.0; + {second}.{length} {first}.0",)

    return _edge_list(f"adversary-of-the-order-{length}", edges, ["0.0", "1.0"]), workload
