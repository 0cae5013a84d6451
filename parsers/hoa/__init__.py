"""The Hanoi Omega-Automata format, version 1."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

from buchi.automata.automaton import Automaton
from buchi.automata.graph import Graph
from buchi.base.errors import InputError
from buchi.base.limits import Budget
from buchi.parsers.hoa.body import read_body
from buchi.parsers.hoa.header import Header
from buchi.parsers.hoa.scanner import Aborted, Scanner, UniversalBranching
from buchi.parsers.source import PlainFile, ReadOptions, Source

if TYPE_CHECKING:
    from buchi.automata.packed import PackedGraph

# A smaller body is read before the threads and their memory would have paid.
LARGE_BODY_BYTES = 8 << 20
# Of a file that stays on the disk, so much is searched for the end of the header, and may be blank after the body.
EDGE_BYTES = 1 << 17


def read(source: Source, options: ReadOptions) -> Iterator[Automaton | InputError]:
    """Each automaton of the stream, or its error, so that one broken automaton does not cost the others."""
    scanner = Scanner(source)
    count = 0
    while True:
        try:
            if scanner.at_end():
                break
            start = scanner.offset
            header = Header(scanner)
            try:
                automaton = _read_one(scanner, header)
            except UniversalBranching:
                automaton = _dealternate(source, scanner, header, start)
        except Aborted:
            continue
        except InputError as error:
            yield error
            count += 1
            if not scanner.skip_to(b"HOA:"):
                break
        else:
            if source.data.count(b"\n", scanner.offset, scanner.offset + 8) == len(source.data) - scanner.offset:
                # That was the last automaton, so the text can be freed before the search needs the memory.
                del scanner, header, source.data
                yield automaton
                return
            yield automaton
            count += 1
    if not count:
        raise InputError("there is no automaton in the file, or only aborted ones", source.name)


def read_in_slices(file: PlainFile, budget: Budget) -> Automaton | None:
    """Read a file without holding its text. Return None unless it is one sound automaton, and leave that to `read`."""
    from buchi.parsers.hoa.large import read_large_body

    try:
        scanner = Scanner(Source(file.name, file[:EDGE_BYTES], budget))
        header = Header(scanner, len(file))
        if header.universal_start or not (found := read_large_body(scanner, header, file)):
            return None
        body, end = found
        if len(file) - end > EDGE_BYTES or file[end:].strip():
            return None
        return _assemble(scanner, header, *body)
    except (InputError, Aborted):
        return None


def from_text(text: str, name: str, budget: Budget | None = None) -> Automaton:
    """One automaton that a program wrote."""
    automaton = next(read(Source(name, text.encode(), budget), ReadOptions()))
    if isinstance(automaton, InputError):
        raise automaton
    return automaton


def _read_one(scanner: Scanner, header: Header) -> Automaton:
    data = scanner.source.data
    if _seems_large(data, scanner.offset) and not header.universal_start:
        from buchi.parsers.hoa.large import read_large_body

        if found := read_large_body(scanner, header, data):
            body, scanner.offset = found
            return _assemble(scanner, header, *body)
    return _assemble(scanner, header, *read_body(scanner, header))


def _assemble(
    scanner: Scanner, header: Header, graph: Graph | PackedGraph, captions: dict[int, str], defined: int
) -> Automaton:
    source, names = scanner.source, None
    if header.named_by_captions:
        names = [captions.get(state, str(state)) for state in range(len(graph))]
        if len(set(names)) < len(names):
            raise scanner.error("two states have the same name")
    if header.weights is not None:
        if len(header.weights) != graph.edge_count:
            raise scanner.error(f"buchi-weights has {len(header.weights)} numbers for {graph.edge_count} edges")
        assert isinstance(graph, Graph)
        graph.set_weights(header.weights)
    automaton = Automaton(source.name, graph, header.labels.table, header.acceptance, header.initial, names)
    automaton.captions = {} if names else captions
    automaton.title = header.title
    automaton.warnings += header.warnings
    if defined < len(graph):
        automaton.warnings.append(
            f"{source.name}: {len(graph) - defined} of {len(graph)} states have no `State:` entry"
        )
    return automaton


def _seems_large(data: bytes, start: int) -> bool:
    return len(data) > start + LARGE_BODY_BYTES and data.find(b"--END--", start, start + LARGE_BODY_BYTES) < 0


def _dealternate(source: Source, scanner: Scanner, header: Header, start: int) -> Automaton:
    """Spot's construction gives fewer states, but takes only weak automata."""
    from buchi.automata import alternation
    from buchi.base.errors import UsageError
    from buchi.base.spot_automata import remove_alternation
    from buchi.parsers.hoa.alternating import read_alternating

    scanner.skip_past_end()
    try:
        plain = remove_alternation(_text_for_spot(source.data, header, scanner.offset), source.budget)
    except (InputError, UsageError) as error:
        if not header.acceptance.is_generalized_buchi:
            cause = f"the automaton is alternating, and its condition is not generalised Büchi. {error}"
            raise source.error_at(start, cause) from None
        alternating = read_alternating(source, header, start, scanner.offset)
        automaton, remover = alternation.remove_alternation(alternating, source.name, source.budget), "buchi"
    else:
        automaton, remover = from_text(plain, source.name, source.budget), "Spot"
    automaton.warnings.append(f"{source.name}: {remover} removed the alternation, so state numbers are not the file's")
    return automaton


def _text_for_spot(data: bytes, header: Header, end: int) -> str:
    """The same language, written so as to avoid two faults of Spot 2.13's reader.

    First, it confuses the propositions in an alias that stands before `AP:`. Second, of several initial states it
    may keep only one that has no edges, unless some `Start:` is a conjunction. So the conjunction of two initial
    states is added as a further start, which accepts no new word.
    """
    items = [data[begin:stop] for name, begin, stop in sorted(header.items, key=lambda item: item[0] != "AP:")]
    if len(set(header.initial)) > 1 and not header.universal_start:
        items.append(b"Start: %d&%d" % (min(header.initial), max(header.initial)))
    return b" ".join([b"HOA: v1", *items, data[header.items[-1][2] : end]]).decode()
