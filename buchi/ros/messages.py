"""ROS's messages to plain data, and back. What buchi cannot use raises InputError."""

from __future__ import annotations

from collections.abc import Sequence
from math import atan2, cos, hypot, sin

from geometry_msgs.msg import PoseStamped, PoseWithCovarianceStamped
from nav_msgs.msg import OccupancyGrid, Path
from std_msgs.msg import Header

from buchi.automata.geometry import Point
from buchi.base.errors import InputError
from buchi.dynamic.floor.windows import Window, point_from

# A costmap that is turned by less, in radians, is off by under a centimetre in a hundred metres.
LEAST_TURN = 1e-4


def point_of(message: PoseWithCovarianceStamped, frame: str) -> Point:
    _check_frame(message.header, frame)
    position = message.pose.pose.position
    return point_from(position.x, position.y, "pose")


def window_of(message: OccupancyGrid, frame: str, threshold: int) -> Window:
    _check_frame(message.header, frame)
    info, turn = message.info, message.info.origin.orientation
    if len(message.data) != info.width * info.height:
        raise InputError(f"it has {len(message.data):,} cells, not {info.width} x {info.height}")
    if not 2 * hypot(turn.x, turn.y, turn.z) <= LEAST_TURN:
        raise InputError("its origin is turned, and a costmap must be parallel to the map")
    resolution = float(f"{info.resolution:.7g}")  # it travels in 32 bits, which makes 0.05 into 0.0500000007
    return Window.of(message.data, info.width, resolution, (info.origin.position.x, info.origin.position.y), threshold)


def path_of(route: Sequence[Point], here: Point | None, header: Header) -> Path:
    """Each pose faces the way in which the robot arrives there."""
    path = Path(header=header)
    for before, (x, y) in zip([here, *route], route, strict=False):
        yaw = atan2(y - before[1], x - before[0]) if before else 0.0
        pose = PoseStamped(header=header)
        pose.pose.position.x, pose.pose.position.y = float(x), float(y)
        pose.pose.orientation.z, pose.pose.orientation.w = sin(yaw / 2), cos(yaw / 2)
        path.poses.append(pose)
    return path


def _check_frame(header: Header, frame: str) -> None:
    if header.frame_id.removeprefix("/") != frame.removeprefix("/"):
        raise InputError(f"it is in the frame {header.frame_id!r}, and the parameter global_frame is {frame!r}")
