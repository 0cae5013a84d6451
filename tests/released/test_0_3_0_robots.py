"""The robot models, edit scripts and checkpoints that 0.3.0 stored open, whole, in this release."""

from math import sqrt
from pathlib import Path

import pytest

import buchi

restore = buchi.DynamicChecker.restore


@pytest.fixture(autouse=True)
def in_release(in_repository, monkeypatch):
    monkeypatch.chdir(Path(__file__).with_name("0.3.0-robots"))


def drive(live):
    """Follow the plan until the mission is done, and return the states on the way."""
    track = []
    while not live.done and len(track) < 200:
        track.append(live.next_step())
        live.move(track[-1])
    assert live.done
    return track


def can_step(live, source, target):
    live.start(source)
    try:
        live.move(target)
    except buchi.InputError:
        return False
    return True


def test_a_manifest_with_moves_clearance_and_events(cli):
    run = cli("batch", ".", "--json", "--jobs", 1)
    assert (run.code, run.rows[-1]["summary"]["expected"], run.rows[-1]["summary"]["unexpected"]) == (0, 3, 0)


def test_the_edits_of_poses_obstacles_and_events(cli):
    *rows, _ = cli("replay", "site.yaml", "site.edits", "--json").rows
    assert [row["step"] for row in rows if row["verdict"] != "feasible"] == [3]
    assert [row["step"] for row in rows if row["dropped"]] == [2, 3]
    assert [row["step"] for row in rows if row["done"]] == [5, 8]


def test_those_edits_on_a_graph(cli):
    *rows, _ = cli("replay", "aisle.yaml", "aisle.edits", "--json").rows
    assert [row["next"] for row in rows] == ["corner", "corner", "side", "corner", None, "corner"]


def test_a_robot_on_a_map_still_owes_the_request_and_the_shelf():
    """It has left the dock, a request has come, and a crate shuts the dry door."""
    live = restore("site.checkpoint")
    assert (live.verdict, live.dropped) == ("feasible", ["G !wet"])
    assert {"2,3", "12,3", "21,10"} <= set(drive(live))
    live.event("request")
    assert not live.done


def test_its_run_so_far_counts():
    live = restore("site.checkpoint")
    live.block("2,10")  # the dock
    assert live.verdict == "feasible"
    live.block("2,3")  # the desk
    assert live.why().undo == ["unblock 2,3"]


def test_its_layers_are_still_apart():
    live = restore("site.checkpoint")
    live.clear("crate")
    assert live.dropped == []
    assert (can_step(live, "20,10", "19,10"), can_step(live, "8,10", "7,10")) == (False, False)
    live.clear("lidar")
    assert (can_step(live, "20,10", "19,10"), can_step(live, "8,10", "7,10")) == (True, False)
    live.unblock("7,10")
    assert (can_step(live, "8,10", "7,10"), can_step(live, "10,7", "11,7")) == (True, False)


def test_it_has_its_pose_and_its_radius():
    """Only a robot with a pose gets a way out of a new obstacle's margin."""
    live = restore("site.checkpoint")
    live.obstacle("box", "6,11")
    assert live.verdict == "feasible"
    assert not can_step(live, "6,9", "6,10")


def test_a_window_clears_what_its_source_had_observed():
    live = restore("shut.checkpoint")
    assert live.why().undo in (["clear costmap"], ["clear crate"])
    live.observe([0], width=1, resolution=0.25, origin=(3.0, 2.5))
    assert (live.verdict, live.dropped) == ("feasible", ["G !wet"])


@pytest.mark.parametrize("name", ["shut", "errands-shut"])
def test_certificates_of_checkpoints(name):
    judgement = buchi.validate(restore(f"{name}.checkpoint"), f"{name}.cert")
    assert (bool(judgement), judgement.proves) == (True, "infeasible")


def test_the_clearance_keeps_old_and_new_plans_off_the_wall():
    """Both goals are in row 1, along the wall."""
    live = restore("corridor.checkpoint")
    for plan in (live.lasso(), buchi.check("corridor.yaml", optimal=True).lasso):
        assert "7,1" not in [step.state for step in plan.cycle]
    live.set_mission("F shelf")
    assert "7,1" not in drive(live)


def test_an_optimal_plan_with_diagonal_moves():
    """The goals are the corners of a right triangle with two sides of 3."""
    live = restore("optimal.checkpoint")
    assert len(live.lasso().cycle) == 9
    live.start("0,0")
    assert live.lasso().weight == pytest.approx(6 + 3 * sqrt(2))
    assert not can_step(live, "4,1", "5,1")
    live.clear("cone")
    assert can_step(live, "4,0", "5,1")


def test_a_mission_in_parts_keeps_the_errands_that_are_done():
    live = restore("errands.checkpoint")
    live.block("0,0..2,0")
    track = drive(live)
    assert {"4,0", "5,0", "6,1", "3,2", "2,2", "1,2", "0,2"} <= set(track)
    assert not {f"{x},1" for x in range(6)} & set(track)


@pytest.mark.parametrize(
    ("edit", "node"), [("clear cart", "corner"), ("unblock 5m,-3m..7m,-1m", "side"), ("clear costmap", "back")]
)
def test_a_graph_keeps_its_areas_and_obstacles(edit, node):
    """The direct lane is wet, and each of the three other ways to the shelf is shut by another layer."""
    live = restore("aisle.checkpoint")
    assert live.verdict == "infeasible"
    live.apply(edit)
    assert drive(live)[-2:] == [node, "shelf"]


def test_a_robot_on_a_graph_is_still_between_two_nodes():
    live = restore("aisle.checkpoint")
    live.clear("costmap")
    assert live.route() == [[0, 0], [4, 8], [8, 0]]


def test_a_saved_graph_keeps_the_areas_across_its_lanes():
    live = buchi.DynamicChecker("aisle-saved.yaml", optimal=True)
    assert live.next_step() == "side"
    live.unblock("5m,0.5m..7m,2.5m")
    assert live.next_step() == "corner"
    live.obstacle("cart", "6m,1.75m")  # 0.2 m from the lane
    assert live.next_step() == "side"


def test_a_saved_map_keeps_its_radius_events_and_diagonals():
    live = buchi.DynamicChecker("site-saved.yaml")
    assert (live.verdict, live.dropped, can_step(live, "3,3", "4,4")) == ("feasible", ["G !wet"], True)
    live.event("request")
    live.obstacle("box", "2,4")  # the desk is in its margin
    assert live.verdict == "infeasible"


def test_a_saved_wall_has_its_labels_once_it_is_opened():
    live = buchi.DynamicChecker("yard-saved.yaml", mission="F(spare & door)")
    live.unblock("0,0..6,4")  # this frees only the blocked cell
    assert live.verdict == "infeasible"
    live.unblock("6,4")
    assert live.verdict == "feasible"


def test_a_saved_plan_with_the_areas_on_its_way(cli):
    assert cli("validate", "aisle.yaml", "--mission", "F wet & F goal", "--lasso", "via.json").code == 0
    assert cli("validate", "aisle.yaml", "--mission", "G !wet", "--lasso", "via.json").code == 1
