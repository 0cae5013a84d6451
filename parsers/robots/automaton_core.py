"""ltl_automaton_core: a state has one node in each dimension, and is labelled with their names.

One dimension moves at a time, where the action's guard holds in the source state.
"""

from __future__ import annotations

from itertools import product
from math import prod
from typing import NamedTuple

from buchi.automata.labels import LabelTable
from buchi.automata.transition_system import Draft, TransitionSystem
from buchi.base.errors import suggestion
from buchi.parsers.grid import finish
from buchi.parsers.guards import parse_guard
from buchi.parsers.robots.nodes import Node
from buchi.parsers.source import ReadOptions, Source

MAX_STATES = 2_000_000


class _Move(NamedTuple):
    target: str
    guard: int
    weight: float


def read(document: Node, source: Source, options: ReadOptions) -> TransitionSystem:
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
    for nodes, state in numbers.items():
        source.budget.check()
        draft.add_labels(state, nodes)
        letter = guards.letter(nodes)
        for at, node in enumerate(nodes):
            for target, guard, weight in moves[at][node]:
                if guards.compatible(letter, guard):
                    draft.add_move(state, numbers[(*nodes[:at], target, *nodes[at + 1 :])], weight)

    starts = [dimension.get("initial") for dimension in dimensions]
    initial = [] if any(start.is_null for start in starts) else [numbers[tuple(map(_node_among, starts, moves))]]
    model = finish(source, draft, initial, options)
    for name in guards.propositions[len(node_names) :]:
        model.warnings.append(f"{source.name}: a guard names {name!r}, which is no node, so it is false")
    return model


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
            moves[name].append(_Move(_node_among(target, nodes), guards.add(literal), action.get("weight").weight()))
    return moves


def _node_among(node: Node, known: dict[str, Node] | dict[str, list[_Move]], kind: str = "node") -> str:
    if node.text() not in known:
        raise node.error(f"there is no {kind} {node.text()!r}{suggestion(node.text(), known)}")
    return node.text()
