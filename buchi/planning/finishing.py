"""When a mission owes nothing any more."""

from __future__ import annotations

from collections.abc import Sequence

from buchi.automata.circuit import TRUE
from buchi.space.components import Components
from buchi.space.monitor import Monitor


def finished_states(monitor: Monitor, events: Sequence[str] = ()) -> frozenset[int]:
    """Return the monitor's states from which every infinite run accepts, so that there are only things to avoid.

    What only one of the `events` could still ask for is not owed yet.
    """
    if not monitor.acceptance.is_generalized_buchi or monitor.acceptance.formula is False:
        return frozenset()
    edges = _edges_without(events, monitor) if events else monitor.edges()
    graph = Monitor.graph_of(len(monitor.graph), edges) if events else monitor.graph
    component, need = Components(graph).of, monitor.acceptance.inf_sets
    owing = set()
    for source, target, _, _, marks in sorted(edges, key=lambda edge: component[edge[0]]):
        if component[target] in owing or (component[source] == component[target] and marks & need != need):
            owing.add(component[source])
    return frozenset(state for state in range(len(monitor.graph)) if component[state] not in owing)


def _edges_without(events: Sequence[str], monitor: Monitor) -> list[tuple[int, int, int, bool, int]]:
    labels, none_holds = monitor.labels, TRUE
    for event in events:
        none_holds = labels.circuit.conjoin(none_holds, labels.variable(event) ^ 1)
    quiet = labels.add(none_holds)
    return [edge for edge in monitor.edges() if labels.compatible(edge[2], quiet)]


def is_content(monitor: Monitor, state: int, letter: int) -> bool:
    """Can the monitor stay in this state while the letter repeats, or go on for ever while nothing at all is true?

    A finished state may still ask for something within a few steps, as `X a` does; it is then not content.
    """
    if any(target == state for target, _, _ in monitor.moves_of(state, letter)):
        return True
    nothing = monitor.labels.letter(())
    states, seen = frozenset([state]), set()
    while states and states not in seen:
        seen.add(states)
        states = frozenset(target for one in states for target, _, _ in monitor.moves_of(one, nothing))
    return bool(states)
