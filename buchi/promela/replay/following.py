"""Follows the script of an earlier counterexample on a program that may have been edited since."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

from buchi.base.limits import Budget
from buchi.promela.program.proctypes import Action
from buchi.promela.replay.counterexample import ENDLESS_TEXT
from buchi.promela.replay.naming import LONGEST_STATEMENT, shortened
from buchi.promela.replay.repetition import Link, endless_movers
from buchi.promela.replay.scripts import Cue, Script, cue_of, is_plain_print
from buchi.promela.replay.semantics import Configuration, Move, Semantics

# Options with the same text can be read in several ways. Those closest to the script are kept.
MOST_READINGS = 16


class Stop(NamedTuple):
    """Why a script is no counterexample. The step is numbered as it was when the counterexample was shown."""

    step: int
    cause: str


class Walk(NamedTuple):
    """The moves that a script stands for today. A move that fails is the last."""

    links: list[Link]
    endless: dict[int, int]
    """As in a `Run`."""
    cycle_start: int | None
    end: Configuration


class _Reading(NamedTuple):
    at: Configuration
    earlier: _Reading | None = None
    move: Move | None = None
    endless: int | None = None
    length: int = 0
    entry: tuple[int, Configuration] | None = None
    """The number of links before the cycle, and where they have led."""

    @property
    def has_failed(self) -> bool:
        return self.move is not None and self.move.fault is not None

    def walk(self) -> Walk:
        chain, reading = [], self
        while reading.earlier:
            chain.append((Link(reading.earlier.at, reading.move), reading.endless))
            reading = reading.earlier
        chain.reverse()
        endless = {number: pid for number, (_, pid) in enumerate(chain) if pid is not None}
        cycle_start = self.entry[0] if self.entry and not self.has_failed else None
        return Walk([link for link, _ in chain], endless, cycle_start, self.at)


class Follower:
    """Statements are known by their text or, `by_position`, by their place in a program that is otherwise the same.

    With `prints_at_once`, the script's plain prints are left out, and those of the program run as soon as they can.
    That way it makes no difference if some were added or removed.
    """

    def __init__(self, semantics: Semantics, by_position: bool, prints_at_once: bool, budget: Budget) -> None:
        self._semantics, self._budget = semantics, budget
        self._by_position, self._prints_at_once = by_position, prints_at_once

    def follow(self, script: Script, start: Configuration) -> list[Walk] | Stop:
        readings, step = [self._after_prints(_Reading(start))], 0
        moves = script.edges
        if not script.cycle and moves and not moves[-1]:  # whether this is still a deadlock is for the caller to judge
            moves.pop()
        for number, cues in enumerate(moves):
            self._budget.check()
            if number == len(script.prefix):
                readings = [one._replace(entry=(one.length, one.at)) for one in readings]
            if not (self._prints_at_once and cues and cues[0].is_plain_print):
                onward: dict[object, _Reading] = {}
                for one in (later for reading in readings for later in self._onward(reading, cues)):
                    onward.setdefault((one.at, one.entry, one.has_failed), one)
                if not onward:
                    return Stop(step, self._why_not(readings[0].at, cues))
                readings = list(islice(onward.values(), MOST_READINGS))
            step += len(cues) or 1
        return [reading.walk() for reading in readings]

    def _onward(self, reading: _Reading, cues: list[Cue]) -> Iterator[_Reading]:
        at, semantics = reading.at, self._semantics
        if reading.has_failed:
            yield reading
        elif not cues:
            if not semantics.moves(at):
                yield self._after(reading, None)
        elif cues[0].text == ENDLESS_TEXT:
            if at.exclusive is None and endless_movers(semantics, at, cues[0].pid, self._budget):
                yield self._after(reading, None)._replace(endless=cues[0].pid)
        else:
            fitting = []
            for move in semantics.moves_begun_by(at, cues[0].pid):
                if [firing.pid for firing in move.firings] == [cue.pid for cue in cues]:
                    pairs = [(cue_of(semantics, one), cue) for one, cue in zip(move.firings, cues, strict=True)]
                    if all(self._is_same(*pair) for pair in pairs):
                        fitting.append((any(now.position != then.position for now, then in pairs), move))
            for _, move in sorted(fitting, key=lambda found: found[0]):
                yield self._after_prints(self._after(reading, move))

    def _is_same(self, now: Cue, then: Cue) -> bool:
        if self._by_position:
            return (now.position, now.is_plain_print) == (then.position, then.is_plain_print)
        return now.process == then.process and (now.text == then.text or (now.prints and then.prints))

    def _after(self, reading: _Reading, move: Move | None) -> _Reading:
        at = self._semantics.after(move) if move and not move.fault else reading.at
        return _Reading(at, reading, move, None, reading.length + 1, reading.entry)

    def _after_prints(self, reading: _Reading) -> _Reading:
        seen = set()
        while self._prints_at_once and not reading.has_failed and reading.at not in seen:
            seen.add(at := reading.at)
            pids = [pid for pid, place in enumerate(self._semantics.locations(at.vector)) if is_plain_print(place)]
            if move := next((move for pid in pids for move in self._semantics.moves_begun_by(at, pid)), None):
                reading = self._after(reading, move)
        return reading

    def _why_not(self, at: Configuration, cues: list[Cue]) -> str:
        semantics = self._semantics
        if not cues:
            pid, action, _, _ = semantics.moves(at)[0].firings[0]
            return f"nothing could move here, but now {self._who(at, pid)} can run {_shown(action)}"
        locations, found = semantics.locations(at.vector), []
        for cue in cues:
            who = f"{cue.process}[{cue.pid}]"
            if cue.pid >= len(locations) or self._who(at, cue.pid) != who:
                return f"there is no process {who} here"
            if cue.text == ENDLESS_TEXT:
                return f"{who} no longer stays inside an atomic sequence for ever"
            actions = locations[cue.pid].actions
            alike = [action for action in actions if action.text == cue.text]
            found += alike
            if not alike:
                there = f"{locations[cue.pid].at.file}:{locations[cue.pid].at.line}"
                instead = f"comes to {_shown(actions[0])}" if len(actions) == 1 else f"has no such option at {there}"
                return f"{who} ran `{shortened(cue.text, LONGEST_STATEMENT)}` here, but now {instead}"
        blocked = f"{self._who(at, cues[0].pid)} cannot run {_shown(found[0])}"
        if at.exclusive is not None and at.exclusive != cues[0].pid:
            return f"{blocked}, since {self._who(at, at.exclusive)} is inside an atomic sequence"
        return blocked

    def _who(self, at: Configuration, pid: int) -> str:
        return f"{self._semantics.proctype(at.vector, pid).name}[{pid}]"


def _shown(action: Action) -> str:
    return f"`{shortened(action.text, LONGEST_STATEMENT)}` at {action.at.file}:{action.at.line}"
