"""An edited model as a model of its own."""

from __future__ import annotations

from buchi.automata.automaton import Automaton
from buchi.automata.graph import GraphBuilder
from buchi.automata.model import Question
from buchi.automata.transition_system import FREE_CELLS, Draft, Grid, TransitionSystem
from buchi.dynamic.editor import Editor


def snapshot(editor: Editor) -> Automaton:
    """It starts where the model is now. Only a robot model keeps the transitions of its blocked states."""
    copy = _of_robot(editor, editor.robot) if editor.robot else _of_automaton(editor)
    copy.title, copy.captions, copy.questions = editor.model.title, editor.model.captions, editor.model.questions
    if editor.mission_is_new:
        mission = Question(mission=editor.driver.trackers[0].question.mission, name="mission")
        copy.questions = [mission, *(own for own in copy.questions if own.mission is None)]
    return copy


def left_out(editor: Editor) -> list[str]:
    """Return what a snapshot does not keep, and only a checkpoint does."""
    return ["progress in the property"] * editor.has_progressed + ["closed transitions"] * bool(editor.closed)


def _of_automaton(editor: Editor) -> Automaton:
    model, world, builder = editor.model, editor.world, GraphBuilder()
    for state in range(len(editor.names)):
        builder.mark_state(state, world.marks_of(state))
        for target, label, marks, weight in () if world.is_blocked(state) else world.outgoing(state):
            if not world.is_blocked(target):
                builder.add(state, target, label, marks, weight)
    names = editor.names.all()
    numbered = all(name == str(state) for state, name in enumerate(names))
    graph = builder.build(len(names))
    return Automaton(model.source, graph, model.labels, model.acceptance, editor.current, None if numbered else names)


def _of_robot(editor: Editor, robot: TransitionSystem) -> TransitionSystem:
    draft = Draft(
        propositions=dict.fromkeys(name for name in robot.labels.propositions if name not in robot.labels.free)
    )
    for state, name in enumerate(editor.names.all()):
        draft.add_state(name)
        draft.add_labels(state, robot.labels.letter_of(editor.letters[state]) or ())
        for target, _, _, weight in editor.world.outgoing(state):
            draft.add_move(state, target, weight)
        if editor.world.is_blocked(state):
            draft.blocked.add(state)
    if robot.grid:
        rows = [
            "".join(
                "." if cell not in FREE_CELLS and f"{x},{y}" in draft.states else cell for x, cell in enumerate(row)
            )
            for y, row in enumerate(robot.grid.rows)
        ]
        walls = {name: labels for name, labels in robot.grid.wall_labels.items() if name not in draft.states}
        draft.grid = Grid(rows, walls)
    return TransitionSystem(robot.source, draft, editor.current)
