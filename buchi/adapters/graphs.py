"""NetworkX graphs as models."""

from __future__ import annotations

from typing import Any

from buchi.adapters.names import as_name, as_propositions
from buchi.automata.acceptance import Acceptance
from buchi.automata.automaton import Automaton
from buchi.automata.graph import GraphBuilder
from buchi.automata.model import Model
from buchi.automata.transition_system import Draft, TransitionSystem
from buchi.base.errors import InputError
from buchi.parsers.weights import parse_weight

SOURCE = "<networkx graph>"
LABEL_KEYS = ("labels", "label", "prop", "props")


def from_networkx(graph: Any, *, start: Any = None, labels: str | None = None) -> Model:
    """A model of a NetworkX graph. `check` and the others call this, with its defaults, when given a graph.

    A node is named by `str`, or a tuple by its items joined with commas. Edges may have a `weight`,
    and those of an undirected graph go both ways. If any node has the attribute `accepting`, only
    runs that pass accepting nodes for ever count.

    Parameters
    ----------
    graph : networkx.Graph
    start : node, optional
        By default the graph's attribute `start`, or the nodes whose attribute `initial` is true, or the first.
    labels : str, optional
        The node attribute with the true propositions; by default `labels`, `label`, `prop` or `props`.

    Examples
    --------
    >>> import buchi, networkx
    >>> graph = networkx.DiGraph([("a", "b"), ("b", "a")])
    >>> graph.nodes["b"]["labels"] = {"goal"}
    >>> buchi.check(buchi.from_networkx(graph, start="a"), ltl="G F goal").verdict
    'holds'
    """
    draft = Draft()
    numbers = {node: draft.add_state(as_name(node)) for node in graph}
    if len(draft.states) < len(numbers) or not numbers:
        raise InputError("two nodes have the same name" if numbers else "the graph has no nodes", SOURCE)
    for node, attributes in graph.nodes(data=True):
        key = labels or next((key for key in LABEL_KEYS if key in attributes), "")
        draft.add_labels(numbers[node], as_propositions(attributes.get(key)))
    for source, target, given in graph.edges(data="weight", default=1):
        try:
            weight = parse_weight(str(given))
        except ValueError as error:
            raise InputError(f"the edge from {source!r} to {target!r}: {error}", SOURCE) from None
        draft.add_move(numbers[source], numbers[target], weight)
        if not graph.is_directed() and source != target:
            draft.add_move(numbers[target], numbers[source], weight)

    start = graph.graph.get("start") if start is None else start
    if start is not None and start not in graph:
        raise InputError(f"the start {start!r} is not a node", SOURCE)
    starts = [node for node, initial in graph.nodes(data="initial") if initial] if start is None else [start]
    model: Automaton = TransitionSystem(SOURCE, draft, [numbers[node] for node in starts] or [0])
    if any(accepting is not None for _, accepting in graph.nodes(data="accepting")):
        model = _accepting_at(model, [numbers[node] for node, accepting in graph.nodes(data="accepting") if accepting])
    if not starts:
        model.warnings.append(f"the graph names no start, so it is the first node, {model.name(0)}")
    return model


def _accepting_at(system: Automaton, accepting: list[int]) -> Automaton:
    builder = GraphBuilder()
    for state in range(len(system.graph)):
        for edge in system.graph.edges_of(state):
            builder.add(state, *edge)
    for state in accepting:
        builder.mark_state(state, 1)
    graph = builder.build(len(system.graph))
    return Automaton(SOURCE, graph, system.labels, Acceptance.generalized_buchi(1), system.initial, system.names)
