"""A robot that 0.2.0 stored in the middle of a round goes on as it would have."""

from pathlib import Path

import buchi


def test_it_keeps_its_goal_and_still_avoids_what_a_broken_wish_forbids():
    """The robot has crossed the wet floor and just left the shelf, which is its nearest goal, for the lamp."""
    live = buchi.DynamicChecker.restore(Path(__file__).with_name("0.2.0-driving") / "wet.checkpoint")
    assert live.dropped == ["G !wet"]
    assert live.ahead(11) == ["4,2", "4,3", "4,4", "4,3", "4,2", "4,1", "4,0", "3,0", "2,0", "1,0", "0,0"]
    assert "2,2" not in live.ahead(100)
