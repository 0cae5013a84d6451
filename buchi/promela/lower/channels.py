"""Lowers sends, receives and tests of channels.

A channel's id is its place among the global channels, from 1; after those, each pid has a run of ids for
the channels that its process declares.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple, Protocol

from buchi.promela.program import ir
from buchi.promela.program.ir import Effect, Expression, operation
from buchi.promela.program.layout import ALWAYS_ZERO, PROCESS_COUNT, PROCTYPE, End, Kind
from buchi.promela.program.proctypes import Behaviour, Program
from buchi.promela.program.variables import (
    BYTE,
    CHAN,
    WORD,
    Area,
    Channel,
    MessageField,
    MessageFormat,
    Scalar,
    Shared,
    Variable,
)

IN_D_STEP = ir.Fault("d_step", "a rendezvous cannot be offered inside a d_step")
POLLED = ir.Fault("channel", "a rendezvous channel keeps no message, so it cannot be polled")


class Pattern(NamedTuple):
    """What a receive does with one field: compare it, store it, or neither."""

    expected: Expression | None
    store: Callable[[Expression], Effect] | None


class TraceHook(Protocol):
    """A trace assertion."""

    def watches(self, end: End, channel: Expression) -> Expression: ...

    def observe(self, end: End, channel: Expression, fields: list[Expression]) -> list[Effect]: ...


class Port(NamedTuple):
    """A channel as one statement names it."""

    id: Expression
    buffer: Expression
    formats: list[tuple[Expression, MessageFormat]]
    """The formats that it may have, each with the test for it."""
    probe: Expression
    """Fails if there is no such channel."""
    trace_hook: TraceHook | None

    def test(self, word: str) -> Expression:
        """`len`, `empty`, `nempty`, `full` or `nfull`. A rendezvous channel is empty and never full."""
        length = _length(self.buffer)
        if word in ("full", "nfull"):
            room = self._by_format(lambda form: ir.Const(form.capacity or 1))
            return operation("==" if word == "full" else "<", length, room)
        return length if word == "len" else operation("==" if word == "empty" else ">", length, 0)

    def is_ready(self, end: End) -> Expression:
        """Is there a message to read, or room to write one? A rendezvous channel has neither."""
        if end is End.READ:
            return self.test("nempty")
        return operation("<", _length(self.buffer), self._by_format(lambda form: ir.Const(form.capacity)))

    def unless_watched(self, end: End, condition: Expression) -> Expression:
        """Operations that a trace assertion watches are not independent of each other."""
        return ir.select(self.trace_hook.watches(end, self.id), ir.FALSE, condition) if self.trace_hook else condition

    def poll(self, patterns: list[Pattern], random: bool) -> Expression:
        def holds(form: MessageFormat) -> Expression:
            if not form.capacity:
                return ir.check(ir.FALSE, POLLED)
            found = self._has_message(form, patterns, random)
            if len(patterns) <= len(form.fields):
                return found
            return operation("&&", found, ir.check(ir.FALSE, _mismatch(form, patterns)))

        return self._by_format(holds)

    def send(self, values: list[Expression], sort: bool, in_d_step: bool) -> list[Behaviour]:
        found = []
        for is_it, form in self.formats:
            fault = _mismatch(form, values) if len(values) != len(form.fields) else None
            if form.capacity:
                guard = operation("&&", is_it, operation("<", _length(self.buffer), form.capacity))
                found.append(Behaviour(Kind.STEP, guard, failing(fault) if fault else self._insert(form, values, sort)))
            elif fault or in_d_step:
                found.append(Behaviour(Kind.STEP, is_it, failing(fault or IN_D_STEP)))
            else:
                parts = [self.id, *map(_truncated, map(converted, values, form.fields), form.fields)]
                # The message is computed even if nobody takes it, and that may fail.
                tried = [ir.let(part, lambda _: ir.TRUE) for part in parts if ir.may_fail(part)]
                offers: list[Effect] = [ir.Offer(0, self.id)]
                offers += [ir.Offer(at + 1, part, MessageField(form, at)) for at, part in enumerate(parts[1:])]
                found.append(Behaviour(Kind.SEND, ir.chain("&&", [is_it, *tried]), offers, self.id))
        return self._probed(found)

    def receive(self, patterns: list[Pattern], random: bool, keep: bool) -> list[Behaviour]:
        found = []
        for is_it, form in self.formats:
            fits = len(patterns) == len(form.fields) or (keep and len(patterns) < len(form.fields))
            fault = None if fits else _mismatch(form, patterns)
            if form.capacity:
                guard = operation("&&", is_it, self._has_message(form, patterns, random))
                effects = failing(fault) if fault else self._remove(form, patterns, random, keep)
                found.append(Behaviour(Kind.STEP, guard, effects))
            else:
                fields: list[Expression] = [
                    ir.Offered(at + 1, MessageField(form, at)) for at in range(len(form.fields))
                ]
                guard = ir.chain("&&", [operation("==", ir.Offered(0), self.id), is_it, _matches(patterns, fields)])
                effects = [*self._observed(End.WRITE, fields), *self._observed(End.READ, fields)]
                effects = failing(fault or POLLED) if fault or keep else effects + _stores(patterns, fields)
                found.append(Behaviour(Kind.RECEIVE, guard, effects, self.id))
        return self._probed(found)

    def _observed(self, end: End, fields: list[Expression]) -> list[Effect]:
        return self.trace_hook.observe(end, self.id, fields) if self.trace_hook else []

    def _probed(self, found: list[Behaviour]) -> list[Behaviour]:
        """A receive that waits for a rendezvous is not evaluated, so something else must notice a bad channel."""
        if all(behaviour.kind is Kind.RECEIVE for behaviour in found) and ir.may_fail(self.probe):
            return [*found, Behaviour(Kind.STEP, ir.let(self.probe, lambda _: ir.FALSE), [])]
        return found

    def _by_format(self, value: Callable[[MessageFormat], Expression]) -> Expression:
        if len(self.formats) == 1:
            return ir.let(self.probe, lambda _: value(self.formats[0][1]))
        cases = [ir.select(is_it, value(form), ir.FALSE) for is_it, form in self.formats]
        return ir.chain("|", cases) if cases else self.probe

    def _has_message(self, form: MessageFormat, patterns: list[Pattern], random: bool) -> Expression:
        def holds(buffer: Expression) -> Expression:
            if random:
                return operation("<", _position(buffer, form, patterns), _length(buffer))
            first = _matches(patterns, _fields(buffer, form, ir.FALSE))
            return ir.select(_length(buffer), first, ir.FALSE)

        return ir.let(self.buffer, holds)

    def _insert(self, form: MessageFormat, values: list[Expression], sort: bool) -> list[Effect]:
        effects: list[Effect] = []
        buffer = ir.bound(self.buffer, effects)
        values = [converted(value, BYTE if sort else kind) for value, kind in zip(values, form.fields, strict=True)]
        values = [ir.bound(value, effects) for value in values]
        position = length = ir.bound(_length(buffer), effects)
        if sort:
            position = ir.bound(ir.search(length, lambda at: _precedes(values, _fields(buffer, form, at))), effects)
            later = operation("*", operation("-", length, position), form.message_size)
            start = _message(buffer, form, position)
            effects.append(ir.Copy(operation("+", start, form.message_size), Shared.BUFFERS, start, later))
        for field, value in zip(_fields(buffer, form, position), values, strict=True):
            assert isinstance(field, ir.Load)
            effects.append(ir.Store(field.type, field.address, field.region, value))
        effects += self._observed(End.WRITE, _fields(buffer, form, position))
        return [*effects, ir.Store(WORD, buffer, Shared.BUFFERS, operation("+", length, 1))]

    def _remove(self, form: MessageFormat, patterns: list[Pattern], random: bool, keep: bool) -> list[Effect]:
        effects: list[Effect] = []
        buffer = ir.bound(self.buffer, effects)
        position = ir.bound(_position(buffer, form, patterns), effects) if random else ir.FALSE
        effects += [] if keep else self._observed(End.READ, _fields(buffer, form, position))
        effects += _stores(patterns, _fields(buffer, form, position))
        if keep:
            return effects
        last = ir.bound(operation("-", _length(buffer), 1), effects)
        start = _message(buffer, form, position)
        # Moving a fixed number of bytes is quicker, where the buffer is small.
        end = ir.Const(form.capacity - 1) if form.size <= 64 else last
        later = operation("*", operation("-", end, position), form.message_size)
        return [
            *effects,
            ir.Copy(start, Shared.BUFFERS, operation("+", start, form.message_size), later),
            ir.Copy(_message(buffer, form, end), Shared.BUFFERS, None, ir.Const(form.message_size)),
            ir.Store(WORD, buffer, Shared.BUFFERS, last),
        ]


class ChannelDirectory:
    """Finds a channel's buffer and format from its id."""

    def __init__(self, program: Program) -> None:
        self._program = program
        self.trace_hook: TraceHook | None = None
        self._globals = len(program.area.channels)
        self._per_process = program.channels_per_process
        listed: list[Channel | None] = [None, *program.area.channels]
        for proctype in program.proctypes:
            listed += [*proctype.area.channels, *[None] * (self._per_process - len(proctype.area.channels))]
        self._formats = list(dict.fromkeys(channel.format for channel in listed if channel))
        numbers = {form: number for number, form in enumerate(self._formats, 1)}
        self._format_numbers = [numbers[channel.format] if channel else 0 for channel in listed]
        self._buffers = [channel.buffer if channel and channel.format.capacity else 0 for channel in listed]

    def id_of(self, area: Area, place: Expression) -> Expression:
        """The id of the channel at a place among those that the globals, or the running process, declare."""
        if area is self._program.area:
            return operation("+", place, 1)
        return operation("+", operation("+", operation("*", ir.PID, self._per_process), place), self._globals + 1)

    def fixed(self, variable: Variable, index: Expression) -> Port:
        """The channel that an element of this variable was given, and keeps."""
        assert variable.first_channel is not None
        _, _, start, form = variable.area.channels[variable.first_channel]
        base = ir.FALSE if variable.area is self._program.area else ir.FRAME
        buffer = operation("+", operation("+", base, operation("*", index, form.size)), start)
        if not form.capacity:
            buffer = ir.let(index, lambda _: ir.Const(ALWAYS_ZERO))
        channel = self.id_of(variable.area, operation("+", index, variable.first_channel))
        return Port(channel, buffer, [(ir.TRUE, form)], index, self.trace_hook)

    def variable(self, channel: Expression, name: str) -> Port:
        """The channel whose id is known only when the statement runs."""
        fault = ir.Fault("channel", f"{name} is not initialised, or its channel ended with its process")

        def entry(it: Expression) -> Expression:
            return ir.let(self._entry(it), lambda at: ir.check(ir.Lookup(self._format_numbers, at), fault, at))

        def buffer(it: Expression) -> Expression:
            base: Expression = ir.FALSE
            if self._per_process:
                base = ir.select(
                    operation(">", it, self._globals), ir.Lookup(self._program.frames, self._owner(it)), base
                )
            return ir.let(
                ir.Lookup(self._buffers, entry(it)),
                lambda offset: ir.select(offset, operation("+", base, offset), ir.Const(ALWAYS_ZERO)),
            )

        number = ir.Lookup(self._format_numbers, ir.let(channel, entry))
        formats = [(operation("==", number, at), form) for at, form in enumerate(self._formats, 1)]
        return Port(channel, ir.let(channel, buffer), formats, number, self.trace_hook)

    def _owner(self, channel: Expression) -> Expression:
        return operation("/", operation("-", channel, self._globals + 1), self._per_process)

    def _entry(self, channel: Expression) -> Expression:
        """The place in the tables: the id if it is global, else by the proctype of its owner; 0 for none."""

        def local(pid: Expression) -> Expression:
            proctype = ir.Load(BYTE, operation("+", ir.Lookup(self._program.frames, pid), PROCTYPE), Shared.BUFFERS)
            shift = operation("*", operation("-", proctype, pid), self._per_process)
            is_live = operation("<", pid, ir.Load(BYTE, ir.Const(PROCESS_COUNT), Shared.BUFFERS))
            return ir.select(is_live, operation("+", channel, shift), ir.FALSE)

        otherwise = ir.let(self._owner(channel), local) if self._per_process else ir.FALSE
        return ir.select(operation("<=", channel, self._globals), channel, otherwise)


def is_channel(value: Expression) -> bool:
    if isinstance(value, ir.Offered) and value.field:
        return value.field.format.fields[value.field.number] == CHAN
    return isinstance(value, ir.Load) and value.type == CHAN


def converted(value: Expression, scalar: Scalar) -> Expression:
    """A value on its way into this type. The id of a channel, taken for a number, shows the pid of its process."""
    is_nothing = isinstance(value, ir.Const) and not value.value
    return value if is_nothing or is_channel(value) == (scalar == CHAN) else operation("+", value, ir.CHANNEL_NUMBER)


def equal(left: Expression, right: Expression, symbol: str = "==") -> Expression:
    """Two channels are the same or not, whatever their ids."""
    if is_channel(left) or is_channel(right):
        left, right = converted(left, CHAN), converted(right, CHAN)
    return operation(symbol, left, right)


def failing(fault: ir.Fault) -> list[Effect]:
    return [ir.Bind(ir.Temp(), ir.check(ir.FALSE, fault))]


def always_fails(effects: list[Effect]) -> bool:
    """Is one of the effects a check that can never pass, as `failing` makes it?"""
    checks = [effect.value for effect in effects if isinstance(effect, ir.Bind) and isinstance(effect.value, ir.Check)]
    return any(isinstance(check.test, ir.Const) and not check.test.value for check in checks)


def _mismatch(form: MessageFormat, given: list[Pattern] | list[Expression]) -> ir.Fault:
    return ir.Fault("channel", f"the channel's messages have {len(form.fields)} field(s), not {len(given)}")


def _length(buffer: Expression) -> Expression:
    return ir.Load(WORD, buffer, Shared.BUFFERS)


def _message(buffer: Expression, form: MessageFormat, position: Expression) -> Expression:
    return operation("+", operation("+", buffer, operation("*", position, form.message_size)), WORD.size)


def _fields(buffer: Expression, form: MessageFormat, position: Expression) -> list[Expression]:
    start = operation("+", buffer, operation("*", position, form.message_size))
    return [
        ir.Load(form.fields[number], operation("+", start, at), MessageField(form, number))
        for number, at in enumerate(form.offsets())
    ]


def _matches(patterns: list[Pattern], fields: list[Expression]) -> Expression:
    pairs = zip(patterns, fields, strict=False)
    return ir.chain("&&", [equal(field, pattern.expected) for pattern, field in pairs if pattern.expected])


def _stores(patterns: list[Pattern], fields: list[Expression]) -> list[Effect]:
    return [pattern.store(field) for pattern, field in zip(patterns, fields, strict=False) if pattern.store]


def _position(buffer: Expression, form: MessageFormat, patterns: list[Pattern]) -> Expression:
    return ir.search(_length(buffer), lambda at: _matches(patterns, _fields(buffer, form, at)))


def _precedes(values: list[Expression], fields: list[Expression]) -> Expression:
    """Do the values come before the fields in lexical order?"""
    if len(values) == 1:
        return operation("<", values[0], fields[0])
    half = len(values) // 2
    same = ir.chain("&&", [operation("==", *pair) for pair in zip(values[:half], fields, strict=False)])
    return ir.select(same, _precedes(values[half:], fields[half:]), _precedes(values[:half], fields[:half]))


def _truncated(value: Expression, scalar: Scalar) -> Expression:
    if scalar.bits == 32:
        return value
    if scalar.signed:
        return operation(">>", operation("<<", value, 32 - scalar.bits), 32 - scalar.bits)
    return operation("&", value, (1 << scalar.bits) - 1)
