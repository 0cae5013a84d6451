"""State vectors in the model's own words."""

from __future__ import annotations

from buchi.promela.interpreter import read
from buchi.promela.program import Program
from buchi.promela.semantics import Semantics
from buchi.promela.variables import LAST_MOVER, PRIORITY, PROCESS_COUNT, WORD, Area, Channel, Scalar

_REMEMBERED_PIECES = 100_000


class Names:
    """A local is written as a remote reference, `P[1]:x`. A channel's value is its messages, each in brackets."""

    def __init__(self, program: Program, semantics: Semantics) -> None:
        self._program = program
        self._semantics = semantics
        self._known: dict[tuple[str, bytes], tuple[dict[str, str], str]] = {}
        self._leaves: dict[Area, list[tuple[str, int, Scalar]]] = {}

    def process(self, vector: bytes, pid: int) -> str:
        return f"{self._semantics.proctype(vector, pid).name}[{pid}]"

    def state(self, vector: bytes) -> str:
        """Where each process is, and the values that are not zero or empty. No two states have the same name."""
        parts = [text for _, text in self._pieces(vector)]
        places = [f"{self.process(vector, pid)}@{at.name}" for pid, at in enumerate(self._semantics.locations(vector))]
        return ",".join([*places, *filter(None, parts)]) or "()"

    def values(self, vector: bytes) -> dict[str, str]:
        return {name: value for values, _ in self._pieces(vector) for name, value in values.items()}

    def changes(self, before: bytes, after: bytes) -> dict[str, str]:
        """The new values. Of a new process: those that are not zero or empty."""
        old = [values for values, _ in self._pieces(before)]
        changed: dict[str, str] = {}
        for at, (values, _) in enumerate(self._pieces(after)):
            if at >= len(old):
                changed |= {name: value for name, value in values.items() if value not in ("0", "[]")}
            elif values is not old[at]:
                changed |= {name: value for name, value in values.items() if value != old[at].get(name)}
        return changed

    def _pieces(self, vector: bytes) -> list[tuple[dict[str, str], str]]:
        """The values of the globals and of each process, and those that a state's name lists."""
        program = self._program
        pieces = [self._piece(program.area, "", vector[: program.area.size])]
        for pid in range(vector[PROCESS_COUNT]):
            area, frame = self._semantics.proctype(vector, pid).area, program.frames[pid]
            pieces.append(self._piece(area, f"{self.process(vector, pid)}:", vector[frame : frame + area.size]))
        return pieces

    def _piece(self, area: Area, owner: str, content: bytes) -> tuple[dict[str, str], str]:
        if (owner, content) not in self._known:
            if len(self._known) * area.size > 100 * _REMEMBERED_PIECES or len(self._known) > _REMEMBERED_PIECES:
                self._known.clear()
            values = {owner + name: self._text(read(content, at, kind), kind) for name, at, kind in self._listed(area)}
            fixed = {at for one in area.variables if one.first_channel is not None for _, at in one.elements()}
            for channel in area.channels:
                if channel.format.capacity:
                    name = channel.name if channel.holder in fixed else f"*{channel.name}"
                    values[owner + name] = self._messages(channel, content)
            if owner and "priority" in self._program.features:
                values[owner + "_priority"] = str(content[PRIORITY])
            if not owner and "_last" in self._program.features:
                values["_last"] = str(content[LAST_MOVER])
            listed = ",".join(f"{name}={value}" for name, value in values.items() if value not in ("0", "[]"))
            self._known[owner, content] = values, listed
        return self._known[owner, content]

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
            messages.append(",".join(self._text(read(content, start + at, kind), kind) for kind, at in fields))
        return "[" + "][".join(messages) + "]"

    def _text(self, value: int, kind: Scalar) -> str:
        names = self._program.families.get(kind.family, []) if kind.name == "mtype" else []
        return names[value - 1] if 0 < value <= len(names) else str(value)
