# cython: language_level=3
"""The labels of one model, numbered, so that searches never look inside them."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from cython.cimports.buchi.automata.circuit import Circuit
from cython.cimports.buchi.automata.solver import Solver
from cython.cimports.buchi.kernel.machine import NO_ID
from cython.cimports.buchi.kernel.vectors import Ids
from cython.cimports.libc.stdint import uint32_t

from buchi.automata.spelling import SPOT, Spelling, proposition
from buchi.base.limits import Budget

ALWAYS = 0
"""The label that every letter satisfies."""


class LabelTable:
    """A label is a formula over the propositions, or a letter: these are true and all others false.

    A letter says nothing of the propositions in `free`. In a table `of_symbols`, each proposition stands for one
    symbol of an alphabet, so a name that the table lacks is a symbol that is never read.
    """

    def __init__(self, propositions: Iterable[str] = ()) -> None:
        self.circuit = Circuit()
        self.solver = Solver(self.circuit)
        self.propositions: list[str] = []
        self._numbers: dict[str, int] = {}
        self._literals = Ids([1])
        self._known: dict[object, int] = {SPOT.true: ALWAYS}
        self._letters: dict[int, frozenset[str]] = {}
        self._atoms: list[str] = []
        self.free: set[str] = set()
        self.of_symbols = False
        for name in propositions:
            self.number(name)

    def copy(self) -> LabelTable:
        """A table with the same labels under the same numbers, to which propositions can be added."""
        table: LabelTable = LabelTable(self.propositions)
        table.free.update(self.free)
        table.of_symbols = self.of_symbols
        formulas = [self._literals[label] for label in range(len(self)) if label not in self._letters]
        copies = table._copy_gates(self, formulas, self.propositions)
        for label in range(1, len(self)):
            literal = self._literals[label]
            table._literals.push(NO_ID if label in self._letters else copies[literal >> 1] ^ literal & 1)
        table._letters.update(self._letters)
        table._known.update({letter: label for label, letter in self._letters.items()})
        return table

    def __len__(self) -> int:
        return self._literals.size

    def __contains__(self, name: str) -> bool:
        return name in self._numbers

    @property
    def has_letters(self) -> bool:
        return bool(self._letters)

    def number(self, name: str) -> int:
        """The number of a proposition, which is added if it is new."""
        number = self._numbers.setdefault(name, len(self.propositions))
        if number == len(self.propositions):
            self.propositions.append(name)
        return number

    def variable(self, name: str) -> int:
        return self.circuit.variable(self.number(name))

    def add(self, literal: uint32_t) -> uint32_t:
        """A label for a formula of the circuit."""
        if literal == 1:
            return 0
        self._literals.push(literal)
        return self._literals.size - 1

    def letter(self, names: Iterable[str]) -> int:
        """The label under which exactly these propositions hold."""
        letter = frozenset(names)
        if letter not in self._known:
            for name in sorted(letter):
                self.number(name)
            label = self._known[letter] = self.add(NO_ID)
            self._letters[label] = letter
        return self._known[letter]

    def letter_of(self, label: int) -> frozenset[str] | None:
        """The true propositions, if the label is a letter."""
        return self._letters.get(label)

    def adopt(self, other: LabelTable, label: int, renamed: dict[str, str] | None = None) -> int:
        """Copy a label of another table into this one, and return its number here. No label is copied twice."""
        names = [renamed.get(name, name) for name in other.propositions] if renamed else other.propositions
        root = other.literal(label)
        key = other.circuit.text(root, [proposition(name) for name in names], SPOT)
        if key not in self._known:
            self._known[key] = self.add(self._copy_gates(other, [root], names)[root >> 1] ^ root & 1)
        return self._known[key]

    def _copy_gates(self, other: LabelTable, roots: list[int], names: list[str]) -> dict[int, int]:
        """Our literal for each node that these formulas of the other table use."""
        copies = {0: 0}
        for node, left, right in other.circuit.cone(roots):
            if right is None:
                copies[node] = self.variable(names[left])
            else:
                copies[node] = self.circuit.conjoin(copies[left >> 1] ^ left & 1, copies[right >> 1] ^ right & 1)
        return copies

    def literal(self, label: int) -> int:
        """The label as a formula of the circuit; a letter becomes a cube over today's propositions."""
        if label not in self._letters:
            return self._literals[label]
        key = (label, len(self.propositions))
        if key not in self._known:
            cube = 1
            for name in self.propositions:
                if name not in self.free:
                    cube = self.circuit.conjoin(cube, self.variable(name) ^ (name not in self._letters[label]))
            self._known[key] = cube
        return self._known[key]

    def conjunction(self, first: int, second: int) -> int:
        """The label that both of two compatible labels admit."""
        if (first in self._letters and not self.free) or second == ALWAYS:
            return first
        key = ("and", first, second)
        if key not in self._known:
            self._known[key] = self.add(self.circuit.conjoin(self.literal(first), self.literal(second)))
        return self._known[key]

    def compatible(self, first: int, second: int = ALWAYS, budget: Budget | None = None) -> bool:
        """Does some letter satisfy both labels?"""
        if self.free:
            return bool(self.solver.satisfiable(self.literal(first), self.literal(second), budget))
        if first in self._letters:
            return self._admits(second, self._letters[first])
        if second in self._letters:
            return self._admits(first, self._letters[second])
        return bool(self.solver.satisfiable(self._literals[first], self._literals[second], budget))

    def assignment(self, literal: int) -> dict[str, bool] | None:
        """Values of some propositions that make a formula of the circuit true, or None."""
        values = self.solver.assignment(literal, 1)
        return None if values is None else {self.propositions[number]: values[number] for number in values}

    def equivalent(self, first: int, second: int) -> bool:
        if first == second:
            return True
        left, right = self.literal(first), self.literal(second)
        return not (self.solver.satisfiable(left, right ^ 1, None) or self.solver.satisfiable(left ^ 1, right, None))

    def _admits(self, label: int, letter: frozenset[str]) -> bool:
        if label in self._letters:
            return self._letters[label] == letter
        root = self._literals[label]
        values = {0: 0}
        for node, left, right in self.circuit.cone([root]):
            if right is None:
                values[node] = self.propositions[left] in letter
            else:
                values[node] = (values[left >> 1] ^ left & 1) & (values[right >> 1] ^ right & 1)
        return bool(values[root >> 1] ^ root & 1)

    def text(self, label: int, atoms: Sequence[str] | None = None, spelling: Spelling = SPOT) -> str:
        """The label in Spot's syntax, or with other names and operators."""
        atoms = self._spot_atoms() if atoms is None else atoms
        if label not in self._letters:
            return self.circuit.text(self._literals[label], atoms, spelling)
        letter = self._letters[label]
        values = [pair for pair in zip(atoms, self.propositions, strict=True) if pair[1] not in self.free]
        return spelling.conjunction.join([a if name in letter else "!" + a for a, name in values]) or spelling.true

    def cube(self, first: int, second: int = ALWAYS) -> str:
        """A conjunction of literals, in Spot's syntax, that implies both of two compatible labels."""
        if first in self._letters and not self.free:
            return self.text(first)
        values = self.solver.assignment(self.literal(first), self.literal(second))
        atoms = self._spot_atoms()
        return " & ".join([atoms[at] if values[at] else "!" + atoms[at] for at in sorted(values)]) or SPOT.true

    def _spot_atoms(self) -> list[str]:
        self._atoms += [proposition(name) for name in self.propositions[len(self._atoms) :]]
        return self._atoms
