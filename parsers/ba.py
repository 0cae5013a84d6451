# cython: language_level=3
"""The .ba format of RABIT: initial states, then `SYMBOL,SOURCE->TARGET` lines, then accepting states."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import islice

import cython
from cython.cimports.buchi.automata.graph import GraphBuilder
from cython.cimports.buchi.kernel.meter import Meter
from cython.cimports.buchi.kernel.vectors import Bytes

from buchi.automata.acceptance import Acceptance
from buchi.automata.automaton import Automaton
from buchi.automata.labels import LabelTable
from buchi.base.errors import InputError, suggestion
from buchi.parsers.source import ReadOptions, Source

MOST_COMPARED = 1000  # states, in search of the one that was meant


def read(source: Source, options: ReadOptions) -> Iterator[Automaton]:
    """Each symbol becomes a proposition that is true when, and only when, the symbol is read."""
    builder: GraphBuilder = GraphBuilder()
    meter: Meter = Meter(source.budget.with_states(None))
    labels = LabelTable()
    labels.of_symbols = True
    states: dict[str, int] = {}
    letters: dict[str, int] = {}
    initial: list[int] = []
    accepting: list[int] = []
    listed_at: dict[int, int] = {}
    on_edge: Bytes = Bytes()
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
            target_state = states.setdefault(target, len(states))
            builder.add(origin_state, target_state, letters[symbol], 0, 1)
            on_edge.put(origin_state, True)
            on_edge.put(target_state, True)
            initial = initial or [origin_state]
        elif line:
            if not _is_whole(line) or (line not in states and "," in line and line.split(",")[0] in letters):
                raise _malformed(source, number, line)
            (accepting if letters else initial).append(states.setdefault(line, len(states)))
            listed_at[states[line]] = number
    if not states:
        raise InputError("the file has no states", source.name)
    if not letters:
        initial, accepting = initial[:1], initial[1:]
    for state in accepting or range(len(states)):
        builder.mark_state(state, 1)
    graph = builder.build(len(states))
    automaton = Automaton(source.name, graph, labels, Acceptance.generalized_buchi(1), initial, list(states))
    stranded = [state for state in dict.fromkeys(accepting) if not on_edge.get(state)]
    if stranded:
        name = automaton.name(stranded[0])
        nearest = suggestion(name, [known for known in islice(states, MOST_COMPARED) if on_edge.get(states[known])])
        others = f", nor are {len(stranded) - 1:,} more" if len(stranded) > 1 else ""
        cause = f"the accepting state {name!r} is on no edge{others}{nearest}"
        automaton.warnings.append(f"{source.name}:{listed_at[stranded[0]]}: {cause}")
    yield automaton


@cython.cfunc
def _is_whole(name: str) -> cython.bint:
    """Do the name's brackets close? If they do not, the file was cut short."""
    return len(name) > 0 and name.count("[") <= name.count("]")


def _malformed(source: Source, number: int, line: str) -> InputError:
    return InputError(f"expected a state or SYMBOL,SOURCE->TARGET, found {line[:60]!r}", source.name, number, 1)
