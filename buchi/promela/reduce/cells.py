"""Divides a state into cells, the units in which reads and writes are told apart. A set of cells is a bit mask."""

from __future__ import annotations

from buchi.promela.program.proctypes import Program
from buchi.promela.program.variables import Area, MessageField, Part, Region, Shared, Variable

PROCESSES, BUFFERS, TIMEOUT = 1, 2, 4
NAMELESS = PROCESSES | BUFFERS | TIMEOUT
# These stand for no bytes. A value that depends on one of `ir.TELLTALES` is said to read its cell.
TELLTALES = PID_NUMBER, CHANNEL_NUMBER, HEAD_COUNT = 8, 16, 32
SPLIT_BYTES = 4096
"""So many bytes of the globals, and as many of all locals, have a cell each. Any other variable is one cell."""


class Cells:
    """All processes of a proctype share the cells of its locals, and all channels of a format those of its fields."""

    def __init__(self, program: Program) -> None:
        self._first: dict[Variable, int] = {}
        self._split: set[Variable] = set()
        self._fields: dict[MessageField, int] = {}
        self._count = max(TELLTALES).bit_length()
        local_areas = [proctype.area for proctype in program.with_claim()]
        self._add_variables([program.area])
        self._add_variables(local_areas)
        for form in dict.fromkeys(channel.format for area in (program.area, *local_areas) for channel in area.channels):
            for number in range(len(form.fields)):
                self._fields[MessageField(form, number)] = 1 << self._count
                self._count += 1
        self.everything = (1 << self._count) - 1
        self.globals = self.of_area(program.area)
        self.fields = sum(self._fields.values())
        self.watched = sum(self.of(one) for area in local_areas for one in area.variables if one.watched)
        self.public = NAMELESS | sum(TELLTALES) | self.globals | self.fields | self.watched
        """What one process may write and another read."""

    def of(self, variable: Variable) -> int:
        return ((1 << (variable.size if variable in self._split else 1)) - 1) << self._first[variable]

    def of_area(self, area: Area) -> int:
        return sum(map(self.of, area.variables))

    def touched(self, region: Region, size: int = 1) -> int:
        """The cells that an access of so many bytes may touch."""
        match region:
            case Part(variable, offset, strides) if variable in self._split:
                cells = ((1 << size) - 1) << (self._first[variable] + offset)
                for stride, count in strides:
                    cells *= ((1 << stride * count) - 1) // ((1 << stride) - 1)  # a copy for each index
                return cells
            case Part():
                return self.of(region.variable)
            case MessageField():
                return self._fields[region]
            case Shared():
                return PROCESSES if region is Shared.PROCESSES else BUFFERS
        return self.everything

    def is_exact(self, region: Region, size: int) -> bool:
        """Does a store assign all of every cell that it may touch?"""
        if not isinstance(region, Part) or region.strides or region.variable.watched:
            return False
        return region.variable in self._split or region.variable.size == size

    def spans(self, area: Area, cells: int) -> list[tuple[int, int]]:
        """The offset and size of each run of bytes in an area that these cells stand for.

        The buffer of a channel lies inside the structure that declares it, but is no part of its cells.
        """
        chosen = 0
        for variable in area.variables:
            if own := (cells & self.of(variable)) >> self._first[variable]:
                chosen |= (own if variable in self._split else (1 << variable.size) - 1) << variable.offset
        for channel in area.channels:
            chosen &= ~(((1 << channel.format.size) - 1) << channel.buffer)
        spans = []
        while chosen:
            first = chosen & -chosen
            beyond = (chosen + first) & ~chosen
            spans.append((first.bit_length() - 1, beyond.bit_length() - first.bit_length()))
            chosen &= -beyond
        return spans

    def _add_variables(self, areas: list[Area]) -> None:
        room = SPLIT_BYTES
        for variable in sorted((one for area in areas for one in area.variables), key=lambda one: one.size):
            self._first[variable] = self._count
            if variable.size <= room:
                room -= variable.size
                self._split.add(variable)
            self._count += variable.size if variable in self._split else 1
