"""A robot patrols warehouse.yaml while things happen around it.

It prints what it did as an edit script, for `buchi replay`, and tells the story on stderr.
"""

import sys
from pathlib import Path

import buchi

EVENTS = {
    12: ("block 8,5; block 8,3", "pallets are left in two aisles"),
    30: ("label 9,7..10,8 +wet", "a bucket is knocked over"),
    50: ("block 12,2", "the store room's door shuts"),
    53: ("unblock 12,8", "the second door opens"),
    80: ("label 9,7..10,8 -wet; unblock 8,5", "the floor dries, and a pallet goes"),
}
GOALS = {"1,9": "dock", "21,4": "shelf"}

live = buchi.DynamicChecker(Path(__file__).with_name("warehouse.yaml"), claim="mission")
for turn in range(130):
    if turn in EVENTS:
        edit, story = EVENTS[turn]
        live.apply(edit)
        print(edit)
        print(f"turn {turn:3}: {story}; the mission is {live.verdict}", file=sys.stderr)
    if step := live.next_step():
        live.move(step)
        print(f"move {step}")
        if step in GOALS:
            print(f"turn {turn:3}: the robot is at the {GOALS[step]}", file=sys.stderr)
