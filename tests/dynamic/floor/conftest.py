import pytest

import buchi
from tests.parsers.test_ros_maps import map_text, pgm


@pytest.fixture
def load_map(write):
    """Load rows of pixels as a ROS map. By default they are 0.1 m wide, and the lower left corner is at 0, 0."""

    def load(rows, keys=(), **options):
        write("m.pgm", pgm(rows))
        return buchi.load(write("m.yaml", map_text("m.pgm", **dict(keys))), **options)

    return load
