"""ltl_automaton_core: a state has one node in each dimension, and is labelled with their names.

One dimension moves at a time, where the action's guard holds in the source state.
"""

from __future__ import annotations

from dataclasses import dataclass
from itertools import product
from math import inf, prod
from typing import NamedTuple

from buchi.automata.geometry import Point
from buchi.automata.labels import LabelTable
from buchi.automata.transition_system import Draft
from buchi.base.errors import suggestion
from buchi.parsers.guards import parse_guard
from buchi.parsers.robots.nodes import Node
from buchi.parsers.source import ReadOptions, Source, clean_text

MAX_STATES = 2_000_000


class _Move(NamedTuple):
    target: str
    guard: int
    weight: float
    action: str


@dataclass
class _Actions:
    """Finds the action between two states from their nodes, since a table of all pairs could be very large."""

    nodes: dict[str, tuple[str, ...]]
    moves: list[dict[str, list[_Move]]]
    waits: dict[str, str]

    def __call__(self, ends: tuple[str, str]) -> str | None:
        if ends[0] == ends[1] or not all(end in self.nodes for end in ends):
            return self.waits.get(ends[0]) if ends[0] == ends[1] else None
        pairs = zip(self.nodes[ends[0]], self.nodes[ends[1]], self.moves, strict=True)
        (here, there, moves), *others = (pair for pair in pairs if pair[0] != pair[1])
        return None if others else next((move.action for move in moves[here] if move.target == there), None)


def draft_of(document: Node, source: Source, options: ReadOptions) -> Draft:
    models = document.require("state_models")
    listed = document.get("state_dim").items() or models.items()
    dimensions = [models.require(name.text()) for name in listed]
    guards = LabelTable(name for dimension in dimensions for name in dimension.require("nodes").mapping())
    node_names = list(guards.propositions)
    moves = [_moves(dimension, document.require("actions"), guards) for dimension in dimensions]
    if prod(map(len, moves)) > MAX_STATES:
        raise models.error(f"the dimensions multiply to more than the limit of {MAX_STATES:,} states")

    draft = Draft()
    numbers = {nodes: draft.add_state(",".join(nodes)) for nodes in product(*moves)}
    if len(draft.states) < len(numbers):
        raise models.error("commas in the names of nodes give two states the same name")
    actions = _Actions(dict(zip(draft.states, numbers, strict=True)), moves, {})
    poses = [_poses(dimension) for dimension in dimensions]
    for (name, state), nodes in zip(draft.states.items(), numbers, strict=True):
        source.budget.check()
        draft.add_labels(state, nodes)
        letter, lightest_wait = guards.letter(nodes), inf
        for at, node in enumerate(nodes):
            if node in poses[at]:
                draft.layout.positions.setdefault(name, poses[at][node])
            for target, guard, weight, action in moves[at][node]:
                if guards.compatible(letter, guard):
                    draft.add_move(state, numbers[(*nodes[:at], target, *nodes[at + 1 :])], weight)
                    if target == node and weight < lightest_wait:
                        actions.waits[name], lightest_wait = action, weight
    draft.action = actions

    # The generator of maps leaves `initial` blank, and `--start` need name only the nodes that are missing.
    starts = [dimension.get("initial") for dimension in dimensions]
    known = [None if start.is_blank else _node_among(start, own) for start, own in zip(starts, moves, strict=True)]
    given = clean_text(options.start or "").split(",")
    if None not in known:
        draft.initial = [draft.states[",".join(map(str, known))]]
    elif len(given) == known.count(None) and options.start:
        whole = ",".join(node or given.pop(0) for node in known)
        if whole in draft.states:
            draft.layout.aliases[clean_text(options.start)] = whole
    for name in guards.propositions[len(node_names) :]:
        draft.warnings.append(f"a guard names {name!r}, which is no node, so it is false")
    return draft


def _poses(dimension: Node) -> dict[str, Point]:
    """A region has a `pose`, which is a point and a heading, or just a `point`."""
    poses = {}
    for name, node in dimension.require("nodes").mapping().items():
        about = node.get("attr")
        for given in (about.get(key) for key in ("pose", "point", "position") if about.has(key)):
            if point := given.point() or next((part.point() for part in given.items()), None):
                poses[name] = point
    return poses


def _moves(dimension: Node, actions: Node, guards: LabelTable) -> dict[str, list[_Move]]:
    nodes = dimension.require("nodes").mapping()
    moves: dict[str, list[_Move]] = {name: [] for name in nodes}
    for name, node in nodes.items():
        links = node.get("connected_to")
        for target, action_name in zip(links.items(), links.mapping().values(), strict=False):
            action = actions.get(_node_among(action_name, actions.mapping(), "action"))
            guard = action.optional("guard")
            text = guard.text() if guard else "1"
            try:
                literal = parse_guard(text, guards.circuit, guards.variable)
            except ValueError as error:
                raise action.get("guard").error(str(error)) from None
            weight = action.get("weight").weight()
            moves[name].append(_Move(_node_among(target, nodes), guards.add(literal), weight, action_name.text()))
    return moves


def _node_among(node: Node, known: dict[str, Node] | dict[str, list[_Move]], kind: str = "node") -> str:
    if node.text() not in known:
        raise node.error(f"there is no {kind} {node.text()!r}{suggestion(node.text(), known)}")
    return node.text()
