"""LOMAP's `!Ts`: a state's labels are its `prop` set, and an edge's action is its `control`."""

from __future__ import annotations

from buchi.automata.transition_system import Draft
from buchi.parsers.robots.nodes import Node, state_at


def draft_of(document: Node) -> Draft:
    draft = Draft(title=None if document.get("name").is_null else document.get("name").text())
    graph = document.require("graph")
    nodes = graph.get("nodes")
    for node in nodes.items():
        state = draft.add_state(node.text())
        if isinstance(nodes.value, dict):
            about = nodes.get(node.text())
            draft.add_labels(state, [name.text() for name in about.get("prop").items()])
            if point := about.get("location").point() or about.get("position").point():
                draft.layout.positions[node.text()] = point
    directed = document.flag("directed", default=True)
    if "edges" not in graph.mapping():
        raise graph.error("`edges:` is missing; is the file cut short?")
    controls = []
    for edge in graph.get("edges").items():
        if not isinstance(edge.value, list) or len(edge.value) < 2:
            raise edge.error("an edge is [SOURCE, TARGET, {weight: W}]")
        ends = edge.value[0].text(), edge.value[1].text()
        weight = edge.value[-1].get("weight").weight() if len(edge.value) > 2 else 1
        control = edge.value[-1].get("control") if len(edge.value) > 2 else None
        for origin, target in dict.fromkeys([ends] if directed else [ends, ends[::-1]]):
            draft.add_move(draft.add_state(origin), draft.add_state(target), weight)
            if control and isinstance(control.value, str):
                controls.append((weight, origin, target, control.text_or_blank()))
    draft.name_actions(controls)
    draft.initial = [state_at(draft, node) for node in document.get("init").items()]
    return draft
