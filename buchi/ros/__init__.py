"""The ROS 2 node of `buchi ros`. Nothing outside this folder imports ROS, and `pilot` does not either."""
