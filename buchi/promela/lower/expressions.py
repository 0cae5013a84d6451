"""Lowers expressions, with the checks that turn a bad index or divisor into a finding."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

from buchi.base.errors import suggestion
from buchi.parsers.promela import syntax
from buchi.parsers.promela.arithmetic import AS_BINARY
from buchi.parsers.promela.unparse import unparse
from buchi.promela.lower.channels import ChannelDirectory, Pattern, Port, converted, equal
from buchi.promela.program import ir
from buchi.promela.program.ir import Expression, operation
from buchi.promela.program.layout import LAST_MOVER, LOCATION, PRIORITY, PROCESS_COUNT, PROCTYPE, End
from buchi.promela.program.proctypes import Proctype, Program, Use
from buchi.promela.program.variables import BYTE, CHAN, WORD, Area, Part, Scalar, Scope, Shared, Variable, leaves_of

COUNT = ir.Load(BYTE, ir.Const(PROCESS_COUNT), Shared.PROCESSES)
DIVISION = ir.Fault("division", "division by zero")
_TESTED_END = {"len": End.BOTH, "empty": End.READ, "nempty": End.READ, "full": End.WRITE, "nfull": End.WRITE}


class Place(NamedTuple):
    """Something that can be read and assigned."""

    type: Scalar | Area
    address: Expression
    region: Part | Shared

    def leaves(self) -> list[Place]:
        if isinstance(self.region, Shared):
            return [self]
        return [
            Place(scalar, operation("+", self.address, offset), self.region.shifted(offset))
            for _, offset, scalar in leaves_of(self.type)
        ]

    def load(self) -> Expression:
        assert isinstance(self.type, Scalar)
        return ir.Load(self.type, self.address, self.region)

    def store(self, value: Expression) -> ir.Effect:
        assert isinstance(self.type, Scalar)
        return ir.Store(self.type, self.address, self.region, converted(value, self.type))


class Expressions:
    """The expressions of one scope."""

    def __init__(self, program: Program, directory: ChannelDirectory, scope: Scope) -> None:
        self.program = program
        self.directory = directory
        self.scope = scope
        self.started: dict[syntax.Node, Expression] = {}
        """The pid that each `run` in the statement gives."""
        self.enabling: set[syntax.Node] = set()
        """The parts of a condition that can only help it to hold."""

    def value(self, node: syntax.Node) -> Expression:
        match node:
            case syntax.Number():
                return ir.Const(node.value)
            case syntax.Name():
                return converted(self._named(node), BYTE)
            case syntax.Unary() if node.symbol in AS_BINARY:
                return operation(*AS_BINARY[node.symbol], self.value(node.operand))
            case syntax.Binary():
                return self._binary(node)
            case syntax.Conditional():
                return ir.select(self.value(node.test), self.value(node.then), self.value(node.otherwise))
            case syntax.Guarded():
                atom = self.value(node.atom)
                return operation("&&", self.value(node.premise), atom) if ir.may_fail(atom) else atom
            case syntax.Call():
                return self._built_in(node)
            case syntax.Transfer():
                port, patterns = self.port(node.channel), self.patterns(node.arguments)
                self.note_reading(node, port, patterns, node in self.enabling)
                return port.poll(patterns, node.symbol == "??")
            case syntax.Remote():
                return self._remote(node)
            case syntax.Run():
                if node not in self.started:
                    raise node.at.error("run cannot be part of a condition, an initial value or another run")
                return operation("+", self.started[node], ir.PID_NUMBER)
        raise node.at.error("a temporal operator cannot be used inside an expression")

    def passed(self, node: syntax.Node) -> Expression:
        """A value that is assigned or compared as it is, and so may be a channel."""
        return self._named(node) if isinstance(node, syntax.Name) else self.value(node)

    def note_use(
        self,
        channel: syntax.Node,
        port: Port,
        end: End,
        is_settled: Expression,
        is_monotone: bool,
        counts: bool = False,
    ) -> None:
        if any(form.capacity for _, form in port.formats):
            use = Use(port.id, end, is_settled, is_monotone, unparse(channel), channel.at, End.BOTH if counts else end)
            self.program.loose_uses.append(use)

    def note_reading(self, node: syntax.Transfer, port: Port, patterns: list[Pattern], is_monotone: bool) -> None:
        """A later message changes nothing once the first is there or, for `??`, once one matches."""
        is_settled = port.poll(patterns, True) if node.symbol == "??" else port.is_ready(End.READ)
        self.note_use(node.channel, port, End.READ, port.unless_watched(End.READ, is_settled), is_monotone)

    def values(self, nodes: list[syntax.Node]) -> list[Expression]:
        """The values of arguments, with each structure as its fields."""
        found: list[Expression] = []
        for node in nodes:
            is_variable = isinstance(node, syntax.Name) and self.scope.find(node.name)
            found += [leaf.load() for leaf in self.place(node).leaves()] if is_variable else [self.value(node)]  # type: ignore[arg-type]
        return found

    def patterns(self, nodes: list[syntax.Node]) -> list[Pattern]:
        """What a receive does with each field."""
        found: list[Pattern] = []
        for node in nodes:
            if not isinstance(node, syntax.Name) or node.name in self.program.mtypes:
                compared = node.arguments if isinstance(node, syntax.Call) else [node]
                found += [Pattern(value, None) for value in self.values(compared)]
            elif node.name == "_":
                found.append(Pattern(None, None))
            else:
                found += [Pattern(None, leaf.store) for leaf in self.place(node).leaves()]
        return found

    def place(self, name: syntax.Name) -> Place:
        if name.name == "_priority":
            self._need_process(name, "priority")
            return Place(BYTE, operation("+", ir.FRAME, PRIORITY), Shared.PROCESSES)
        variable = self.scope.find(name.name)
        if variable is None:
            if name.name in ("_pid", "_nr_pr", "_last", *self.program.mtypes):
                raise name.at.error(f"{name.name} is no variable, and can only be read")
            known = [other for scope in self.scope.outwards() for other in scope.variables] + list(self.program.mtypes)
            raise name.at.error(f"{name.name} is not declared{suggestion(name.name, known)}")
        return self._member(name, variable, self.base(variable))

    def scalar(self, name: syntax.Name) -> Place:
        place = self.place(name)
        if isinstance(place.type, Area):
            raise name.at.error(f"{unparse(name)} is a structure; name one of its fields")
        return place

    def base(self, variable: Variable) -> Expression:
        return ir.FALSE if variable.area is self.program.area else ir.FRAME

    def port(self, node: syntax.Node) -> Port:
        if not isinstance(node, syntax.Name) or (place := self.place(node)).type != CHAN:
            raise node.at.error(f"{unparse(node)} is not a channel")
        variable = self.scope.find(node.name)
        if variable and variable.first_channel is not None:
            return self.directory.fixed(variable, self._index(node, variable))
        return self.directory.variable(place.load(), unparse(node))

    def frame_of(self, pid: Expression) -> Expression:
        return ir.Lookup(self.program.frames, pid)

    def priority_of(self, pid: Expression) -> Place:
        self.program.features.add("priority")
        fault = ir.Fault("index", "no process has this pid")
        frame = ir.let(pid, lambda it: ir.check(ir.within(it, COUNT), fault, self.frame_of(it)))
        return Place(BYTE, operation("+", frame, PRIORITY), Shared.PROCESSES)

    def no_progress(self) -> Expression:
        """Is no process at a progress label?"""
        self.program.features.add("np_")
        starts: list[int] = []
        flags: list[int] = []
        for proctype in self.program.proctypes:
            starts.append(len(flags))
            flags += [location.progress for location in proctype.locations]

        def at_progress(pid: Expression) -> Expression:
            start = ir.Lookup(starts, self._header(pid, BYTE, PROCTYPE))
            return ir.Lookup(flags, operation("+", start, self._header(pid, WORD, LOCATION)))

        nobody = operation("==", ir.search(COUNT, at_progress), COUNT)
        if trace := self.program.trace:
            return operation(
                "&&", nobody, ir.Lookup([int(not one.progress) for one in trace.locations], trace.location)
            )
        return nobody

    def _header(self, pid: Expression, scalar: Scalar, offset: int) -> Expression:
        return ir.Load(scalar, operation("+", self.frame_of(pid), offset), Shared.PROCESSES)

    def _named(self, name: syntax.Name) -> Expression:
        if name.index is None and name.field is None:
            if name.name in self.program.mtypes:
                return ir.Const(self.program.mtypes[name.name])
            if name.name == "_pid":
                self._need_process(name, "_pid")
                is_run = any(one.is_run and one.area is self.scope.area for one in self.program.proctypes)
                return operation("+", ir.PID, ir.PID_NUMBER) if is_run else ir.PID
            if name.name in ("_nr_pr", "_last"):
                self.program.features.add(name.name)
                if name.name == "_last":
                    return ir.Load(BYTE, ir.Const(LAST_MOVER), Shared.PROCESSES)
                claims = ir.Const(int(self.program.claim is not None))  # Spin counts the claim
                return ir.chain("+", [COUNT, claims, ir.HEAD_COUNT])
            if name.name == "_":
                raise name.at.error("_ can only be assigned, never read")
        return self.scalar(name).load()

    def _need_process(self, name: syntax.Name, feature: str) -> None:
        claim = self.program.claim
        if self.scope.area is self.program.area or (claim and self.scope.area is claim.area):
            raise name.at.error(f"{name.name} has a meaning only inside a process")
        self.program.features.add(feature)

    def _member(self, name: syntax.Name, variable: Variable, base: Expression) -> Place:
        part = Part(variable, -variable.offset)
        while True:
            index = self._index(name, variable)
            element = operation("*", index, variable.type.size)
            base = operation("+", operation("+", base, element), variable.offset)
            part = part.shifted(variable.offset)
            if isinstance(element, ir.Const):
                part = part.shifted(element.value)
            else:
                part = part._replace(strides=(*part.strides, (variable.type.size, variable.length or 1)))
            if name.field is None:
                return Place(variable.type, base, part)
            fields = variable.type if isinstance(variable.type, Area) else Area()
            found = fields.find(name.field.name)
            if found is None:
                advice = suggestion(name.field.name, [other.name for other in fields.variables])
                raise name.field.at.error(f"{name.name} has no field {name.field.name}{advice}")
            name, variable = name.field, found

    def _index(self, name: syntax.Name, variable: Variable) -> Expression:
        if name.index is None:
            if variable.length is not None:
                raise name.at.error(f"{name.name} is an array, and needs an index")
            return ir.FALSE
        index, length = self.value(name.index), variable.length or 1
        if variable.length is None and ir.upper_bound(index) != 0:
            raise name.at.error(f"{name.name} is not an array")
        if (most := ir.upper_bound(index)) is not None and most < length:
            return index
        fault = ir.Fault("index", f"the index {unparse(name.index)} is outside {name.name}[{length}]")
        return ir.let(index, lambda it: ir.check(ir.within(it, length), fault, it))

    def _binary(self, node: syntax.Binary) -> Expression:
        if node.symbol in ("==", "!="):
            return equal(self.passed(node.operands[0]), self.passed(node.operands[1]), node.symbol)
        operands = [self.value(operand) for operand in node.operands]
        if node.symbol in "/%":
            divisor = ir.let(operands[1], lambda it: ir.check(operation("!=", it, 0), DIVISION, it))
            return operation(node.symbol, operands[0], divisor)
        if node.symbol == "->":
            return operation("||", operation("==", operands[0], 0), operands[1])
        if node.symbol == "<->":
            return operation("==", *map(ir.truth, operands))
        if node.symbol in syntax.TEMPORAL:
            raise node.at.error("a temporal operator cannot be used inside an expression")
        return ir.chain(node.symbol, operands)

    def _built_in(self, node: syntax.Call) -> Expression:
        if end := _TESTED_END.get(node.word):
            port = self.port(node.arguments[0])
            is_settled = ir.TRUE if end is End.BOTH else port.is_ready(end)
            counts = node.word not in ("nempty", "nfull")
            self.note_use(node.arguments[0], port, end, is_settled, node in self.enabling and not counts, counts)
            return port.test(node.word)
        if node.word == "get_priority":
            return self.priority_of(self.value(node.arguments[0])).load()
        if node.word == "np_":
            return self.no_progress()
        if node.word == "pc_value":
            raise node.at.error("pc_value: the numbers of Spin's internal states are not available; test P@label")
        self.program.features.add(node.word)
        return ir.TIMEOUT if node.word == "timeout" else ir.Enabled(self.value(node.arguments[0]))

    def _remote(self, node: syntax.Remote) -> Expression:
        proctype = next(proctype for proctype in self.program.proctypes if proctype.name == node.proctype)
        read = self._remote_label(node, proctype) if node.symbol == "@" else self._remote_variable(node, proctype)

        def has_type(pid: Expression) -> Expression:
            return operation("==", self._header(pid, BYTE, PROCTYPE), proctype.number)

        def guarded(pid: Expression) -> Expression:
            return ir.select(ir.within(pid, COUNT), ir.select(has_type(pid), read(pid), ir.FALSE), ir.FALSE)

        first = ir.search(COUNT, has_type) if proctype.only_pid is None else ir.Const(proctype.only_pid)
        pid = self.value(node.pid) if node.pid else first
        return ir.let(operation("+", pid, ir.PID_NUMBER) if proctype.is_run else pid, guarded)

    def _remote_label(self, node: syntax.Remote, proctype: Proctype) -> Callable[[Expression], Expression]:
        label = unparse(node.member)
        if label not in proctype.labels:
            raise node.member.at.error(f"{proctype.name} has no label {label}{suggestion(label, proctype.labels)}")
        location = proctype.labels[label]
        if location is None:
            return lambda _: ir.FALSE
        location.watched = True
        return lambda pid: operation("==", self._header(pid, WORD, LOCATION), ir.Const(location.number, location))

    def _remote_variable(self, node: syntax.Remote, proctype: Proctype) -> Callable[[Expression], Expression]:
        name = node.member
        variable = proctype.scope.variables.get(name.name) or proctype.area.find(name.name)
        if variable is None:
            advice = suggestion(name.name, [other.name for other in proctype.area.variables])
            raise name.at.error(f"{proctype.name} has no variable {name.name}{advice}")
        variable.watched = True

        def read(pid: Expression) -> Expression:
            place = self._member(name, variable, self.frame_of(pid))
            if isinstance(place.type, Area):
                raise name.at.error(f"{unparse(node)} is a structure; name one of its fields")
            return converted(place.load(), BYTE)

        return read
