"""A counterexample as a *script*: who runs which statement, in plain values that outlive the program."""

from __future__ import annotations

from typing import Any, NamedTuple

from buchi.automata.path import Path
from buchi.promela.program import ir
from buchi.promela.program.displays import Printing
from buchi.promela.program.layout import CLAIM_PID
from buchi.promela.program.proctypes import Location
from buchi.promela.replay.counterexample import ENDLESS_TEXT
from buchi.promela.replay.repetition import Link
from buchi.promela.replay.retracing import Run
from buchi.promela.replay.semantics import Firing, Semantics


class Cue(NamedTuple):
    """One statement of a script."""

    pid: int
    process: str
    text: str
    position: int = 0
    """That of its option, among those of its location."""
    prints: bool = False
    is_plain_print: bool = False


Script = Path[list[Cue]]
"""Each move has one cue, or the two of a rendezvous, or none if no process can move."""


def is_plain_print(location: Location) -> bool:
    """Is all that a process can do here to print, in a way that cannot fail and changes nothing?"""
    if len(location.options) != 1:
        return False
    action = location.options[0].action
    return isinstance(action.display, Printing) and action.guard is ir.TRUE and not action.effects and not action.uses


def script_of(semantics: Semantics, run: Run) -> Script:
    def moves(links: list[Link], first: int) -> list[list[Cue]]:
        found = []
        for number, (at, move) in enumerate(links, first):
            if move is None:
                pid = run.endless.get(number)
                found.append([] if pid is None else [Cue(pid, semantics.proctype(at.vector, pid).name, ENDLESS_TEXT)])
            elif move.firings[0].pid != CLAIM_PID:
                found.append([cue_of(semantics, firing) for firing in move.firings])
        return found

    return Script(moves(run.prefix, 0), moves(run.cycle, len(run.prefix)))


def cue_of(semantics: Semantics, firing: Firing) -> Cue:
    pid, action, before, _ = firing
    location, process = semantics.location(before, pid), semantics.proctype(before, pid).name
    position = next(at for at, option in enumerate(location.options) if option.action is action)
    return Cue(pid, process, action.text, position, isinstance(action.display, Printing), is_plain_print(location))


def script_from(prefix: list[Any], cycle: list[Any]) -> Script:
    """Make a script of its two parts as JSON gives them back."""
    return Path(prefix, cycle).map(lambda move: [Cue(*cue) for cue in move])
