"""Robot models as buchi's own YAML, or as a MovingAI map."""

from __future__ import annotations

import re
from collections.abc import Iterable
from typing import TextIO

from buchi.automata.spelling import weight_text
from buchi.automata.transition_system import TransitionSystem

_Move = tuple[str, str, float]


def write_yaml(model: TransitionSystem, out: TextIO) -> list[str]:
    """Returns what the file does not keep: nothing."""
    grid = model.grid
    lines = ["buchi: 1", *([] if model.title is None else [f"name: {_text(model.title)}"])]
    if grid:
        lines += ["grid: |", *(f"  {row}" for row in grid.rows)]
    listed = [name for name in model.names or () if not (grid and grid.cell(name))]
    lines += _section("states", [f"- {_text(name)}" for name in listed])
    places: dict[str, list[str]] = {name: [] for name in model.labels.propositions}
    labelled = [(model.name(state), model.propositions_of(state)) for state in range(len(model.graph))]
    for place, propositions in [*labelled, *(grid.wall_labels.items() if grid else ())]:
        for proposition in propositions:
            places[proposition].append(place)
    lines += _section("labels", [f"{_text(name)}: {_list(where)}" for name, where in places.items()])
    added, removed = _unusual_moves(model)
    lines += _section("removed", [f"- {_list(move[:2])}" for move in removed])
    lines += _section(
        "edges", [f"- [{_text(a)}, {_text(b)}{'' if w == 1 else ', ' + weight_text(w)}]" for a, b, w in added]
    )
    if model.blocked:
        lines.append(f"blocked: {_list(map(model.name, sorted(model.blocked)))}")
    lines.append(f"start: {_list(map(model.name, model.initial))}")
    lines += [f"mission: {_text(own.mission)}" for own in model.questions if own.mission]
    lines += _section("properties", [f"{_text(str(own.name))}: {_text(own.ltl)}" for own in model.questions if own.ltl])
    out.write("\n".join(lines) + "\n")
    return []


def write_map(model: TransitionSystem, out: TextIO) -> list[str]:
    """Blocked cells become walls. Returns what the file does not keep."""
    assert model.grid
    rows = [list(row) for row in model.grid.rows]
    for x, y in filter(None, (model.grid.cell(model.name(state)) for state in model.blocked)):
        rows[y][x] = "@"
    out.write(f"type octile\nheight {model.grid.height}\nwidth {model.grid.width}\nmap\n")
    out.writelines("".join(row) + "\n" for row in rows)
    return [
        "start",
        *["labels"] * bool(model.labels.propositions),
        *["edited transitions"] * any(_unusual_moves(model)),
    ]


def _unusual_moves(model: TransitionSystem) -> tuple[list[_Move], list[_Move]]:
    """The moves that the grid does not imply, and those that it implies in vain."""
    states = range(len(model.graph))
    numbered = [(state, target, weight) for state in states for target, _, _, weight in model.graph.edges_of(state)]
    moves = [(model.name(a), model.name(b), weight) for a, b, weight in numbered + model.blocked_moves]
    grid = model.grid
    implied: dict[_Move, None] = {}
    for name in model.names or () if grid else ():
        assert grid
        implied.update({(name, other, 1): None for other in grid.neighbours(name) if model.find(other) is not None})
    present = set(moves)
    return [move for move in moves if move not in implied], [move for move in implied if move not in present]


def _section(key: str, entries: list[str]) -> list[str]:
    return [f"{key}:", *(f"  {entry}" for entry in entries)] if entries else []


def _list(names: Iterable[str]) -> str:
    return "[" + ", ".join(map(_text, names)) + "]"


def _text(text: str) -> str:
    """Double-quoted, with everything escaped that a YAML reader would fold or refuse."""
    awkward = '["\\\\\x00-\x1f\x7f-\xa0\u2028\u2029\ud800-\udfff\ufeff\ufffe\uffff]'
    return (
        '"'
        + re.sub(awkward, lambda found: f"\\{found[0]}" if found[0] in '"\\' else f"\\u{ord(found[0]):04x}", text)
        + '"'
    )
