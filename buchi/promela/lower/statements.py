"""Lowers simple statements, and the creation of variables and processes."""

from __future__ import annotations

from collections.abc import Collection, Iterator

from buchi.base.errors import suggestion
from buchi.parsers.promela import syntax
from buchi.parsers.promela.arithmetic import constant
from buchi.parsers.promela.unparse import unparse
from buchi.promela.lower.channels import converted
from buchi.promela.lower.expressions import COUNT, Expressions, Place
from buchi.promela.program import ir
from buchi.promela.program.displays import Display, Messaging, Printing
from buchi.promela.program.ir import Effect, Expression, operation
from buchi.promela.program.layout import MAX_PROCESSES, PRIORITY, PROCESS_COUNT, PROCTYPE, End, Kind
from buchi.promela.program.proctypes import Behaviour, Proctype, Use
from buchi.promela.program.variables import BYTE, CHAN, Area, Part, Scalar, Shared, Variable

TOO_MANY = ir.Fault("processes", f"there are already {MAX_PROCESSES} processes")
_COMMANDS = ("assert", "printf", "printm", "set_priority")


class Statements(Expressions):
    """The statements of one scope."""

    display: Display = None
    """What the statement that was lowered last shows of itself."""

    def behaviours(self, node: syntax.Node, in_d_step: bool) -> list[Behaviour]:
        """The ways in which a simple statement can run; at most one of them can in any state."""
        self.display = None
        match node:
            case syntax.Transfer(bracket="" | "<") if node.symbol[0] == "?":
                patterns, port = self.patterns(node.arguments), self.port(node.channel)
                self.note_reading(node, port, patterns, True)
                if not node.bracket:
                    self.display = Messaging(False, unparse(node.channel), port.id, port.buffer, port.formats)
                return port.receive(patterns, node.symbol == "??", node.bracket == "<")
            case syntax.Transfer(bracket=""):
                port, sort = self.port(node.channel), node.symbol == "!!"
                is_settled = port.unless_watched(End.WRITE, port.is_ready(End.WRITE))
                self.note_use(node.channel, port, End.BOTH if sort else End.WRITE, is_settled, True)
                self.display = Messaging(True, unparse(node.channel), port.id, port.buffer, port.formats)
                return port.send(self.values(node.arguments), sort, in_d_step)
            case syntax.Call(word="else"):
                return [Behaviour(Kind.ELSE, ir.TRUE, [])]
        self.enabling = set(_enabling_parts(node))
        effects = self._effects(node)
        return [Behaviour(Kind.STEP, self.value(node) if effects is None else ir.TRUE, effects or [])]

    def promises(self, node: syntax.Call) -> list[Use]:
        """Those of an `xr` or `xs`."""
        end = End.READ if node.word == "xr" else End.WRITE
        return [Use(self.port(one).id, end, ir.FALSE, True, unparse(one), one.at, end) for one in node.arguments]

    @staticmethod
    def termination() -> Behaviour:
        """Processes end in the reverse of the order in which they were created."""
        is_youngest = operation("==", operation("+", ir.PID, 1), COUNT)
        return Behaviour(Kind.STEP, is_youngest, [ir.Store(BYTE, ir.Const(PROCESS_COUNT), Shared.PROCESSES, ir.PID)])

    def creation(self, area: Area, parameters: Collection[Variable] = ()) -> list[Effect]:
        """Gives the variables of an area that is all zero their channels and initial values."""
        effects: list[Effect] = []
        for variable in (one for one in area.variables if one not in parameters):
            inner = Statements(self.program, self.directory, variable.scope)
            effects += inner._initial(variable, variable.initial, Part(variable))
            for place, channel in enumerate(area.channels):
                if variable.offset <= channel.holder < variable.offset + variable.size:
                    value = self.directory.id_of(area, ir.Const(place))
                    holder = Part(variable, channel.holder - variable.offset)
                    effects.append(ir.Store(CHAN, self._address(holder), holder, value))
        return effects

    def spawn(self, proctype: Proctype, arguments: list[Expression], priority: int) -> tuple[list[Effect], Expression]:
        """The effects that add a process, and its pid."""
        effects: list[Effect] = []
        passing: list[Effect] = []
        for (kind, address, part), argument in zip(_parameters(proctype), arguments, strict=False):
            assert isinstance(kind, Scalar)
            passing.append(ir.Store(kind, address, part, ir.bound(converted(argument, kind), effects)))
        pid = ir.bound(ir.check(operation("<", COUNT, MAX_PROCESSES), TOO_MANY, COUNT), effects)
        size = operation("-", self.frame_of(operation("+", pid, 1)), ir.FRAME)
        setup: list[Effect] = [
            ir.Copy(ir.FRAME, Shared.PROCESSES, None, size),
            ir.Store(BYTE, operation("+", ir.FRAME, PROCTYPE), Shared.PROCESSES, ir.Const(proctype.number)),
            ir.Store(BYTE, operation("+", ir.FRAME, PRIORITY), Shared.PROCESSES, ir.Const(priority)),
            ir.Store(BYTE, ir.Const(PROCESS_COUNT), Shared.PROCESSES, operation("+", pid, 1)),
            *passing,
        ]
        frame = ir.bound(self.frame_of(pid), effects)
        return [*effects, ir.AsProcess(pid, frame, setup), ir.AsProcess(pid, frame, proctype.start)], pid

    def priority(self, node: syntax.Node | None) -> int:
        if node is None:
            return 1
        self.program.features.add("priority")
        if not 1 <= (value := constant(node)) <= 255:
            raise node.at.error(f"a priority must be from 1 to 255, not {value}")
        return value

    def _effects(self, node: syntax.Node) -> list[Effect] | None:
        """What a statement that never blocks does; None for a condition."""
        if isinstance(node, syntax.Declarator):
            return self._late_declaration(node)
        if not isinstance(node, syntax.Assignment | syntax.Run) and getattr(node, "word", "") not in _COMMANDS:
            return None
        effects: list[Effect] = []
        if run := run_in(node):
            effects, self.started[run] = self._run(run)
        match node:
            case syntax.Assignment():
                value = self.passed(node.value)
                effects += _tried([value]) if node.target.name == "_" else [self.scalar(node.target).store(value)]
            case syntax.Call(word="assert"):
                fault = ir.Fault("assertion", f"{unparse(node)} fails")
                effects += _tried([ir.check(self.value(node.arguments[0]), fault)])
            case syntax.Call(word="set_priority"):
                effects.append(self.priority_of(self.value(node.arguments[0])).store(self.value(node.arguments[1])))
            case syntax.Call():
                self.display = printing = self._printing(node)
                effects += _tried(printing.values)
        return effects

    def _printing(self, node: syntax.Call) -> Printing:
        printing = Printing(node.arguments[0].at.text[1:-1] if node.word == "printf" else "%e", [], [])
        for argument in node.arguments[node.word == "printf" :]:
            # Spin knows the mtype of a variable, but not that of a field or a constant.
            variable = self.scope.find(argument.name) if isinstance(argument, syntax.Name) else None
            for value in self.values([argument]):
                printing.values.append(value)
                printing.families.append(variable.type.family if variable and isinstance(variable.type, Scalar) else "")
        return printing

    def _run(self, node: syntax.Run) -> tuple[list[Effect], Expression]:
        by_name = {proctype.name: proctype for proctype in self.program.proctypes}
        if node.proctype not in by_name:
            raise node.at.error(f"there is no proctype {node.proctype}{suggestion(node.proctype, by_name)}")
        proctype, arguments = by_name[node.proctype], self.values(node.arguments)
        if len(arguments) != (needed := len(_parameters(proctype))):
            raise node.at.error(f"{proctype.name} takes {needed} argument(s), not {len(arguments)}")
        return self.spawn(proctype, arguments, self.priority(node.priority))

    def _late_declaration(self, node: syntax.Declarator) -> list[Effect]:
        variable = self.scope.variables[node.name]
        if isinstance(variable.type, Area):
            return []
        if node.initial is None:  # of an array, Spin resets only the first element
            return [ir.Store(variable.type, operation("+", ir.FRAME, variable.offset), Part(variable), ir.FALSE)]
        return self._initial(variable, node.initial, Part(variable))

    def _address(self, part: Part) -> Expression:
        return operation("+", self.base(part.variable), part.variable.offset + part.offset)

    def _initial(self, variable: Variable, initial: syntax.Node | list[syntax.Node] | None, at: Part) -> list[Effect]:
        """Gives its initial value to a variable, or to a field of one, that lies at `at`."""
        start, size, root = self._address(at), variable.type.size, Part.anywhere_in(at.variable)
        effects: list[Effect] = []
        listed = initial if isinstance(initial, list) else [initial] if initial else []
        if isinstance(variable.type, Area):
            fields = Statements(self.program, self.directory, self.program.scope)
            for member in variable.type.variables:
                effects += fields._initial(member, member.initial, at.shifted(member.offset))
        else:
            for index, node in enumerate(listed):
                element = at.shifted(index * size)
                effects.append(Place(variable.type, self._address(element), element).store(self.passed(node)))
        # The last value fills the rest of an array, by copies that double.
        start = operation("+", start, max(len(listed) - 1, 0) * size)
        total = variable.size - max(len(listed) - 1, 0) * size
        while effects and size < total:
            effects.append(ir.Copy(operation("+", start, size), root, start, ir.Const(min(size, total - size))))
            size *= 2
        return effects


def run_in(statement: syntax.Node) -> syntax.Run | None:
    """The `run` that a statement always carries out. Any other is refused when it is lowered."""
    unvisited = [statement]
    while unvisited:
        match node := unvisited.pop():
            case syntax.Run():
                return node
            case syntax.Assignment(value=inner) | syntax.Unary(operand=inner):
                unvisited.append(inner)
            case syntax.Binary() if node.symbol not in ("&&", "||"):
                unvisited += node.operands
            case syntax.Call():
                unvisited += node.arguments
    return None


def _enabling_parts(condition: syntax.Node) -> Iterator[syntax.Node]:
    """The conjuncts. A disjunct that holds would spare the next from being evaluated, and perhaps from failing."""
    yield condition
    if isinstance(condition, syntax.Binary) and condition.symbol == "&&":
        for operand in condition.operands:
            yield from _enabling_parts(operand)


def _parameters(proctype: Proctype) -> list[Place]:
    return [
        Place(scalar, operation("+", ir.FRAME, offset), Part(parameter, offset - parameter.offset))
        for parameter in proctype.parameters
        for _, offset, scalar in parameter.leaves()
    ]


def _tried(values: list[Expression]) -> list[Effect]:
    """Evaluates the values that may fail, and drops them."""
    return [ir.Bind(ir.Temp(), value) for value in values if ir.may_fail(value)]
