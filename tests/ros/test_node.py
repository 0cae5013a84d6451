"""`buchi ros` in a process of its own, and a robot in this one, joined by real ROS 2. Run them with .ci/ros."""

import json
import random
import signal
import subprocess
import sys
import time
from contextlib import suppress
from itertools import count, pairwise
from math import atan2, dist, nan
from pathlib import Path as FilePath

import pytest
import rclpy
from geometry_msgs.msg import PoseStamped, PoseWithCovarianceStamped
from nav_msgs.msg import OccupancyGrid, Path
from rcl_interfaces.srv import SetParameters
from rclpy.duration import Duration
from rclpy.executors import SingleThreadedExecutor
from rclpy.parameter import Parameter
from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy
from std_msgs.msg import String

import buchi
from buchi.automata.model import Question
from buchi.base.limits import Budget
from buchi.dynamic.session import Session
from buchi.ros.node import MissionNode
from tests.ros.workshop import BOTH_DOORS, CHARGER, DESK, DOCK, SHELF, site_text, towards, visits, walls

PATIENCE = 60
LATCHED = QoSProfile(depth=100, durability=DurabilityPolicy.TRANSIENT_LOCAL)
NUMBERS = count()


@pytest.fixture(scope="module", autouse=True)
def ros():
    routes = [line.split() for name in ("route", "ipv6_route") for line in lines_of(f"/proc/net/{name}")]
    assert [route for route in routes if "lo" not in route and route[0] != "Iface"] == [], "run this with .ci/ros"
    rclpy.init()
    # DDS shuts down with the last node. Fast DDS has crashed doing that while it still had data for a peer.
    anchor = rclpy.create_node("anchor")
    yield
    anchor.destroy_node()
    rclpy.shutdown()


def lines_of(path):
    return FilePath(path).read_text().splitlines() if FilePath(path).exists() else []


class Robot:
    """It has a namespace of its own, in which it starts the node."""

    def __init__(self, folder):
        self.namespace, self.folder, self.processes = f"/robot{next(NUMBERS)}", folder, []
        self.node = rclpy.create_node("tester", namespace=self.namespace)
        self.paths, self.goals, self.statuses = [], [], []
        self.poses = self.node.create_publisher(PoseWithCovarianceStamped, "amcl_pose", 100)
        self.costmaps = self.node.create_publisher(OccupancyGrid, "costmap", 100)
        self.edits = self.node.create_publisher(String, "buchi/edits", 100)
        self.site = folder / "workshop.yaml"
        self.site.write_text(site_text())

    def listen(self, name="buchi"):
        self.node.create_subscription(Path, f"{name}/route", self.paths.append, LATCHED)
        self.node.create_subscription(PoseStamped, f"{name}/goal", self.goals.append, LATCHED)
        keep = self.statuses.append
        self.node.create_subscription(String, f"{name}/status", lambda text: keep(json.loads(text.data)), LATCHED)

    def spawn(self, *words):
        with open(self.folder / "log", "a") as log:
            command = [sys.executable, *map(str, words), "--ros-args", "-r", f"__ns:={self.namespace}"]
            self.processes.append(subprocess.Popen(command, stdout=log, stderr=log))

    def launch(self, *words):
        self.spawn("-m", "buchi", "ros", self.site, *words)

    def start(self, *words):
        if not self.processes:
            self.listen()
        before = len(self.paths), len(self.statuses)
        self.launch(*words)
        self.until(lambda: len(self.paths) > before[0] and len(self.statuses) > before[1])
        self.meet(self.poses, self.costmaps, self.edits)

    def meet(self, *publishers):
        self.until(lambda: all(publisher.get_subscription_count() for publisher in publishers))

    def until(self, condition):
        deadline = time.monotonic() + PATIENCE
        while not condition():
            assert time.monotonic() < deadline and "Traceback" not in self.log, self.log
            rclpy.spin_once(self.node, timeout_sec=0.05)

    def stop(self, how):
        self.processes[-1].send_signal(how)
        return self.processes[-1].wait(PATIENCE)

    @property
    def log(self):
        return "\n".join(lines_of(self.folder / "log"))

    @property
    def route(self):
        return [(pose.pose.position.x, pose.pose.position.y) for pose in self.paths[-1].poses]

    def ask(self, publisher, message):
        """Send a message, and return the status that answers it, once its route is there too."""
        paths, statuses = len(self.paths), len(self.statuses)
        publisher.publish(message)
        self.until(lambda: len(self.statuses) > statuses)
        self.until(lambda: "error" in self.statuses[-1] or len(self.paths) > paths)
        return self.statuses[-1]

    def edit(self, line):
        return self.ask(self.edits, String(data=line))

    def report(self, place):
        return self.ask(self.poses, pose_at(place))

    def drive(self, place, until):
        for _ in range(400):
            if until():
                return place
            self.report(place := towards(place, self.route[:1], 0.3))
        raise AssertionError(f"stuck at {place}: {self.statuses[-1]}")


@pytest.fixture
def robot(tmp_path):
    robot = Robot(tmp_path)
    yield robot
    for process in robot.processes:
        process.terminate()
        with suppress(subprocess.TimeoutExpired):
            process.wait(10)
        process.kill()
    robot.node.destroy_node()
    assert "Traceback" not in robot.log


def pose_at(place, frame="map"):
    pose = PoseWithCovarianceStamped()
    pose.header.frame_id = frame
    pose.pose.pose.position.x, pose.pose.pose.position.y = map(float, place)
    return pose


def costmap(origin, width, height, value, frame="map"):
    """`value` gives each cell's cost, from the point at its centre."""
    grid = OccupancyGrid()
    grid.header.frame_id = frame
    grid.info.width, grid.info.height, grid.info.resolution = width, height, 0.05
    grid.info.origin.position.x, grid.info.origin.position.y = map(float, origin)
    xs, ys = (
        [low + (at + 0.5) * 0.05 for at in range(size)] for low, size in zip(origin, (width, height), strict=True)
    )
    grid.data = [value((x, y)) for y in ys for x in xs]
    return grid


def across_both_doors(cost, frame="map"):
    return costmap((4, -0.5), 2, 100, lambda _: cost, frame)


def test_laps_with_a_noisy_pose_and_crates_that_come_and_go(robot):
    robot.start()
    rng, place, track, crate = random.Random(1), DOCK, [], (2.2, 0.2)
    while min(visits(track, goal) for goal in (DOCK, SHELF, CHARGER)) < 3:
        assert len(track) < 1500
        if len(track) % 40 == 39:
            crate = rng.choice([spot for spot in [(2.2, 0.2), (5.2, 0.8), (6.8, 1.6)] if dist(spot, place) > 1.2])
        corner = [round(at, 1) - 1.5 for at in place]
        robot.ask(robot.costmaps, costmap(corner, 60, 60, lambda at, crate=crate: 100 * (dist(at, crate) < 0.2)))
        status = robot.report([rng.gauss(at, 0.03) for at in place])
        assert (status["verdict"], status["dropped"]) == ("feasible", [])
        track.append(place := towards(place, robot.route, 0.1))
        assert min(dist(place, crate) - 0.2, *(dist(place, wall) for wall in walls())) > 0.15
    goals = [(goal.pose.position.x, goal.pose.position.y) for goal in robot.goals]
    assert all(min(dist(goal, spot) for spot in (DOCK, SHELF, CHARGER)) < 0.2 for goal in goals)
    assert all(one != other for one, other in pairwise(goals))


def test_the_tutorials_robot_drives_round_its_crate(robot):
    track = []
    robot.node.create_subscription(
        PoseWithCovarianceStamped,
        "amcl_pose",
        lambda pose: track.append((pose.pose.pose.position.x, pose.pose.pose.position.y)),
        100,
    )
    robot.start("--mission=F shelf")
    robot.spawn("models/ros/robot.py", "--ros-args", "-p", "speed:=1.5")
    robot.until(lambda: visits(track, SHELF))
    assert min(dist(place, (2.2, 0.1)) for place in track) > 0.3
    assert robot.stop(signal.SIGINT) == 0
    robot.processes[0].send_signal(signal.SIGINT)
    assert robot.processes[0].wait(PATIENCE) == 0


def test_a_late_subscriber_gets_the_last_answers_with_stamps(robot):
    began = robot.node.get_clock().now().to_msg().sec
    robot.launch()
    robot.meet(robot.edits)
    robot.edits.publish(String(data="mission F desk\n# a comment\nevent no_such"))
    robot.until(lambda: "no_such" in robot.log)
    robot.listen()
    robot.until(lambda: robot.paths and robot.goals and robot.statuses and robot.statuses[-1]["step"] == 2)
    (path,), (goal,) = robot.paths, robot.goals
    assert path.poses[-1] == goal and all(pose.header == path.header for pose in path.poses)
    assert path.header.frame_id == "map" and path.header.stamp.sec >= began
    assert robot.statuses[-1]["error"].startswith(f"{robot.namespace}/buchi/edits:3:1: there is no event 'no_such'")
    (left, bottom), (x, y) = [DOCK, *robot.route][-2:]
    turn = goal.pose.orientation
    assert 2 * atan2(turn.z, turn.w) == pytest.approx(atan2(y - bottom, x - left), abs=0.05)


def test_an_infeasible_mission_has_an_empty_route_and_a_reason(robot):
    robot.start()
    status = robot.ask(robot.costmaps, across_both_doors(100))
    assert (status["verdict"], status["why"]["conflict"], robot.route) == ("infeasible", ["G F shelf"], [])
    assert "shelf cannot be reached" in robot.log
    assert robot.report(DOCK)["why"] == status["why"]
    status = robot.ask(robot.costmaps, across_both_doors(99))
    assert status["verdict"] == "feasible" and "why" not in status and robot.route
    robot.until(lambda: len(robot.goals) == 2)
    undo = robot.edit(f"block {BOTH_DOORS}")["why"]["undo"]
    assert robot.edit("; ".join(undo))["verdict"] == "feasible"


def test_a_request_is_served(robot):
    robot.start("--mission=G(request -> F desk) & G !charger")
    assert robot.report(DOCK)["done"]
    assert not robot.edit("event request")["done"]
    assert dist(robot.drive(DOCK, lambda: robot.statuses[-1]["done"]), DESK) < 0.2


def test_bad_messages_are_logged_and_the_node_goes_on(robot):
    robot.start()
    short, turned, flat = across_both_doors(100), across_both_doors(100), across_both_doors(100)
    short.data.pop()
    turned.info.origin.orientation.z, flat.info.resolution = 0.5, 0.0
    for publisher, message, complaint in [
        (robot.poses, pose_at(SHELF, "odom"), "amcl_pose is ignored: it is in the frame 'odom'"),
        (robot.poses, pose_at((nan, 0)), "not nan"),
        (robot.poses, pose_at((500, 500)), "500"),
        (robot.costmaps, across_both_doors(100, "odom"), "costmap is ignored: it is in the frame 'odom'"),
        (robot.costmaps, short, "it has 199 cells"),
        (robot.costmaps, turned, "its origin is turned"),
        (robot.costmaps, flat, "resolution"),
    ]:
        publisher.publish(message)
        robot.until(lambda complaint=complaint: complaint in robot.log)
    assert robot.edit("block \x1b[2J%s")["verdict"] == "error"
    assert "\x1b[2J" not in robot.log
    assert (robot.report(DOCK)["step"], robot.statuses[-1]["verdict"]) == (2, "feasible")


def test_all_waiting_poses_and_the_newest_costmap_get_one_answer(robot):
    """The node is in this process, so that it can be kept from working until all messages are there."""
    model = buchi.load(robot.site)
    session = Session.of(model, Question(mission="F desk & G !charger"), "auto", Budget())
    node, executor, answers = MissionNode(session, None), SingleThreadedExecutor(), []
    node.send_status = answers.append
    executor.add_node(node)
    poses = robot.node.create_publisher(PoseWithCovarianceStamped, "/amcl_pose", 100)
    costmaps = robot.node.create_publisher(OccupancyGrid, "/costmap", 100)
    robot.meet(poses, costmaps)
    for y in [*range(36), *range(36, 10, -1)]:
        poses.publish(pose_at((0.07, 0.07 + y / 10)))
    for x in range(1, 8):
        costmaps.publish(costmap((x, 1), 1, 1, lambda _: 100))
    assert all(publisher.wait_for_all_acked(Duration(seconds=PATIENCE)) for publisher in (poses, costmaps))
    for _ in range(4):  # a timer may end a turn
        node.take_turn(executor)
    node.destroy_node()
    assert answers[-1]["done"]
    (seen,) = session.editor.floor.obstacles.outlines()["costmap"]
    assert dist(seen.corners[0], (7, 1)) < 0.1


@pytest.mark.parametrize("how", [signal.SIGTERM, signal.SIGKILL])
def test_it_resumes_from_its_checkpoint(how, robot, tmp_path):
    words = ["--checkpoint", tmp_path / "state", "--mission=F desk & (!shelf U desk) & F shelf & G !charger"]
    robot.start(*words)
    robot.edit("block 4.05m,3m..4.05m,4m")
    place = robot.drive(DOCK, lambda: dist(robot.route[-1], SHELF) < 0.2)
    if how == signal.SIGKILL:
        robot.stop(how)
    else:
        assert robot.stop(how) == 0
        robot.until(lambda: not robot.route)
    robot.start(*words)
    assert dist(robot.route[-1], SHELF) < 0.2
    statuses = len(robot.statuses)
    robot.until(lambda: robot.poses.publish(pose_at(place)) or len(robot.statuses) > statuses)
    assert dist(robot.route[-1], SHELF) < 0.2


def test_remapping_parameters_and_a_pose_from_before_the_start(robot):
    amcl = robot.node.create_publisher(PoseWithCovarianceStamped, "where", LATCHED)
    amcl.publish(pose_at(CHARGER, "site"))
    lidar = robot.node.create_publisher(
        OccupancyGrid, "costmap", QoSProfile(depth=1, reliability=ReliabilityPolicy.BEST_EFFORT)
    )
    robot.listen("planner")
    remapped = ["-r", "__node:=planner", "-r", "amcl_pose:=where", "-p", "global_frame:=site"]
    lossy = ["-p", f"qos_overrides.{robot.namespace}/costmap.subscription.reliability:=best_effort"]
    robot.launch("--ros-args", *remapped, *lossy, "--", "--mission=charger & F shelf")
    robot.until(lambda: robot.statuses and robot.statuses[-1]["step"] and robot.route and robot.goals)
    assert robot.statuses[-1]["verdict"] == "feasible"
    assert robot.paths[-1].header.frame_id == "site"
    client = robot.node.create_client(SetParameters, "planner/set_parameters")
    robot.until(client.service_is_ready)
    lower = Parameter("costmap_threshold", value=50).to_parameter_msg()
    robot.until(client.call_async(SetParameters.Request(parameters=[lower])).done)
    on_the_shelf = costmap((5.8, 0.3), 10, 10, lambda _: 50, "site")
    robot.until(lambda: lidar.publish(on_the_shelf) or robot.statuses[-1]["verdict"] == "infeasible")


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["--ros-args", "--no-such"], "--no-such"),
        (["--ros-args", "-r", "no rule"], "no rule"),
        (["--ros-args", "-p", "costmap_threshold:=high"], "costmap_threshold"),
    ],
)
def test_wrong_ros_arguments(words, message, robot):
    robot.launch(*words)
    assert robot.processes[0].wait(PATIENCE) == 2
    assert message in robot.log.partition("error: ROS cannot start the node")[2]
