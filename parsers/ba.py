# cython: language_level=3
"""The .ba format of RABIT: initial states, then `SYMBOL,SOURCE->TARGET` lines, then accepting states."""

from __future__ import annotations

from collections.abc import Iterator

import cython
from cython.cimports.buchi.automata.graph import GraphBuilder
from cython.cimports.buchi.kernel.meter import Meter

from buchi.automata.acceptance import Acceptance
from buchi.automata.automaton import Automaton
from buchi.automata.labels import LabelTable
from buchi.base.errors import InputError
from buchi.parsers.source import ReadOptions, Source


def read(source: Source, options: ReadOptions) -> Iterator[Automaton]:
    """Each symbol becomes a proposition that is true when, and only when, the symbol is read."""
    builder: GraphBuilder = GraphBuilder()
    meter: Meter = Meter(source.budget.with_states(None))
    labels = LabelTable()
    states: dict[str, int] = {}
    letters: dict[str, int] = {}
    initial: list[int] = []
    accepting: list[int] = []
    number: cython.Py_ssize_t
    line: str
    for number, line in enumerate(source.text.split("\n"), 1):
        meter.work(1)
        line = line.strip()
        before, arrow, target = line.partition("->")
        if arrow:
            symbol, _, origin = before.partition(",")
            symbol, origin, target = symbol.strip(), origin.strip(), target.strip()
            if not (symbol and _is_whole(origin) and _is_whole(target)) or "->" in target:
                raise _malformed(source, number, line)
            if symbol not in letters:
                letters[symbol] = labels.letter([symbol])
            origin_state = states.setdefault(origin, len(states))
            builder.add(origin_state, states.setdefault(target, len(states)), letters[symbol], 0, 1)
            initial = initial or [origin_state]
        elif line:
            if not _is_whole(line) or (line not in states and "," in line and line.split(",")[0] in letters):
                raise _malformed(source, number, line)
            (accepting if letters else initial).append(states.setdefault(line, len(states)))
    if not states:
        raise InputError("the file has no states", source.name)
    if not letters:
        initial, accepting = initial[:1], initial[1:]
    for state in accepting or range(len(states)):
        builder.mark_state(state, 1)
    graph = builder.build(len(states))
    yield Automaton(source.name, graph, labels, Acceptance.generalized_buchi(1), initial, list(states))


@cython.cfunc
def _is_whole(name: str) -> cython.bint:
    """A name whose brackets do not close is the end of a file that was cut short."""
    return len(name) > 0 and name.count("[") <= name.count("]")


def _malformed(source: Source, number: int, line: str) -> InputError:
    return InputError(f"expected a state or SYMBOL,SOURCE->TARGET, found {line[:60]!r}", source.name, number, 1)
