"""buchi's own YAML format for robot models; docs/robots.md describes it."""

from __future__ import annotations

import re
from collections.abc import Callable
from functools import partial
from typing import TypeVar

from buchi.automata.geometry import Box
from buchi.automata.grid import PLACE
from buchi.automata.model import Question
from buchi.automata.transition_system import Draft, TransitionSystem
from buchi.base.errors import InputError, UsageError
from buchi.parsers import grid
from buchi.parsers.places import (
    block_place,
    box_on_graph,
    declare_event,
    finish,
    label_place,
    states_in,
    warn_of_empty_label,
)
from buchi.parsers.robots import sites, tasks
from buchi.parsers.robots.nodes import Node, load, state_at
from buchi.parsers.robots.occupancy import read_frame
from buchi.parsers.source import ReadOptions, Source, metres

VERSION = "1"
_KEYS = (
    *("buchi", "name", "grid", "resolution", "origin", "map", "unknown", "radius", "cell", "masks", "graph"),
    *("states", "positions", "labels", "edges", "removed", "blocked", "start", "mission", "soft", "task", "properties"),
    *("moves", "clearance", "obstacle_radius", "walls", "across_lanes", "events"),
)
_EDGE_KEYS = ("from", "to", "weight", "both_ways", "action")
_Value = TypeVar("_Value")


def read(document: Node, source: Source, options: ReadOptions) -> TransitionSystem:
    version = document.require("buchi")
    if version.text() != VERSION:
        raise version.error(f"this is format version {version.text()}, and this buchi reads version {VERSION}")
    document.mapping(_KEYS)
    options = _with_own_options(document, source, options)
    draft = _floor(document, source, options)
    states = document.get("states")
    for node in states.items():
        state = draft.add_state(node.text())
        if isinstance(states.value, dict):
            draft.add_labels(state, [name.text() for name in states.get(node.text()).items()])
    if removed := document.get("removed").items():
        weights = {move[:2]: move[2] for edge in removed for move in _moves(draft, edge, closed=True)}
        draft.removed_weights |= weights
        draft.remove_moves(set(weights))
    # Where states are listed, an edge to any other is a typing error.
    closed, actions = bool(draft.states), []
    for edge in document.get("edges").items():
        ends = [edge.get(key) for key in ("from", "to")] if isinstance(edge.value, dict) else edge.items()[:2]
        for at, move in enumerate(_moves(draft, edge, closed)):
            draft.add_move(*move)
            if edge.has("action"):
                names = [_name_of(draft, end) for end in ends][:: -1 if at else 1]
                actions.append((move[2], names[0], names[1], edge.require("action").text()))
    draft.name_actions(actions)
    _add_positions(draft, document.get("positions"))
    if document.get("map").is_null:
        sites.refuse_map_options(options)
    sites.add_masks(draft, source, options)
    _add_places(draft, document, options)
    for event in document.get("events").items():
        _at(Node(event.text(), event.file, event.line, event.column), partial(declare_event, draft))
    draft.title = None if document.get("name").is_null else document.get("name").text()
    if radius := document.optional("obstacle_radius"):
        try:
            draft.radius = metres("obstacle_radius", radius.text())
        except UsageError as error:
            raise radius.error(str(error)) from None

    model = finish(source, draft, options)
    model.questions = _questions(document)
    model.soft = [wish.formula() for wish in document.get("soft").items()]
    if task := document.optional("task"):
        if document.has("mission") or document.has("soft"):
            raise task.error("give `task:` or `mission:` and `soft:`, not both")
        tasks.assign(load(_open(task, source)), model)
    return model


def _with_own_options(document: Node, source: Source, options: ReadOptions) -> ReadOptions:
    """The file says how its map is read, unless a flag does."""
    masks = {name: source.path_beside(path.text()) for name, path in document.get("masks").mapping().items()}
    flagged = dict(options.masks)
    options = options._replace(masks=(*(mask for mask in masks.items() if mask[0] not in flagged), *options.masks))
    for key in ("unknown", "radius", "cell", "graph", "moves", "clearance"):
        if (node := document.optional(key)) and getattr(options, key) is None:
            try:
                options = options.with_map_options(**{key: node.text()})
            except UsageError as error:
                raise node.error(str(error)) from None
    return options


def _open(path: Node, source: Source) -> Source:
    try:
        return source.open_beside(path.text())
    except InputError as error:
        raise path.error(str(error)) from None


def _add_places(draft: Draft, document: Node, options: ReadOptions) -> None:
    has_metres = bool(draft.grid.frame if draft.grid else draft.layout.positions)
    for proposition, places in document.get("labels").mapping().items():
        draft.propositions[proposition] = None
        spots = _places(draft, places)
        on_states = [_at(spot, partial(label_place, draft, proposition)) for spot in spots]
        if has_metres and spots and not any(on_states):
            warn_of_empty_label(draft, proposition, spots[0].text())
    for place in _places(draft, document.get("blocked")):
        _at(place, partial(block_place, draft))
    for place in _places(draft, document.get("walls")):
        draft.walls.update(_at(place, partial(states_in, draft)))
    draft.blocked |= draft.walls
    _add_zones(draft, document.get("across_lanes"))
    # A radius may have swallowed the start that --start replaces.
    if document.has("start") and not (has_metres and options.start is not None):
        draft.initial = [state_at(draft, place) for place in _places(draft, document.get("start"))]


def _add_zones(draft: Draft, zones: Node) -> None:
    """Read the rectangles that count for the lanes that touch them, but not for the states in them."""

    def box_at(place: Node) -> Box:
        box = box_on_graph(draft, place.text())
        if box is None:
            raise place.error("expected a rectangle in metres, in quotes, on a graph whose states have positions")
        return box

    zones.mapping(("labels", "blocked"))
    for proposition, places in zones.get("labels").mapping().items():
        draft.label_lanes(proposition, map(box_at, places.items()))
    draft.block_lanes(map(box_at, zones.get("blocked").items()))


def _at(place: Node, action: Callable[[str], _Value]) -> _Value:
    try:
        return action(str(place.value))
    except ValueError as error:
        raise place.error(str(error)) from None


def _name_of(draft: Draft, place: Node) -> str:
    name = place.text()
    if name in draft.states:
        return name
    return draft.grid.resolve("".join(name.split())) if draft.grid else draft.layout.resolve(name)


def _add_positions(draft: Draft, positions: Node) -> None:
    for key, node in zip(positions.items(), positions.mapping().values(), strict=True):
        state_at(draft, key)
        name, point = _name_of(draft, key), node.point()
        if point is None or len(node.items()) > 3:
            raise node.error("a position is [X, Y] in metres, or [X, Y, LEVEL]")
        draft.layout.positions[name] = point
        if level := node.items()[2:]:
            draft.layout.levels[name] = level[0].text()


def _floor(document: Node, source: Source, options: ReadOptions) -> Draft:
    inline, path = document.get("grid"), document.get("map")
    if not inline.is_null and not path.is_null:
        raise path.error("give `grid:` or `map:`, not both")
    for key in ("resolution", "origin"):
        if document.has(key) and inline.is_null:
            raise document.get(key).error(f"`{key}:` belongs to a `grid:`")
    if not path.is_null:
        return sites.draft_of(_open(path, source), options._replace(format=None, masks=()))
    if inline.is_null:
        return Draft()
    if isinstance(inline.value, str):
        lines = [(number, row.strip()) for number, row in enumerate(inline.value.split("\n"), inline.line + 1)]
    else:
        lines = [(row.line, row.text()) for row in inline.items()]
    lines = [(number, row) for number, row in lines if row]
    if not lines:
        raise inline.error("the grid has no rows")
    draft = grid.draft_of(grid.checked_rows(lines, source.name, len(lines[0][1])), source)
    if draft.grid and (document.has("resolution") or document.has("origin")):
        draft.grid.frame = read_frame(document, len(lines), draft.warnings)
    return draft


def _places(draft: Draft, node: Node) -> list[Node]:
    """Read a list of places. YAML splits `[3,4, 5,6]` at every comma, so on a grid the pieces are joined again."""
    names = [item.text() for item in node.items()]
    if not all(name in draft.states for name in names):
        names = _joined(draft, names)
    if len(names) < len(node.items()):
        return [Node(name, node.file, node.line, node.column) for name in names]
    return [Node(item.text(), item.file, item.line, item.column) for item in node.items()]


def _joined(draft: Draft, pieces: list[str]) -> list[str]:
    """A rectangle comes in three pieces, and a cell or a point in two. On a graph, only metres are places."""
    names, at = [], 0
    while at < len(pieces):
        count = 1
        for size in () if not draft.grid and pieces[at] in draft.states else (2, 3):
            text = "".join(",".join(pieces[at : at + size]).split())
            if re.fullmatch(PLACE, text if draft.grid else text.rpartition(":")[2]) and (draft.grid or text[-1] == "m"):
                count = min(size, len(pieces) - at)
        names.append(",".join(pieces[at : at + count]))
        at += count
    return names


def _moves(draft: Draft, edge: Node, closed: bool) -> list[tuple[int, int, float]]:
    if isinstance(edge.value, dict):
        edge.mapping(_EDGE_KEYS)
        ends, weight = [edge.require("from"), edge.require("to")], edge.get("weight").weight()
    elif isinstance(edge.value, list) and 2 <= len(edge.value) <= 3:
        ends, weight = edge.value[:2], edge.value[2].weight() if edge.value[2:] else 1
    else:
        raise edge.error('an edge is [FROM, TO], [FROM, TO, WEIGHT] or {from: , to: }; quote cells, as in "3,4"')
    origin, target = (state_at(draft, end) if closed else draft.add_state(end.text()) for end in ends)
    both_ways = isinstance(edge.value, dict) and edge.flag("both_ways", default=False) and origin != target
    return [(origin, target, weight), (target, origin, weight)][: 1 + both_ways]


def _questions(document: Node) -> list[Question]:
    mission = document.optional("mission")
    questions = [] if mission is None else [Question(mission=mission.formula(), name="mission")]
    for name, formula in document.get("properties").mapping().items():
        if name == "mission" and questions:
            raise formula.error("the name `mission` is taken by the mission")
        questions.append(Question(ltl=formula.formula(), name=name))
    return questions
