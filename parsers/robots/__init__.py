"""Transition systems in YAML: buchi's own, LOMAP's and ltl_automaton_core's."""

from __future__ import annotations

from collections.abc import Iterator

from buchi.automata.transition_system import TransitionSystem
from buchi.parsers.robots import automaton_core, lomap, native
from buchi.parsers.robots.nodes import load
from buchi.parsers.source import ReadOptions, Source


def read(source: Source, options: ReadOptions) -> Iterator[TransitionSystem]:
    document = load(source)
    keys = document.value if isinstance(document.value, dict) else {}
    if "buchi" in keys:
        yield native.read(document, source, options)
    elif document.tag == "!Ts":
        yield lomap.read(document, source, options)
    elif "state_models" in keys:
        yield automaton_core.read(document, source, options)
    else:
        raise document.error("not a transition system: expected `buchi: 1`, LOMAP's `!Ts`, or `state_models:`")
