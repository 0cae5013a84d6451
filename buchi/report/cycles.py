"""Cycles on stdout, as soon as they are found."""

from __future__ import annotations

import sys
from time import monotonic

from buchi.automata.automaton import Automaton
from buchi.automata.spelling import state_word
from buchi.report.output import printable
from buchi.structure.cycles.stream import CycleStream

SECONDS_OF_DELAY = 0.05
MOST_LINES_AT_ONCE = 4096


def print_cycles(stream: CycleStream, automaton: Automaton) -> None:
    """Print the cycles in batches of lines. The batches stay small while cycles come slowly."""

    def spell(state: int) -> bytes:
        return printable(state_word(automaton.name(state))).encode()

    batch, started = 1, monotonic()
    while lines := stream.next_lines(batch, spell):
        sys.stdout.buffer.write(lines)
        sys.stdout.buffer.flush()
        batch = min(2 * batch, MOST_LINES_AT_ONCE) if monotonic() - started < SECONDS_OF_DELAY else 1
        started = monotonic()
