"""What a robot drives on, as plain data: a `grid`, perhaps with its map as a picture, or a `layout` in metres."""

from __future__ import annotations

import io
from base64 import b64encode
from collections.abc import Iterable
from contextlib import suppress
from itertools import groupby
from typing import Any

from buchi.automata.geometry import Point
from buchi.automata.grid import FREE, FREE_CELLS, OCCUPIED, TOO_CLOSE, UNKNOWN, Grid, Picture, WallLabels, runs_of
from buchi.automata.transition_system import TransitionSystem
from buchi.dynamic.editor import Editor
from buchi.dynamic.session import Session
from buchi.report.pictures.scenes import Drawable

MOST_DRAWN_PLACES = 20_000
_COLOURS = {FREE: "#fafbfc", OCCUPIED: "#2b303b", UNKNOWN: "#b4bac4", TOO_CLOSE: "#dde6f3"}
_NAMES = {OCCUPIED: "occupied", UNKNOWN: "unknown", TOO_CLOSE: "within the radius"}


def floor_of(graph: Drawable) -> dict[str, Any]:
    """The keys that a view gets for its floor; none if the model does not lie on one."""
    model = graph.model
    if not isinstance(model, TransitionSystem):
        return {}
    at = list(map(graph.name, graph.initial))
    if model.grid:
        return {"grid": _grid(graph, model.grid) | {"at": at}}
    positions, levels = model.layout.positions, model.layout.levels
    if not len(model.adjacency) <= len(positions) <= MOST_DRAWN_PLACES:
        return {}
    nodes = [[name, x, y, levels.get(name, "")] for name, (x, y) in positions.items()]
    return {"layout": {"nodes": nodes, "cells": cells_of(graph, positions), "at": at, "zones": zones_of(graph)}}


def zones_of(graph: Drawable) -> dict[str, Any]:
    """Return the boxes of each label, and those that are blocked."""
    labels = {name: zone.boxes for name, zone in graph.zones.labels.items()}
    return {"labels": labels, "blocked": graph.zones.blocked.boxes}


def obstacles_of(editor: Editor) -> list[dict[str, Any]]:
    """Return the rectangles of each obstacle, with their levels, and the radius that the robot keeps from them."""
    if not (editor.floor and editor.robot):
        return []
    grid, radius = editor.robot.grid, editor.robot.radius
    if grid and grid.frame:
        radius /= grid.frame.resolution
    return [
        {"name": name, "radius": radius, "parts": [[_drawn(part.corners, grid), part.level] for part in parts]}
        for name, parts in editor.floor.obstacles.outlines().items()
        if parts
    ]


def route_of(session: Session) -> list[Point]:
    """Return the robot's position and its route on a map, or nothing if this is no map, or there is no route."""
    grid = session.editor.robot and session.editor.robot.grid
    if not (grid and grid.frame and session.question.mission is not None and (route := session.route())):
        return []
    return _drawn(filter(None, [session.editor.open_floor().position, *((x, y) for x, y in route)]), grid)


def _drawn(points: Iterable[Point], grid: Grid | None) -> list[Point]:
    """A grid is drawn in cells from its top left corner, and a graph in metres."""
    return [(round(x, 3), round(y, 3)) for x, y in (map(grid.frame.offset, points) if grid and grid.frame else points)]


def cells_of(graph: Drawable, places: Iterable[str]) -> dict[str, Any]:
    """What the floor does not say about these places: whether they are blocked, their labels, and their exits.

    A node lists the exits that it has, and a cell those that it lacks.
    """
    model, cells = graph.model, {}
    assert isinstance(model, TransitionSystem)
    grid = model.grid
    for name in sorted(_names_in(model, places)):
        if (grid and not grid.cell(name)) or (state := graph.find(name)) is None:
            continue
        blocked, exits = graph.is_blocked(state), {graph.name(edge[0]) for edge in graph.edges_of(state)}
        cells[name] = {"blocked": blocked, "labels": graph.propositions(state)}
        if grid:
            around = [(other, graph.find(other)) for other in grid.neighbours(name) if other not in exits]
            cut = [other for other, number in around if number is not None and not graph.is_blocked(number)]
            cells[name]["cut"] = [] if blocked else cut
        else:
            cells[name]["exits"] = sorted(exits - {name})
    return cells


def _names_in(model: TransitionSystem, places: Iterable[str]) -> set[str]:
    names: set[str] = set()
    for place in places:
        with suppress(ValueError):
            names.update(model.names_in(place))
    return names


def _grid(graph: Drawable, grid: Grid) -> dict[str, Any]:
    labelled: dict[int, list[int]] = {}
    plain = graph.model.labels.letter(())
    for letter, states in groupby(range(graph.size), graph.letters.__getitem__):
        if letter != plain:
            labelled.setdefault(letter, []).extend(states)
    special = list(filter(graph.is_blocked, range(graph.size)))
    shown: dict[str, Any] = {"width": grid.width, "height": grid.height}
    if grid.frame:
        shown |= _picture(grid) | {"frame": grid.frame._asdict(), "areas": _areas(graph, grid, labelled)}
    else:
        special += (state for states in labelled.values() for state in states)
        shown["rows"] = ["".join("." if cell in FREE_CELLS else "#" for cell in row) for row in grid.rows]
    return shown | {"cells": cells_of(graph, map(graph.name, special))}


def _areas(graph: Drawable, grid: Grid, labelled: dict[int, list[int]]) -> dict[str, Any]:
    """A mask may cover a million cells, so a map's labels go as runs. Those on walls show a goal that was swallowed."""
    if isinstance(grid.wall_labels, WallLabels):
        areas = {name: list(runs) for name, runs in grid.wall_labels.areas.items()}
    else:
        areas = {}
    for states in labelled.values():
        runs = runs_of(filter(None, (grid.cell(graph.name(state)) for state in states)))
        for name in graph.propositions(states[0]):
            areas.setdefault(name, []).extend(runs)
    return {name: sorted(set(runs)) for name, runs in areas.items()}


def _picture(grid: Grid) -> dict[str, Any]:
    from PIL import Image

    pixels, width, per_cell = grid.picture or Picture("".join(grid.rows).encode(), grid.width, 1)
    kinds = list(_COLOURS)
    indices = [
        0 if (kind := chr(byte)) in FREE_CELLS else kinds.index(kind) if kind in kinds else 1 for byte in range(256)
    ]
    image = Image.frombytes("P", (width, len(pixels) // width), pixels.translate(bytes(indices)))
    image.putpalette(bytes.fromhex("".join(colour[1:] for colour in _COLOURS.values())))
    image.save(packed := io.BytesIO(), "PNG")
    return {
        "picture": "data:image/png;base64," + b64encode(packed.getvalue()).decode(),
        "extent": [image.width / per_cell, image.height / per_cell],
        "key": [[_COLOURS[kind], name] for kind, name in _NAMES.items() if kind.encode() in pixels],
    }
