import random

import networkx as nx
import pytest

import buchi
from buchi.base.limits import resident_bytes
from tests.dynamic.mirror import ENGINES

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
MISSION = "G F a & G F b & G !wet"


def movingai(rows):
    return f"type octile\nheight {len(rows)}\nwidth {len(rows[0])}\nmap\n" + "\n".join(rows) + "\n"


def cells_of(lasso):
    return [tuple(map(int, step.state.split(","))) for step in [*lasso.prefix, *lasso.cycle]]


def length(lasso):
    return len(lasso.prefix) + len(lasso.cycle)


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("seed", range(3))
def test_a_robot_in_a_changing_maze(seed, engine, load_text):
    rng, size = random.Random(seed), 18
    cells = [(x, y) for x in range(size) for y in range(size)]
    robot, goals, wet = (0, 0), {"a": [(17, 0), (16, 1)], "b": [(3, 17)]}, {(9, 9), (9, 10)}
    free = {cell for cell in cells if rng.random() < 0.75} | {robot}
    rows = ["".join(".@"[(x, y) not in free] for x in range(size)) for y in range(size)]
    live = buchi.DynamicChecker(
        load_text(movingai(rows), "maze.map", start="0,0", labels={**goals, "wet": ["9,9..9,10"]}),
        mission=MISSION,
        engine=engine,
    )
    floor, flips, plan, closed = nx.grid_2d_graph(size, size), 0, None, []
    for _ in range(500):
        was_empty = live.empty
        if plan and len(plan) > 1 and rng.random() < 0.2:
            live.move(robot := plan[1])
        elif plan and rng.random() < 0.8:
            closed.append(rng.choice(plan if rng.random() < 0.7 else cells))
            live.block(closed[-1])
            free.discard(closed[-1])
        else:
            cell = closed.pop() if closed and rng.random() < 0.5 else rng.choice(cells)
            live.unblock(cell)
            free.add(cell)
        reach = nx.node_connected_component(floor.subgraph(free - wet), robot) if robot in free else set()
        assert live.empty is not all(reach & set(places) for places in goals.values())
        flips += was_empty != live.empty
        lasso = live.lasso()
        plan = lasso and cells_of(lasso)
        if lasso:
            cycle = plan[len(lasso.prefix) :]
            assert plan[0] == robot
            assert set(plan) <= free - wet
            assert all(a == b or floor.has_edge(a, b) for a, b in zip(plan, [*plan[1:], cycle[0]], strict=True))
            assert all(set(cycle) & set(places) for places in goals.values())
    assert flips > 10


@pytest.fixture
def hall(load_text):
    rows = ["." * 20 + ("." if y == 39 else "@") + "." * 20 for y in range(40)]
    return load_text(movingai(rows), "hall.map", start="0,0", labels={"a": "1,0", "b": "39,0", "wet": "5,5"})


def test_a_new_door_shortens_the_plan(hall):
    live = buchi.DynamicChecker(hall, mission=MISSION)
    assert length(live.lasso()) > 200
    live.unblock("20,0")
    assert length(live.lasso()) < 100


def test_doors_flip_the_verdict_without_a_search(hall, cli, write):
    edits = write("doors.edits", "block 20,39\nunblock 20,39\n" * 100)
    flags = ["--start=0,0", "--label=a=1,0", "--label=b=39,0", "--label=wet=5,5", "--mission", MISSION]
    summary = cli("replay", hall.source, edits, "--json", *flags).rows[-1]["summary"]
    assert (summary["flips"], summary["searched"]) == (200, 0)


@pytest.mark.slow
def test_memory_and_plan_stay_small_over_many_updates(hall):
    rng, live = random.Random(0), buchi.DynamicChecker(hall, mission=MISSION)
    fresh = length(live.lasso())
    cells = [f"{x},{y}" for x in range(41) for y in range(40) if x != 20 or y == 39]

    def churn(rounds):
        for cell in rng.choices(cells, k=rounds):
            live.block(cell)
            live.remove_edge("3,3", "3,4")
            live.unblock(cell)
            live.add_edge("3,3", "3,4")

    churn(20_000)
    before = resident_bytes()
    churn(250_000)
    assert resident_bytes() - before < 3 << 20
    assert length(live.lasso()) <= 2 * fresh


def test_move_keeps_progress_and_start_forgets_it(load_text):
    corridor = load_text(movingai(["....."]), "line.map", start="2,0", labels={"a": "1,0", "b": "4,0"})
    live = buchi.DynamicChecker(corridor, mission="F(a & F b)")
    live.apply("move 1,0; move 2,0; block 1,0")
    assert live.verdict == "feasible"
    live.start("2,0")
    assert live.verdict == "infeasible"
    assert buchi.check(corridor, mission="F(a & F b)").verdict == "feasible"


def test_a_goal_that_moves_behind_a_wall(load_text):
    model = load_text(movingai(["..@."]), "row.map", start="0,0", labels={"a": ["1,0"]})
    live = buchi.DynamicChecker(model, mission="G F a")
    live.add_label("3,0", "a")
    live.remove_label("1,0", "a")
    assert live.verdict == "infeasible"
    live.unblock("2,0")
    assert "3,0" in [step.state for step in live.lasso().cycle]
