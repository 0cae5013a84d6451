"""Compiled code that notes which actions a search has carried out."""

from __future__ import annotations

import ctypes

from buchi.base.errors import UsageError
from buchi.promela.compile.instructions import Writer
from buchi.promela.program import ir
from buchi.promela.program.layout import MAX_FIELDS, OFFERED_AT, Kind
from buchi.promela.program.proctypes import Action, Program


class Checklist:
    """One byte for each action of the processes, which all threads share."""

    def __init__(self, program: Program) -> None:
        actions = program.actions()
        self._numbers = {action: number for number, action in enumerate(actions)}
        self._done = ctypes.create_string_buffer(len(actions) + 1)
        parts = [effect.part for action in actions for effect in action.effects if isinstance(effect, ir.Offer)]
        spare_part = max(parts, default=0) + 1
        if spare_part > MAX_FIELDS:
            raise UsageError(f"--coverage needs the messages of a rendezvous to have fewer than {MAX_FIELDS:,} fields")
        self._sender_at = OFFERED_AT + 4 * spare_part

    def clear(self) -> None:
        ctypes.memset(self._done, 0, len(self._done))

    def carried_out(self) -> list[int]:
        """Return the places of those actions among `Program.actions`."""
        done = self._done.raw
        return [number for number in self._numbers.values() if done[number]]

    def note(self, writer: Writer, action: Action) -> None:
        """Write the code that follows an action's effects.

        The send of a rendezvous is carried out before it is known whether anyone receives. So it only adds its number
        to the offer, and the receiver notes both.
        """
        if action not in self._numbers:
            return
        if action.kind is Kind.SEND:
            writer.lines.append(f"store i32 {self._numbers[action]}, ptr {writer.field(self._sender_at)}")
            return
        self._set(writer, f"inttoptr (i64 {ctypes.addressof(self._done) + self._numbers[action]} to ptr)")
        if action.kind is Kind.RECEIVE:
            sender = writer.emit(f"load i32, ptr {writer.field(self._sender_at)}")
            table = f"inttoptr (i64 {ctypes.addressof(self._done)} to ptr)"
            self._set(writer, writer.emit(f"getelementptr i8, ptr {table}, i32 {sender}"))

    @staticmethod
    def _set(writer: Writer, address: str) -> None:
        """A byte is written only once, or the threads would keep taking its cache line from each other."""
        first, onward = writer.label(), writer.label()
        is_first = writer.emit(f"icmp eq i8 {writer.emit(f'load i8, ptr {address}')}, 0")
        writer.lines.append(f"br i1 {is_first}, label %{first}, label %{onward}")
        writer.start(first)
        writer.lines.append(f"store i8 1, ptr {address}")
        writer.jump(onward)
        writer.start(onward)
