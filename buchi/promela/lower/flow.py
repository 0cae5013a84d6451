"""The body of a process as linked points, one for each statement, jump and join.

Which points a process can rest at decides how many states a model has, so the graph has the shape that
Spin gives it, down to the places where Spin keeps or drops a skip.
"""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass, field
from enum import Enum, auto
from typing import NamedTuple

from buchi.base.errors import suggestion
from buchi.parsers.promela import syntax
from buchi.promela.lower.declarations import Declarations
from buchi.promela.lower.loops import SPLICED, expand_loop
from buchi.promela.program.variables import Scope

SPECIAL_LABELS = ("end", "accept", "progress")


class Shape(Enum):
    STATEMENT = auto()
    JUMP = auto()
    JOIN = auto()
    CHOICE = auto()
    BLOCK = auto()
    D_STEP = auto()
    UNLESS = auto()
    END = auto()


class Nesting(NamedTuple):
    scope: Scope
    loop_exit: Point | None = None
    in_atomic: bool = False
    d_step: Point | None = None
    escapes: tuple[Point, ...] = ()
    """The `unless` points around, outermost first."""


@dataclass(slots=True, eq=False, repr=False)
class Point:
    shape: Shape
    node: syntax.Node
    nesting: Nesting
    keeps_control: bool
    """Does the process stay inside an atomic sequence after this point?"""
    next: Point | None = None
    branches: list[list[Point]] = field(default_factory=list)
    labels: list[str] = field(default_factory=list)

    @property
    def successor(self) -> Point:
        assert self.next is not None
        return self.next


class Flow:
    """Builds the points of one body, and declares its variables on the way."""

    def __init__(
        self, body: syntax.Block, scope: Scope, declarations: Declarations, watched: Collection[str], is_claim: bool
    ) -> None:
        self.labels: dict[str, dict[Scope, Point]] = {}
        self.statements: list[Point] = []
        """All simple statements, reachable or not, and the xr and xs declarations, which take no step."""
        self._declarations = declarations
        self._watched = watched
        self._is_claim = is_claim
        self._jumps: list[Point] = []
        self._at_start = True
        nesting = Nesting(scope)
        self.points = points = [*self._sequence(body.body, nesting), self._point(Shape.END, body, nesting)]
        self.start = points[0]
        self._link(points, None)
        for jump in self._jumps:
            self._aim(jump)

    def labelled(self, label: str, scope: Scope) -> Point:
        """The point with a label; if inlines repeat it, the one in the nearest scope."""
        points = self.labels[label]
        return next((points[outer] for outer in scope.outwards() if outer in points), next(iter(points.values())))

    @staticmethod
    def _point(shape: Shape, node: syntax.Node, nesting: Nesting) -> Point:
        return Point(shape, node, nesting, nesting.in_atomic)

    def _sequence(self, nodes: list[syntax.Node], nesting: Nesting) -> list[Point]:
        points: list[Point] = []
        for node in nodes:
            if isinstance(node, syntax.Declaration):
                points += self._declaration(node, nesting)
            elif isinstance(node, syntax.Call) and node.word in ("xr", "xs"):
                self.statements.append(self._point(Shape.STATEMENT, node, nesting))
            else:
                self._at_start = False
                points += self._statement(node, nesting)
        return points

    def _declaration(self, node: syntax.Declaration, nesting: Nesting) -> list[Point]:
        """After the first statement, a variable gets its initial value in a step of its own."""
        variables = self._declarations.declare(node, nesting.scope)
        points = []
        for declarator, variable in zip(node.declarators, variables, strict=True):
            if not self._at_start and not isinstance(declarator.initial, syntax.NewChannel):
                variable.initial = None
                points.append(self._point(Shape.STATEMENT, declarator, nesting))
        return points

    def _statement(self, node: syntax.Node, nesting: Nesting) -> list[Point]:
        match node:
            case syntax.Labelled():
                return self._labelled(node, nesting)
            case syntax.Loop():
                return self._sequence(expand_loop(node, nesting.scope, self._declarations), nesting)
            case syntax.Choice():
                return self._choice(node, nesting)
            case syntax.Unless():
                return self._unless(node, nesting)
            case syntax.Block() if node.kind == SPLICED:
                return self._inside(node, nesting)
            case syntax.Block():
                return [self._block(node, nesting)]
            case syntax.Goto():
                self._jumps.append(self._point(Shape.JUMP, node, nesting))
                return self._jumps[-1:]
        self.statements.append(self._point(Shape.STATEMENT, node, nesting))
        return self.statements[-1:]

    def _inside(self, block: syntax.Block, nesting: Nesting) -> list[Point]:
        inner = nesting._replace(scope=Scope(nesting.scope.area, nesting.scope))
        return self._nonempty(self._sequence(block.body, inner), block, nesting)

    def _nonempty(self, points: list[Point], node: syntax.Node, nesting: Nesting) -> list[Point]:
        return points or [self._skip(node, nesting)]

    def _skip(self, node: syntax.Node, nesting: Nesting) -> Point:
        return self._point(Shape.STATEMENT, syntax.Number(node.at.replaced("NAME", "skip"), 1), nesting)

    def _labelled(self, node: syntax.Labelled, nesting: Nesting) -> list[Point]:
        points = self._statement(node.statement, nesting)
        if points[0].shape is Shape.JUMP and (node.label.startswith(SPECIAL_LABELS) or node.label in self._watched):
            points.insert(0, self._skip(node, nesting))  # a process never rests at a jump
        point = points[0]
        if isinstance(node.statement, syntax.Loop) and node.statement.at.type != "LITERAL_SELECT":
            point = points[1]  # Spin puts the label after the first assignment
        if self.labels.setdefault(node.label, {}).setdefault(nesting.scope, point) is not point:
            raise node.at.error(f"the label {node.label} is declared twice")
        point.labels.append(node.label)
        return points

    def _choice(self, node: syntax.Choice, nesting: Nesting) -> list[Point]:
        choice, join = self._point(Shape.CHOICE, node, nesting), self._point(Shape.JOIN, node, nesting)
        inner = nesting._replace(loop_exit=join) if node.repeats else nesting
        for option in node.options:
            points = self._nonempty(self._sequence(option.body, inner), option, inner)
            choice.branches.append(points if self._is_claim or option.kind == SPLICED else _without_spare_skips(points))
        choice.branches.sort(key=lambda branch: is_else(branch[0]))
        if len(choice.branches) > 1 and is_else(choice.branches[-2][0]):
            raise choice.branches[-1][0].node.at.error("this is the second else of one if or do")
        return [choice, join]

    def _unless(self, node: syntax.Unless, nesting: Nesting) -> list[Point]:
        main = node.main
        if nesting.d_step:
            raise node.at.error("unless cannot be used inside a d_step")
        if isinstance(main, syntax.Labelled) and isinstance(block := main.statement, syntax.Block):
            # Spin moves the escape into a labelled block.
            inner = syntax.Unless(node.at, syntax.Block(block.at, "{", block.body), node.escape)
            lifted = syntax.Labelled(main.at, main.label, syntax.Block(block.at, block.kind, [inner]))
            return self._labelled(lifted, nesting)
        unless = self._point(Shape.UNLESS, node, nesting)
        for part, around in (
            (main, nesting._replace(escapes=(*nesting.escapes, unless))),
            (node.escape, nesting),
        ):
            is_plain = isinstance(part, syntax.Block) and part.kind == "{"
            unless.branches.append(self._inside(part, around) if is_plain else self._statement(part, around))  # type: ignore[arg-type]
        return [unless, self._point(Shape.JOIN, node, nesting)]

    def _block(self, node: syntax.Block, nesting: Nesting) -> Point:
        header = self._point(Shape.BLOCK, node, nesting)
        if node.kind == "d_step" and not nesting.d_step:
            header.shape = Shape.D_STEP
            nesting = nesting._replace(d_step=header, escapes=())
        opens_atomic = node.kind == "atomic" and not nesting.in_atomic and not nesting.d_step
        body = self._inside(node, nesting._replace(in_atomic=nesting.in_atomic or opens_atomic))
        header.branches = [body]
        first = body[0]
        if header.shape is Shape.BLOCK and not (isinstance(first.node, syntax.Choice) and first.node.repeats):
            # No process rests at the first statement of a block, so its labels go to the block.
            header.labels, first.labels = first.labels, []
            for label in header.labels:
                self.labels[label] = {at: header if to is first else to for at, to in self.labels[label].items()}
        if opens_atomic:
            last = body[-1]
            while last.shape is Shape.BLOCK:
                last = last.branches[0][-1]
            last.keeps_control = False
        return header

    def _link(self, points: list[Point], after: Point | None) -> None:
        for point, following in zip(points, [*points[1:], after], strict=True):
            point.next = following
            repeats = isinstance(point.node, syntax.Choice) and point.node.repeats
            for branch in point.branches:
                self._link(branch, point if repeats else following)

    def _aim(self, jump: Point) -> None:
        assert isinstance(jump.node, syntax.Goto)
        label, nesting = jump.node.label, jump.nesting
        if label is None and nesting.loop_exit is None:
            raise jump.node.at.error("this break is not inside a do or for")
        if label is not None and label not in self.labels:
            raise jump.node.at.error(f"there is no label {label}{suggestion(label, self.labels)}")
        jump.next = nesting.loop_exit if label is None else self.labelled(label, nesting.scope)
        if jump.successor.nesting.d_step not in (None, nesting.d_step):
            raise jump.node.at.error("a goto cannot jump into a d_step")
        jump.keeps_control = nesting.in_atomic and jump.successor.nesting.in_atomic


def is_else(point: Point) -> bool:
    return isinstance(point.node, syntax.Call) and point.node.word == "else"


def _without_spare_skips(points: list[Point]) -> list[Point]:
    """In an option Spin drops a skip that follows a skip or a printf, unless it is the last statement."""
    kept = []
    after_idle = False
    for point in points:
        node = point.node
        is_skip = isinstance(node, syntax.Number) and node.value == 1 and not point.labels
        if not (is_skip and after_idle) or point is points[-1]:
            kept.append(point)
        prints = isinstance(node, syntax.Call) and node.word in ("printf", "printm")
        after_idle = is_skip or (prints and not point.labels)
    return kept
