"""Run a ROS 2 node, called buchi, that keeps a robot on its mission.

  in:   amcl_pose   geometry_msgs/PoseWithCovarianceStamped
        costmap     nav_msgs/OccupancyGrid
        ~/edits     std_msgs/String, a line of an edit script
  out:  ~/route     nav_msgs/Path, the way to the next goal; empty if there is none
        ~/goal      geometry_msgs/PoseStamped, the end of that way
        ~/status    std_msgs/String, a line of `replay --json --why`

ROS's own arguments follow --ros-args.
The parameters are global_frame, costmap_threshold, goal_tolerance and level."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace

from buchi.base.errors import UsageError
from buchi.base.limits import Budget
from buchi.commands import options
from buchi.commands.sessions import add_checkpoint_flag, session_for
from buchi.ros.pilot import require_a_site

USAGE = "SITE [--ros-args ...]"
EXAMPLES = """\
  buchi ros workshop.yaml --checkpoint workshop.checkpoint
  buchi ros site.yaml --ros-args -r costmap:=/global_costmap/costmap -p use_sim_time:=true"""
BARE_FLAGS: dict[str, str] = {}


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("file", metavar="SITE", help="a map or graph in metres, with a start and a mission")
    add_checkpoint_flag(parser)
    parser.set_defaults(engine="auto")


def run(arguments: Namespace) -> int:
    request = options.request(arguments)
    session = session_for(arguments, request, Budget(request.limits))
    require_a_site(session)
    try:
        from buchi.ros.node import run_node
    except ImportError as error:
        raise UsageError(
            f"ROS 2 cannot be imported ({error}); source its setup.bash, and install buchi for the Python that ROS uses"
        ) from None
    run_node(session, arguments.checkpoint, arguments.ros_arguments)
    return 0
