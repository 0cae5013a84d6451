"""Which statements can run at a point of the flow graph, and where a process rests after each."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from buchi.parsers.promela import syntax
from buchi.promela.lower.flow import Point, Shape

_PASSED_THROUGH = (Shape.JUMP, Shape.JOIN, Shape.UNLESS)


class First(NamedTuple):
    """A statement that a process may run first from some point."""

    point: Point
    level: int
    """If a statement of one level can run, none of a later level may: escapes come first."""
    group: Point
    """Only the first that can run in a group does: a d_step is deterministic."""
    labels: tuple[str, ...]
    """Labels at the start of an option, which Spin applies to the point after the statement."""


def resting_point(point: Point, atomically: bool) -> Point:
    """Follow jumps. Inside an atomic sequence, stop at the jump that would leave it."""
    seen = set()
    while point.shape in _PASSED_THROUGH and point not in seen:
        seen.add(point)
        onward = point.branches[0][0] if point.shape is Shape.UNLESS else point.successor
        if atomically and not onward.keeps_control and point.shape is not Shape.UNLESS:
            break
        point = onward
    return point


def destination(point: Point) -> tuple[Point, bool]:
    """Where a process is after the statement at a point, and whether it keeps control."""
    if point.shape is Shape.END:
        return point, False
    d_step = point.nesting.d_step
    if d_step is None:
        return resting_point(point.successor, point.keeps_control), point.keeps_control
    target, seen = point.successor, set()
    while target.nesting.d_step is d_step:
        if target.shape not in _PASSED_THROUGH or target in seen:
            return target, True
        seen.add(target)
        target = target.successor
    keeps_control = d_step.keeps_control and target.nesting.in_atomic
    return resting_point(target, keeps_control), keeps_control


def first_statements(location: Point) -> list[First]:
    """What may run at a location, in the order in which it is tried."""
    own = list(_flatten(location))
    escapes: dict[Point, list[First]] = {}
    unsearched = [(location, first) for first in own]
    while unsearched:
        origin, first = unsearched.pop()
        around = first.point.nesting.d_step or first.point
        if origin.nesting.d_step or (around.shape is Shape.JOIN and not _is_loop_exit(around)):
            continue
        for unless in around.nesting.escapes:
            if unless not in escapes:
                start = resting_point(unless.branches[1][0], around.keeps_control)
                escapes[unless] = list(_flatten(start))
                unsearched += [(start, inner) for inner in escapes[unless]]
    ordered = sorted(escapes, key=lambda unless: len(unless.nesting.escapes))
    return [first._replace(level=level) for level, unless in enumerate(ordered) for first in escapes[unless]] + [
        first._replace(level=len(ordered)) for first in own
    ]


def _is_loop_exit(join: Point) -> bool:
    return isinstance(join.node, syntax.Choice) and join.node.repeats


def _flatten(location: Point) -> Iterator[First]:
    stack: list[tuple[Point, tuple[str, ...]]] = [(location, ())]
    while stack:
        point, labels = stack.pop()
        if point.shape is Shape.UNLESS:
            stack.append((point.branches[0][0], (*labels, *point.branches[0][0].labels)))
        elif point.branches:
            stack += [(branch[0], (*labels, *branch[0].labels)) for branch in reversed(point.branches)]
        else:
            yield First(point, 0, point.nesting.d_step or point, labels)
