# cython: language_level=3
"""Label expressions of HOA. A text is parsed, and tested for satisfiability, the first time it is seen."""

from __future__ import annotations

import cython
from cython import size_t
from cython.cimports.buchi.automata.labels import LabelTable
from cython.cimports.buchi.kernel.machine import NO_ID, hash_bytes, same_bytes
from cython.cimports.buchi.kernel.pairs import PairNumbers
from cython.cimports.buchi.kernel.vectors import Bytes, Ids
from cython.cimports.buchi.parsers.hoa.scanner import Scanner
from cython.cimports.buchi.parsers.hoa.tokens import keep
from cython.cimports.libc.stdint import uint32_t
from cython.cimports.libc.string import strchr

MAX_NESTING = cython.declare(cython.const[cython.int], 1000)
MAX_EXPANDED_SIZE = cython.declare(cython.const[uint32_t], 1 << 22)
MAX_PROPOSITIONS = cython.declare(cython.const[uint32_t], 1 << 20)


class LabelReader:
    """Reads labels, and returns each as its number in `table`, or as NO_ID if no letter satisfies it."""

    def __init__(self, scanner: Scanner) -> None:
        self.table = LabelTable()
        self.scanner = scanner
        self._aliases = {"t": 1, "f": 0}  # those of the file begin with @
        self._proposition_count = MAX_PROPOSITIONS  # an alias may come before `AP:`
        self._highest_used = -1
        self._implicit = Ids()
        self._texts = Bytes()
        self._seen = PairNumbers()
        self._labels_seen = Ids()

    def define_alias(self, name: str) -> None:
        if name in self._aliases:
            raise self.scanner.error(f"the alias {name} is defined twice")
        self._aliases[name] = self._expression(0)

    def close_header(self) -> None:
        self._proposition_count = len(self.table.propositions)
        if self._highest_used >= self._proposition_count:
            raise self.scanner.error(f"an alias uses proposition {self._highest_used}, which `AP:` does not declare")

    def bracketed(self) -> cython.long:
        """Read the label in square brackets that comes next."""
        text: cython.p_const_uchar = self.scanner.at + 1
        end = cython.cast(cython.p_const_uchar, strchr(cython.cast(cython.p_const_char, text), ord("]")))
        length: size_t = end - text if end else 0
        number: uint32_t = self._seen.number(length, hash_bytes(text, length))
        kept: uint32_t = self._seen.pairs.data[number].tag
        if kept and same_bytes(self._texts.data + kept - 1, text, length):
            self.scanner.at = end + 1
            return self._labels_seen.data[number]
        self.scanner.at = text
        literal: uint32_t = self._expression(0)
        self.scanner.expect(b"]")
        label: uint32_t = NO_ID
        if self.table.solver.satisfiable(literal, 1, self.scanner.source.budget):
            label = self.table.add(literal)
        if self.scanner.at == end + 1:  # or else that bracket was in a comment
            self._labels_seen.put(number, label)
            self._seen.pairs.data[number].tag = keep(self._texts, text, length) + 1
        return label

    def letter_count(self) -> size_t:
        """How many edges a state with implicit labels has, or 0 if there are too many to list."""
        return 1 << self._proposition_count if self._proposition_count < 31 else 0

    def implicit(self, index: uint32_t) -> cython.long:
        """The label of a state's edge number `index`: bit n says whether proposition n holds."""
        literal: uint32_t = 1
        number: uint32_t
        if not self._implicit.get(index):
            for number in range(self._proposition_count):
                literal = self.table.circuit.conjoin(
                    literal, self.table.circuit.variable(number) ^ ~index >> number & 1
                )
            self._implicit.put(index, self.table.add(literal))
        return self._implicit.data[index]

    def _expression(self, depth: cython.int) -> cython.long:
        if depth > MAX_NESTING:
            raise self.scanner.error(f"the label is nested deeper than the limit of {MAX_NESTING}")
        alternatives: uint32_t = 0
        term: uint32_t = 1
        while True:
            term = self.table.circuit.conjoin(term, self._operand(depth))
            operator: cython.int = self.scanner.peek()
            if operator != ord("&"):
                alternatives, term = self.table.circuit.disjoin(alternatives, term), 1
                if operator != ord("|"):
                    break
            self.scanner.at += 1
        if self.table.circuit.size(alternatives) > MAX_EXPANDED_SIZE:
            raise self.scanner.error(f"the label expands past the limit of {MAX_EXPANDED_SIZE:,} propositions")
        return alternatives

    def _operand(self, depth: cython.int) -> cython.long:
        negated: uint32_t = 0
        literal: cython.long
        while self.scanner.peek() == ord("!"):
            self.scanner.at += 1
            negated ^= 1
        if self.scanner.at_digit():
            literal = self.scanner.number()
            if literal >= self._proposition_count:
                raise self.scanner.error(f"proposition {literal} is used, but `AP:` does not declare so many")
            self._highest_used = max(self._highest_used, literal)
            return self.table.circuit.variable(literal) ^ negated
        if self.scanner.take(b"("):
            literal = self._expression(depth + 1)
            self.scanner.expect(b")")
            return literal ^ negated
        return self._named() ^ negated

    def _named(self) -> cython.long:
        name = self.scanner.word()
        literal = self._aliases.get(name)
        if literal is None:
            if name.startswith("@"):
                raise self.scanner.error(f"the alias {name} is not defined")
            raise self.scanner.unexpected("a proposition's number, an alias, t or f")
        self.scanner.at += len(name)
        return literal
