"""The LLVM module of a program: five functions for each proctype.

`promise` reports the `xr` and `xs` of a process that has just begun.
`channel` gives the channel of a rendezvous option that names it by a variable, or 0 if that cannot be told.
`options` lists the options that a process can take, `accepts` those that take the rendezvous on offer, and
`fire` carries one out in place. Where an atomic sequence then goes on in only one possible way, `fire` goes on too.
It uses up one unit of fuel for each statement that it begins, and clears `timeout` when that no longer holds.
"""

from __future__ import annotations

from collections.abc import Callable
from itertools import pairwise

from buchi.promela.compile.checklist import Checklist
from buchi.promela.compile.instructions import ConstantTables, Writer
from buchi.promela.program import ir
from buchi.promela.program.layout import FUEL_AT, LOCATION, OWNER_AT, TIMEOUT_AT, USE_AT, Exit, Kind
from buchi.promela.program.proctypes import Action, Location, Proctype, Program
from buchi.promela.program.variables import WORD
from buchi.promela.reduce.cells import PROCESSES
from buchi.promela.reduce.reductions import Reductions

FUNCTIONS = ("options", "accepts", "fire", "promise", "channel")
_DECLARATIONS = [
    "declare void @llvm.memset.p0.i32(ptr, i8, i32, i1)",
    "declare void @llvm.memmove.p0.p0.i32(ptr, ptr, i32, i1)",
]
_WHERE = ir.operation("+", ir.FRAME, LOCATION)


def module_text(program: Program, reductions: Reductions, checklist: Checklist | None, shows_options: bool) -> str:
    """Options are numbered through all locations of all proctypes, in order.

    With `shows_options`, `fire` goes on only inside a d_step, so that the caller sees every option that is taken.
    """
    tables = ConstantTables()
    lines: list[str] = []
    first_option = 0
    for proctype in program.with_claim():
        numbers = {}
        for location in proctype.locations:
            numbers[location] = first_option
            first_option += len(location.options)
        lines += _ProctypeCode(program, reductions, proctype, numbers, tables, checklist, shows_options).lines
    return "\n".join([*_DECLARATIONS, *tables.definitions(), *lines])


class _ProctypeCode:
    def __init__(
        self,
        program: Program,
        reductions: Reductions,
        proctype: Proctype,
        numbers: dict[Location, int],
        tables: ConstantTables,
        checklist: Checklist | None,
        shows_options: bool,
    ) -> None:
        self.lines: list[str] = []
        self._proctype = proctype
        self._program, self._reductions = program, reductions
        self._numbers = numbers
        self._tables, self._checklist = tables, checklist
        shows_options &= proctype is not program.claim
        may_be_stopped = shows_options or proctype.provided is not ir.TRUE or "priority" in program.features
        self._uses_timeout = "timeout" in program.features
        self._direct = {
            location
            for location in proctype.locations
            if location.in_d_step or (not may_be_stopped and _has_one_way(location))
        }
        self._loop_heads = {
            action.target
            for location in proctype.locations
            for action in location.actions
            if action.target.number <= location.number
        }
        resting = reductions.footprints.resting_locations(proctype) | self._loop_heads
        self._entered = [
            location for location in proctype.locations if location in resting or location not in self._direct
        ]
        self._list("options", lambda action: action.kind is not Kind.RECEIVE, reports_uses=True)
        self._list("accepts", lambda action: action.kind is Kind.RECEIVE)
        self._fire()
        self._promise()
        self._channel()

    def _open(self, name: str, last_parameter: str) -> Writer:
        writer = Writer(self._tables)
        parameters = f"ptr %context, ptr %state, i32 %frame, i32 %pid, {last_parameter}"
        self.lines.append(f"define i32 @{name}{self._proctype.number}({parameters}) nounwind {{")
        writer.start("entry")
        writer.lines.append("%locals = getelementptr i8, ptr %state, i32 %frame")
        return writer

    def _list(self, name: str, is_listed: Callable[[Action], bool], reports_uses: bool = False) -> None:
        """An option whose guard fails to evaluate is listed as the complement of its number."""
        writer = self._open(name, "ptr noalias %list")
        sites = self._reductions.watch.at if reports_uses else {}
        locations = [one for one in self._entered if sites.get(one) or any(map(is_listed, one.actions))]
        cases = " ".join(f"i32 {location.number}, label %at{location.number}" for location in locations)
        writer.lines += [f"switch i32 {writer.value(ir.Load(WORD, _WHERE, None))}, label %none [{cases}]"]
        writer.lines += ["none:", "ret i32 0"]
        for location in locations:
            writer.start(f"at{location.number}")
            if reports_uses:
                self._report_uses(writer, location)
            count = "0"
            for number, action in enumerate(location.actions, self._numbers[location]):
                if is_listed(action):
                    provided = ir.TRUE if location.in_d_step else self._proctype.provided
                    count = _append_if(writer, ir.operation("&&", provided, action.guard), number, count)
            writer.lines.append(f"ret i32 {count}")
        self.lines += [*writer.lines, "}"]

    def _fire(self) -> None:
        writer = self._open("fire", "i32 %option")
        writer.on_fault = "failed"
        writer.lines.append(f"%fuel = getelementptr i8, ptr %context, i32 {FUEL_AT}")
        labels = {action: f"do{number}" for number, action in enumerate(self._proctype.actions())}
        cases = " ".join(
            f"i32 {number}, label %{labels[action]}"
            for location in self._entered
            for number, action in enumerate(location.actions, self._numbers[location])
        )
        writer.lines += [f"switch i32 %option, label %failed [{cases}]", "failed:", f"ret i32 {Exit.FAILED.value}"]
        continued: dict[Location, None] = {}
        for action, label in labels.items():
            writer.start(label)
            fuel = writer.emit(f"sub i32 {writer.emit('load i32, ptr %fuel')}, 1")
            writer.lines.append(f"store i32 {fuel}, ptr %fuel")
            writer.perform([effect for effect in action.effects if not self._reductions.is_idle(effect)])
            writer.perform([_clearing(*span) for span in self._reductions.forgets.get(action, ())])
            if self._checklist:
                self._checklist.note(writer, action)
            target = action.target
            goes_on = action.keeps_control and action.kind is not Kind.SEND
            if self._uses_timeout and not self._program.keeps_timeout(action):
                writer.lines.append(f"store i32 0, ptr {writer.field(TIMEOUT_AT)}")
            if goes_on and target in self._direct:
                continued[target] = None
                writer.jump(f"at{target.number}")
            else:
                _stop(writer, target, Exit.GOES_ON if goes_on else Exit.DONE)
        for location in continued:
            self._continue(writer, location, labels)
        self.lines += [*writer.lines, "}"]

    def _continue(self, writer: Writer, location: Location, labels: dict[Action, str]) -> None:
        writer.start(f"at{location.number}")
        if location in self._loop_heads:
            # A loop returns now and then, so that the caller can see if it never ends.
            spent, onward = writer.label(), writer.label()
            is_spent = writer.emit(f"icmp slt i32 {writer.emit('load i32, ptr %fuel')}, 0")
            writer.lines.append(f"br i1 {is_spent}, label %{spent}, label %{onward}")
            writer.start(spent)
            _stop(writer, location, Exit.GOES_ON)
            writer.start(onward)
        if any(self._reductions.footprints.of[action].reads & PROCESSES for action in location.actions):
            _move_to(writer, location)  # a process may ask where it stands itself
        self._report_uses(writer, location)
        for action in location.actions:
            if action.kind is not Kind.RECEIVE:
                if isinstance(action.guard, ir.Const) and action.guard.value:
                    writer.jump(labels[action])
                    return
                otherwise = writer.label()
                writer.branch(action.guard, labels[action], otherwise)
                writer.start(otherwise)
        _stop(writer, location, Exit.FAILED if location.in_d_step else Exit.BLOCKED)

    def _promise(self) -> None:
        writer = self._open("promise", "i32 %unused")
        self._report_uses(writer, self._proctype)
        self.lines += [*writer.lines, "ret i32 0", "}"]

    def _channel(self) -> None:
        writer = self._open("channel", "i32 %option")
        ports = {
            number: action.port
            for location in self._proctype.locations
            for number, action in enumerate(location.actions, self._numbers[location])
            if action.port is not None and action.channel is None and _rests_on_the_state(action.port)
        }
        cases = " ".join(f"i32 {number}, label %of{number}" for number in ports)
        writer.lines += [f"switch i32 %option, label %unknown [{cases}]", "unknown:", "ret i32 0"]
        writer.on_fault = "unknown"
        for number, port in ports.items():
            writer.start(f"of{number}")
            writer.lines.append(f"ret i32 {writer.value(port)}")
        self.lines += [*writer.lines, "}"]

    def _report_uses(self, writer: Writer, location: Location | Proctype) -> None:
        """A use that cannot be evaluated is reported as one of channel 0; the statement itself will fail."""
        watch = self._reductions.watch
        for number in watch.at.get(location, ()):
            site = watch.sites[number]
            channel = _value_or_zero(writer, site.use.channel)
            is_settled = _value_or_zero(writer, ir.truth(site.use.is_settled)) if site.needs else "0"
            function, owner = (writer.emit(f"load ptr, ptr {writer.field(at)}") for at in (USE_AT, OWNER_AT))
            arguments = f"ptr {owner}, ptr %state, i32 {number}, i32 {channel}, i32 %pid, i32 {is_settled}"
            writer.lines.append(f"call void {function}({arguments})")


def _value_or_zero(writer: Writer, node: ir.Expression) -> str:
    if not ir.may_fail(node):
        return writer.value(node)
    on_fault, writer.on_fault, after = writer.on_fault, writer.label(), writer.label()
    value, last = writer.value(node), writer.block
    writer.jump(after)
    writer.start(writer.on_fault)
    writer.jump(after)
    writer.start(after)
    failed, writer.on_fault = writer.on_fault, on_fault
    return writer.emit(f"phi i32 [{value}, %{last}], [0, %{failed}]")


def _rests_on_the_state(node: ir.Expression) -> bool:
    return not any(part is ir.TIMEOUT or isinstance(part, ir.Enabled) for part in ir.parts([node]))


def _has_one_way(location: Location) -> bool:
    """Is the first option that can run, if any, all that the process can do on its own?"""
    options = [option for option in location.options if option.action.kind is not Kind.RECEIVE]
    if any(option.action.kind is Kind.SEND for option in options):
        return False
    return all(
        later.level != earlier.level or later.action.kind is Kind.ELSE or later.group == earlier.group
        for earlier, later in pairwise(options)
    )


def _append_if(writer: Writer, guard: ir.Expression, number: int, count: str) -> str:
    entry = str(number)
    if ir.may_fail(guard):
        writer.on_fault, after = writer.label(), writer.label()
        holds, last = writer.value(ir.truth(guard)), writer.block
        writer.jump(after)
        writer.start(writer.on_fault)
        writer.jump(after)
        writer.start(after)
        entry = writer.emit(f"phi i32 [{number}, %{last}], [{~number}, %{writer.on_fault}]")
        holds = writer.emit(f"phi i32 [{holds}, %{last}], [1, %{writer.on_fault}]")
    else:
        holds = writer.value(ir.truth(guard))
    writer.lines.append(f"store i32 {entry}, ptr {writer.emit(f'getelementptr i32, ptr %list, i32 {count}')}")
    return holds if count == "0" else writer.emit(f"add i32 {count}, {holds}")


def _clearing(offset: int, size: int) -> ir.Effect:
    return ir.Copy(ir.operation("+", ir.FRAME, offset), None, None, ir.Const(size))


def _move_to(writer: Writer, location: Location) -> None:
    writer.perform([ir.Store(WORD, _WHERE, None, ir.Const(location.number))])


def _stop(writer: Writer, location: Location, how: Exit) -> None:
    _move_to(writer, location)
    writer.lines.append(f"ret i32 {how.value}")
