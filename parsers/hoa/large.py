# cython: language_level=3
"""A large body, read on all cores.

The text is cut before words `State:`, and each core reads a piece. Such a word may be in a comment or a string, or in
the next automaton, so a piece counts only if the one before it ended just where it began. The pieces are joined in
order, which gives labels and edges the same numbers as `body.py` gives them. If anything is wrong with the text, that
reader starts again from the top, so errors have one source.

A piece looks at a slice of the text and keeps none of it but its labels and names, so the text may stay on the disk.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial
from itertools import pairwise
from typing import Any

import cython
from cython import size_t
from cython.cimports.buchi.automata.graph import Graph
from cython.cimports.buchi.automata.packed import PackedGraph
from cython.cimports.buchi.kernel.edge import Edge
from cython.cimports.buchi.kernel.machine import NO_ID
from cython.cimports.buchi.kernel.vectors import Bytes, Edges, Ids
from cython.cimports.buchi.parsers.hoa.piece import Piece
from cython.cimports.buchi.parsers.hoa.scanner import Scanner
from cython.cimports.buchi.parsers.hoa.tokens import next_token
from cython.cimports.libc.stdint import uint32_t, uint64_t

from buchi.base.errors import InputError
from buchi.base.limits import usable_cores
from buchi.kernel.bulk import together
from buchi.parsers.hoa.scanner import Aborted
from buchi.parsers.source import PlainFile, Source

PIECE_BYTES = 1 << 19
# A cut may be in a comment or a string, so a piece gets this much more text to end its last entry in.
MARGIN_BYTES = 1 << 14
PIECES_FOR_A_CORE = 6
MOST_CORES = 8  # one core joins all pieces, which bounds what more cores can gain


def read_large_body(
    scanner: Scanner, header: Any, text: bytes | PlainFile
) -> tuple[tuple[Graph | PackedGraph, dict[int, str], int], int] | None:
    """Return what `read_body` would and the offset after `--END--`, or else None.

    The scanner stands after the header, and stays there. It need have no more of the text than that.
    """
    joiner: _Joiner = _Joiner(scanner.source, header)
    try:
        end = _read_pieces(text, next_token(scanner.at) - scanner.start, header, joiner)
        if end is None or text[end : end + len(b"--END--")] != b"--END--":
            return None
    except (InputError, Aborted):
        return None  # an earlier fault may have gone unnoticed
    finally:
        joiner.labels.scanner = scanner
    joiner.spans.extend_to(max(header.state_count or 0, joiner.highest + 1))
    graph = joiner.graph if joiner.packed is None else joiner.packed
    return (graph, joiner.captions, joiner.entry_count), end + len(b"--END--")


def _read_pieces(text: bytes | PlainFile, end: int, header: Any, joiner: _Joiner) -> int | None:
    """Read and join the entries from `end` on. Return the offset after them, or None if they are not in order."""
    limits = (header.state_limit, header.acceptance.declared, joiner.labels.letter_count())
    cores = min(usable_cores(), MOST_CORES)
    # While one batch of pieces is read, the one before is joined.
    batch, other_batch = ([Piece(*limits) for _ in range(cores * PIECES_FOR_A_CORE)] for _ in range(2))
    unjoined: list[Piece] = []
    piece: Piece
    while text[end : end + len(b"State:")] == b"State:":
        joiner.source.budget.check()
        cuts = [end]
        while len(cuts) <= len(batch) and cuts[-1] < len(text):
            cuts.append(_next_cut(text, cuts[-1] + PIECE_BYTES))
        spans = zip(batch, pairwise(cuts), strict=False)
        jobs = iter([partial(_read_piece, reader, text, *span) for reader, span in spans])
        together([partial(_work, joiner, unjoined, jobs), *[partial(_work, joiner, [], jobs)] * (cores - 1)])
        unjoined = []
        for piece in batch[: len(cuts) - 1]:
            if piece.start != end:
                break
            if not piece.is_sound:
                return None
            unjoined.append(piece)
            end = piece.end
        batch, other_batch = other_batch, batch
    _work(joiner, unjoined, iter([]))
    return end if joiner.entry_count else None


def _next_cut(text: bytes | PlainFile, start: int) -> int:
    for at in range(start, len(text), MARGIN_BYTES):
        if (found := text[at : at + MARGIN_BYTES + len(b"State:")].find(b"State:")) >= 0:
            return at + found
    return len(text)


def _read_piece(piece: Piece, text: bytes | PlainFile, start: int, limit: int) -> None:
    piece.read(text[start : limit + MARGIN_BYTES], start, limit)
    if piece.end >= limit + MARGIN_BYTES:  # the window may have cut a number in two
        piece.is_sound = False


def _work(joiner: _Joiner, unjoined: list[Piece], jobs: Iterator[Callable[[], None]]) -> None:
    for piece in unjoined:
        joiner.join(piece)
    for job in jobs:
        job()


class _Joiner:
    def __init__(self, source: Source, header: Any) -> None:
        self.source = source
        self.labels = header.labels
        self.acceptance = header.acceptance
        self.packed: PackedGraph = PackedGraph()
        self.graph: Graph = None
        self.spans, self.state_marks = self.packed.spans, self.packed.state_marks
        self.captions: dict[int, str] = {}
        self.defined = Bytes()
        self.entry_count = 0
        self.highest = max(header.initial, default=0)
        if header.weights is not None:
            self.packed, self.graph = None, self.packed.stored()

    def join(self, piece: Piece) -> cython.int:
        excerpts: Scanner = Scanner(self.source, bytes(piece.excerpts))
        kinds: Edges = self.kinds_of(piece, excerpts)
        self.highest = max(self.highest, piece.highest)
        if self.packed is not None and not self.packed.make_room(self.highest):
            self.packed, self.graph = None, self.packed.stored()
        caption: uint64_t
        for caption in piece.captions.data[: piece.captions.size]:
            excerpts.at = excerpts.start + cython.cast(uint32_t, caption)
            self.captions[caption >> 32] = excerpts.string()
        self.entry_count += piece.entries.size
        are_new: cython.bint
        with cython.nogil:
            are_new = self.add_rows(piece, kinds)
        if not are_new:
            raise InputError("a state is defined twice")
        return 0

    def kinds_of(self, piece: Piece, excerpts: Scanner) -> Edges:
        """Read the piece's labels. For each of its kinds, return the kind in `packed`, the label and the marks."""
        self.labels.scanner = excerpts
        labels: Ids = Ids()
        pair: Edge
        for pair in piece.labels.pairs.data[: piece.labels.pairs.size]:
            if pair.target:
                excerpts.at = excerpts.start + pair.tag - 1
                labels.push(self.labels.bracketed())
            else:
                labels.push(self.labels.implicit(pair.marks))
        kinds: Edges = Edges()
        has_hidden_marks: cython.bint = bool(self.acceptance.complemented)
        for pair in piece.kinds.pairs.data[: piece.kinds.pairs.size]:
            label: uint32_t = labels.data[pair.target]
            marks: uint64_t = self.acceptance.with_hidden(pair.marks) if has_hidden_marks else pair.marks
            kinds.push(0 if self.packed is None or label == NO_ID else self.packed.kind_of(label, marks), label, marks)
        return kinds

    def add_rows(self, piece: Piece, kinds: Edges) -> cython.bint:
        """Store the edges of a piece, or return False if it defines a state for the second time."""
        is_packed: cython.bint = self.packed is not None
        size: size_t = self.packed.edges.size if is_packed else self.graph.edges.size
        if is_packed:
            self.packed.edges.reserve(size + piece.edges.size)
        else:
            self.graph.edges.reserve(size + piece.edges.size)
        self.spans.extend_to(cython.cast(size_t, piece.highest) + 1)
        self.defined.extend_to(self.spans.size)
        words: cython.pointer[uint64_t] = piece.edges.data
        entry: Edge
        word: uint64_t
        for entry in piece.entries.data[: piece.entries.size]:
            if self.defined.data[entry.target]:
                return False
            self.defined.data[entry.target] = True
            if entry.marks:
                self.state_marks.put(entry.target, entry.marks)
            start: uint64_t = size
            for word in words[: entry.tag]:
                kind: Edge = kinds.data[word >> 32]
                if is_packed:
                    self.packed.edges.data[size] = cython.cast(uint32_t, word) << self.packed.kind_bits | kind.target
                else:
                    self.graph.edges.data[size] = Edge(cython.cast(uint32_t, word), kind.tag, kind.marks)
                size += kind.tag != NO_ID  # an edge that no letter can take is left out
            words += entry.tag
            self.spans.data[entry.target] = start << 32 | (size - start)
        if is_packed:
            self.packed.edges.size = size
        else:
            self.graph.edges.size = size
        return True
