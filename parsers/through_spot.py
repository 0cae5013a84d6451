"""The formats of ltl2dstar and LBTT, which Spot reads and hands over as HOA."""

from __future__ import annotations

import re
from collections.abc import Iterator

from buchi.automata.automaton import Automaton
from buchi.automata.spelling import QUOTED
from buchi.base import spot_bridge
from buchi.base.errors import InputError
from buchi.parsers.hoa import from_text
from buchi.parsers.source import ReadOptions, Source


def read(source: Source, options: ReadOptions) -> Iterator[Automaton | InputError]:
    """The automata of a stream, up to the first that is broken."""
    texts, fault = spot_bridge.read_automata(source.text, source.budget)
    if options.format == "dstar" and (short := _first_cut_short(source)) and short[0] < len(texts):
        texts, fault = texts[: short[0]], short[1]
    for text in texts:
        yield from_text(text, source.name, source.budget)
    if fault:
        yield InputError(fault.cause, source.name, fault.line, fault.column)
    elif not texts:
        raise InputError("there is no automaton in the file", source.name)


def _first_cut_short(source: Source) -> tuple[int, InputError] | None:
    """Find an automaton of ltl2dstar's that lacks states or successors, which Spot would let pass."""
    text = re.sub(rf"(?s:{QUOTED}|/\*.*?\*/)|//.*", lambda found: "\n" * found[0].count("\n"), source.text)
    for place, automaton in enumerate(re.finditer(r"(?s)D[RS]A\s+v2.*?(?=D[RS]A\s+v2|\Z)", text)):
        header, *states = automaton[0].split("State:")
        sizes = {name: int(size) for name, size in re.findall(r"(States|AP):\s*(\d{1,9})", header)}
        successors = 2 ** min(sizes.get("AP", 0), 64)
        counts = [len(re.findall(r"(?<![-+\d])\d+", state)) - 1 for state in states]
        if len(states) < sizes.get("States", 0) or any(count < successors for count in counts):
            cause = "the automaton lacks states or successors that its header announces; is the file cut short?"
            return place, InputError(cause, source.name, text.count("\n", 0, automaton.start()) + 1)
    return None
