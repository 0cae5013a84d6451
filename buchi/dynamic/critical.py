"""The states and transitions whose loss alone leaves no accepting run."""

from __future__ import annotations

from itertools import pairwise

from buchi.dynamic.session import Session


def critical_parts(session: Session) -> tuple[list[str], list[tuple[str, str]]] | None:
    """None if there is no run to begin with. Every run needs them, so only those of one plan are tried."""
    session.settle()
    lasso = session.lasso()
    if lasso is None:
        return None
    editor = session.editor
    visited = [step.state for step in [*lasso.prefix, *lasso.cycle, lasso.cycle[0]]]
    states = {}
    for name in dict.fromkeys(visited):
        editor.states.set_blocked(name, True)
        states[name] = session.settle()
        editor.states.set_blocked(name, False)
        session.settle()
    pairs = dict.fromkeys(pairwise(visited))
    transitions = [pair for pair in pairs if states[pair[0]] and states[pair[1]] and _is_needed(session, *pair)]
    return [name for name, is_critical in states.items() if is_critical], transitions


def _is_needed(session: Session, source_name: str, target_name: str) -> bool:
    """Is any one of the transitions between these states?"""
    world = session.editor.world
    source, target = (session.editor.names.find(name) for name in (source_name, target_name))
    assert source is not None and target is not None
    for _, label, marks, weight in world.outgoing(source, target):
        world.remove(source, target, label, marks, session.editor.driver)
        needed = session.settle()
        world.add(source, target, label, marks, weight, session.editor.driver)
        session.settle()
        if needed:
            return True
    return False
