# cython: language_level=3
"""Edge lists: `SOURCE TARGET`, and perhaps a weight, on each line."""

from __future__ import annotations

import re
from collections.abc import Iterator

import cython
from cython.cimports.buchi.automata.graph import GraphBuilder
from cython.cimports.buchi.kernel.meter import Meter

from buchi.automata.acceptance import Acceptance
from buchi.automata.automaton import Automaton
from buchi.automata.labels import LabelTable
from buchi.automata.spelling import QUOTED, unquote
from buchi.base.errors import InputError, suggestion
from buchi.parsers.source import ReadOptions, Source, clean_text
from buchi.parsers.weights import parse_weight

_WORD = re.compile(QUOTED + r'|#.*|[^\s"]+|"')


def read(source: Source, options: ReadOptions) -> Iterator[Automaton]:
    builder: GraphBuilder = GraphBuilder()
    meter: Meter = Meter(source.budget.with_states(None))
    states: dict[str, int] = {}
    number: cython.Py_ssize_t
    line: str
    for number, line in enumerate(source.text.split("\n"), 1):
        meter.work(1)
        try:
            words = _words(line) if '"' in line or "#" in line else line.split()
            if not words:
                continue
            if not 2 <= len(words) <= 3:
                raise ValueError(f"expected SOURCE TARGET, found {line.strip()[:60]!r}")
            weight = parse_weight(words[2]) if len(words) == 3 else 1
        except ValueError as error:
            raise InputError(str(error), source.name, number, 1) from None
        origin = states.setdefault(words[0], len(states))
        builder.add(origin, states.setdefault(words[1], len(states)), 0, 0, weight)
    if not states:
        raise InputError("the file has no edges", source.name)
    if options.accepting is None:
        accepting = list(range(len(states)))
    else:
        accepting = [_state(source, states, "--accepting", name) for name in _names(options.accepting, states)]
    for state in accepting:
        builder.mark_state(state, 1)
    start = 0 if options.start is None else _state(source, states, "--start", options.start)
    graph = builder.build(len(states))
    yield Automaton(source.name, graph, LabelTable(), Acceptance.generalized_buchi(1), [start], list(states))


def _words(line: str) -> list[str]:
    words = [word for word in _WORD.findall(line) if not word.startswith("#")]
    if '"' in words:
        raise ValueError("a quoted name is never closed")
    return [unquote(word) for word in words]


def _names(lists: tuple[str, ...], states: dict[str, int]) -> list[str]:
    """Split a list of states at its commas, unless the whole text is the name of one state."""
    parts = [[names] if names in states else names.split(",") for names in lists]
    return [name.strip() for names in parts for name in names if name.strip()]


def _state(source: Source, states: dict[str, int], flag: str, name: str) -> int:
    if clean_text(name) not in states:
        raise InputError(f"{flag} names {name!r}, which is not a state{suggestion(name, states)}", source.name)
    return states[clean_text(name)]
