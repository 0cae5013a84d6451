# cython: language_level=3
"""The labels of one model, numbered, so that searches never look inside them."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

import cython
from cython import size_t
from cython.cimports.buchi.automata.circuit import Circuit
from cython.cimports.buchi.automata.diagrams import Diagrams
from cython.cimports.buchi.automata.solver import Solver
from cython.cimports.buchi.kernel.machine import NO_ID
from cython.cimports.buchi.kernel.vectors import Ids
from cython.cimports.libc.stdint import uint32_t

from buchi.automata.circuit import TRUE
from buchi.automata.spelling import SPOT, Spelling, proposition
from buchi.base.errors import UsageError
from buchi.base.limits import Budget

ALWAYS = 0
"""The label that every letter satisfies."""
# The solver reads the whole of two labels. Past this size their diagrams, which are made once, are quicker.
LONG_LABELS = 256


class LabelTable:
    """A label is a formula over the propositions, or a letter: these are true and all others false.

    A letter says nothing of the propositions in `free`. In a table `of_symbols`, each proposition stands for one
    symbol of an alphabet, so a name that the table lacks is a symbol that is never read.

    A label may also be a word: several labels that one edge reads in turn, as a robot's lane through a zone does. A
    word is no formula, so ask about its `parts`.
    """

    def __init__(self, propositions: Iterable[str] = ()) -> None:
        self.circuit = Circuit()
        self.solver = Solver(self.circuit)
        self.diagrams = Diagrams(self.circuit)
        self.propositions: list[str] = []
        self._numbers: dict[str, int] = {}
        self._literals = Ids([1])
        self._known: dict[object, int] = {}
        self._letters: dict[int, frozenset[str]] = {}
        self._words: dict[int, tuple[int, ...]] = {}
        self._atoms: list[str] = []
        self._negated_atoms: list[str] = []
        self.free: set[str] = set()
        self.of_symbols = False
        for name in propositions:
            self.number(name)

    def copy(self) -> LabelTable:
        """A table with the same labels under the same numbers, to which propositions can be added."""
        table: LabelTable = LabelTable(self.propositions)
        table.free.update(self.free)
        table.of_symbols = self.of_symbols
        copies: Ids = table.circuit.build(self.circuit.listing(self._formulas()), self._literals.size)
        label: size_t
        for label in range(1, self._literals.size):
            table._literals.push(NO_ID if self._literals.data[label] == NO_ID else copies.data[label])
        table._letters.update(self._letters)
        table._known.update({letter: number for number, letter in self._letters.items()})
        table._words.update(self._words)
        table._known.update({("word", parts): number for number, parts in self._words.items()})
        return table

    def __len__(self) -> int:
        return self._literals.size

    def __contains__(self, name: str) -> bool:
        return name in self._numbers

    @property
    def has_letters(self) -> bool:
        return bool(self._letters)

    @property
    def has_words(self) -> bool:
        return bool(self._words)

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

    def word(self, parts: Sequence[int]) -> int:
        """The label that reads these in turn."""
        if len(parts) == 1:
            return parts[0]
        key = ("word", tuple(parts))
        if key not in self._known:
            self._known[key] = self.add(NO_ID)
            self._words[self._known[key]] = key[1]
        return self._known[key]

    def is_word(self, label: uint32_t) -> cython.bint:
        return label in self._words

    def parts(self, label: int) -> tuple[int, ...]:
        """The labels that a word reads in turn, or else just this one."""
        return self._words.get(label) or (label,)

    def in_step(self, first: int, second: int) -> list[tuple[int, int]]:
        """Pair the parts of a label with those of one that narrows it, which may be ALWAYS."""
        own = self.parts(first)
        return list(zip(own, (ALWAYS,) * len(own) if second == ALWAYS else self.parts(second), strict=True))

    def adopt(self, other: LabelTable, label: int, renamed: dict[str, str] | None = None) -> int:
        """Copy a label of another table into this one, and return its number here. No label is copied twice."""
        renamed = renamed or {}
        if self.of_symbols and other.of_symbols and not self.free and label in other._letters:
            return self.letter([renamed.get(name, name) for name in other._letters[label]])
        root = other.literal(label)
        if root == TRUE:
            return ALWAYS
        listing: Ids = other.circuit.listing(Ids([root]))
        at: size_t
        for at in range(0, listing.size - 1, 2):
            if listing.data[at] == NO_ID:
                name = other.propositions[listing.data[at + 1]]
                name = renamed.get(name, name)
                listing.data[at + 1] = self._numbers[name] if name in self._numbers else self.number(name)
        key = cython.cast(cython.p_char, listing.data)[: 4 * listing.size]
        if key not in self._known:
            self._known[key] = self.add(self.circuit.build(listing, 1)[0])
        return self._known[key]

    def used(self) -> list[str]:
        """List the propositions that some label speaks of. A letter speaks of all that are not free."""
        used = [self.propositions[number] for number in self.circuit.variables(self._formulas())]
        if self._letters:
            used += [name for name in self.propositions if name not in self.free]
        return list(dict.fromkeys(used))

    def _formulas(self) -> Ids:
        """Return each label's formula, with TRUE in place of a letter."""
        formulas: Ids = Ids()
        for literal in self._literals.data[: self._literals.size]:
            formulas.push(1 if literal == NO_ID else literal)
        return formulas

    def literal(self, label: int) -> int:
        """The label as a formula of the circuit; a letter becomes a cube over today's propositions."""
        if label in self._words:
            raise UsageError(
                "a map whose lanes pass through zones cannot serve as an automaton; export it as HOA first"
            )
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
        if first in self._words:
            return self.word([self.conjunction(*pair) for pair in self.in_step(first, second)])
        key = ("and", first, second)
        if key not in self._known:
            self._known[key] = self.add(self.circuit.conjoin(self.literal(first), self.literal(second)))
        return self._known[key]

    def compatible(self, first: int, second: int = ALWAYS, budget: Budget | None = None) -> bool:
        """Does some letter satisfy both labels?"""
        if self.free or first in self._words or second in self._words:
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
            return self.circuit.text(self.literal(label), atoms, spelling)
        literals = self._negated_atoms.copy() if atoms is self._atoms else ["!" + atom for atom in atoms]
        for name in self._letters[label]:
            literals[self._numbers[name]] = atoms[self._numbers[name]]
        if self.free:
            literals = [one for one, name in zip(literals, self.propositions, strict=True) if name not in self.free]
        return spelling.conjunction.join(literals) or spelling.true

    def cube(self, first: int, second: int = ALWAYS) -> str:
        """A conjunction of literals, in Spot's syntax, that implies both of two compatible labels."""
        if first in self._letters and not self.free:
            return self.text(first)
        left, right = self.literal(first), self.literal(second)
        is_long = self.circuit.size(left) + self.circuit.size(right) > LONG_LABELS
        values = self.diagrams.assignment(left, right) if is_long else None
        if values is None:
            values = self.solver.assignment(left, right)
        atoms, negated = self._spot_atoms(), self._negated_atoms
        return " & ".join([atoms[at] if values[at] else negated[at] for at in sorted(values)]) or SPOT.true

    def _spot_atoms(self) -> list[str]:
        if len(self._negated_atoms) < len(self.propositions):
            self._atoms += [proposition(name) for name in self.propositions[len(self._atoms) :]]
            self._negated_atoms += ["!" + atom for atom in self._atoms[len(self._negated_atoms) :]]
        return self._atoms
