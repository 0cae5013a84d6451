"""Floor plans for the tests, and searches on them that owe nothing to buchi."""

import math

import networkx as nx


def hall(width, height, *walls):
    """Each wall is the left, top, right and bottom of a rectangle of pixels, all included."""
    return [
        "".join(
            ".#"[any(left <= x <= right and top <= y <= bottom for left, top, right, bottom in walls)]
            for x in range(width)
        )
        for y in range(height)
    ]


def cluttered(rng, width, height, count, largest):
    corners = [(rng.randrange(width), rng.randrange(height)) for _ in range(count)]
    return hall(width, height, *((x, y, x + rng.randrange(largest), y + rng.randrange(largest)) for x, y in corners))


def pixels(rows, kind):
    return {(x, y) for y, row in enumerate(rows) for x, letter in enumerate(row) if letter == kind}


def grown(cells, radius):
    reach = range(-int(radius), int(radius) + 1)
    disc = [(x, y) for x in reach for y in reach if x * x + y * y <= radius * radius + 1e-9]
    return {(x + across, y + down) for x, y in cells for across, down in disc}


def drivable(rows, radius):
    """The radius is in pixels."""
    free = pixels(rows, ".")
    return free - grown(grown(free, 1) - free, radius)


def moves_between(cells, moves):
    """As in the MovingAI benchmarks, a diagonal weighs the root of 2 and cuts no corner."""
    graph = nx.DiGraph()
    for x, y in cells:
        for far_x, far_y in ((x + across, y + down) for across in (-1, 0, 1) for down in (-1, 0, 1)):
            if {(far_x, far_y), (far_x, y), (x, far_y)} <= cells and (moves == 8 or far_x == x or far_y == y):
                graph.add_edge((x, y), (far_x, far_y), weight=math.dist((x, y), (far_x, far_y)) or 1)
    return graph


def name(cell):
    return f"{cell[0]},{cell[1]}"


def cell(text):
    return tuple(map(int, text.split(",")))


def place(live):
    """The state that the robot is on."""
    (state,) = live._editor.current
    return live._editor.names.name(state)


def driven(start, route, length):
    """Where a robot is after following a route for so many metres."""
    for point in route:
        if (distance := math.dist(start, point)) > length:
            return tuple(at + (to - at) * length / distance for at, to in zip(start, point, strict=True))
        start, length = tuple(point), length - distance
    return start
