"""Automata as edge lists."""

from __future__ import annotations

import re
from typing import TextIO

from buchi.automata.automaton import Automaton
from buchi.automata.spelling import quote, state_word, weight_text


def write(automaton: Automaton, out: TextIO) -> None:
    """Write the edges. Those of the initial state come first, because the first source is the default start."""
    graph = automaton.graph
    for state in dict.fromkeys([*automaton.initial, *range(len(graph))]):
        source = _word(automaton.name(state))
        lines = (
            f"{source} {_word(automaton.name(target))}{' ' + weight_text(weight) if graph.weighted else ''}\n"
            for target, _, _, weight in graph.edges_of(state)
        )
        out.write("".join(dict.fromkeys(lines)))


def _word(name: str) -> str:
    """Quote a name that could be taken for a comment, for attributes, or for several cells of a table."""
    return quote(name) if re.search(r"^[%{,]|,$", name) else state_word(name)


def losses(automaton: Automaton) -> list[str]:
    """What an edge list cannot say about this automaton."""
    graph, acceptance = automaton.graph, automaton.acceptance
    all_marks = {marks for state in range(len(graph)) for _, _, marks, _ in graph.edges_of(state)}
    always_accepts = acceptance.formula is True or (not acceptance.fin_sets and all(map(acceptance.accepts, all_marks)))
    lost = {
        "labels": bool(automaton.labels.propositions),
        "acceptance": not always_accepts,
        "initial states": len(automaton.initial) != 1 or not graph.edges_of(automaton.initial[0]),
    }
    return [what for what, is_lost in lost.items() if is_lost]
