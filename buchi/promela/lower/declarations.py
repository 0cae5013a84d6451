"""Turns declarations into types and variables, within the limits on their sizes."""

from __future__ import annotations

from itertools import islice

from buchi.parsers.promela import syntax
from buchi.parsers.promela.arithmetic import constant
from buchi.parsers.promela.tokens import MAX_NESTING
from buchi.promela.program.layout import HEADER_SIZE, MAX_FIELDS
from buchi.promela.program.variables import (
    BIT,
    BYTE,
    CHAN,
    SCALARS,
    Area,
    Channel,
    MessageFormat,
    Scalar,
    Scope,
    Variable,
    leaves_of,
)

MAX_STATE_BYTES = 1 << 20
MAX_VARIABLES = 20_000
MAX_CHANNELS = 255
MAX_CAPACITY = 65_535
MAX_MTYPES = 255
PREDEFINED = ("_", "_pid", "_nr_pr", "_last", "_priority")


class Declarations:
    """The global names of a model."""

    def __init__(self, assigned: set[str]) -> None:
        self.scope = Scope(Area(HEADER_SIZE))
        self.typedefs: dict[str, Area] = {}
        self.mtypes: dict[str, int] = {}
        self.families: dict[str, list[str]] = {}
        """The names of each mtype, from value 1 up."""
        self._constants: dict[str, int] = {}  # as in Spin, a size may name an initialised variable
        self._assigned = assigned
        self._count = 0

    def number(self, node: syntax.Node, least: int, most: int, what: str) -> int:
        """The value of a constant that must lie in a range."""
        value = constant(node, self._constants)
        if not least <= value <= most:
            raise node.at.error(f"{what} must be from {least} to {most:,}, not {value}")
        return value

    def add_mtypes(self, unit: syntax.Mtypes) -> None:
        names = self.families.setdefault(unit.family, [])
        for token in reversed(unit.names):
            if token.text in self.mtypes or token.text in self.scope.variables:
                raise token.error(f"{token.text} is declared twice")
            if len(names) == MAX_MTYPES:
                raise token.error(f"an mtype may have at most {MAX_MTYPES} names")
            names.append(token.text)
            self.mtypes[token.text] = self._constants[token.text] = len(names)

    def add_typedef(self, unit: syntax.Typedef) -> None:
        if unit.name in self.typedefs:
            raise unit.at.error(f"the typedef {unit.name} is declared twice")
        scope = Scope(Area())
        for declaration in unit.fields:
            self.declare(declaration, scope)
        if not scope.variables:
            raise unit.at.error(f"the typedef {unit.name} has no fields")
        if scope.area.depth >= MAX_NESTING:
            raise unit.at.error(f"typedefs are nested more than {MAX_NESTING} deep, which is the limit")
        for member in scope.area.variables:
            member.scope = self.scope
        self.typedefs[unit.name] = scope.area

    def declare(self, declaration: syntax.Declaration, scope: Scope) -> list[Variable]:
        """Give the variables their places in the scope's area."""
        return [self._declare(declaration, declarator, scope) for declarator in declaration.declarators]

    def _declare(self, declaration: syntax.Declaration, declarator: syntax.Declarator, scope: Scope) -> Variable:
        name, area, initial = declarator.name, scope.area, declarator.initial
        is_field = scope.parent is None and scope is not self.scope
        if name in scope.variables or (not is_field and name in self.mtypes):
            raise declarator.at.error(f"{name} is declared twice")
        if name in PREDEFINED:
            raise declarator.at.error(f"{name} is predefined, and cannot be declared")
        self._count += 1
        if self._count > MAX_VARIABLES:
            raise declarator.at.error(f"more than {MAX_VARIABLES:,} variables are declared, which is the limit")
        length = declarator.length and self.number(declarator.length, 1, MAX_STATE_BYTES, "the length of an array")
        kind = self._type(declaration.type, declarator.bits)
        if kind == BIT and length:
            kind = BYTE  # as in Spin
        if isinstance(initial, list) and len(initial) > (length or 0):
            raise declarator.at.error(f"there are more initial values than {name} has elements")
        if initial is not None and isinstance(kind, Area):
            raise declarator.at.error(f"{name} is a structure, which cannot have an initial value")
        variable = Variable(name, kind, length or None, area, area.size, scope, None, declaration.hidden)
        scope.variables[name] = variable
        area.variables.append(variable)
        area.size += variable.size
        if isinstance(initial, syntax.NewChannel):
            self._create_channels(variable, declarator, self._format(initial))
        elif isinstance(kind, Area):
            self._embed(variable, kind)
        else:
            variable.initial = initial
        if isinstance(initial, syntax.Number) and not is_field:
            self._constants[name] = initial.value
        if len(area.channels) > MAX_CHANNELS:
            raise declarator.at.error(f"more than {MAX_CHANNELS} channels are declared together, which is the limit")
        if area.size > MAX_STATE_BYTES:
            raise declarator.at.error(
                f"with {name} a state has more than {MAX_STATE_BYTES:,} bytes, which is the limit"
            )
        return variable

    def _create_channels(self, variable: Variable, declarator: syntax.Declarator, form: MessageFormat) -> None:
        if variable.type != CHAN:
            raise declarator.at.error(f"{variable.name} is given a channel, but is not declared as chan")
        area = variable.area
        if variable.name not in self._assigned:
            variable.first_channel = len(area.channels)
        for name, holder in islice(variable.elements(), MAX_CHANNELS + 1):
            area.channels.append(Channel(name, holder, area.size, form))
            area.size += form.size

    @staticmethod
    def _embed(variable: Variable, typedef: Area) -> None:
        area = variable.area
        area.depth = max(area.depth, typedef.depth + 1)
        for name, start in islice(variable.elements(), MAX_CHANNELS + 1):
            for inner in typedef.channels:
                area.channels.append(
                    Channel(f"{name}.{inner.name}", start + inner.holder, start + inner.buffer, inner.format)
                )

    def _format(self, creation: syntax.NewChannel) -> MessageFormat:
        capacity = self.number(creation.capacity, 0, MAX_CAPACITY, "the capacity of a channel")
        leaves = (leaf for name in creation.fields for leaf in leaves_of(self._type(name, None)))
        fields = tuple(scalar for _, _, scalar in islice(leaves, MAX_FIELDS + 1))
        if len(fields) > MAX_FIELDS:
            raise creation.at.error(f"a message has more than {MAX_FIELDS:,} fields, which is the limit")
        return MessageFormat(capacity, (BYTE,) if fields == (BIT,) else fields)  # Spin too widens a lone bit

    def _type(self, name: syntax.TypeName, width: syntax.Node | None) -> Scalar | Area:
        if name.name == "unsigned":
            if width is None:
                raise name.at.error("unsigned needs a width, as in `unsigned x : 3`, and cannot be a message field")
            bits = self.number(width, 1, 32, "the width of an unsigned")
            return Scalar("unsigned", 1 if bits <= 8 else 2 if bits <= 16 else 4, bits)
        if width is not None:
            raise width.at.error("only an unsigned has a width")
        if name.name == "mtype":
            return Scalar("mtype", 1, 8, family=name.family)
        if name.name not in SCALARS and name.name not in self.typedefs:
            raise name.at.error(f"the typedef {name.name} is used before it is declared")
        return SCALARS.get(name.name) or self.typedefs[name.name]
