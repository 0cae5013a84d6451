"""What a mission sees of a robot that is on a lane, and at neither end."""

import math
import random
from itertools import pairwise

import networkx as nx
import pytest

import buchi
from tests.dynamic.floor.plans import driven

POSITIONS = {"a": (0, 0), "b": (8, 0), "c": (16, 0), "d": (8, 6), "e": (8, -6)}
LANES = ["ab", "bc", "ad", "dc", "ae", "ec"]


@pytest.fixture
def checker(load_text):
    def checker(mission, one_way=(), lanes=LANES[:4], **labels):
        lanes = [*lanes, *(lane[::-1] for lane in lanes if lane not in one_way), *(2 * node for node in POSITIONS)]
        edges = [[*lane, math.dist(*map(POSITIONS.get, lane))] for lane in lanes]
        positions = {node: list(point) for node, point in POSITIONS.items()}
        states = {node: [node] for node in POSITIONS}
        text = f"buchi: 1\nstates: {states}\npositions: {positions}\nedges: {edges}\nstart: a\nevents: [call]"
        return buchi.DynamicChecker(load_text(text, "site.yaml", radius=0.3, labels=labels), mission=mission)

    return checker


@pytest.mark.parametrize(
    ("mission", "edits", "route"),
    [
        ("G(call -> F a)", "event call", "a"),
        ("G(call -> !a) & F c", "event call", "bc"),
        ("F c", "mission F a", "a"),
        ("F c", "mission F c & G !a", "bc"),
        ("F b", "obstacle box 1m,0m", "b"),
        ("F c", "block a", "bc"),
        ("F c", "block 1m,-1m..2m,1m", "bc"),
        ("F c", "label 1m,-1m..2m,1m +e; mission F c & G !e", "bc"),
    ],
)
def test_the_robot_is_at_neither_end(mission, edits, route, checker):
    live = checker(mission)
    live.apply(f"at 3,0; {edits}")
    for _ in range(2):
        assert (live.done, live.route()) == (False, [list(POSITIONS[node]) for node in route])
        live.locate(3.1, 0)
    for node in route:
        live.locate(*POSITIONS[node])
    assert live.done


def test_a_node_that_the_robot_turns_away_from_is_not_reached(checker):
    live = checker("F b")
    live.apply("at 3,0; obstacle box 1m,0m; clear box; at 1,0; at 0,0")
    assert not live.done


@pytest.mark.parametrize(
    ("mission", "one_way", "obstacles"), [("F c", [], (1, 5)), ("F c", ["ab"], (5,)), ("F d & G !b", [], (1,))]
)
def test_a_robot_that_can_get_to_neither_end_is_told_by_what(mission, one_way, obstacles, checker):
    live = checker(mission, one_way)
    live.locate(3, 0)
    for x in obstacles:
        live.obstacle(f"box{x}", f"{x}m,0m")
    assert (live.verdict, live.route()) == ("infeasible", [])
    live.apply("; ".join(live.why().undo))
    assert live.verdict == "feasible"


def test_a_forbidden_strip_breaks_the_mission_unless_the_robot_was_carried_over_it(checker):
    for x, verdict in ((1.3, "infeasible"), (7, "feasible")):
        live = checker("F c & G !wet", wet="1m,-0.2m..1.2m,0.2m")
        live.locate(0.9, 0)
        live.locate(x, 0)
        assert live.verdict == verdict


def share_of(lane, point):
    """How far along a lane a point is, from 0 to 1, or None if it is not on it."""
    start, end = (complex(*POSITIONS[node]) for node in lane)
    along = (complex(*point) - start) / (end - start)
    return along.real if abs(along.imag) < 1e-6 and -1e-6 < along.real < 1 + 1e-6 else None


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("seed", [*range(3), *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(3, 12))])
def test_a_drive_with_calls_and_obstacles_agrees_with_a_search_from_the_pose(seed, checker, tmp_path):
    rng = random.Random(seed)
    one_way, goal, bad, lanes = rng.sample(LANES, 2), *rng.sample("bcde", 2), LANES
    live = checker(f"G(call -> F {goal}) & G !{bad}", one_way, lanes)
    arcs = [*lanes, *(lane[::-1] for lane in lanes if lane not in one_way)]
    pose, boxes, is_owed = (0, 0), {}, False

    def is_free(lane, start=0):
        return all((share_of(lane, box) or -1) < start for box in boxes.values())

    live.locate(*pose)
    for _ in range(150):
        node = next((node for node, point in POSITIONS.items() if math.dist(point, pose) < 1e-6), None)
        lane = rng.choice([lane for lane in lanes if rng.random() < 0.2 or share_of(lane, pose) is not None])
        spot = driven(POSITIONS[lane[0]], [POSITIONS[lane[1]]], rng.uniform(1, 7))
        put = "obstacle {} {:.9f}m,{:.9f}m".format(title := rng.choice("xy"), *spot)
        match rng.randrange(9):
            case 0 if math.dist(spot, pose) > 0.4:
                live.apply(put)
                boxes[title] = spot
            case 1:
                live.clear(title)
                boxes.pop(title, None)
            case 2:
                live.event("call")
                is_owed = node != goal
            case 3:
                goal, is_owed = rng.choice([other for other in POSITIONS if other not in (bad, node)]), True
                live.set_mission(f"F {goal} & G(call -> F {goal}) & G !{bad}")
            case 4:
                with pytest.raises(buchi.InputError):
                    live.apply(f"{put}; event call; mission F a; clear x; at {spot[0]:.3f},{spot[1]:.3f}; move nowhere")
            case 5:
                live.checkpoint(tmp_path / "kept")
                live = buchi.DynamicChecker.restore(tmp_path / "kept")
            case _ if route := live.route():
                pose = driven(pose, route[:1], 2 if math.dist(pose, route[0]) > 2.9 else 3)
                pose = tuple(route[0]) if math.dist(pose, route[0]) < 1e-6 else pose
                live.locate(*pose)
                is_owed &= math.dist(pose, POSITIONS[goal]) > 1e-6
        graph = nx.DiGraph([tuple(arc) for arc in arcs if is_free(arc) and bad not in arc])
        for arc in arcs:
            if (share := share_of(arc, pose)) is not None and is_free(arc, share) and arc[1] != bad:
                graph.add_edge("robot", arc[1])
        graph.add_edges_from(("robot", node) for node, point in POSITIONS.items() if math.dist(point, pose) < 1e-6)
        graph.add_nodes_from(["robot", goal])
        is_feasible = nx.has_path(graph, "robot", goal) if is_owed else bool(graph["robot"])
        assert (live.verdict == "feasible") == is_feasible
        assert live.done == (not is_owed) or not is_feasible
        way = [next(node for node, point in POSITIONS.items() if list(point) == spot) for spot in live.route()]
        assert nx.is_path(graph, ["robot", *way]) and (way or not (is_owed and is_feasible))


MUD = "2m,-0.2m..3m,0.2m"


@pytest.mark.parametrize("way_back", ["at 0,0", "at 1,0; at 0,0", "at 0.8,0.6", "jump a", "at 1,0; event call; at 0,0"])
def test_an_area_counts_although_the_robot_turns_back(way_back, checker):
    live = checker("F(b | d) & G(mud -> G !d)", mud=MUD)
    live.apply(f"at 2.5,0; {way_back}; block b")
    assert live.verdict == "infeasible"


def test_a_plan_that_turns_back_knows_of_the_areas_behind(checker):
    live = checker("F c & G(mud -> G !d)", mud=MUD)
    live.apply("at 2.5,0; at 4,0")
    assert live.verdict == "feasible"
    live.obstacle("box", "6m,0m")
    assert live.why().undo == ["clear box"]


def test_done_counts_the_areas_behind(checker):
    live = checker("F mud", mud=MUD)
    for x in (1, 2.5, 1, 0):
        was_done = live.done
        live.locate(x, 0)
        assert live.done == (was_done or x == 2.5)


@pytest.mark.parametrize(("one_way", "route"), [([], "adc"), (["ab"], "")])
def test_the_rest_of_the_lane_must_not_spoil_the_mission(one_way, route, checker):
    live = checker("F c", one_way, mud=MUD)
    live.apply("at 1.5,0; event call; mission F c & G(mud -> G !c)")
    assert live.route() == [list(POSITIONS[node]) for node in route]
    assert route or (live.verdict, live.why().undo) == ("infeasible", None)


def test_a_robot_that_is_carried_off_a_lane_has_not_been_to_the_node_ahead(checker):
    live = checker("F b")
    live.apply("at 3,0; obstacle box 1m,0m; jump d")
    assert not live.done


@pytest.mark.parametrize("edit", ["close_edge", "remove_edge"])
def test_a_call_that_cuts_the_way_ahead_does_not_count_on_turning_back(edit, checker):
    live = checker("F c", ["ab"])
    live.locate(3, 0)
    getattr(live, edit)("b", "c")
    assert live.verdict == "infeasible"


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_a_lasso_that_is_no_plan_begins_at_the_end_that_the_robot_makes_for(checker):
    live = checker(" & ".join(["G F c", *(f"(G F {x} -> G F {y})" for x, y in ("ab", "bc", "cd", "da", "ac", "bd"))]))
    live.apply("at 3,0; event call")
    for x, node, onward in ((1, "b", "bc"), (6, "a", "ad"), (1, "b", "bc")):
        live.obstacle("box", f"{x}m,0m")
        assert [*live.lasso().prefix, *live.lasso().cycle][0].state == node and live.next_step() in onward


@pytest.mark.parametrize("follows", [False, True])
def test_an_old_pose_does_not_come_back_with_the_robot(follows, checker):
    live = checker("G F b & G F c")
    live.apply("at 3,0; event call")
    for node in "cb":
        assert not follows or live.next_step() == node
        live.move(node)
    live.obstacle("box", "6m,0m")
    assert live.route() == [[16, 0]]


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("seed", [*range(3), *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(3, 20))])
def test_a_drive_through_mud_agrees_with_what_the_wheels_have_touched(seed, checker, tmp_path):
    """The robot goes in steps of a metre, at first often against its route."""
    rng, lanes = random.Random(seed), ["ab", "bc", "ad", "dc"]
    spots = {lane: [driven(POSITIONS[lane[0]], [POSITIONS[lane[1]]], at) for at in range(11)] for lane in lanes}
    spots = {lane: list(dict.fromkeys((round(x, 6), round(y, 6)) for x, y in row)) for lane, row in spots.items()}
    floor = nx.Graph(pair for row in spots.values() for pair in pairwise(row))
    mud, wash = (rng.choice(spots[lane][2:-2]) for lane in rng.sample(lanes, 2))
    boxes = {
        name: f"{x - 0.2:.3f}m,{y - 0.2:.3f}m..{x + 0.2:.3f}m,{y + 0.2:.3f}m"
        for name, (x, y) in (("mud", mud), ("wash", wash))
    }
    live = checker("G(mud -> (!c U wash)) & G(call -> F c)", **boxes)
    pose, before, is_muddy, is_called, strays = (0, 0), None, False, False, 0
    live.locate(*pose)
    for at in range(230):
        match rng.randrange(12) if at < 150 else None:
            case 0:
                live.event("call")
                is_called = pose != POSITIONS["c"]
            case 1 | 2:
                strays, before = rng.randrange(16), None
            case 3:
                live.checkpoint(tmp_path / "kept")
                live = buchi.DynamicChecker.restore(tmp_path / "kept")
        options = [spot for spot in floor[pose] if spot != before and not (is_muddy and spot == POSITIONS["c"])]
        if strays and options:
            before, pose, strays = pose, rng.choice(options), strays - 1
        elif route := live.route():
            pose = min([pose, *floor[pose]], key=lambda spot: math.dist(spot, route[0]))
        assert not (is_muddy and pose == POSITIONS["c"])
        live.locate(*pose)
        is_muddy, is_called = pose == mud or (is_muddy and pose != wash), is_called and pose != POSITIONS["c"]
        assert live.verdict == "feasible"
    assert not (is_muddy or is_called)


@pytest.mark.parametrize("is_script", [True, False])
@pytest.mark.parametrize(
    ("poses", "moves", "verdict"),
    [
        ("at 2.5,0", "d", "infeasible"),
        ("at 2.5,0", "ad", "infeasible"),
        ("at 1,0", "d", "feasible"),
        ("at 1,0; event call", "cd", "infeasible"),
        ("at 1,0; event call", "c", "feasible"),
    ],
)
def test_a_move_keeps_the_areas_between_the_last_pose_and_the_transition(poses, moves, verdict, is_script, checker):
    live = checker("F c & G(mud -> G !d)", mud=MUD)
    live.apply(f"weight a d 20; {poses}")
    for node in moves:
        live.apply(f"move {node}") if is_script else live.move(node)
    assert live.verdict == verdict


def test_a_move_that_is_refused_reads_nothing(checker):
    live = checker("F b & G(mud -> G !d)", mud=MUD)
    live.apply("close b c; at 1,0; event call")
    for node in "ce":
        with pytest.raises(buchi.InputError, match="no transition"):
            live.move(node)
    live.apply("at 0,0; move d")
    assert live.verdict == "feasible"


@pytest.mark.parametrize(
    ("mission", "edits", "verdict", "done"),
    [
        ("F b", "event call; label b -b", "infeasible", False),
        ("F d", "label a +d", "feasible", False),
        ("F c & G !d", "label a +d", "feasible", False),
        ("F a", "label a -a", "feasible", True),
        ("F d", "label 1m,-1m..2m,1m +d", "feasible", False),
        ("F c & G !d", "label 1m,-1m..2m,1m +d", "feasible", False),
        ("F c & G !d", "label 2m,-1m..4m,1m +d", "infeasible", False),
    ],
)
def test_a_change_of_labels_on_the_lane_does_not_rewrite_the_drive(mission, edits, verdict, done, checker):
    live = checker(mission)
    live.apply(f"at 3,0; {edits}")
    assert (live.verdict, live.done) == (verdict, done)
