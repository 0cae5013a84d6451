"""The tutorial's site, and a robot's own judgement of its drive there."""

import re
from functools import cache
from math import dist
from pathlib import Path

from PIL import Image

ROOT = Path(__file__).parents[2]
DOCK, SHELF, CHARGER, DESK = (0.05, 0.05), (6.05, 0.55), (7.55, 3.55), (0.05, 3.55)
BOTH_DOORS = "4.05m,-1m..4.05m,4.9m"


def site_text():
    text = re.search(r"(?s)# workshop\.yaml\n(.*?)```", (ROOT / "docs/tutorial-ros.md").read_text(encoding="utf-8"))[1]
    return text.replace("map: models/", f"map: {ROOT}/models/")


@cache
def walls():
    """The centres of the occupied pixels, read apart from buchi."""
    image = Image.open(ROOT / "models/ros/map.pgm")
    pixels = ((x, y) for x in range(image.width) for y in range(image.height) if image.getpixel((x, y)) < 100)
    return [(-1 + (x + 0.5) * 0.05, -1 + (image.height - y - 0.5) * 0.05) for x, y in pixels]


def towards(place, route, stride):
    """Go so far along the route, and stop at its end."""
    for target in route:
        if (way := dist(place, target)) > stride:
            return tuple(at + (to - at) * stride / way for at, to in zip(place, target, strict=True))
        place, stride = tuple(target), stride - way
    return place


def visits(track, goal, reach=0.15):
    """How often the track comes to the goal from more than a metre away."""
    count, is_away = 0, True
    for place in track:
        count += is_away and dist(place, goal) < reach
        is_away = dist(place, goal) > 1 or (is_away and dist(place, goal) >= reach)
    return count
