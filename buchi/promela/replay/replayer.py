"""Replays a saved run on a program with the interpreter alone: no compiled code, search or translation.

Steps are matched by process and statement, not by line, so a run survives edits elsewhere in the model.
"""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

from buchi.automata.graph import GraphBuilder
from buchi.automata.model import Question
from buchi.automata.replayed import Replayed
from buchi.base.errors import InputError, UsageError
from buchi.base.limits import Budget
from buchi.promela.lower.formulas import Formula
from buchi.promela.lower.preparation import Prepared
from buchi.promela.replay.counterexample import ENDLESS_TEXT, STUTTER_TEXT
from buchi.promela.replay.interpreter import Failure
from buchi.promela.replay.naming import LONGEST_STATE, LONGEST_STATEMENT, VariableNames, shortened
from buchi.promela.replay.repetition import Link, endless_movers, lap_start, repeats
from buchi.promela.replay.semantics import Configuration, Firing, Move, Semantics
from buchi.promela.replay.sight import read_by_property, seen_by_claim
from buchi.promela.replay.starvation import Starvation
from buchi.space.components import Components
from buchi.validation.specifications import Specification

Saved = Mapping[str, Any]
LONGEST_EXTENSION = 100_000


class _Run(NamedTuple):
    """One reading of the steps so far; options that begin alike make several."""

    at: Configuration
    movers: frozenset[int] = frozenset()
    """Those that moved to get here."""
    earlier: _Run | None = None
    violation: str | None = None
    move: Move | None = None
    twins: tuple[_Run, ...] = ()
    """Other readings that have come to the same configuration, and go on as this one."""

    def since(self, start: _Run | None) -> list[_Run]:
        """The links after `start`, oldest first."""
        links = []
        run: _Run | None = self
        while run and run is not start:
            links.append(run)
            run = run.earlier
        return links[::-1]


def _merged(runs: list[_Run]) -> list[_Run]:
    """One run for each configuration. It is the first, which keeps closest to the saved lines."""
    groups: dict[Configuration, list[_Run]] = {}
    for run in runs:
        if not run.violation:
            groups.setdefault(run.at, []).append(run)
    return [first._replace(twins=tuple(others)) if others else first for first, *others in groups.values()]


class _Rejected(Exception):
    def __init__(self, cause: str, step: int | None = None) -> None:
        super().__init__(cause)
        self.replayed = Replayed(cause, step)


class Replayer:
    def __init__(
        self, prepared: Prepared, question: Question, formula: Formula | Specification | None, budget: Budget
    ) -> None:
        self._prepared = prepared
        self._semantics = Semantics(prepared.program)
        self._names = VariableNames(prepared.program, self._semantics)
        self._start = self._semantics.initial(prepared.file)
        self._question = question
        self._formula = formula
        self._budget = budget

    def replay(self, prefix: Sequence[Saved], cycle: Sequence[Saved], violation: str | None) -> Replayed:
        if self._prepared.program.claim_writes:
            raise UsageError("a run cannot be replayed beside a claim that assigns to the model's variables")
        try:
            if cycle:
                return self._lasso(prefix, cycle)
            return self._finite(prefix, violation)
        except _Rejected as rejected:
            return rejected.replayed

    def links(self, prefix: Sequence[Saved], cycle: Sequence[Saved], violation: str | None, file: str) -> list[Link]:
        """The moves that the saved steps stand for. Of several readings, the saved ending picks one."""
        is_remark = not cycle and bool(prefix) and prefix[-1].get("pid") is None
        try:
            runs = self._follow([_Run(self._start)], prefix[:-1] if is_remark else prefix, 0)
            ends = [(entry, end) for entry in runs for end in self._laps_from(entry, cycle, len(prefix))]
            if not ends:
                self._follow(runs, cycle, len(prefix))
        except _Rejected as rejected:
            raise InputError(f"step {rejected.replayed.step}: {rejected}", file) from None

        def ends_as_saved(entry: _Run, end: _Run) -> bool:
            if cycle:
                return self._repeats([entry, *end.since(entry)])
            return violation == end.violation or (violation == "deadlock" and self._semantics.is_deadlock(end.at))

        last = next((end for entry, end in ends if ends_as_saved(entry, end)), ends[0][1])
        return [Link(earlier.at, later.move) for earlier, later in pairwise(last.since(None))]

    def _laps_from(self, entry: _Run, cycle: Sequence[Saved], first: int) -> list[_Run]:
        try:
            return self._follow([entry], cycle, first)
        except _Rejected:
            return []

    def _finite(self, steps: Sequence[Saved], violation: str | None) -> Replayed:
        if not steps or self._question.mission is not None:
            raise _Rejected("the run has no cycle")
        is_remark = steps[-1].get("pid") is None
        runs = self._follow([_Run(self._start)], steps[:-1] if is_remark else steps, 0)
        if not is_remark:
            if any(run.violation and violation in (None, run.violation) for run in runs):
                return Replayed()
            raise _Rejected(f"the run does not end in a violation of the kind {violation or 'named'}", len(steps) - 1)
        runs = [run for run in runs if run.violation is None and run.at.exclusive is None]
        if self._prepared.rules.finds_deadlocks:
            if any(self._semantics.is_deadlock(run.at) for run in runs):
                return Replayed()
            raise _Rejected("the run does not end in a deadlock", len(steps) - 1)
        if self._prepared.program.claim is None:
            raise _Rejected("no statement fails, and under --assertions a deadlock is no violation", len(steps) - 1)
        if runs and self._formula:
            return self._bad_prefix(self._likeliest_first(runs, steps[-1])[0], self._formula)
        if any(self._claim_fails(_observed(run.since(None))) for run in runs):
            return Replayed()
        raise _Rejected("the claim does not fail on this run", len(steps) - 1)

    def _lasso(self, prefix: Sequence[Saved], cycle: Sequence[Saved]) -> Replayed:
        misjudged: _Rejected | None = None
        for entry in self._likeliest_first(self._follow([_Run(self._start)], prefix, 0), cycle[0]):
            try:
                ends = self._follow([entry], cycle, len(prefix))
            except _Rejected as error:
                rejected = error
                continue
            rejected = _Rejected("the cycle does not close", len(prefix) + len(cycle) - 1)
            ends = [end for end in ends if not end.violation]
            for end in ends:
                twins = tuple(other for other in ends if other is not end and other.at == end.at)
                if self._repeats(loop := [entry, *end._replace(twins=twins).since(entry)]):
                    try:
                        return self._judge(entry.since(None)[:-1], loop)
                    except _Rejected as error:  # options with the same text may allow another reading
                        misjudged = misjudged or error
        raise misjudged or rejected

    def _judge(self, stem: list[_Run], loop: list[_Run]) -> Replayed:
        """`loop` has both of its ends, and can be repeated."""
        before, around = _observed(stem), _observed(loop[:-1])
        if not around:
            raise _Rejected("the cycle stays inside an atomic sequence")
        if fairness := self._prepared.rules.fairness:
            lap = [Link(earlier.at, later.move) for earlier, later in pairwise(loop)]
            endless = [pid for run in loop[1:] if not run.move for pid in run.movers]
            if endless and fairness != "weak":
                raise _Rejected("an atomic sequence goes round for ever, and strong fairness cannot judge that")
            starved = Starvation(self._semantics, lap, endless, self._budget).under(fairness)
            if starved and fairness == "choices":  # a run may read the same steps in another way on each lap
                starved = Starvation(self._semantics, self._all_readings(loop), (), self._budget).under(fairness)
            if starved:
                raise _Rejected(f"the cycle is not fair: {starved}")
        places = [location for vector in around for location in self._semantics.marked_locations(vector)]
        is_accepted = self._prepared.rules.has_accept_labels and any(location.accepting for location in places)
        if self._question.non_progress:
            if any(location.progress for location in places) or not any(run.movers for run in loop[1:]):
                raise _Rejected("the cycle passes a progress label, or nothing moves in it")
        elif self._formula and not is_accepted:
            return Replayed(None, None, self._formula.text, [self._letter(at) for at in before + around], len(before))
        elif not is_accepted and not (self._prepared.program.claim and self._claim_accepts(before, around)):
            raise _Rejected("the cycle is not accepted")
        return Replayed()

    def _all_readings(self, loop: list[_Run]) -> list[Link]:
        """The links of a loop, and of its other readings that the property cannot tell from it."""
        links, pending, seen = [], [loop[-1]], {id(loop[0])}
        while pending:
            self._budget.check()
            run = pending.pop()
            if id(run) not in seen and run.earlier:
                seen.add(id(run))
                links.append(Link(run.earlier.at, run.move))
                pending += [run.earlier, *(twin for twin in run.twins if self._look_alike(run, twin))]
        return links

    def _look_alike(self, one: _Run | None, other: _Run | None) -> bool:
        """Has the property seen the same on two readings, since they parted?"""
        while one and other and one is not other and self._sight(one.at) == self._sight(other.at):
            one, other = one.earlier, other.earlier
        return one is other

    def _sight(self, at: Configuration) -> Hashable:
        if at.exclusive is not None:
            return None
        labels = tuple((place.accepting, place.progress) for place in self._semantics.marked_locations(at.vector))
        return labels, frozenset(self._any_letter(at.vector)), seen_by_claim(self._semantics, at.vector)

    def _follow(self, runs: list[_Run], steps: Sequence[Saved], first: int) -> list[_Run]:
        waiting = {0: runs}  # by the number of steps taken; a rendezvous takes two
        for number, step in enumerate(steps):
            self._budget.check()
            for run in _merged(self._likeliest_first(waiting.pop(number, []), step)):
                for taken, onward in self._readings(run, steps[number : number + 2]):
                    waiting.setdefault(number + taken, []).append(onward)
            if not waiting:
                who = f"{step.get('process')}[{step.get('pid')}]: " if step.get("pid") is not None else ""
                raise _Rejected(f"{who}{step.get('statement')} is not a transition of the model here", first + number)
        return waiting[len(steps)]

    def _likeliest_first(self, runs: list[_Run], step: Saved) -> list[_Run]:
        """Options with the same text allow several readings. The state that was saved with the next step picks one."""
        if len(runs) < 2:
            return runs
        return sorted(
            runs, key=lambda run: shortened(self._names.state(run.at.vector), LONGEST_STATE) != step.get("state")
        )

    def _readings(self, run: _Run, steps: Sequence[Saved]) -> list[tuple[int, _Run]]:
        moves = self._semantics.moves(run.at)
        text, pid = steps[0].get("statement"), steps[0].get("pid")
        if text == STUTTER_TEXT:
            return [] if moves else [(1, _Run(run.at, frozenset(), run))]
        if text == ENDLESS_TEXT:
            movers = endless_movers(self._semantics, run.at, pid, self._budget) if isinstance(pid, int) else None
            return [(1, _Run(run.at, movers, run))] if movers else []
        found = []
        # Of two options with the same text, the one on the saved line is tried first.
        for move in sorted(moves, key=lambda move: move.firings[0].action.at.line != steps[0].get("line")):
            if len(move.firings) <= len(steps) and all(map(self._is_saved_as, move.firings, steps)):
                at = run.at if move.fault else self._semantics.after(move)
                movers = frozenset(firing.pid for firing in move.firings)
                found.append((len(move.firings), _Run(at, movers, run, move.fault and move.fault.violation, move)))
        return found

    def _is_saved_as(self, firing: Firing, step: Saved) -> bool:
        name = self._semantics.proctype(firing.before, firing.pid).name
        if (name, firing.pid) != (step.get("process"), step.get("pid")):
            return False
        text = firing.action.text
        return step.get("statement") in (text, shortened(text, LONGEST_STATEMENT))

    def _repeats(self, loop: list[_Run]) -> bool:
        """Does the loop end where it begins, apart from values that make no difference to it or to the property?"""
        watched = read_by_property(self._prepared)
        if watched is None:
            return loop[0].at == loop[-1].at
        lap = [Link(earlier.at, later.move) for earlier, later in pairwise(loop)]
        return repeats(self._semantics, lap, loop[-1].at, watched, self._budget)

    def _letter(self, vector: bytes) -> set[str]:
        try:
            return {name for name, atom in self._prepared.atoms.items() if self._semantics.holds(atom, vector)}
        except Failure as failure:
            raise _Rejected(f"the formula cannot be evaluated on this run: {failure}") from None

    def _bad_prefix(self, run: _Run, formula: Formula | Specification) -> Replayed:
        """If the steps alone do not refute the formula, any infinite run that begins with them must."""
        vectors = _observed(run.since(None))
        letters: list[set[str]] = []
        try:
            for vector in vectors:
                letters.append(self._letter(vector))
        except _Rejected:  # the violation is the formula's own bad index or divisor
            if formula.is_met_by(letters):
                raise _Rejected("the formula is met for good before one of its expressions fails") from None
            return Replayed()
        if formula.is_refuted_by(letters):
            return Replayed()
        extension: list[Link] = []
        places: dict[Configuration, int] = {}
        at, atoms = run.at, self._prepared.atoms.values()
        start = None
        while start is None:
            self._budget.check()
            if len(extension) == LONGEST_EXTENSION:
                raise _Rejected("the steps alone do not refute the formula, and no cycle follows them soon")
            move = next((move for move in self._semantics.moves(at) if not move.fault), None)
            places[at] = len(extension)
            extension.append(Link(at, move))
            at = self._semantics.after(move) if move else at
            start = places[at] if at in places else lap_start(self._semantics, extension, at, atoms, self._budget)
        stem = len(vectors) - 1 + sum(link.at.exclusive is None for link in extension[:start])
        letters[-1:] = [self._any_letter(link.at.vector) for link in extension if link.at.exclusive is None]
        return Replayed(None, None, formula.text, letters, min(stem, len(letters) - 1))

    def _any_letter(self, vector: bytes) -> set[str]:
        """After a bad prefix any letter has to do, so one that cannot be evaluated may be taken for empty."""
        try:
            return self._letter(vector)
        except _Rejected:
            return set()

    def _claim_moves(self, frame: bytes, vector: bytes) -> tuple[list[tuple[bytes, int]], bool]:
        start, end = self._prepared.program.claim_frame, self._prepared.program.frames[0]
        results, fails = self._semantics.claim_results(vector[:start] + frame + vector[end:])
        return [(after[start:end], marks) for after, marks in results], fails

    def _first_frame(self) -> bytes:
        return self._start.vector[self._prepared.program.claim_frame : self._prepared.program.frames[0]]

    def _claim_fails(self, vectors: list[bytes]) -> bool:
        frames = {self._first_frame()}
        for vector in vectors:
            outcomes = [self._claim_moves(frame, vector) for frame in frames]
            if any(fails for _, fails in outcomes):
                return True
            frames = {frame for moves, _ in outcomes for frame, _ in moves}
        return False

    def _claim_accepts(self, before: list[bytes], around: list[bytes]) -> bool:
        """Is there an accepting cycle in the product of the claim with this one run?"""
        vectors = before + around
        pairs = [(0, self._first_frame())]
        numbers = {pairs[0]: 0}
        builder = GraphBuilder()
        for number, (position, frame) in enumerate(pairs):
            self._budget.check()
            for onward, marks in self._claim_moves(frame, vectors[position])[0]:
                pair = (position + 1 if position + 1 < len(vectors) else len(before), onward)
                if numbers.setdefault(pair, len(pairs)) == len(pairs):
                    pairs.append(pair)
                builder.add(number, numbers[pair], 0, marks, 1)
        graph, rules = builder.build(len(pairs)), self._prepared.rules
        fair = ((1 << rules.fair_count) - 1) << rules.fair_shift
        components = Components(graph)
        inner = map(components.marks, range(components.count))
        return any(marks is not None and rules.acceptance.accepts(marks | fair) for marks in inner)


def _observed(runs: list[_Run]) -> list[bytes]:
    return [run.at.vector for run in runs if run.at.exclusive is None]
