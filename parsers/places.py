"""Places in a robot model of any format: its labels and its start."""

from __future__ import annotations

from buchi.automata.geometry import Box
from buchi.automata.grid import CellRun
from buchi.automata.transition_system import Draft, TransitionSystem
from buchi.automata.zones import Zone
from buchi.base.errors import InputError, UsageError, suggestion
from buchi.parsers.source import ReadOptions, Source, clean_text


def label_place(draft: Draft, proposition: str, place: str) -> bool:
    """Label a state, a cell or a rectangle, and return whether that covers a state or a lane.

    Raises ValueError if there is no such place.
    """
    if proposition in draft.events:
        raise ValueError(f"{proposition!r} is an event, so it holds at no place")
    draft.propositions[proposition] = None
    if draft.grid and place not in draft.states:
        draft.add_area(proposition, runs := draft.grid.runs(place))
        return any(draft.grid.lattice.states_in(*run) for run in runs)
    states = states_in(draft, place)
    for state in states:
        draft.add_labels(state, [proposition])
    if box := box_on_graph(draft, place):
        draft.label_lanes(proposition, [box])
        return bool(states) or draft.has_lane_in(Zone([box]))
    return bool(states)


def block_place(draft: Draft, place: str) -> None:
    """Raises ValueError if there is no such place."""
    draft.blocked.update(states_in(draft, place))
    if box := box_on_graph(draft, place):
        draft.block_lanes([box])


def declare_event(draft: Draft, name: str) -> None:
    """Call this once all labels are there. Raises ValueError if the name is one of them."""
    if name in draft.events:
        return
    if not name.strip():
        raise ValueError("an event needs a name")
    if name in draft.propositions:
        raise ValueError(f"{name!r} is a label already, and an event holds at no place")
    draft.propositions[name] = None
    draft.events.append(name)


def box_on_graph(draft: Draft, place: str) -> Box | None:
    return None if draft.grid or ".." not in place or place in draft.states else draft.layout.box(place)


def states_in(draft: Draft, place: str) -> list[int]:
    """The states in a rectangle, or the one that the place names. Raises ValueError if there is no such place."""
    if place not in draft.states and ".." in place:
        if draft.grid:
            return [state for run in draft.grid.runs(place) for state in draft.grid.lattice.states_in(*run)]
        if box := draft.layout.box(place):
            return [draft.states[name] for name in draft.layout.within(box)]
    return [state_named(draft, place)]


def state_named(draft: Draft, place: str) -> int:
    """Raises ValueError, with the cause, if there is no such state."""
    grid = draft.grid
    if place in draft.states:
        return draft.states[place]
    name = grid.resolve("".join(place.split())) if grid else draft.layout.resolve(place)
    if name in draft.states:
        return draft.states[name]
    if grid is None:
        raise ValueError(f"there is no state {place!r}{suggestion(place, draft.states)}")
    if not (cell := grid.cell(name)):
        raise ValueError(f"{place!r} is not a cell X,Y of the grid of {grid.width} x {grid.height}{grid.metres_hint}")
    if grid.frame:
        raise ValueError(f"{place} {grid.obstacle([CellRun(cell[1], cell[0], cell[0] + 1)])}")
    raise ValueError(f"the cell {place} is a wall")


def warn_of_empty_label(draft: Draft, proposition: str, place: str) -> None:
    grid = draft.grid
    if grid and grid.frame:
        cause = grid.obstacle(grid.runs(place))
    else:
        cause = "lies only on walls" if grid else "covers no node or lane"
    draft.warnings.append(f"the label {proposition}={place} {cause}")


def _set_driving(draft: Draft, options: ReadOptions) -> None:
    if options.moves is not None and not draft.grid:
        raise UsageError("--moves applies to a map or a grid only")
    if options.clearance is not None and not (draft.grid and draft.grid.frame):
        raise UsageError("--clearance applies only to a map, or to a grid with a `resolution:`")
    if options.radius is not None and not (draft.grid.picture if draft.grid else draft.layout.positions):
        raise UsageError("--radius applies to a ROS map only, or to a graph whose states have positions")
    if options.moves == 8:
        draft.allow_diagonals()
    draft.radius = draft.radius if options.radius is None else options.radius
    draft.clearance = options.clearance or 0


def finish(source: Source, draft: Draft, options: ReadOptions) -> TransitionSystem:
    """Apply --label, --event, --start and the options for driving to a robot model of any format."""
    if not draft.states:
        raise InputError("the model has no states", source.name)
    try:
        flag = "--label"
        for name, place in options.labels:
            if not label_place(draft, clean_text(name), place):
                warn_of_empty_label(draft, name, place)
        flag = "--event"
        for name in options.events:
            declare_event(draft, clean_text(name))
        flag = "--start"
        initial = draft.initial if options.start is None else [state_named(draft, clean_text(options.start))]
    except ValueError as error:
        raise InputError(f"{flag}: {error}", source.name) from None
    _set_driving(draft, options)
    model = TransitionSystem(source.name, draft, initial or [0])
    model.start_is_guessed = not initial and not options.any_start
    model.title = draft.title
    model.warnings += [f"{source.name}: {warning}" for warning in draft.warnings]
    return model
