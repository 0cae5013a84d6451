"""Automata as Graphviz DOT."""

from __future__ import annotations

from typing import TextIO

from buchi.automata.automaton import Automaton
from buchi.report.output import printable


def write(automaton: Automaton, out: TextIO) -> None:
    graph, labels = automaton.graph, automaton.labels
    out.write("digraph {\n  rankdir=LR\n")
    for state in range(len(graph)):
        out.write(f"  {state} [label={_string(automaton.name(state))}]\n")
        for target, label, _, _ in graph.edges_of(state):
            out.write(f"  {state} -> {target} [label={_string(labels.text(label))}]\n")
    out.write("}\n")


def _string(text: str) -> str:
    return '"' + printable(text).replace("\\", "\\\\").replace('"', '\\"').replace("&", "&amp;") + '"'
