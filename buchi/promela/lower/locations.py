"""Makes the control-flow graph of a proctype or never claim from the points of its body."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager

from buchi.automata.graph import GraphBuilder
from buchi.parsers.promela import syntax
from buchi.parsers.promela.unparse import unparse
from buchi.promela.lower.channels import failing
from buchi.promela.lower.control import First, destination, first_statements, resting_point
from buchi.promela.lower.flow import Flow, Point, Shape
from buchi.promela.lower.statements import Statements, run_in
from buchi.promela.program import ir
from buchi.promela.program.displays import Display
from buchi.promela.program.layout import LAST_MOVER, Kind
from buchi.promela.program.proctypes import Action, Behaviour, Location, Option, Proctype, Program, Use
from buchi.promela.program.variables import BYTE, Scope, Shared
from buchi.space.components import Components

MAX_LOCATIONS = 65_535
MAX_OPTIONS = 500_000
CLAIM_ENDS = ir.Fault("claim", "the never claim reaches its end")
END_TEXT = "(ends)"
RECORD_MOVER = ir.Store(BYTE, ir.Const(LAST_MOVER), Shared.PROCESSES, ir.PID)


class Outline:
    """The locations of one body. They are numbered first, since statements of other bodies refer to them."""

    def __init__(self, proctype: Proctype, flow: Flow) -> None:
        self.proctype = proctype
        self.flow = flow
        self.runs: list[tuple[Location, Action, str]] = []
        """Each `run`, and the proctype that it starts."""
        self._locations: dict[Point, Location] = {}
        self._firsts: dict[Point, list[First]] = {}
        self._number_locations()
        self._name_locations()
        for label in flow.labels:
            proctype.labels[label] = self._locations.get(flow.labelled(label, proctype.scope))

    @property
    def can_end(self) -> bool:
        return any(point.shape is Shape.END for point in self._locations)

    def transitions(self) -> Iterator[tuple[Location, syntax.Node, Location]]:
        """Each statement that can be reached, between its locations."""
        for point, location in self._locations.items():
            for first in () if location.is_last else self._firsts[point]:
                yield location, first.point.node, self._locations[destination(first.point)[0]]

    def offers(self) -> Iterator[tuple[Location, list[Point]]]:
        """Each location, and the statements that may run first there."""
        for point, location in self._locations.items():
            yield location, [first.point for first in self._firsts[point]]

    def lower(self, statements: Callable[[Scope], Statements], is_claim: bool, records_mover: bool) -> None:
        """Give each location its options."""
        actions: dict[Point, list[Action]] = {}
        for point, location in self._locations.items():
            if is_claim and location.valid_end:  # as in Spin, an end label is an end too
                action = Action(Kind.STEP, ir.TRUE, failing(CLAIM_ENDS), None, location, False, END_TEXT, location.at)
                location.options.append(Option(action, 0, 0))
                continue
            groups: dict[tuple[int, Point], int] = {}
            for first in self._firsts[point]:
                if first.point not in actions:
                    actions[first.point] = self._actions(first.point, statements, is_claim, records_mover)
                group = groups.setdefault((first.level, first.group), len(groups))
                marks = int(is_claim and location.accepting)
                location.options += [Option(action, first.level, group, marks) for action in actions[first.point]]
                if run := run_in(first.point.node):
                    self.runs.append((location, actions[first.point][0], run.proctype))
        for point in self.flow.statements:
            if point not in actions:
                scope = statements(point.nesting.scope)
                with _uses_taken(scope.program):
                    if isinstance(point.node, syntax.Call) and point.node.word in ("xr", "xs"):
                        self.proctype.promises += scope.promises(point.node)
                    else:
                        scope.behaviours(point.node, False)  # errors are errors in unreachable statements too

    def _number_locations(self) -> None:
        unvisited = [resting_point(self.flow.start, False)]
        options = 0
        while unvisited:
            point = unvisited.pop()
            if point in self._locations:
                continue
            location = Location(len(self._locations), "", point.node.at, in_d_step=point.nesting.d_step is not None)
            location.is_last = location.valid_end = point.shape is Shape.END
            _apply_labels(point.labels, location)
            self._locations[point] = location
            self._firsts[point] = first_statements(point)
            unvisited += [destination(first.point)[0] for first in reversed(self._firsts[point])]
            options += len(self._firsts[point])
            if len(self._locations) > MAX_LOCATIONS or options > MAX_OPTIONS:
                limits = f"{MAX_LOCATIONS:,} locations or {MAX_OPTIONS:,} transitions"
                raise point.node.at.error(f"{self.proctype.name} has more than {limits}, which is the limit")
        self.proctype.locations = list(self._locations.values())
        for firsts in self._firsts.values():
            for first in firsts:
                _apply_labels(first.labels, self._locations[destination(first.point)[0]])

    def _name_locations(self) -> None:
        """By label or by line, with a count where that is not enough."""
        seen: Counter[str] = Counter()
        for point, location in self._locations.items():
            name = point.labels[-1] if point.labels else str(location.at.line)
            seen[name] += 1
            location.name = name if seen[name] == 1 else f"{name}.{seen[name]}"

    def _actions(
        self, point: Point, statements: Callable[[Scope], Statements], is_claim: bool, records_mover: bool
    ) -> list[Action]:
        node, d_step = point.node, point.nesting.d_step
        target, keeps_control = destination(point)
        behaviours = [Behaviour(Kind.STEP, ir.TRUE, [])]
        uses: list[Use] = []
        display: Display = None
        text = "skip" if point.shape in (Shape.JOIN, Shape.END) else unparse(node)
        if point.shape is Shape.END:
            text = END_TEXT
            behaviours = [Statements.termination()]
        elif point.shape is Shape.STATEMENT:
            if is_claim and _acts_on_processes(node):
                raise node.at.error(f"a never claim only watches, so it cannot do {text}")
            scope = statements(point.nesting.scope)
            with _uses_taken(scope.program) as uses:
                behaviours = scope.behaviours(node, d_step is not None)
            if ir.may_fail(self.proctype.provided):
                behaviours = _under_failing_clause(behaviours)
            display = scope.display
            if is_claim:
                scope.program.loose_uses += uses
            elif isinstance(node, syntax.Transfer) and node.symbol[0] == "?":
                # A test among the fields of a receive may come after other fields have been stored.
                late = [use for use in uses if use.at is not node.channel.at]
                scope.program.loose_uses += late
                uses = [use._replace(is_settled=ir.FALSE) if late else use for use in uses]
            if behaviours[0].kind is Kind.ELSE and d_step and d_step.branches[0][0] is not point:
                behaviours = [Behaviour(Kind.STEP, ir.TRUE, [])]  # the last resort of its own group only
        keeps_control |= is_claim and self._locations[target].valid_end
        mover: list[ir.Effect] = [RECORD_MOVER] * (records_mover and not is_claim)
        location, own = self._locations[target], object()
        return [
            Action(kind, guard, effects + mover, port, location, keeps_control, text, node.at, uses, display, own)
            for kind, guard, effects, port in behaviours
        ]


def components_of(proctype: Proctype) -> Components:
    """The strong components of a control-flow graph, with the marks of its options."""
    builder = GraphBuilder()
    for location in proctype.locations:
        for option in location.options:
            builder.add(location.number, option.action.target.number, 0, option.marks, 1)
    return Components(builder.build(len(proctype.locations)))


def _under_failing_clause(behaviours: list[Behaviour]) -> list[Behaviour]:
    """The behaviours of a statement in a process whose `provided` clause may fail.

    The clause comes before the test of the channel, so a receive must hear every offer. It also fails while nothing is
    on offer, which takes an option of the process's own to notice.
    """
    found = [one._replace(port=None) if one.kind is Kind.RECEIVE else one for one in behaviours]
    only_waits = all(one.kind is Kind.RECEIVE for one in found)
    return [*found, Behaviour(Kind.STEP, ir.FALSE, [])] if only_waits else found


@contextmanager
def _uses_taken(program: Program) -> Iterator[list[Use]]:
    """The uses of channels in what is lowered meanwhile, which would otherwise count as loose."""
    loose, program.loose_uses = program.loose_uses, []
    try:
        yield program.loose_uses
    finally:
        program.loose_uses = loose


def _apply_labels(labels: Iterable[str], location: Location) -> None:
    for label in labels:
        location.valid_end |= label.startswith("end")
        location.accepting |= label.startswith("accept")
        location.progress |= label.startswith("progress")


def _acts_on_processes(node: syntax.Node) -> bool:
    if isinstance(node, syntax.Transfer):
        return node.bracket != "["
    return run_in(node) is not None
