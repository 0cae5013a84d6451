"""The formats of ltl2dstar and LBTT, which Spot reads and hands over as HOA."""

from __future__ import annotations

import re
from collections.abc import Iterator

from buchi.automata.automaton import Automaton
from buchi.automata.spelling import QUOTED
from buchi.base import spot_automata
from buchi.base.errors import InputError
from buchi.parsers.hoa import from_text
from buchi.parsers.source import ReadOptions, Source

_LBTT_HEADER = re.compile(r"\s*(?P<states>\d{1,9})\s+\d+(?P<marked>[st]*)")
_MARKS = r"(?:\s+\d+)*\s+-1"
_EDGES = rf'(?:\s+\d(?:{QUOTED}|[^"\n])*(?=\n))*'


def read(source: Source, options: ReadOptions) -> Iterator[Automaton | InputError]:
    """The automata of a stream, up to the first that is broken."""
    given = _with_single_starts(source.text) if options.format == "lbtt" else source.text
    texts, fault = spot_automata.read_automata(given, source.budget)
    if options.format == "dstar" and (short := _first_cut_short(source)) and short[0] < len(texts):
        texts, fault = texts[: short[0]], short[1]
    for text in texts:
        yield from_text(text, source.name, source.budget)
    if fault:
        yield InputError(fault.cause, source.name, fault.line, fault.column)
    elif not texts:
        raise InputError("there is no automaton in the file", source.name)


def _with_single_starts(text: str) -> str:
    """Give each LBTT automaton with several initial states a new one, which has the edges of them all.

    Spot 2.13 does the same, but may lose those edges if one of the states has none. Malformed text is left to Spot.
    """
    pieces, at = [], 0
    while header := _LBTT_HEADER.match(text, at):
        own_marks = "" if header["marked"] == "t" else _MARKS
        state = re.compile(rf"\s*(?P<id>\d{{1,9}})\s+(?P<initial>[01]){own_marks}(?P<edges>{_EDGES})\s+-1")
        states: list[re.Match[str]] = []
        end = header.end()
        while len(states) < int(header["states"]) and (found := state.match(text, end)):
            states.append(found)
            end = found.end()
        if len(states) < int(header["states"]):
            break
        starts = [found for found in states if found["initial"] == "1"]
        if len(starts) > 1:
            pieces += [text[at : header.start("states")], str(len(states) + 1)]
            at = header.end("states")
            for found in starts:
                pieces += [text[at : found.start("initial")], "0"]
                at = found.end("initial")
            fresh = max(int(found["id"]) for found in states) + 1
            edges = "".join(found["edges"] for found in starts)
            pieces += [text[at:end], f"\n{fresh} 1{' -1' * bool(own_marks)}{edges}\n-1"]
        else:
            pieces.append(text[at:end])
        at = end
    return "".join(pieces) + text[at:]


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
