"""Robot models as buchi's own YAML, or as a MovingAI map."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from itertools import groupby
from typing import TextIO

from buchi.automata.grid import DIAGONAL, runs_of
from buchi.automata.lattice import GridGraph
from buchi.automata.spelling import weight_text
from buchi.automata.transition_system import TransitionSystem
from buchi.automata.zones import Zone

# A label of more cells is written as rectangles, so that a mask does not fill the file.
MOST_SINGLE_CELLS = 100
_Move = tuple[str, str, float]


def write_yaml(model: TransitionSystem, out: TextIO) -> list[str]:
    """Write the model as YAML. That keeps everything, so the list of losses that is returned is empty."""
    grid = model.grid
    lines = ["buchi: 1", *([] if model.title is None else [f"name: {_text(model.title)}"])]
    if grid and grid.frame:
        resolution, x, y, yaw, _ = grid.frame
        lines += [f"resolution: {resolution!r}", f"origin: [{x!r}, {y!r}, {yaw!r}]"]
    if grid:
        lines += ["grid: |", *(f"  {row}" for row in grid.rows)]
    lines += ["moves: 8"] * bool(grid and grid.has_diagonals)
    lengths = {"obstacle_radius": model.radius, "clearance": model.clearance}
    lines += [f"{key}: {length!r}" for key, length in lengths.items() if length]
    listed = [name for name in map(model.name, _irregular(model)) if not (grid and grid.cell(name))]
    lines += _section("states", [f"- {_text(name)}" for name in listed])
    lines += _section("positions", [_position(model, name) for name in model.layout.positions])
    lines += _section("labels", [f"{_text(name)}: {_list(where)}" for name, where in _places(model).items()])
    lines += [f"events: {_list(model.events)}"] * bool(model.events)
    added, removed = _unusual_moves(model)
    lost = {move[:2]: move[2] for move in removed}
    lost |= {(model.name(source), model.name(target)): weight for source, target, weight in model.removed_moves}
    lines += _section("removed", [_plain_edge(*ends, weight) for ends, weight in lost.items()])
    lines += _section("edges", [_edge(model, *move) for move in added])
    for key, states in (("blocked", model.blocked - model.walls), ("walls", model.walls)):
        if states:
            lines.append(f"{key}: {_list(map(model.name, sorted(states)))}")
    zones = _section("labels", [f"{_text(name)}: {_boxes(zone)}" for name, zone in model.zones.labels.items()])
    lines += _section("across_lanes", zones + [f"blocked: {_boxes(model.zones.blocked)}"] * bool(model.zones.blocked))
    lines.append(f"start: {_list(map(model.name, model.initial))}")
    lines += [f"mission: {_text(own.mission)}" for own in model.questions if own.mission]
    lines += _section("soft", [f"- {_text(wish)}" for wish in model.soft])
    lines += _section("properties", [f"{_text(str(own.name))}: {_text(own.ltl)}" for own in model.questions if own.ltl])
    out.write("\n".join(lines) + "\n")
    return []


def write_map(model: TransitionSystem, out: TextIO) -> list[str]:
    """Write the grid as a map, with blocked cells as walls. Return what the file does not keep."""
    assert model.grid
    rows = [list(row) for row in model.grid.rows]
    for x, y in filter(None, (model.grid.cell(model.name(state)) for state in model.blocked)):
        rows[y][x] = "@"
    out.write(f"type octile\nheight {model.grid.height}\nwidth {model.grid.width}\nmap\n")
    out.writelines("".join(row) + "\n" for row in rows)
    return [
        "start",
        *["labels"] * bool(model.labels.propositions),
        *["scale"] * bool(model.grid.frame),
        *["diagonal moves"] * model.grid.has_diagonals,
        *["edited transitions"] * any(_unusual_moves(model)),
    ]


def _irregular(model: TransitionSystem) -> Sequence[int]:
    """The states of which a grid may not say everything."""
    graph = model.adjacency
    return list(graph.irregular()) if isinstance(graph, GridGraph) else range(len(graph))


def _places(model: TransitionSystem) -> dict[str, list[str]]:
    """Where each proposition holds; many cells are joined into rectangles of one row."""
    places: dict[str, list[str]] = {name: [] for name in model.labels.propositions if name not in model.events}
    for letter, states in groupby(range(len(model.letters)), model.letters.__getitem__):
        if propositions := model.labels.letter_of(letter):
            names = list(map(model.name, states))
            for proposition in propositions:
                places[proposition] += names
    if grid := model.grid:
        for place, labels in grid.wall_labels.items():
            if model.find(place) is None:
                for proposition in labels:
                    places[proposition].append(place)
        for proposition, names in places.items():
            if len(names) > MOST_SINGLE_CELLS:
                runs = runs_of(filter(None, map(grid.cell, names)))
                places[proposition] = [f"{first},{y}..{end - 1},{y}" for y, first, end in runs]
                places[proposition] += (name for name in names if not grid.cell(name))
    return places


def _boxes(zone: Zone) -> str:
    return _list(box.name for box in zone.boxes)


def _position(model: TransitionSystem, name: str) -> str:
    level = [_text(model.layout.levels[name])] if name in model.layout.levels else []
    return f"{_text(name)}: [{', '.join([*map(repr, model.layout.positions[name]), *level])}]"


def _edge(model: TransitionSystem, source: str, target: str, weight: float) -> str:
    if action := model.action and model.action((source, target)):
        ends = f"from: {_text(source)}, to: {_text(target)}"
        return f"- {{{ends}, weight: {weight_text(weight)}, action: {_text(action)}}}"
    return _plain_edge(source, target, weight)


def _plain_edge(source: str, target: str, weight: float) -> str:
    return f"- [{_text(source)}, {_text(target)}{'' if weight == 1 else ', ' + weight_text(weight)}]"


def _unusual_moves(model: TransitionSystem) -> tuple[list[_Move], list[_Move]]:
    """Return the moves that the model has beyond those of its grid, and the moves of the grid that it lacks."""
    states, edges_of = _irregular(model), model.adjacency.edges_of
    numbered = [(state, target, weight) for state in states for target, _, _, weight in edges_of(state)]
    moves = [
        (model.name(a), model.name(b), weight) for a, b, weight in numbered + model.blocked_moves + model.barred_moves
    ]
    grid = model.grid
    implied: dict[_Move, None] = {}
    if grid:
        for name in map(model.name, states):
            implied.update({(name, other, 1): None for other in grid.neighbours(name) if model.find(other) is not None})
            whole = (cells[0] for cells in grid.diagonals(name) if None not in map(model.find, cells))
            implied.update({(name, other, DIAGONAL): None for other in whole})
    present = set(moves)
    return [move for move in moves if move not in implied], [move for move in implied if move not in present]


def _section(key: str, entries: list[str]) -> list[str]:
    return [f"{key}:", *(f"  {entry}" for entry in entries)] if entries else []


def _list(names: Iterable[str]) -> str:
    return "[" + ", ".join(map(_text, names)) + "]"


def _text(text: str) -> str:
    """Put text in double quotes, and escape everything that a YAML reader would fold or refuse."""
    awkward = '["\\\\\x00-\x1f\x7f-\xa0\u2028\u2029\ud800-\udfff\ufeff\ufffe\uffff]'
    return (
        '"'
        + re.sub(awkward, lambda found: f"\\{found[0]}" if found[0] in '"\\' else f"\\u{ord(found[0]):04x}", text)
        + '"'
    )
