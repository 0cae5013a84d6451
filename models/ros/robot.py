"""A simulated robot for trying `buchi ros` on the workshop's map; docs/tutorial-ros.md says how.

It follows the route, reports its pose with some noise, and sees a crate that the map does not have.
"""

import random
from contextlib import suppress
from math import dist

import rclpy
from geometry_msgs.msg import PoseWithCovarianceStamped
from nav_msgs.msg import OccupancyGrid, Path
from rclpy.executors import ExternalShutdownException
from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile

SECONDS_PER_TICK = 0.1
NOISE = 0.02  # metres
CRATE, CRATE_CELLS, CELL = (2.0, -0.1), 8, 0.05


class Robot(Node):
    def __init__(self):
        super().__init__("robot")
        self.place, self.route = (0.05, 0.05), []
        self.stride = self.declare_parameter("speed", 0.5).value * SECONDS_PER_TICK
        self.poses = self.create_publisher(PoseWithCovarianceStamped, "amcl_pose", 10)
        self.costmaps = self.create_publisher(OccupancyGrid, "costmap", 1)
        latched = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
        self.create_subscription(Path, "buchi/route", self.on_route, latched)
        self.create_timer(SECONDS_PER_TICK, self.tick)

    def on_route(self, path):
        self.route = [(pose.pose.position.x, pose.pose.position.y) for pose in path.poses]

    def tick(self):
        if self.route:
            target, way = self.route[0], dist(self.place, self.route[0])
            if way <= self.stride:
                self.place = self.route.pop(0)
            else:
                self.place = [at + (to - at) * self.stride / way for at, to in zip(self.place, target, strict=True)]
        pose = self.stamped(PoseWithCovarianceStamped())
        pose.pose.pose.position.x, pose.pose.pose.position.y = (random.gauss(at, NOISE) for at in self.place)
        self.poses.publish(pose)
        costmap = self.stamped(OccupancyGrid(data=[100] * CRATE_CELLS**2))
        costmap.info.width, costmap.info.height, costmap.info.resolution = CRATE_CELLS, CRATE_CELLS, CELL
        costmap.info.origin.position.x, costmap.info.origin.position.y = CRATE
        self.costmaps.publish(costmap)

    def stamped(self, message):
        message.header.stamp, message.header.frame_id = self.get_clock().now().to_msg(), "map"
        return message


if __name__ == "__main__":
    rclpy.init()
    with suppress(KeyboardInterrupt, ExternalShutdownException):
        rclpy.spin(Robot())
