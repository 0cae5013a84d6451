import os

# A node talks to every robot on its network, so these tests run only under .ci/ros, which gives them one of their own.
collect_ignore = [] if os.environ.get("BUCHI_TEST_ROS") else ["test_node.py"]
