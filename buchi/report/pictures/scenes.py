"""The part of a graph that a picture shows."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple

from buchi.automata.automaton import Automaton
from buchi.automata.spelling import weight_text
from buchi.automata.transition_system import TransitionSystem
from buchi.automata.zones import Zones
from buchi.dynamic.editor import Editor

# A drawing of more states than this cannot be read, and takes long to lay out.
MOST_STATES = 120
# The states of a lasso are drawn up to this number, since a lasso with gaps says little.
MOST_STATES_IN_FOCUS = 4 * MOST_STATES
# Of more edges than this from one state, only one to each target is drawn.
MOST_EDGES_PER_STATE = 40
Scene = dict[str, Any]
"""`nodes` with name, note and flags; `edges` with from, to and label; and how many states are `hidden`."""


class Drawable(NamedTuple):
    """A model as it is now, edited or not."""

    model: Automaton
    size: int
    initial: Sequence[int]
    name: Callable[[int], str]
    find: Callable[[str], int | None]
    edges_of: Callable[[int], list[tuple[int, int, int, float]]]
    marks_of: Callable[[int], int]
    is_blocked: Callable[[int], bool]
    letters: Sequence[int]
    zones: Zones

    @classmethod
    def of(cls, model: Automaton) -> Drawable:
        graph = model.adjacency
        common = (model, len(graph), model.initial, model.name, model.find, graph.edges_of, graph.marks_of)
        if isinstance(model, TransitionSystem):
            return cls(*common, model.blocked.__contains__, model.letters, model.zones)
        return cls(*common, lambda state: False, (), Zones())

    @classmethod
    def edited(cls, editor: Editor) -> Drawable:
        names, world = editor.names, editor.world
        lookups = (names.name, names.find, world.outgoing, world.marks_of, world.is_blocked_by_edit)
        return cls(editor.model, len(names), editor.current, *lookups, editor.letters, editor.transitions.zones)

    def propositions(self, state: int) -> list[str]:
        return sorted(self.model.labels.letter_of(self.letters[state]) or ()) if self.letters else []


def scene(graph: Drawable, focus: Iterable[str] = (), whole: bool = False) -> Scene:
    """Choose what to draw: all of a small graph or, of a large one, the states in focus and as many of their
    descendants as fit.
    """
    states = dict.fromkeys(range(graph.size)) if whole or graph.size <= MOST_STATES else _around(graph, focus)
    initial, nodes, edges = set(graph.initial), [], []
    for state in states:
        name, own, row = graph.name(state), graph.marks_of(state), graph.edges_of(state)
        shown = [edge for edge in row if edge[0] in states]
        shown = (
            shown if whole or len(shown) <= MOST_EDGES_PER_STATE else list({edge[0]: edge for edge in shown}.values())
        )
        is_buchi = graph.model.acceptance.formula == ("Inf", 0)
        notes = [
            graph.model.captions.get(state),
            ", ".join(graph.propositions(state)),
            "" if is_buchi else _marks(graph, own),
        ]
        flags = {"initial": state in initial, "accepting": is_buchi and own & 1, "blocked": graph.is_blocked(state)}
        flags["partial"] = len(shown) < len(row)
        nodes.append(
            {"name": name, "note": " ".join(filter(None, notes)), "flags": [key for key in flags if flags[key]]}
        )
        for target, label, marks, weight in shown:
            text = _label(graph, state, label, marks & ~own, weight)
            edges.append({"from": name, "to": graph.name(target), "label": text})
    return {"nodes": nodes, "edges": edges, "hidden": graph.size - len(states)}


def scene_of_run(steps: Sequence[dict[str, Any]], loop_start: int | None) -> Scene:
    """Return a scene of the run alone, for a model that is not held as a graph."""
    names = [step["state"] for step in steps]
    following = [*names[1:], *([] if loop_start is None else [names[loop_start]])]
    edges = {
        (step["state"], to, step["label"]): None
        for step, to in zip(steps[:MOST_STATES_IN_FOCUS], following, strict=False)
    }
    shown = dict.fromkeys([*names[:1], *(name for edge in edges for name in edge[:2])])
    return {
        "nodes": [{"name": name, "note": "", "flags": ["initial"] * (name == names[0])} for name in shown],
        "edges": [{"from": source, "to": target, "label": label} for source, target, label in edges],
        "hidden": len(set(names)) - len(shown),
    }


def _around(graph: Drawable, focus: Iterable[str]) -> dict[int, None]:
    wanted = [state for name in dict.fromkeys(focus) if (state := graph.find(name)) is not None]
    if len(wanted) > MOST_STATES_IN_FOCUS:
        wanted = wanted[: MOST_STATES_IN_FOCUS // 2] + wanted[-MOST_STATES_IN_FOCUS // 2 :]
    states = dict.fromkeys([*graph.initial[:MOST_STATES], *wanted])
    queue, room = list(states), max(min(3 * len(wanted), MOST_STATES), MOST_STATES // 2)
    for state in queue:
        for target, *_ in graph.edges_of(state):
            if len(states) >= room:
                return states
            if target not in states:
                states[target] = None
                queue.append(target)
    return states


def _label(graph: Drawable, source: int, label: int, marks: int, weight: float) -> str:
    """A robot's edge shows only what it reads after its source: the zones on its way, in order."""
    labels = graph.model.labels
    first, *later = (labels.letter_of(part) for part in labels.parts(label))
    if first is not None:
        shown = [first.difference(graph.propositions(source)), *later]
        read = "; ".join(", ".join(sorted(letter)) for letter in shown if letter)
    else:
        read = labels.text(label) if labels.propositions else ""
    return " ".join(filter(None, [read, _marks(graph, marks), f"({weight_text(weight)})" if weight != 1 else ""]))


def _marks(graph: Drawable, marks: int) -> str:
    visible = graph.model.acceptance.visible(marks)
    return "{" + " ".join(map(str, visible)) + "}" if visible else ""
