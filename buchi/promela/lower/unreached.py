"""The statements at which no process has stood, listed as Spin's verifier lists them.

A statement is reached once a process has stood before it, whether or not it could run. An `if`, a `do`, an `atomic`
and a `d_step` are each one entry, which stands for the statements that they begin with. Jumps, `skip` and the inside of
a `d_step` are never listed.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Set
from typing import Any

from buchi.parsers.promela import syntax
from buchi.parsers.promela.unparse import unparse
from buchi.promela.lower.flow import Point, Shape
from buchi.promela.lower.locations import Outline
from buchi.promela.program.proctypes import Action, Program

END_OF_BODY = "-end-"
LONGEST_TEXT = 300


def unreached(program: Program, outlines: Iterable[Outline], carried_out: Set[Action]) -> list[dict[str, Any]]:
    """One entry for each, by proctype and then by line."""
    outlines = list(outlines)
    started = {proctype.name for proctype in program.starters}
    started |= {name for outline in outlines for _, action, name in outline.runs if action in carried_out}
    reached = {action.target for action in carried_out}
    reached |= {proctype.locations[0] for proctype in program.proctypes if proctype.name in started}
    entries = []
    for outline in outlines:
        offered = {point for location, points in outline.offers() if location in reached for point in points}
        missed = [point for point in _listed(outline.flow.points) if not offered.issuperset(_beginnings(point))]
        for file, line, text in sorted(dict.fromkeys(map(_entry, missed)), key=lambda entry: entry[:2]):
            entries.append({"file": file, "line": line, "statement": text, "process": outline.proctype.name})
    return entries


def _listed(points: list[Point]) -> Iterator[Point]:
    for point in points:
        if point.shape not in (Shape.JUMP, Shape.JOIN, Shape.UNLESS) and not _is_skip(point):
            yield point
        yield from _listed_inside(point)


def _listed_inside(point: Point) -> Iterator[Point]:
    for number, branch in enumerate(() if point.shape is Shape.D_STEP else point.branches):
        if point.shape is Shape.UNLESS and number == 0:
            yield from _listed(branch)
        else:
            yield from _listed_inside(branch[0])
            yield from _listed(branch[1:])


def _is_skip(point: Point) -> bool:
    return isinstance(point.node, syntax.Number) and point.node.value == 1


def _beginnings(point: Point) -> list[Point]:
    """The simple statements that a process may run first from this point."""
    if not point.branches:
        return [point]
    branches = point.branches[:1] if point.shape is Shape.UNLESS else point.branches
    return [first for branch in branches for first in _beginnings(branch[0])]


def _entry(point: Point) -> tuple[str, int, str]:
    if point.shape is Shape.END:
        return point.node.at.file, point.node.at.line, END_OF_BODY
    firsts = _beginnings(point)
    text = " :: ".join(["skip" if first.shape is Shape.JOIN else unparse(first.node) for first in firsts])
    text = text if len(text) <= LONGEST_TEXT else text[: LONGEST_TEXT - 3] + "..."
    if point.shape is Shape.D_STEP:
        return point.node.at.file, point.node.at.line, f"d_step {{ {text} ... }}"
    return firsts[0].node.at.file, firsts[0].node.at.line, text
