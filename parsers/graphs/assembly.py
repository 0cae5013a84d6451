"""A plain graph as an automaton, with the start and the accepting states that the user names."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from buchi.automata.acceptance import Acceptance
from buchi.automata.automaton import Automaton
from buchi.automata.graph import GraphBuilder
from buchi.automata.labels import LabelTable
from buchi.base.errors import InputError, suggestion
from buchi.parsers.source import ReadOptions, Source, clean_text


def assemble(
    source: Source,
    options: ReadOptions,
    builder: GraphBuilder,
    names: list[str],
    states: Mapping[str, int],
    initial: Sequence[int] = (0,),
    accepting: Sequence[int] | None = None,
) -> Automaton:
    """`states` has every name by which a flag may call a state. The flags override `initial` and `accepting`."""
    if options.accepting is not None:
        accepting = [_state(source, states, "--accepting", name) for name in _names(options.accepting, states)]
    for state in range(len(names)) if accepting is None else accepting:
        builder.mark_state(state, 1)
    if options.start is not None:
        initial = [_state(source, states, "--start", options.start)]
    graph = builder.build(len(names))
    automaton = Automaton(source.name, graph, LabelTable(), Acceptance.generalized_buchi(1), initial, names)
    automaton.is_plain_graph = True
    return automaton


def _names(lists: tuple[str, ...], states: Mapping[str, int]) -> list[str]:
    """Commas separate names, unless the whole is the name of a state."""
    parts = [[names] if names in states else names.split(",") for names in lists]
    return [name.strip() for names in parts for name in names if name.strip()]


def _state(source: Source, states: Mapping[str, int], flag: str, name: str) -> int:
    if clean_text(name) not in states:
        raise InputError(f"{flag} names {name!r}, which is not a state{suggestion(name, states)}", source.name)
    return states[clean_text(name)]
