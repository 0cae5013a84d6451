"""Graphviz's DOT is recognised only to be refused: it says how a graph looks, not where it starts or accepts."""

from __future__ import annotations

from collections.abc import Iterator

from buchi.automata.automaton import Automaton
from buchi.base.errors import InputError
from buchi.parsers.source import ReadOptions, Source


def read(source: Source, options: ReadOptions) -> Iterator[Automaton]:
    raise InputError(
        "this is Graphviz DOT, which buchi writes but does not read. Save an automaton as HOA, and a graph as GraphML "
        """or an edge list; to make one, run gvpr 'E { print(tail.name, "\\t", head.name) }' FILE > graph.tsv""",
        source.name,
    )
