# cython: language_level=3
"""The header of a HOA automaton, up to `--BODY--`."""

from __future__ import annotations

import re

import cython
from cython.cimports.buchi.parsers.hoa.labels import LabelReader
from cython.cimports.buchi.parsers.hoa.scanner import Scanner

from buchi.automata.acceptance import MAX_SETS, Acceptance, Formula, join
from buchi.parsers.hoa.scanner import Aborted
from buchi.parsers.weights import parse_weight

MAX_ACCEPTANCE_NESTING = 200
# A file may number this many states, or as many as it has bytes.
STATES_ALWAYS_ALLOWED = 1 << 24
_VERSION = re.compile(r"v1(\.\d+)?")
_ONLY_ONCE = ("States:", "AP:", "Acceptance:")


@cython.cclass
class Header:
    labels = cython.declare(LabelReader, visibility="readonly")
    acceptance = cython.declare(object, visibility="readonly")
    initial = cython.declare(list, visibility="readonly")
    universal_start = cython.declare(cython.bint, visibility="readonly")
    # Each item's name, and the offsets at which its text begins and ends.
    items = cython.declare(list, visibility="readonly")
    state_count = cython.declare(object, visibility="readonly")
    state_limit = cython.declare(cython.long, visibility="readonly")
    title = cython.declare(object, visibility="readonly")
    warnings = cython.declare(list, visibility="readonly")
    weights = cython.declare(object, visibility="readonly")
    named_by_captions = cython.declare(cython.bint, visibility="readonly")
    _scanner: Scanner
    _declared_sets: cython.long
    _complemented: list  # type: ignore[type-arg]

    def __init__(self, scanner: Scanner, file_bytes: int | None = None) -> None:
        """Give `file_bytes` if the scanner has only the start of the file."""
        self._scanner = scanner
        self.labels = LabelReader(scanner)
        self.initial = []
        self.items = []
        self.warnings = []
        self.state_limit = min(max(STATES_ALWAYS_ALLOWED, file_bytes or len(scanner.source.data)), 1 << 30)
        scanner.expect(b"HOA:")
        if not _VERSION.fullmatch(scanner.word()):
            raise scanner.unexpected("the version v1")
        self._take_word()
        seen: set[str] = set()
        while not scanner.take(b"--BODY--"):
            name = scanner.word()
            if not name.endswith(":") or name in ("HOA:", "State:"):
                raise scanner.unexpected("a header item or --BODY--")
            if name in seen and name in _ONLY_ONCE:
                raise scanner.error(f"`{name}` is given twice")
            seen.add(name)
            begin = scanner.offset
            self._item(self._take_word())
            self.items.append((name, begin, scanner.offset))
        if self.acceptance is None:
            raise scanner.error("the header has no `Acceptance:`")
        self.labels.close_header()
        if max(self.initial, default=-1) >= self.state_limit:
            raise self.beyond_limit(max(self.initial))

    def beyond_limit(self, state: int) -> Exception:
        if self.state_count is None:
            return self._scanner.error(f"state {state} is past the limit of {self.state_limit:,} states for this file")
        return self._scanner.error(f"state {state} is used, but `States:` declares only {self.state_count}")

    def _take_word(self) -> str:
        word = self._scanner.word()
        self._scanner.at += len(word)
        return word

    def _item(self, name: str) -> None:
        scanner: Scanner = self._scanner
        if name == "States:":
            self.state_count = scanner.number()
            if self.state_count > self.state_limit:
                raise scanner.error(
                    f"{self.state_count:,} states are past the limit of {self.state_limit:,} for this file"
                )
            self.state_limit = self.state_count
        elif name == "Start:":
            self.initial.append(scanner.number())
            while scanner.take(b"&"):
                self.universal_start = True
                self.initial.append(scanner.number())
        elif name == "AP:":
            self._propositions(scanner.number())
        elif name == "Alias:":
            if not scanner.word().startswith("@"):
                raise scanner.unexpected("an alias name such as @a")
            self.labels.define_alias(self._take_word())
        elif name == "Acceptance:":
            self._acceptance()
        elif name == "name:":
            self.title = scanner.string()
        elif name == "buchi-weights:":
            try:
                self.weights = [parse_weight(word) for word in scanner.string().split()]
            except ValueError as error:
                raise scanner.error(str(error)) from None
        else:
            self.named_by_captions |= name == "buchi-named-states:"
            if name[0].isupper():
                self.warnings.append(str(scanner.error(f"the header item `{name}` is unknown and was ignored")))
            self._skip_values()

    def _skip_values(self) -> None:
        while True:
            if self._scanner.peek() == ord('"'):
                self._scanner.string()
            elif self._scanner.at_digit() or self._scanner.peek() == ord("!"):
                self._scanner.at += 1
            elif self._scanner.word()[-1:] in ("", ":"):
                return
            else:
                self._take_word()

    def _propositions(self, count: int) -> None:
        table = self.labels.table
        while self._scanner.peek() == ord('"'):
            name = self._scanner.string()
            if name in table:
                raise self._scanner.error(f"the proposition {name!r} is declared twice")
            table.number(name)
        if self._scanner.take(b"--ABORT--"):
            raise Aborted
        if len(table.propositions) != count:
            raise self._scanner.error(f"`AP:` announces {count} propositions and names {len(table.propositions)}")

    def _acceptance(self) -> None:
        self._declared_sets = self._scanner.number()
        self._complemented = []
        self._check_width()
        formula = self._condition(0)
        self.acceptance = Acceptance(formula, self._declared_sets, tuple(self._complemented))

    def _check_width(self) -> None:
        width = self._declared_sets + len(self._complemented)
        if width > MAX_SETS:
            raise self._scanner.error(f"this needs {width} acceptance sets, and the limit is {MAX_SETS}")

    def _condition(self, depth: int) -> Formula:
        if depth > MAX_ACCEPTANCE_NESTING:
            raise self._scanner.error(f"the condition is nested deeper than the limit of {MAX_ACCEPTANCE_NESTING}")
        terms = [[self._operand(depth)]]
        while True:
            if self._scanner.take(b"|"):
                terms.append([])
            elif not self._scanner.take(b"&"):
                return join("|", [join("&", term) for term in terms])
            terms[-1].append(self._operand(depth))

    def _operand(self, depth: int) -> Formula:
        scanner: Scanner = self._scanner
        if scanner.take(b"("):
            formula = self._condition(depth + 1)
            scanner.expect(b")")
            return formula
        if scanner.word() not in ("t", "f", "Inf", "Fin"):
            raise scanner.unexpected("Inf, Fin, t or f")
        kind = self._take_word()
        if kind in ("t", "f"):
            return kind == "t"
        scanner.expect(b"(")
        complemented = scanner.take(b"!")
        number = scanner.number()
        if number >= self._declared_sets:
            raise scanner.error(f"set {number} is used, but `Acceptance:` declares only {self._declared_sets}")
        scanner.expect(b")")
        if not complemented:
            return kind, number
        if number not in self._complemented:
            self._complemented.append(number)
            self._check_width()
        return kind, self._declared_sets + self._complemented.index(number)
