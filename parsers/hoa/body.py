# cython: language_level=3
"""The states and edges of a HOA automaton, read straight into a graph."""

from __future__ import annotations

from typing import Any

import cython
from cython import size_t
from cython.cimports.buchi.automata.graph import Graph
from cython.cimports.buchi.kernel.machine import NO_ID
from cython.cimports.buchi.kernel.meter import Meter
from cython.cimports.buchi.kernel.vectors import Bytes
from cython.cimports.buchi.parsers.hoa.scanner import Scanner
from cython.cimports.libc.stdint import uint32_t, uint64_t
from cython.cimports.libc.string import strncmp

from buchi.parsers.hoa.scanner import UniversalBranching


def read_body(scanner: Scanner, header: Any) -> tuple[Graph, dict[int, str], int]:
    """The graph, the quoted names of its states, and how many states had an entry."""
    if header.universal_start:
        raise UniversalBranching
    body: _Body = _Body(scanner, header)
    defined: size_t = 0
    while scanner.peek() == ord("S") and not strncmp(cython.cast(cython.p_const_char, scanner.at), b"State:", 6):
        scanner.at += 6
        body.state()
        defined += 1
    if not scanner.take(b"--END--"):
        raise scanner.unexpected("an edge, `State:` or --END--" if defined else "`State:` or --END--")
    body.graph.spans.extend_to(max(header.state_count or 0, body.highest + 1))
    if header.acceptance.complemented:
        _add_hidden_marks(body.graph, header.acceptance)
    return body.graph, body.captions, defined


def _add_hidden_marks(graph: Graph, acceptance: object) -> cython.int:
    completed = {}
    at: size_t
    for at in range(graph.edges.size):
        marks = graph.edges.data[at].marks
        if marks not in completed:
            completed[marks] = acceptance.with_hidden(marks)  # type: ignore[attr-defined]
        graph.edges.data[at].marks = completed[marks]
    return 0


class _Body:
    def __init__(self, scanner: Scanner, header: Any) -> None:
        self.scanner = scanner
        self.header = header
        self.labels = header.labels
        self.meter = Meter(scanner.source.budget.with_states(None))
        self.graph = Graph()
        self.captions: dict[int, str] = {}
        self.defined = Bytes()
        self.highest = max(header.initial, default=-1)
        self.state_limit = header.state_limit
        self.set_count = header.acceptance.declared
        self.letter_count = self.labels.letter_count()

    def state(self) -> cython.int:
        state_label: cython.long = self.labels.bracketed() if self.scanner.peek() == ord("[") else -1
        state: uint32_t = self.state_number()
        if self.defined.get(state):
            raise self.scanner.error(f"state {state} is defined twice")
        self.defined.put(state, True)
        if self.scanner.peek() == ord('"'):
            self.captions[state] = self.scanner.string()
        state_marks: uint64_t = self.marks()
        if state_marks:
            self.graph.state_marks.put(state, state_marks)
        start: size_t = self.graph.edges.size
        if state_label < 0 and self.scanner.peek() == ord("["):
            while self.scanner.peek() == ord("["):
                self.edge(self.labels.bracketed(), state_marks)
            if self.scanner.at_digit():
                raise self.scanner.error("this edge has no label, but others of its state have")
        else:
            self.unlabelled_edges(state_label, state_marks)
        self.graph.close_row(state, start)
        return self.meter.work(self.graph.edges.size - start)

    def unlabelled_edges(self, state_label: cython.long, state_marks: uint64_t) -> cython.int:
        count: size_t = 0
        while self.scanner.at_digit():
            if state_label < 0 and count == self.letter_count:
                raise self.scanner.error("implicit labels need exactly one edge for each letter")
            self.edge(state_label if state_label >= 0 else self.labels.implicit(count), state_marks)
            count += 1
        following: cython.int = self.scanner.peek()
        if following == ord("["):
            raise self.scanner.error("this edge has a label, but its state has one or its other edges have none")
        if state_label < 0 and 0 < count < self.letter_count:
            raise self.scanner.unexpected(f"{self.letter_count} edges, one for each letter of the implicit labels")
        return 0

    def edge(self, label: uint32_t, state_marks: uint64_t) -> cython.int:
        target: uint32_t = self.state_number()
        following: cython.int = self.scanner.peek()
        if following == ord("&"):
            raise UniversalBranching
        if following == ord("{"):
            state_marks |= self.marks()
        return self.graph.edges.push(target, label, state_marks) if label != NO_ID else 0

    def state_number(self) -> cython.long:
        state: cython.long = self.scanner.number()
        if state >= self.state_limit:
            raise self.header.beyond_limit(state)
        self.highest = max(self.highest, state)
        return state

    def marks(self) -> uint64_t:
        marks: uint64_t = 0
        if self.scanner.peek() != ord("{"):
            return marks
        self.scanner.at += 1
        while self.scanner.at_digit():
            number: cython.long = self.scanner.number()
            if number >= self.set_count:
                raise self.scanner.error(
                    f"mark {number} is used, but `Acceptance:` declares only {self.set_count} sets"
                )
            marks |= cython.cast(uint64_t, 1) << number
        self.scanner.expect(b"}")
        return marks
