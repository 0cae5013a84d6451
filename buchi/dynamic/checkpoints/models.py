"""The model as it was loaded, as plain data. The moves that a grid implies are not stored."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import asdict
from typing import Any

from buchi.automata.automaton import Automaton
from buchi.automata.geometry import Box, Frame, Layout
from buchi.automata.graph import GraphBuilder
from buchi.automata.grid import CellNumbers, CellRun, Grid, Picture, WallLabels
from buchi.automata.labels import LabelTable
from buchi.automata.lattice import GridGraph
from buchi.automata.transition_system import Draft, TransitionSystem
from buchi.automata.zones import Zone, Zones
from buchi.dynamic.checkpoints import properties


def model_data(model: Automaton) -> dict[str, Any]:
    common = {
        "source": model.source,
        "title": model.title,
        "captions": list(model.captions.items()),
        "questions": list(map(properties.question_data, model.questions)),
        "initial": model.initial,
    }
    return common | ({"robot": _robot_data(model)} if isinstance(model, TransitionSystem) else _automaton_data(model))


def model_from(data: dict[str, Any], propositions: list[str]) -> Automaton:
    model = _robot_from(data, propositions) if "robot" in data else _automaton_from(data, propositions)
    model.title, model.captions = data["title"], dict(data["captions"])
    model.questions = list(map(properties.question_from, data["questions"]))
    return model


def _automaton_data(model: Automaton) -> dict[str, Any]:
    rows = list(map(model.graph.edges_of, range(len(model.graph))))
    return {
        "names": None if model.names is None else list(model.names),
        "rows": rows,
        "marks": list(map(model.graph.marks_of, range(len(rows)))),
        "labels": properties.labels_data(model.labels, (edge[1] for row in rows for edge in row)),
        "of_symbols": model.labels.of_symbols,
        "acceptance": properties.acceptance_data(model.acceptance),
    }


def _automaton_from(data: dict[str, Any], propositions: list[str]) -> Automaton:
    table, builder = LabelTable(propositions), GraphBuilder()
    table.of_symbols = data["of_symbols"]
    labels = properties.labels_from(data["labels"], table)
    for state, (row, own_marks) in enumerate(zip(data["rows"], data["marks"], strict=True)):
        builder.mark_state(state, own_marks)
        for target, label, marks, weight in row:
            _check_states([target], len(data["rows"]))
            builder.add(state, target, labels[label], marks, weight)
    graph, acceptance = builder.build(len(data["rows"])), properties.acceptance_from(data["acceptance"])
    names = None if data["names"] is None else list(map(str, data["names"]))
    if names is not None and len(names) != len(graph):
        raise ValueError("the names are not those of the states")
    return Automaton(data["source"], graph, table, acceptance, data["initial"], names)


def _check_states(states: Iterable[int], count: int) -> None:
    if not all(0 <= state < count for state in states):
        raise ValueError("a transition leads out of the model")


def _robot_data(robot: TransitionSystem) -> dict[str, Any]:
    """Whatever is blocked, and its moves, is left out: the session stores them as edits."""
    graph = robot.adjacency
    cells = len(graph.lattice) if isinstance(graph, GridGraph) else 0
    listed = list(graph.irregular() if isinstance(graph, GridGraph) else range(len(graph)))
    moves = [(state, edge[0], edge[3]) for state in listed for edge in graph.edges_of(state)]
    ends = [
        (robot.name(source), robot.name(target))
        for source, target, _ in moves + robot.blocked_moves + robot.barred_moves
    ]
    places: dict[int, list[int]] = {}
    nothing = robot.labels.letter(())
    for state, letter in enumerate(robot.letters):
        if letter != nothing:
            places.setdefault(letter, []).append(state)
    return {
        "grid": robot.grid and _grid_data(robot.grid),
        "cells_are_states": isinstance(graph, GridGraph),
        "names": list(map(robot.name, range(cells, len(graph)))),
        "listed": listed,
        "moves": moves,
        "letters": [(sorted(robot.labels.letter_of(letter) or ()), states) for letter, states in places.items()],
        "layout": asdict(robot.layout),
        "zones": {name: zone.boxes for name, zone in robot.zones.labels.items()},
        "actions": [(*pair, robot.action(pair)) for pair in ends] if robot.action else [],
        "soft": robot.soft,
        "radius": robot.radius,
        "clearance": robot.clearance,
        "events": robot.events,
    }


def _robot_from(model: dict[str, Any], propositions: list[str]) -> Automaton:
    data = model["robot"]
    grid = data["grid"] and _grid_from(data["grid"])
    draft = Draft.on(grid) if data["cells_are_states"] else Draft(grid=grid)
    draft.propositions, draft.events = dict.fromkeys(propositions), list(map(str, data.get("events", [])))
    for name in data["names"]:
        draft.add_state(name)
    if isinstance(draft.states, CellNumbers):
        draft.removed = {(state, target) for state in data["listed"] for target in grid.lattice.targets(state)}
    for move in data["moves"]:
        _check_states(move[:2], len(draft.states))
        draft.add_move(*move)
    for names, states in data["letters"]:
        draft.labels.update({state: set(names) for state in states})
    layout = {key: dict(by_name.items()) for key, by_name in data["layout"].items()}
    layout["positions"] = {name: (float(x), float(y)) for name, (x, y) in layout["positions"].items()}
    draft.layout = Layout(**layout)
    draft.zones = Zones({name: zone_from(boxes) for name, boxes in data.get("zones", {}).items()})
    draft.name_actions((0, source, target, name) for source, target, name in data["actions"])
    draft.radius, draft.clearance = float(data.get("radius", 0)), float(data.get("clearance", 0))
    robot = TransitionSystem(model["source"], draft, model["initial"])
    robot.soft = data["soft"]
    return robot


def zone_from(boxes: list[Any]) -> Zone:
    return Zone(Box(*box) for box in boxes)


def _grid_data(grid: Grid) -> dict[str, Any]:
    walls = grid.wall_labels
    return {
        "rows": grid.rows,
        "areas": walls.areas if isinstance(walls, WallLabels) else None,
        "walls": {} if isinstance(walls, WallLabels) else {name: sorted(labels) for name, labels in walls.items()},
        "frame": grid.frame,
        "has_diagonals": grid.has_diagonals,
        "picture": grid.picture and (grid.picture.pixels.decode("latin-1"), *grid.picture[1:]),
    }


def _grid_from(data: dict[str, Any]) -> Grid:
    grid = Grid(data["rows"], {name: set(labels) for name, labels in data["walls"].items()})
    grid.has_diagonals = bool(data.get("has_diagonals"))
    if data["areas"] is not None:
        areas = {name: [CellRun(*run) for run in runs] for name, runs in data["areas"].items()}
        grid.wall_labels = WallLabels(grid.rows, areas)
    if data["frame"]:
        resolution, x, y, yaw = map(float, data["frame"][:4])
        grid.frame = Frame(resolution, x, y, yaw, int(data["frame"][4]))
    if data["picture"]:
        grid.picture = Picture(data["picture"][0].encode("latin-1"), *data["picture"][1:])
    return grid
