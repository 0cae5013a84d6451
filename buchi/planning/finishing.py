"""When a mission owes nothing any more."""

from __future__ import annotations

from buchi.space.components import Components
from buchi.space.monitor import Monitor


def finished_states(monitor: Monitor) -> frozenset[int]:
    """Return the monitor's states from which every infinite run accepts, so that there are only things to avoid."""
    if not monitor.acceptance.is_generalized_buchi or monitor.acceptance.formula is False:
        return frozenset()
    component, need = Components(monitor.graph).of, monitor.acceptance.inf_sets
    owing = set()
    for source, target, _, _, marks in sorted(monitor.edges(), key=lambda edge: component[edge[0]]):
        if component[target] in owing or (component[source] == component[target] and marks & need != need):
            owing.add(component[source])
    return frozenset(state for state in range(len(monitor.graph)) if component[state] not in owing)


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
