"""The parts of `buchi ros` that need no ROS."""

import sys

import pytest

import buchi
from buchi.automata.model import Question
from buchi.base.limits import Budget, Limits
from buchi.dynamic.floor.windows import Window
from buchi.dynamic.session import Session
from buchi.ros.pilot import Pilot
from tests.dynamic.floor.plans import hall
from tests.parsers.test_ros_maps import map_text, pgm
from tests.ros.workshop import BOTH_DOORS, CHARGER, DESK, DOCK, SHELF, site_text

TWO_LEVELS = """buchi: 1
states: {door: [], lift: [], landing: [], office: [goal]}
positions: {door: [0, 0, L1], lift: [5, 0, L1], landing: [5, 0, L2], office: [0, 0, L2]}
edges: [[door, lift], [lift, landing], [landing, office], [office, office]]
start: door
"""


class Answers:
    def __init__(self):
        self.route, self.status, self.log = None, None, []
        self.inform = self.warn = self.log.append

    def send_route(self, here, route):
        self.route = route

    def send_status(self, status):
        self.status = status


@pytest.fixture
def fly(load_text):
    def begin(mission=None, checkpoint=None, site=None, budget=None):
        model = load_text(site or site_text() + "cell: 0.1\n", "site.yaml")
        model.soft = [] if mission else model.soft
        session = Session.of(model, Question(mission=mission), "auto", budget or Budget())
        pilot = Pilot(session, answers := Answers(), checkpoint and str(checkpoint))
        pilot.begin()
        return pilot, answers

    return begin


def report(pilot, point, level=None, tolerance=0):
    pilot.locate(point, level, tolerance)
    pilot.answer_readings()


def test_the_first_pose_replaces_the_start(fly):
    pilot, answers = fly("F dock & G !wet")
    assert answers.status["done"]
    report(pilot, (1, 0.3))
    assert not answers.status["done"] and answers.route[-1] == DOCK
    report(pilot, DOCK)
    report(pilot, (1, 0.3))
    assert answers.status["done"] and answers.route == []


def test_a_first_pose_on_a_lane_is_at_neither_end(fly):
    site = "buchi: 1\nstates: {a: [dock], b: []}\npositions: {a: [0, 0], b: [9, 0]}\nedges: [[a, b], [b, a]]\nstart: a"
    pilot, answers = fly("F dock", site=site)
    report(pilot, (2, 0))
    assert not answers.status["done"] and answers.route == [(0, 0)]


@pytest.mark.parametrize(("mission", "clearance"), [("G !wet", 0), ("G !wet", 0.1), ("G F wet", 0)])
def test_a_forbidden_place_without_a_clearance_gets_a_warning(mission, clearance, fly):
    site = "".join(line for line in site_text().splitlines(True) if not line.startswith("clearance"))
    _, answers = fly(mission, site=f"{site}cell: 0.1\nclearance: {clearance}\n")
    assert ("--clearance" in answers.log[0]) == ((mission, clearance) == ("G !wet", 0))


def test_a_request_from_before_the_first_pose_is_kept(fly):
    pilot, answers = fly("G(request -> F desk)")
    report(pilot, SHELF)
    assert answers.route == []
    pilot, answers = fly("G(request -> F desk)")
    pilot.edit("event request", "edits")
    report(pilot, SHELF)
    assert answers.route[-1] == DESK


@pytest.mark.parametrize(("tolerance", "goal"), [(0, SHELF), (0.2, SHELF), (0.4, CHARGER)])
def test_a_controller_may_stop_short_of_the_goal(tolerance, goal, fly):
    pilot, answers = fly("F(shelf & F charger)")
    for x in (5, 5.5, 5.75):
        report(pilot, (x, 0.55), tolerance=tolerance)
    assert answers.route[-1] == goal


def test_the_tolerance_does_not_reach_through_a_wall(fly):
    pilot, answers = fly("F charger")
    for _ in range(3):
        report(pilot, (6.1, 3.55), tolerance=2)
    assert not answers.status["done"]


def test_a_broken_mission_is_stored_at_once(fly, tmp_path):
    pilot, answers = fly("G !wet & G F dock", tmp_path / "state")
    for x in (3, 3.2, 3.7, 3.2):
        report(pilot, (x, 3.5))
    assert (answers.route, answers.log[-1]) == ([], "infeasible; the run so far has broken G !wet")
    assert buchi.DynamicChecker.restore(tmp_path / "state").verdict == "infeasible"


def test_a_checkpoint_that_cannot_be_written_does_not_stop_the_robot(fly, tmp_path):
    pilot, answers = fly(checkpoint=tmp_path / "gone" / "state")
    assert answers.route and answers.log[0].startswith("the checkpoint is out of date")
    (tmp_path / "gone").mkdir()
    pilot.store()
    assert buchi.DynamicChecker.restore(tmp_path / "gone" / "state").route()[-1] == list(answers.route[-1])


def test_a_limit_stops_the_robot(fly):
    _, answers = fly("F charger", budget=Budget(Limits(states=10)))
    assert (answers.status["verdict"], answers.route) == ("unknown", [])


def test_the_tutorials_edits(fly):
    pilot, answers = fly()
    for line in ["obstacle ladder 7m,2.55m..8m,2.55m", "clear ladder", f"obstacle truck {BOTH_DOORS}", "clear truck"]:
        pilot.edit(line, "edits")
    assert answers.log == [
        "feasible",
        "feasible; dropped: G F charger",
        "feasible",
        "infeasible; shelf cannot be reached; clearing truck would mend it",
        "feasible",
    ]


def test_a_building(fly):
    pilot, answers = fly("F goal", site=TWO_LEVELS)
    report(pilot, (2, 0.1), "L1")
    assert answers.route == [(5, 0), (0, 0)]
    report(pilot, (5, 0), "L1")
    report(pilot, (3, 0), "L2")
    assert answers.route == [(0, 0)]


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["models/warehouse.yaml"], "needs a site in metres"),
        (["models/traffic-light.hoa"], "needs a site in metres"),
        (["models/ros/map.yaml", "--start=0m,0m"], "needs a mission"),
        (["--ros-args", "-r", "a:=b", "--", "models/ros/map.yaml", "--start=0m,0m", "--mission=true"], "setup.bash"),
    ],
)
def test_what_the_command_lacks(words, message, cli, monkeypatch):
    monkeypatch.setitem(sys.modules, "buchi.ros.node", None)
    run = cli("ros", *words)
    assert run.code == 2 and message in run.err


RING = """buchi: 1
states: {a: [], b: [], c: [goal], d: []}
positions: {a: [0, 0], b: [8, 0], c: [16, 0], d: [8, 6]}
edges: [[a, b], [b, c], [a, d, 9], [d, c], [b, a], [c, c]]
radius: 0.3
start: a
"""


def test_the_limit_on_states_is_for_each_update(fly):
    pilot, answers = fly("F goal", site=RING, budget=Budget(Limits(states=50)))
    for line in ["block b", "unblock b"] * 50:
        pilot.edit(line, "edits")
        assert answers.status["verdict"] == "feasible"


@pytest.mark.parametrize("is_observed", [False, True])
def test_a_limit_does_not_hide_an_obstacle(is_observed, fly):
    pilot, answers = fly("F goal", site=RING.replace(", [b, a]", ""), budget=(budget := Budget(Limits(states=1))))
    for x in (0, 3):
        report(pilot, (x, 0))
    if is_observed:
        pilot.observe(Window.of([100], 1, 0.1, (5, 0), 100))
        pilot.answer_readings()
    else:
        pilot.edit("obstacle box 5m,0m", "edits")
    assert answers.route == [] and answers.status["verdict"] in ("unknown", "infeasible")
    budget.limits = Limits()
    report(pilot, (3, 0))
    assert answers.status["verdict"] == "infeasible"


@pytest.mark.parametrize(
    ("site", "here", "there", "route"),
    [(None, "shelf", "dock", [SHELF, DOCK]), (RING, "goal", "!goal", [(16, 0), (8, 6)])],
)
def test_a_plan_that_waits_goes_on_without_more_poses(site, here, there, route, fly):
    site = site and site.replace("[c, c]", "[c, c], [c, d], [d, d]")
    pilot, answers = fly(f"F({here} & X {here} & X X {here} & X X X {here} & F G {there})", site=site)
    report(pilot, route[0])
    assert answers.route[-1] == route[1]


def test_waiting_keeps_the_robot_on_the_level_that_an_edit_has_named(fly):
    site = TWO_LEVELS.replace("[office, office]", "[office, office], [office, landing], [landing, landing]")
    pilot, answers = fly("F(goal & X goal & X X goal & F G !goal)", site=site)
    report(pilot, (0, 0), "L1")
    pilot.edit("at L2:0,0", "edits")
    assert answers.route == [(5, 0)] and answers.status["next"] == "landing"


def test_a_robot_that_stops_short_of_its_goal_has_waited_there(fly):
    pilot, answers = fly("F(shelf & X shelf & X X shelf & F dock)")
    for point in (DOCK, (SHELF[0] - 0.5, SHELF[1]), (SHELF[0] - 0.2, SHELF[1])):
        report(pilot, point, tolerance=0.3)
    assert answers.route[-1] == DOCK


def test_the_status_has_the_verdict_from_after_the_steps_of_waiting(fly, write):
    """The robot stands in a wall's margin, on ground that the mission rules out while it waits."""
    write("m.pgm", pgm(hall(30, 11, (0, 0, 29, 0))))
    write("m.yaml", map_text("m.pgm"))
    labels = '{edge: "3,1..8,2", desk: "5,3", goal: "20,5"}'
    pilot, answers = fly("F goal", site=f'buchi: 1\nmap: m.yaml\nradius: 0.2\nlabels: {labels}\nstart: "5,5"\n')
    report(pilot, (0.55, 0.85))
    pilot.edit("mission desk & X desk & F goal", "edits")
    assert (answers.status["verdict"], answers.status["step"], answers.route) == ("infeasible", 2, [])
    assert answers.status["why"]
