"""LOMAP's `!Ts`: a state's labels are its `prop` set."""

from __future__ import annotations

from buchi.automata.transition_system import Draft, TransitionSystem
from buchi.parsers.grid import finish
from buchi.parsers.robots.native import state_at
from buchi.parsers.robots.nodes import Node
from buchi.parsers.source import ReadOptions, Source


def read(document: Node, source: Source, options: ReadOptions) -> TransitionSystem:
    draft = Draft()
    graph = document.require("graph")
    nodes = graph.get("nodes")
    for node in nodes.items():
        state = draft.add_state(node.text())
        if isinstance(nodes.value, dict):
            draft.add_labels(state, [name.text() for name in nodes.get(node.text()).get("prop").items()])
    directed = document.flag("directed", default=True)
    if "edges" not in graph.mapping():
        raise graph.error("`edges:` is missing; is the file cut short?")
    for edge in graph.get("edges").items():
        if not isinstance(edge.value, list) or len(edge.value) < 2:
            raise edge.error("an edge is [SOURCE, TARGET, {weight: W}]")
        origin, target = (draft.add_state(end.text()) for end in edge.value[:2])
        weight = edge.value[-1].get("weight").weight() if len(edge.value) > 2 else 1
        draft.add_move(origin, target, weight)
        if not directed and origin != target:
            draft.add_move(target, origin, weight)
    model = finish(source, draft, [state_at(draft, node) for node in document.get("init").items()], options)
    model.title = None if document.get("name").is_null else document.get("name").text()
    return model
