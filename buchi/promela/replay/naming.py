"""State vectors in the model's own words."""

from __future__ import annotations

from typing import NamedTuple

from buchi.promela.program.layout import HEADER_SIZE, LAST_MOVER, LOCATION, PRIORITY, PROCESS_COUNT
from buchi.promela.program.proctypes import Program
from buchi.promela.program.variables import WORD, Area, Channel, Scalar
from buchi.promela.replay.interpreter import read
from buchi.promela.replay.semantics import Semantics

LONGEST_STATE, LONGEST_STATEMENT, MOST_CHANGES = 1000, 300, 256
_NOTHING = ("0", "[]")


def shortened(text: str, longest: int) -> str:
    """A text that is too long keeps its beginning, and ends in a digest of the whole, which tells it from others."""
    if len(text) <= longest:
        return text
    from hashlib import blake2b

    ending = f"... #{blake2b(text.encode(errors='replace'), digest_size=8).hexdigest()}"
    return text[: longest - len(ending)] + ending


class _Piece(NamedTuple):
    content: bytes
    place: str
    values: dict[str, str]
    listed: str


class VariableNames:
    """A local is written as a remote reference, `P[1]:x`. A channel's value is its messages, each in brackets."""

    def __init__(self, program: Program, semantics: Semantics) -> None:
        self._program = program
        self._semantics = semantics
        self._leaves: dict[Area, list[tuple[str, int, Scalar]]] = {}
        # A step changes few pieces, so those of the state before are kept.
        self._vector = b""
        self._latest: list[_Piece] = []

    def state(self, vector: bytes) -> str:
        """Where each process is, and the values that are not zero or empty. No two states have the same name."""
        pieces = self._pieces(vector)
        parts = [piece.place for piece in pieces[1:]] + [piece.listed for piece in pieces if piece.listed]
        return ",".join(parts) or "()"

    def values(self, vector: bytes) -> dict[str, str]:
        return {name: value for piece in self._pieces(vector) for name, value in piece.values.items()}

    def changes(self, before: bytes, after: bytes) -> dict[str, str]:
        """The new values. Of a new process: those that are not zero or empty."""
        old = self._pieces(before)
        changed: dict[str, str] = {}
        for at, piece in enumerate(self._pieces(after)):
            if at >= len(old):
                changed |= {name: value for name, value in piece.values.items() if value not in _NOTHING}
            elif piece.values is not (earlier := old[at].values):
                changed |= {name: value for name, value in piece.values.items() if value != earlier.get(name)}
        return changed

    def _pieces(self, vector: bytes) -> list[_Piece]:
        """The globals, and then each process."""
        if vector != self._vector:
            frames, old = self._program.frames, self._latest
            contents = [vector[: self._program.area.size]]
            contents += [vector[frames[pid] : frames[pid + 1]] for pid in range(vector[PROCESS_COUNT])]
            self._vector, self._latest = vector, []
            for at, content in enumerate(contents):
                known = old[at] if at < len(old) else None
                self._latest.append(
                    known if known and known.content == content else self._piece(at - 1, content, known)
                )
        return self._latest

    def _piece(self, pid: int, content: bytes, old: _Piece | None) -> _Piece:
        area, owner, place = self._program.area, "", ""
        if pid >= 0:
            proctype = self._semantics.proctype(self._vector, pid)
            area, owner = proctype.area, f"{proctype.name}[{pid}]:"
            place = f"{owner[:-1]}@{self._semantics.location(self._vector, pid).name}"
            if (
                old
                and old.content[:LOCATION] == content[:LOCATION]
                and old.content[HEADER_SIZE:] == content[HEADER_SIZE:]
            ):
                return _Piece(content, place, old.values, old.listed)
        values = {owner + name: self.text(read(content, at, kind), kind) for name, at, kind in self._listed(area)}
        if area.channels:
            fixed = {at for one in area.variables if one.first_channel is not None for _, at in one.elements()}
            for channel in area.channels:
                if channel.format.capacity:
                    name = channel.name if channel.holder in fixed else f"*{channel.name}"
                    values[owner + name] = self._messages(channel, content)
        if owner and "priority" in self._program.features:
            values[owner + "_priority"] = str(content[PRIORITY])
        if not owner and (trace := self._program.trace):
            values[f"({trace.name})"] = f"@{trace.locations[read(content, trace.address, WORD)].name}"
        if not owner and "_last" in self._program.features:
            values["_last"] = str(content[LAST_MOVER])
        listed = ",".join([f"{name}={value}" for name, value in values.items() if value not in _NOTHING])
        return _Piece(content, place, values, listed)

    def _listed(self, area: Area) -> list[tuple[str, int, Scalar]]:
        """Variables of inner scopes may share a name; the later ones get a number."""
        if area not in self._leaves:
            seen: dict[str, int] = {}
            self._leaves[area] = []
            for variable in area.variables:
                count = seen[variable.name] = seen.get(variable.name, 0) + 1
                if variable.first_channel is None:
                    suffix = f"#{count}" * (count > 1)
                    self._leaves[area] += [(name + suffix, at, kind) for name, at, kind in variable.leaves()]
        return self._leaves[area]

    def _messages(self, channel: Channel, content: bytes) -> str:
        form = channel.format
        messages = []
        for number in range(read(content, channel.buffer, WORD)):
            start = channel.buffer + number * form.message_size
            fields = zip(form.fields, form.offsets(), strict=True)
            messages.append(",".join(self.text(read(content, start + at, kind), kind) for kind, at in fields))
        return "[" + "][".join(messages) + "]"

    def text(self, value: int, kind: Scalar) -> str:
        names = self._program.families.get(kind.family, []) if kind.name == "mtype" else []
        return names[value - 1] if 0 < value <= len(names) else str(value)
