"""Partial-order reduction, decided before the search: the locations at which a process may go on alone.

At an eager location every option is invisible to the property and independent of all other processes, so
those that can run are an ample set. A search takes them at once, and does not store the state in between,
which also merges runs of local statements into one step. Every cycle of a control-flow graph keeps a location
that is not eager; this static proviso holds under any order of search.

Kurshan, Levin, Minea, Peled and Yenigün, "Static Partial Order Reduction", 1998.
"""

from __future__ import annotations

from buchi.promela.program import ir
from buchi.promela.program.layout import Kind
from buchi.promela.program.proctypes import Action, Location, Proctype, Program
from buchi.promela.reduce.cells import NAMELESS
from buchi.promela.reduce.footprints import Footprints

FORBIDDING_FEATURES = {"priority", "enabled", "_last"}
"""With these, the mere readiness or the identity of a mover can be observed."""


def eager_locations(program: Program, footprints: Footprints) -> set[Location]:
    if program.features & FORBIDDING_FEATURES:
        return set()
    private = _private_actions(program, footprints)
    # That a process is ready to receive can be seen by a sender that acts otherwise when its offer fails.
    observed: set[int | None] = set()
    while more := _observed_channels(program, private) - observed:
        observed |= more
        for proctype in program.proctypes:
            listening = {location for location in proctype.locations if _listens(location, observed)}
            for location in proctype.locations:
                private -= {action for action in location.actions if listening & {location, action.target}}
    quiet = (location for proctype in program.proctypes for location in _quiet_locations(proctype, private))
    return {location for location in quiet if not location.in_d_step and private.issuperset(location.actions)}


def _private_actions(program: Program, footprints: Footprints) -> set[Action]:
    """The actions that commute with all that others do, and that change nothing the claim can see."""
    touched = {proctype: _touched_by(proctype, program, footprints) for proctype in program.with_claim()}
    cells = footprints.cells
    private: set[Action] = set()
    for proctype in program.proctypes:
        others_read = others_write = NAMELESS | cells.fields
        for other, (reads, writes) in touched.items():
            if other is not proctype or proctype.instances > 1:
                others_read |= reads & cells.public
                others_write |= writes & cells.public
        others_read |= cells.watched
        seen = {location for location in proctype.locations if _is_visible(location, program)}
        leaving_seen = {action for location in seen for action in location.actions}
        for action in proctype.actions():
            reads, writes = footprints.of[action].reads, footprints.of[action].writes
            conflicts = reads & others_write or writes & (others_read | others_write)
            # Under a claim a failure counts only while the claim is alive, so it must not be brought forward.
            too_soon = footprints.of[action].may_fail and program.claim
            if not (conflicts or too_soon or action.target in seen or action in leaving_seen):
                private.add(action)
    return private


def _touched_by(proctype: Proctype, program: Program, footprints: Footprints) -> tuple[int, int]:
    """What a proctype reads and writes while another process may exist."""
    actions = proctype.actions()
    if program.starters == [proctype] and proctype.instances == 1:
        company = {action for action in actions if any(isinstance(one, ir.AsProcess) for one in action.effects)}
        unvisited = list(company)
        while unvisited:
            later = set(unvisited.pop().target.actions) - company
            company |= later
            unvisited += later
        actions = list(company)
    reads = writes = 0
    for action in actions if proctype.instances or proctype is program.claim else ():
        reads |= footprints.of[action].reads
        writes |= footprints.of[action].writes
    return reads, writes


def _is_visible(location: Location, program: Program) -> bool:
    return location.watched or location.accepting or (location.progress and "np_" in program.features)


def _observed_channels(program: Program, private: set[Action]) -> set[int | None]:
    """The rendezvous channels on which a failed offer has consequences; None stands for any."""
    observed: set[int | None] = set()
    for proctype in program.proctypes:
        committed = {action.target for action in proctype.actions() if action.keeps_control and action not in private}
        unvisited = list(committed)
        while unvisited:
            later = {action.target for action in unvisited.pop().actions if action.keeps_control} - committed
            committed |= later
            unvisited += later
        for location in proctype.locations:
            has_fallback = any(option.level or option.action.kind is Kind.ELSE for option in location.options)
            if has_fallback or location in committed:
                observed |= {action.channel for action in location.actions if action.kind is Kind.SEND}
    return observed


def _listens(location: Location, channels: set[int | None]) -> bool:
    heard = {action.channel for action in location.actions if action.kind is Kind.RECEIVE}
    return bool(heard) and (None in channels or None in heard or bool(heard & channels))


def _quiet_locations(proctype: Proctype, private: set[Action]) -> set[Location]:
    """Those from which all that the process does before it next lets others run is private, and finite."""
    onward = {
        location: [action for action in location.actions if action.kind is not Kind.RECEIVE]
        for location in proctype.locations
    }
    quiet = {location for location, actions in onward.items() if private.issuperset(actions)}
    atomic_sources: dict[Location, list[Location]] = {location: [] for location in onward}
    for location, actions in onward.items():
        for action in actions:
            atomic_sources[action.target] += [location] * action.keeps_control

    def withdraw(unvisited: list[Location]) -> None:
        quiet.difference_update(unvisited)
        while unvisited:
            sources = quiet.intersection(atomic_sources[unvisited.pop()])
            quiet.difference_update(sources)
            unvisited += sources

    withdraw([location for location in onward if location not in quiet])
    withdraw(_loop_heads({one: [action.target for action in onward[one]] for one in onward if one in quiet}))
    return quiet


def _loop_heads(graph: dict[Location, list[Location]]) -> list[Location]:
    """The targets of the back edges of a depth-first search: every cycle has one."""
    heads = []
    on_path: dict[Location, bool] = {}
    for root in graph:
        stack = [] if root in on_path else [(root, iter(graph[root]))]
        while stack:
            location, targets = stack[-1]
            on_path[location] = True
            target = next(targets, None)
            if target is None:
                on_path[stack.pop()[0]] = False
            elif on_path.get(target):
                heads.append(target)
            elif target in graph and target not in on_path:
                stack.append((target, iter(graph[target])))
    return heads
