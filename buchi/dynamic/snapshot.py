"""An edited model as a model of its own."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from itertools import groupby

from buchi.automata.automaton import Automaton
from buchi.automata.graph import GraphBuilder
from buchi.automata.grid import FREE, Grid, WallLabels
from buchi.automata.lattice import GridGraph
from buchi.automata.model import Question
from buchi.automata.transition_system import Draft, TransitionSystem
from buchi.dynamic.editor import Editor


def snapshot(editor: Editor) -> Automaton:
    """It starts where the model is now. Only a robot model keeps the transitions of its blocked states."""
    copy = _of_robot(editor, editor.robot) if editor.robot else as_automaton(editor)
    copy.title, copy.captions, copy.questions = editor.model.title, editor.model.captions, editor.model.questions
    if editor.mission_is_new:
        mission = Question(mission=editor.driver.trackers[0].question.mission, name="mission")
        copy.questions = [mission, *(own for own in copy.questions if own.mission is None)]
    return copy


def left_out(editor: Editor) -> list[str]:
    """Return what a snapshot does not keep, and only a checkpoint does."""
    obstacles = editor.floor and editor.floor.obstacles
    is_there = {
        "progress in the property": editor.has_progressed,
        "closed transitions": editor.transitions.closed,
        "obstacles, except as the blocks that they cause": obstacles and (obstacles.named or obstacles.observed),
    }
    return [loss for loss, there in is_there.items() if there]


def as_automaton(editor: Editor) -> Automaton:
    """Return just the transitions that are switched on, with the labels of the original."""
    model, world, builder = editor.model, editor.world, GraphBuilder()
    for state in range(len(editor.names)):
        builder.mark_state(state, world.marks_of(state))
        for target, label, marks, weight in world.outgoing(state):
            if world.is_switched_on(state, target):
                builder.add(state, target, label, marks, weight)
    names = editor.names.all()
    numbered = all(name == str(state) for state, name in enumerate(names))
    graph = builder.build(len(names))
    return Automaton(model.source, graph, model.labels, model.acceptance, editor.current, None if numbered else names)


def _of_robot(editor: Editor, robot: TransitionSystem) -> TransitionSystem:
    names, world, graph = editor.names, editor.world, robot.adjacency
    cells = len(graph.lattice) if isinstance(graph, GridGraph) else 0
    others = list(map(names.name, range(cells, len(names))))
    draft = _opened(robot.grid, others) if robot.grid else Draft()
    draft.propositions = dict.fromkeys(name for name in robot.labels.propositions if name not in robot.labels.free)
    draft.events = list(robot.events)
    draft.layout, draft.zones, draft.action = robot.layout, editor.transitions.zones, robot.action
    draft.radius, draft.clearance = robot.radius, robot.clearance
    for name in others:
        draft.add_state(name)

    def renumbered(states: Iterable[int]) -> list[int]:
        return [draft.states[names.name(state)] for state in states if state < len(names)]

    # Every other cell has just the moves that the grid implies.
    listed = {*range(cells, len(names)), *(state for state in world.edited.members() if state < cells)}
    if isinstance(graph, GridGraph) and robot.grid:
        near = [cell for name in others for cell in robot.grid.neighbours(name)]
        beside = map(names.find, near + [cells[0] for name in others for cells in robot.grid.diagonals(name)])
        listed |= {*graph.irregular(), *(state for state in beside if state is not None)}
    for state, source in zip(sorted(listed), renumbered(sorted(listed)), strict=True):
        if draft.grid:
            draft.removed.update((source, target) for target in draft.grid.lattice.targets(source))
        for target, _, _, weight in world.outgoing(state):
            draft.add_move(source, renumbered([target])[0], weight)
    barred = editor.transitions.barred
    obstructed = {pair: lanes for pair, lanes in barred.items() if editor.transitions.is_obstructed(pair)}
    for pair, lanes in sorted(item for item in barred.items() if item[0] not in obstructed):
        source, target = renumbered(pair)
        for _, _, weight in lanes:
            draft.add_move(source, target, weight)
    for pair, lanes in (editor.transitions.removed | editor.transitions.closed | obstructed).items():
        source, target = renumbered(pair)
        draft.removed_weights[source, target] = min(weight for _, _, weight in lanes)
    for letter, states in groupby(range(len(names)), editor.letters.__getitem__):
        if propositions := robot.labels.letter_of(letter):
            draft.labels.update({state: set(propositions) for state in renumbered(states)})
    draft.blocked = set(renumbered(filter(world.is_blocked, range(len(names)))))
    draft.walls = set(renumbered(editor.states.walls))
    copy = TransitionSystem(robot.source, draft, renumbered(editor.current))
    copy.soft = robot.soft
    return copy


def _opened(grid: Grid, names: list[str]) -> Draft:
    """Return a draft on the grid in which the walls among these names are free cells."""
    rows = list(grid.rows)
    for x, y in filter(None, map(grid.cell, names)):
        rows[y] = rows[y][:x] + FREE + rows[y][x + 1 :]
    labels = WallLabels(rows, grid.wall_labels.areas) if isinstance(grid.wall_labels, WallLabels) else grid.wall_labels
    return Draft.on(replace(grid, rows=rows, wall_labels=labels))
