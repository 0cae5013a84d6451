"""Follows a search's schedule in the interpreter, with the true value of every variable, and checks that it is a run.

Every statement must be able to run, the claim must be able to follow, and the run must really end in a violation or
repeat with an accepted cycle. The search may have merged steps and forgotten variables; nothing here knows which.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import reduce
from itertools import groupby
from operator import or_
from typing import NamedTuple

from buchi.base.errors import BuchiError
from buchi.base.limits import Budget
from buchi.promela.lower.preparation import Prepared
from buchi.promela.program import ir
from buchi.promela.program.layout import CLAIM_PID, Kind
from buchi.promela.program.schedule import Hop, Schedule, Turn
from buchi.promela.replay.repetition import Link, endless_movers, repeats
from buchi.promela.replay.semantics import Configuration, Move, Semantics
from buchi.promela.replay.sight import seen_by_claim
from buchi.promela.replay.starvation import Starvation

DEADLOCK = ir.Fault("deadlock", "no process can move, and not all are at a valid end")
MOST_LAPS = 3
"""Variables that the search forgot may differ after one lap. Most settle within a few."""


class NoCounterexample(BuchiError):
    """A schedule is no counterexample. If it comes from a search, that is a fault in buchi."""

    def __str__(self) -> str:
        return f"internal error: in the counterexample that the search found, {self.args[0]}; please report this"


class Run(NamedTuple):
    """A counterexample. With no cycle it ends in `fault`: that of its last move, or a deadlock."""

    prefix: list[Link]
    cycle: list[Link]
    """The moves of the claim are among the links."""
    endless: dict[int, int]
    """By the number of a link at which the run stands still: the process that stays inside an atomic sequence."""
    fault: ir.Fault | None = None

    @property
    def endless_movers(self) -> set[int]:
        """The processes that stay inside an atomic sequence on the cycle."""
        return {pid for number, pid in self.endless.items() if number >= len(self.prefix)}


class Retracer:
    """A cycle may leave values to drift, but none that the claim's propositions or `steady` read."""

    def __init__(self, prepared: Prepared, budget: Budget, steady: Sequence[ir.Expression] = ()) -> None:
        self._program, self._rules, self._budget = prepared.program, prepared.rules, budget
        self._semantics = Semantics(prepared.program)
        self._at = self._semantics.initial(prepared.file)
        self._links: list[Link] = []
        self._endless: dict[int, int] = {}
        self._marks = 0
        claim = self._program.claim
        self._atoms = {*steady, *(claim.atoms if claim else ())}

    def run(self, schedule: Schedule) -> Run:
        for hop in schedule.prefix if schedule.cycle else schedule.prefix[:-1]:
            self._hop(hop)
        return self._lasso(schedule.cycle) if schedule.cycle else self._ending(schedule.prefix[-1])

    def _lasso(self, cycle: list[Hop]) -> Run:
        starts: dict[Configuration, int] = {}
        marks: dict[int, int] = {}
        while self._at not in starts and len(starts) < MOST_LAPS:
            first = starts[self._at] = len(self._links)
            self._marks = 0
            for hop in cycle:
                self._hop(hop, counts_marks=True)
            marks[first] = self._marks
        start, end = starts.get(self._at), len(self._links)
        if start is None:
            (_, start), (after, end), *_ = starts.items()
            is_lap = repeats(self._semantics, self._links[start:end], after, self._atoms, self._budget)
            _require(is_lap, "the cycle does not close")
        # A lap that leads into the cycle may be fair, or accepted, though those that repeat are not.
        repeated = reduce(or_, (seen for first, seen in marks.items() if start <= first < end))
        _require(self._rules.acceptance.accepts(repeated), "the cycle is not accepted")
        run = Run(self._links[:start], self._links[start:end], self._endless)
        if self._rules.is_strongly_fair:
            starved = Starvation(self._semantics, run.cycle, (), self._budget).under(str(self._rules.fairness))
            _require(starved is None, str(starved))
        return run

    def _ending(self, hop: Hop) -> Run:
        if fault := self._move_claim(hop.claim):
            return Run(self._links, [], self._endless, fault)
        if hop.turns:
            # If no statement that was begun fails, the guard of the next does, or a d_step blocks there.
            fault = self._take(hop.turns) or self._move(hop.turns[-1].pid, [])
            _require(fault is not None, "the last statement does not fail")
            return Run(self._links, [], self._endless, fault)
        _require(self._semantics.is_deadlock(self._at), "the last state is no deadlock")
        return Run([*self._links, Link(self._at, None)], [], self._endless, DEADLOCK)

    def _hop(self, hop: Hop, counts_marks: bool = False) -> None:
        self._budget.check()
        _require(self._move_claim(hop.claim) is None, "the claim fails too early")
        start, first = self._at, len(self._links)
        movers = {turn.pid for turn in hop.turns}
        if hop.is_endless:
            pid = hop.turns[0].pid
            _require(bool(endless_movers(self._semantics, start, pid, self._budget)), "an atomic sequence ends")
            self._endless[first] = pid
            self._links.append(Link(start, None))
        elif hop.turns:
            _require(self._take(hop.turns) is None, "a statement fails too early")
            _require(self._at.exclusive is None, "an atomic sequence is left unfinished")
            self._require_unseen(self._links[first:])
        else:
            _require(not self._semantics.moves(start), "the run stands still though it could go on")
            self._links.append(Link(start, None))
        if counts_marks:
            self._marks |= self._marks_of_processes(start, movers)

    def _marks_of_processes(self, at: Configuration, movers: set[int]) -> int:
        rules = self._rules
        accepts = rules.has_accept_labels and any(
            location.accepting for location in self._semantics.marked_locations(at.vector)
        )
        starved = {move.firings[0].pid for move in self._semantics.moves(at)} - movers if rules.fair_count else set()
        fair = sum(1 << pid for pid in range(rules.fair_count) if pid not in starved)
        return rules.alarm * accepts | fair << rules.fair_shift

    def _move_claim(self, turns: list[Turn]) -> ir.Fault | None:
        if not turns:
            return None
        options = self._semantics.location(self._at.vector, CLAIM_PID).options
        self._marks |= next((option.marks for option in options if option.action is turns[0].action), 0)
        fault = self._take(turns)
        last = self._links[-1].move
        self._marks |= last.tallied if last else 0
        if not fault and last and last.firings[0].action.keeps_control:  # the next guard is what fails
            fault = self._move(CLAIM_PID, [])
            _require(fault is not None, "the claim stops half way")
        return fault

    def _take(self, turns: list[Turn]) -> ir.Fault | None:
        for pid, named in statements_of(turns):
            self._budget.check()
            if fault := self._move(pid, named):
                return fault
        return None

    def _move(self, pid: int, turns: list[Turn]) -> ir.Fault | None:
        move = named_move(self._semantics.moves_begun_by(self._at, pid), turns)
        _require(move is not None, "a statement cannot run")
        assert move
        self._links.append(Link(self._at, move))
        if not move.fault:
            self._at = self._semantics.after(move)
        return move.fault

    def _require_unseen(self, links: list[Link]) -> None:
        """The claim has moved once for all these moves. That is enough only if what it sees changes at most once."""
        vectors = [link.at.vector for link in links if link.at.exclusive is None]
        if len(vectors) > 1:
            letters = [seen_by_claim(self._semantics, vector) for vector in [*vectors, self._at.vector]]
            _require(len(list(groupby(letters))) <= 2, "the claim misses a state")


def statements_of(turns: list[Turn]) -> Iterator[tuple[int, list[Turn]]]:
    """For each move in these turns: who begins it, and the turns that name it; none where it is the only way on."""
    at = 0
    while at < len(turns):
        together = turns[at : at + (2 if turns[at].action.kind is Kind.SEND else 1)]
        at += len(together)
        yield together[0].pid, together
        for _ in range(together[-1].statements - 1):
            yield together[-1].pid, []


def named_move(moves: list[Move], turns: list[Turn]) -> Move | None:
    """The move that these turns name or, with none, the only one."""
    wanted = [(turn.pid, turn.action) for turn in turns]
    fitting = (move for move in moves if not turns or [(one.pid, one.action) for one in move.firings] == wanted)
    return next(fitting, None)


def _require(is_so: bool, otherwise: str) -> None:
    if not is_so:
        raise NoCounterexample(otherwise)
