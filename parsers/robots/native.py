"""buchi's own YAML format for robot models; docs/formats.md describes it."""

from __future__ import annotations

import re

from buchi.automata.model import Question
from buchi.automata.transition_system import Draft, TransitionSystem
from buchi.base.errors import InputError
from buchi.parsers import grid
from buchi.parsers.robots.nodes import Node
from buchi.parsers.source import ReadOptions, Source

VERSION = "1"
_KEYS = (
    "buchi",
    "name",
    "grid",
    "map",
    "states",
    "labels",
    "edges",
    "removed",
    "blocked",
    "start",
    "mission",
    "properties",
)
_EDGE_KEYS = ("from", "to", "weight", "both_ways")
_CELLS = re.compile(r"\d+,\d+(?:\.\.\d+,\d+)?")


def read(document: Node, source: Source, options: ReadOptions) -> TransitionSystem:
    version = document.require("buchi")
    if version.text() != VERSION:
        raise version.error(f"this is format version {version.text()}, and this buchi reads version {VERSION}")
    document.mapping(_KEYS)
    draft = _floor(document, source)
    states = document.get("states")
    for node in states.items():
        state = draft.add_state(node.text())
        if isinstance(states.value, dict):
            draft.add_labels(state, [name.text() for name in states.get(node.text()).items()])
    if removed := document.get("removed").items():
        draft.remove_moves({move[:2] for edge in removed for move in _moves(draft, edge, closed=True)})
    # Where states are listed, an edge to any other is a typing error.
    closed = bool(draft.states)
    for edge in document.get("edges").items():
        for move in _moves(draft, edge, closed):
            draft.add_move(*move)
    for proposition, places in document.get("labels").mapping().items():
        draft.propositions[proposition] = None
        for place in _places(draft, places):
            try:
                grid.label_place(draft, proposition, str(place.value))
            except ValueError as error:
                raise place.error(str(error)) from None
    draft.blocked = {state_at(draft, place) for place in _places(draft, document.get("blocked"))}
    initial = [state_at(draft, place) for place in _places(draft, document.get("start"))]

    model = grid.finish(source, draft, initial, options)
    model.title = None if document.get("name").is_null else document.get("name").text()
    model.questions = _questions(document)
    return model


def state_at(draft: Draft, node: Node) -> int:
    name = node.text()
    try:
        return grid.state_named(draft, name)
    except ValueError as error:
        raise node.error(str(error)) from None


def _floor(document: Node, source: Source) -> Draft:
    inline, path = document.get("grid"), document.get("map")
    if not inline.is_null and not path.is_null:
        raise path.error("give `grid:` or `map:`, not both")
    if not path.is_null:
        try:
            map_source = source.open_beside(path.text())
        except InputError as error:
            raise path.error(str(error)) from None
        return grid.draft_of(grid.read_rows(map_source), source)
    if inline.is_null:
        return Draft()
    if isinstance(inline.value, str):
        lines = [(number, row.strip()) for number, row in enumerate(inline.value.split("\n"), inline.line + 1)]
    else:
        lines = [(row.line, row.text()) for row in inline.items()]
    lines = [(number, row) for number, row in lines if row]
    if not lines:
        raise inline.error("the grid has no rows")
    return grid.draft_of(grid.checked_rows(lines, source.name, len(lines[0][1])), source)


def _places(draft: Draft, node: Node) -> list[Node]:
    """YAML splits `[3,4, 5,6]` at every comma, so on a grid the pieces are put together again."""
    names = [item.text() for item in node.items()]
    joined = "".join(",".join(names).split())
    if draft.grid and not all(name in draft.states for name in names) and ",".join(_CELLS.findall(joined)) == joined:
        return [Node(name, node.file, node.line, node.column) for name in _CELLS.findall(joined)]
    return [Node(item.text(), item.file, item.line, item.column) for item in node.items()]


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
    questions = [] if mission is None else [Question(mission=_formula(mission), name="mission")]
    for name, formula in document.get("properties").mapping().items():
        if name == "mission" and questions:
            raise formula.error("the name `mission` is taken by the mission")
        questions.append(Question(ltl=_formula(formula), name=name))
    return questions


def _formula(node: Node) -> str:
    if not isinstance(node.value, str) or node.tag == "!":
        raise node.error("put this formula in quotes: YAML gives a leading `!` or `[` a meaning of its own")
    return node.text().strip()
