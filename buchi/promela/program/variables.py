"""Types, variables and channels, and where they lie in a state vector."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from enum import Enum, auto
from typing import NamedTuple

from buchi.parsers.promela import syntax


class Scalar(NamedTuple):
    name: str
    size: int
    bits: int
    signed: bool = False
    family: str = ""


BIT = Scalar("bit", 1, 1)
BYTE = Scalar("byte", 1, 8)
WORD = Scalar("unsigned", 2, 16)
CHAN = Scalar("chan", 2, 16)
SCALARS = {"bit": BIT, "bool": BIT, "byte": BYTE, "pid": BYTE, "chan": CHAN}
SCALARS |= {"short": Scalar("short", 2, 16, True), "int": Scalar("int", 4, 32, True)}


class MessageFormat(NamedTuple):
    """What a channel holds. A buffer is its length, as a WORD, and then the messages; unused ones are zero."""

    capacity: int
    fields: tuple[Scalar, ...]

    @property
    def message_size(self) -> int:
        return sum(scalar.size for scalar in self.fields)

    @property
    def size(self) -> int:
        return self.capacity and WORD.size + self.capacity * self.message_size

    def offsets(self) -> Iterator[int]:
        """Where the fields of the first message lie in the buffer."""
        offset = WORD.size
        for scalar in self.fields:
            yield offset
            offset += scalar.size


class Channel(NamedTuple):
    """A channel that a declaration creates; offsets count from the start of its area."""

    name: str
    holder: int
    """Where the variable lies that is given its id."""
    buffer: int
    format: MessageFormat


@dataclass(slots=True, eq=False, repr=False)
class Area:
    """The globals, the locals of one proctype, or the fields of one typedef."""

    size: int = 0
    variables: list[Variable] = field(default_factory=list)
    channels: list[Channel] = field(default_factory=list)
    depth: int = 0
    """How deep typedefs are nested in it."""

    def find(self, name: str) -> Variable | None:
        return next((variable for variable in self.variables if variable.name == name), None)


@dataclass(slots=True, eq=False, repr=False)
class Variable:
    name: str
    type: Scalar | Area
    length: int | None
    area: Area
    offset: int
    scope: Scope
    initial: syntax.Node | list[syntax.Node] | None = None
    hidden: bool = False
    first_channel: int | None = None
    """If it creates channels and is never assigned: the place of the first among those of its area."""
    watched: bool = False
    """Is it a local that others read by a remote reference?"""

    @property
    def size(self) -> int:
        return self.type.size * (self.length or 1)

    def elements(self) -> Iterator[tuple[str, int]]:
        """The name and offset of each element, or of the variable itself."""
        for index in range(self.length or 1):
            yield self.name if self.length is None else f"{self.name}[{index}]", self.offset + index * self.type.size

    def leaves(self) -> Iterator[tuple[str, int, Scalar]]:
        """The name, offset and type of each number that it holds."""
        inner = list(leaves_of(self.type))
        for name, offset in self.elements():
            for suffix, within, scalar in inner:
                yield name + suffix, offset + within, scalar


class Part(NamedTuple):
    """Where in a variable an access may begin: at `offset`, plus a multiple of each stride that is below its count."""

    variable: Variable
    offset: int = 0
    strides: tuple[tuple[int, int], ...] = ()

    @classmethod
    def anywhere_in(cls, variable: Variable) -> Part:
        return cls(variable, 0, ((1, variable.size),))

    def shifted(self, offset: int) -> Part:
        return self._replace(offset=self.offset + offset)


class MessageField(NamedTuple):
    """One field of all messages of a format."""

    format: MessageFormat
    number: int


class Shared(Enum):
    """What all processes share without a name."""

    PROCESSES = auto()
    """How many there are, the header of each, and who moved last."""
    BUFFERS = auto()
    """Which channels there are, how many messages each holds, and in which order; and where a trace assertion is."""


Region = Part | MessageField | Shared | None
"""What an access to memory may touch. None stands for anything."""


def leaves_of(kind: Scalar | Area) -> Iterator[tuple[str, int, Scalar]]:
    if isinstance(kind, Scalar):
        yield "", 0, kind
    else:
        for member in kind.variables:
            for name, offset, scalar in member.leaves():
                yield f".{name}", offset, scalar


class Scope:
    """The variables that one pair of braces declares."""

    def __init__(self, area: Area, parent: Scope | None = None) -> None:
        self.area = area
        self.parent = parent
        self.variables: dict[str, Variable] = {}

    def outwards(self) -> Iterator[Scope]:
        scope: Scope | None = self
        while scope:
            yield scope
            scope = scope.parent

    def find(self, name: str) -> Variable | None:
        return next((scope.variables[name] for scope in self.outwards() if name in scope.variables), None)
