"""Alternating automata in HOA, read by way of the ordinary reader: each conjunction of states gets a number."""

from __future__ import annotations

import re
from collections.abc import Iterator

from buchi.automata.alternation import Alternating
from buchi.automata.graph import Graph
from buchi.automata.spelling import QUOTED
from buchi.base.errors import InputError
from buchi.parsers.hoa.body import read_body
from buchi.parsers.hoa.header import Header
from buchi.parsers.hoa.scanner import Scanner, UniversalBranching
from buchi.parsers.source import Source

_STRING_OR_COMMENT = re.compile(rf"{QUOTED}|/\*", re.DOTALL)
_STATES = re.compile(
    rf"{QUOTED}|\[[^]]*\]|\{{[^}}]*\}}|(?P<entry>State:\s*(\[[^]]*\]\s*)?)?(?P<states>\d+(\s*&\s*\d+)*)", re.DOTALL
)


def read_alternating(source: Source, header: Header, start: int, end: int) -> Alternating:
    """The automaton between these offsets, whose header has been read. Every token stays on its line."""
    conjunctions: dict[tuple[int, ...], int] = {}
    first_line = source.data.count(b"\n", 0, start)

    def numbered(states: str) -> int:
        members = tuple(sorted({int(state[:12]) for state in re.findall(r"\d+", states)}))
        return conjunctions.setdefault(members, len(conjunctions))

    def renumber(found: re.Match[str]) -> str:
        if found["states"] is None:
            return found[0]
        if max(int(state[:12]) for state in re.findall(r"\d+", found["states"])) >= header.state_limit or (
            found["entry"] and "&" in found["states"]
        ):
            line = body_line + body.count("\n", 0, found.start("states"))
            raise InputError(f"{found['states'][:40]!r} is not a state that `States:` allows here", source.name, line)
        return (found["entry"] or "") + str(numbered(found["states"])) + "\n" * found["states"].count("\n")

    pieces, initial, at = [], [], start
    for name, begin, stop in header.items:
        item = _without_comments(source.data[begin:stop].decode())
        if name == "Start:":
            initial.append(numbered(item))
        pieces += [source.data[at:begin].decode(), "\n" * item.count("\n") if name in ("Start:", "States:") else item]
        at = stop
    body, body_line = _without_comments(source.data[at:end].decode()), source.data.count(b"\n", 0, at) + 1
    scanner = Scanner(Source(source.name, ("".join(pieces) + _STATES.sub(renumber, body)).encode(), source.budget))
    try:
        plain = Header(scanner)
        graph = _read_plain_body(scanner, plain)
    except InputError as error:
        raise InputError(error.cause, source.name, error.line and error.line + first_line) from None
    members = list(conjunctions)
    edges = {
        states[0]: [(members[target], label, marks) for target, label, marks, _ in graph.edges_of(number)]
        for number, states in enumerate(members[: len(graph)])
        if len(states) == 1
    }
    return Alternating([members[number] for number in initial], edges, plain.labels.table, plain.acceptance)


def _read_plain_body(scanner: Scanner, header: Header) -> Graph:
    try:
        return read_body(scanner, header)[0]
    except UniversalBranching:  # each conjunction has its number by now
        raise scanner.error("`&` must stand between two states") from None


def _without_comments(text: str) -> str:
    return "".join(_uncommented_pieces(text))


def _uncommented_pieces(text: str) -> Iterator[str]:
    at = 0
    while found := _STRING_OR_COMMENT.search(text, at):
        if found[0] != "/*":
            yield text[at : found.end()]
            at = found.end()
            continue
        yield text[at : found.start()]
        depth, at = 0, len(text)
        for mark in re.compile(r"/\*|\*/").finditer(text, found.start()):
            depth += 1 if mark[0] == "/*" else -1
            if not depth:
                at = mark.end()
                break
        yield " " + "\n" * text.count("\n", found.start(), at)
    yield text[at:]
