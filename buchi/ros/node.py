"""The node's topics and parameters, and its life from start to shutdown."""

from __future__ import annotations

import json
import signal
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from threading import Event
from time import monotonic
from typing import Any

import rclpy
from geometry_msgs.msg import PoseStamped, PoseWithCovarianceStamped
from nav_msgs.msg import OccupancyGrid, Path
from rcl_interfaces.msg import ParameterDescriptor
from rclpy.clock import Clock, ClockType
from rclpy.exceptions import ParameterException
from rclpy.executors import SingleThreadedExecutor
from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSPolicyKind, QoSProfile
from rclpy.qos_overriding_options import QoSOverridingOptions
from rclpy.signals import SignalHandlerOptions
from std_msgs.msg import Header, String

from buchi.automata.geometry import Point
from buchi.base.errors import BuchiError, UsageError
from buchi.dynamic.session import Session
from buchi.report.output import printable
from buchi.ros import messages
from buchi.ros.pilot import Pilot

NAME = "buchi"
LATCHED = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
# A newer costmap replaces one that waits. Poses wait in line, since they say which way the robot took, and so do edits.
COSTMAPS_KEPT, POSES_KEPT, EDITS_KEPT = 1, 200, 10_000
SECONDS_BETWEEN_CHECKPOINTS = 1.0
# So often the node looks for a signal to stop, and for a pose that was published before it started.
SECONDS_BETWEEN_LOOKS = 0.2
# rclpy spends one call on ending each pass over its subscriptions, so only a second idle call shows that none waits.
MOST_IDLE_SPINS = 2
# A sensor repeats its faults many times a second.
SECONDS_BETWEEN_COMPLAINTS = 5.0


class MissionNode(Node):
    def __init__(self, session: Session, checkpoint: str | None) -> None:
        super().__init__(NAME)
        self._frame = self._declare("global_frame", "map", "the frame of the site's positions", read_only=True)
        self._declare("costmap_threshold", 100, "cells of a costmap from this value up are obstacles")
        self._declare("goal_tolerance", 0.0, "a pose within so many metres of the goal counts as a visit")
        self._declare("level", "", "in a building of several levels, the one that the robot is on")
        self._routes = self.create_publisher(Path, "~/route", LATCHED)
        self._goals = self.create_publisher(PoseStamped, "~/goal", LATCHED)
        self._statuses = self.create_publisher(String, "~/status", LATCHED)
        self._goal: list[Point] = []
        self._complaints: dict[str, float] = {}
        self.pilot = Pilot(session, self, checkpoint)

        self._poses = self._listen(PoseWithCovarianceStamped, "amcl_pose", self._on_pose, POSES_KEPT)
        self._costmaps = self._listen(OccupancyGrid, "costmap", self._on_costmap, COSTMAPS_KEPT)
        self._edits = self._listen(String, "~/edits", self._on_edits, EDITS_KEPT)
        self._readings = 0
        self._newest_costmap: OccupancyGrid | None = None
        self._has_pose = False
        self._old_poses: Any = None
        steady = Clock(clock_type=ClockType.STEADY_TIME)  # a simulator's clock may stand still
        self.create_timer(SECONDS_BETWEEN_CHECKPOINTS, self.pilot.store, clock=steady)
        self._search = self.create_timer(SECONDS_BETWEEN_LOOKS, self._look_for_an_old_pose, clock=steady)

    def take_turn(self, executor: SingleThreadedExecutor) -> None:
        """Take in all readings that wait, and answer once. So a slow plan never leaves the node with an old pose."""
        most, idle_spins = self._readings + POSES_KEPT + COSTMAPS_KEPT, 0
        executor.spin_once(SECONDS_BETWEEN_LOOKS)
        while idle_spins < MOST_IDLE_SPINS and self._readings < most:
            before = self._readings
            executor.spin_once(0)
            idle_spins = idle_spins + 1 if self._readings == before else 0
        costmap, self._newest_costmap = self._newest_costmap, None
        if costmap is not None:
            with self._surviving(self._costmaps.topic_name):
                threshold = self.get_parameter("costmap_threshold").value
                self.pilot.observe(messages.window_of(costmap, self._frame, threshold))
        self.pilot.answer_readings()

    def _declare(self, name: str, default: object, description: str, read_only: bool = False) -> Any:
        descriptor = ParameterDescriptor(description=description, read_only=read_only)
        return self.declare_parameter(name, default, descriptor).value

    def _listen(self, kind: type, topic: str, callback: Callable[[Any], None], depth: int) -> Any:
        overrides = QoSOverridingOptions([QoSPolicyKind.RELIABILITY, QoSPolicyKind.DURABILITY])
        return self.create_subscription(kind, topic, callback, depth, qos_overriding_options=overrides)

    def _look_for_an_old_pose(self) -> None:
        """AMCL is silent while the robot stands, but keeps its last pose for subscribers that ask for that.

        Such a subscriber gets nothing from any other kind of publisher, so it only serves until the first pose.
        """
        if self._has_pose:
            self._search.cancel()
            if self._old_poses:
                self.destroy_subscription(self._old_poses)
        elif not self._old_poses:
            publishers = self.get_publishers_info_by_topic(self._poses.topic_name, False)
            if any(one.qos_profile.durability == LATCHED.durability for one in publishers):
                self._old_poses = self.create_subscription(
                    PoseWithCovarianceStamped, "amcl_pose", self._on_old_pose, LATCHED
                )

    def _on_old_pose(self, message: PoseWithCovarianceStamped) -> None:
        if not self._has_pose:
            self._on_pose(message)

    def _on_pose(self, message: PoseWithCovarianceStamped) -> None:
        self._has_pose = True
        self._readings += 1
        with self._surviving(self._poses.topic_name):
            level, tolerance = (self.get_parameter(name).value for name in ("level", "goal_tolerance"))
            self.pilot.locate(messages.point_of(message, self._frame), level or None, tolerance)

    def _on_costmap(self, message: OccupancyGrid) -> None:
        self._newest_costmap = message
        self._readings += 1

    def _on_edits(self, message: String) -> None:
        for line in message.data.splitlines():
            with self._surviving(self._edits.topic_name):
                self.pilot.edit(line, self._edits.topic_name)

    @contextmanager
    def _surviving(self, topic: str) -> Iterator[None]:
        try:
            yield
        except BuchiError as error:
            self.warn(f"a message on {topic} is ignored: {error}")

    def send_route(self, here: Point | None, route: list[Point]) -> None:
        """A goal is sent only if it is new, since a navigator starts afresh with each."""
        path = messages.path_of(route, here, Header(stamp=self.get_clock().now().to_msg(), frame_id=self._frame))
        self._routes.publish(path)
        if route and route[-1:] != self._goal:
            self._goals.publish(path.poses[-1])
        self._goal = route[-1:]

    def send_status(self, status: dict[str, Any]) -> None:
        self._statuses.publish(String(data=json.dumps(status)))

    def inform(self, text: str) -> None:
        self.get_logger().info(printable(text))

    def warn(self, text: str) -> None:
        now = monotonic()
        self._complaints = {said: until for said, until in self._complaints.items() if until > now}
        if text not in self._complaints:
            self._complaints[text] = now + SECONDS_BETWEEN_COMPLAINTS
            self.get_logger().warning(printable(text))


def run_node(session: Session, checkpoint: str | None, ros_arguments: Sequence[str]) -> None:
    """Run until SIGINT or SIGTERM. However the node ends, its last route is empty."""
    with _stop_signals() as stop, _started(session, checkpoint, ros_arguments) as node:
        executor = SingleThreadedExecutor()
        executor.add_node(node)
        try:
            node.pilot.begin()
            while not stop.is_set():
                node.take_turn(executor)
        finally:
            node.send_route(None, [])
        node.pilot.store()


@contextmanager
def _started(session: Session, checkpoint: str | None, words: Sequence[str]) -> Iterator[MissionNode]:
    try:
        rclpy.init(args=[NAME, *words], signal_handler_options=SignalHandlerOptions.NO)
        node = MissionNode(session, checkpoint)
    except (RuntimeError, ParameterException) as error:
        rclpy.try_shutdown()
        raise UsageError(f"ROS cannot start the node: {error}") from None
    try:
        yield node
    finally:
        node.destroy_node()
        rclpy.try_shutdown()


@contextmanager
def _stop_signals() -> Iterator[Event]:
    """The first signal lets the update under way finish, so that the checkpoint is whole. A second one does not."""
    stop = Event()

    def on_signal(*_: object) -> None:
        if stop.is_set():
            raise KeyboardInterrupt
        stop.set()

    before = {number: signal.signal(number, on_signal) for number in (signal.SIGINT, signal.SIGTERM)}
    try:
        yield stop
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)
