"""Is an earlier counterexample one for this program and this question? The interpreter says, without a search.

The script gives the moves of the processes. The claim may have many ways to follow them, so it is multiplied with that
one run. A violation in this small product is a schedule, and is confirmed just like one that a search has found.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterator
from typing import NamedTuple

from buchi.automata.graph import GraphBuilder
from buchi.base.limits import Budget
from buchi.emptiness.extraction import lasso_in
from buchi.kernel.meter import Meter
from buchi.promela.lower.preparation import Prepared
from buchi.promela.program.layout import CLAIM_PID
from buchi.promela.program.schedule import Hop, Schedule, Turn
from buchi.promela.replay.following import Follower, Stop, Walk
from buchi.promela.replay.repetition import Link
from buchi.promela.replay.retracing import NoCounterexample, Retracer, Run
from buchi.promela.replay.scripts import Script, is_plain_print
from buchi.promela.replay.semantics import Configuration, Semantics
from buchi.promela.replay.sight import read_by_property, seen_by_claim
from buchi.promela.replay.starvation import Starvation
from buchi.space.explicit import ExplicitSpace
from buchi.space.exploration import Exploration

Walks = dict[Hashable, list[Walk]]
"""The walks of one script on one model, for each layout of its states."""


class _Stride(NamedTuple):
    """A state that the claim sees, and what the processes do from there. With no `hop`, the run just ends."""

    at: Configuration
    hop: Hop | None
    onward: int | None = None
    """The stride that comes next."""
    fails: bool = False


class _ClaimStep(NamedTuple):
    turns: list[Turn]
    frame: bytes | None
    """The claim's frame after the step; None if it fails."""
    marks: int


class Trial:
    def __init__(self, prepared: Prepared, budget: Budget) -> None:
        self._prepared, self._program, self._rules = prepared, prepared.program, prepared.rules
        self._semantics, self._budget = Semantics(prepared.program), budget.with_states(None)
        self._start = self._semantics.initial(prepared.file)
        self._frame = slice(self._program.claim_frame, self._program.frames[0])
        self._claim_steps: dict[Hashable, list[_ClaimStep]] = {}

    def run(self, script: Script, is_same_program: bool = False) -> Run | Stop:
        """Return the script as a counterexample, or else say where the reading that got furthest stops."""
        last_step, stops = _last_step(script), []
        for walks in self._attempts(script, is_same_program):
            if isinstance(walks, Stop):
                stops.append(walks)
                continue
            for walk in walks:
                try:
                    run = self._confirmed(walk)
                    return _as_walked(run, walk, is_same_program)
                except NoCounterexample as refusal:
                    stops.append(Stop(last_step, f"all its steps still run, but {refusal.args[0]}"))
        return max(stops, key=lambda stop: (stop.step, stop.cause.startswith("all")))

    def is_worth_running(self, script: Script, known: Walks) -> bool:
        """A quick look, which takes the states of the run from another question about the same model if it can."""
        program = self._program
        sizes = [len(proctype.locations) for proctype in program.proctypes]
        layout = (program.claim_frame, *program.frames, *sizes, *sorted(program.features))
        if layout not in known:
            attempts = (walks for walks in self._attempts(script, False) if not isinstance(walks, Stop))
            known[layout] = next(attempts, [])
        return any(self._violation(self._strides(walk)) for walk in known[layout])

    def _attempts(self, script: Script, by_position: bool) -> Iterator[list[Walk] | Stop]:
        yield Follower(self._semantics, by_position, False, self._budget).follow(script, self._start)
        did_print = any(cue.is_plain_print for cues in script.edges for cue in cues)
        if did_print or any(is_plain_print(at) for proctype in self._program.proctypes for at in proctype.locations):
            yield Follower(self._semantics, by_position, True, self._budget).follow(script, self._start)

    def _confirmed(self, walk: Walk) -> Run:
        schedule = self._violation(self._strides(walk))
        if schedule is None:
            raise NoCounterexample(self._what_is_missing(walk))
        if schedule.cycle and walk.cycle_start is not None and (fairness := self._rules.fairness):
            endless = [pid for number, pid in walk.endless.items() if number >= walk.cycle_start]
            lap = Starvation(self._semantics, walk.links[walk.cycle_start :], endless, self._budget)
            if starved := lap.under(fairness):
                raise NoCounterexample(f"the cycle is not fair: {starved}")
        if self._rules.is_strongly_fair and any(hop.is_endless for hop in schedule.edges):
            raise NoCounterexample("strong fairness cannot judge an atomic sequence that goes round for ever")
        try:
            # `validate` wants all of this steady on a cycle, even what the claim has left behind.
            return Retracer(self._prepared, self._budget, read_by_property(self._prepared) or ()).run(schedule)
        except NoCounterexample:
            if schedule.cycle:
                raise NoCounterexample("the cycle does not close") from None
            raise

    def _what_is_missing(self, walk: Walk) -> str:
        if not self._rules.finds_failures:
            return "they do not meet the mission"
        if self._program.claim or walk.cycle_start is not None:
            return "they do not violate the property"
        return "nothing fails, and there is no deadlock" if self._rules.finds_deadlocks else "nothing fails"

    def _strides(self, walk: Walk) -> list[_Stride]:
        starts = [number for number, link in enumerate(walk.links) if link.at.exclusive is None]
        strides: list[_Stride] = []
        for start, end in zip(starts, [*starts[1:], len(walk.links)], strict=False):
            at, moves = walk.links[start].at, [move for _, move in walk.links[start:end] if move]
            turns = [Turn(firing.pid, firing.action, 1) for move in moves for firing in move.firings]
            if (pid := walk.endless.get(start)) is not None:
                turns = [Turn(pid, self._semantics.location(at.vector, pid).actions[0], 1)]
            fails = any(move.fault for move in moves)
            strides.append(_Stride(at, Hop([], turns, pid is not None), None if fails else len(strides) + 1, fails))
        if strides and strides[-1].fails:
            return strides
        if walk.end.exclusive is not None:
            return [*strides[:-1], strides[-1]._replace(hop=None, onward=None)]
        if walk.cycle_start in starts:
            return [*strides[:-1], strides[-1]._replace(onward=starts.index(walk.cycle_start))]
        if self._semantics.moves(walk.end):
            return [*strides, _Stride(walk.end, None)]
        return [*strides, _Stride(walk.end, Hop([], []), len(strides))]

    def _violation(self, strides: list[_Stride]) -> Schedule | None:
        """Search the product breadth first. Fairness depends on the processes alone, and is left to the caller."""
        rules, builder = self._rules, GraphBuilder()
        fair = ((1 << rules.fair_count) - 1) << rules.fair_shift
        pairs = [(0, self._start.vector[self._frame])]
        arrivals: dict[tuple[int, bytes], tuple[int, int, Hop]] = {pairs[0]: (0, 0, Hop([], []))}
        rows: list[list[Hop]] = []
        for number, (position, frame) in enumerate(pairs):
            self._budget.check()
            stride, steps = strides[position], self._steps_of_claim(frame, strides[position].at.vector)
            if hops := self._failing(stride, steps):
                while number:
                    _, number, hop = arrivals[pairs[number]]
                    hops.append(hop)
                return Schedule(hops[::-1], [])
            rows.append([])
            if stride.hop is None or stride.onward is None or not (stride.hop.turns or rules.stutters):
                continue
            places = self._semantics.marked_locations(stride.at.vector) if rules.has_accept_labels else []
            alarm = rules.alarm * any(place.accepting for place in places)
            for turns, after, marks in steps:
                if after is not None:
                    pair, hop = (stride.onward, after), stride.hop._replace(claim=turns)
                    if arrivals.setdefault(pair, (len(pairs), number, hop))[0] == len(pairs):
                        pairs.append(pair)
                    builder.add(number, arrivals[pair][0], 0, marks | alarm | fair, 1)
                    rows[-1].append(hop)
        if not rules.looks_for_cycles:
            return None
        product = Exploration(ExplicitSpace(builder.build(len(pairs)), [0]), Meter(self._budget)).expand()
        path = lasso_in(product, rules.acceptance, Meter(self._budget))
        return path.map(lambda edge: rows[edge[0]][edge[1]]) if path else None

    def _failing(self, stride: _Stride, steps: list[_ClaimStep]) -> list[Hop]:
        """The hop that ends a finite counterexample here, if there is one."""
        if not self._rules.finds_failures or not steps:
            return []
        if failed := next((step for step in steps if step.frame is None), None):
            return [Hop(failed.turns, [])]
        if stride.hop is None:
            return []
        is_stuck = not stride.hop.turns and self._rules.finds_deadlocks and self._semantics.is_deadlock(stride.at)
        return [stride.hop._replace(claim=steps[0].turns)] if stride.fails or is_stuck else []

    def _steps_of_claim(self, frame: bytes, vector: bytes) -> list[_ClaimStep]:
        claim = self._program.claim
        if claim is None:
            return [_ClaimStep([], frame, 0)]
        vector = vector[: self._frame.start] + frame + vector[self._frame.stop :]
        sight = (frame, seen_by_claim(self._semantics, vector)) if claim.atoms else vector
        if sight not in self._claim_steps:
            self._claim_steps[sight] = list(self._whole_steps(vector))
        return self._claim_steps[sight]

    def _whole_steps(self, vector: bytes) -> Iterator[_ClaimStep]:
        first_marks = {option.action: option.marks for option in self._semantics.location(vector, CLAIM_PID).options}
        pending: list[tuple[bytes, list[Turn]]] = [(vector, [])]
        seen = set()
        for before, earlier in pending:
            self._budget.check()
            for move in self._semantics.moves_of(before, CLAIM_PID):
                _, action, _, after = move.firings[0]
                turns = [*earlier, Turn(CLAIM_PID, action, 1)]
                marks = first_marks[turns[0].action] | move.tallied
                if move.fault or not action.keeps_control:
                    yield _ClaimStep(turns, None if move.fault else after[self._frame], marks)
                elif (after, marks) not in seen:
                    seen.add((after, marks))
                    pending.append((after, turns))


def _last_step(script: Script) -> int:
    return max(sum(len(cues) or 1 for cues in script.edges) - 1, 0)


def _as_walked(run: Run, walk: Walk, is_same_program: bool) -> Run:
    """Keep a counterexample as the user knows it, though the claim may need more laps for it, or fewer steps."""
    lap = [] if walk.cycle_start is None else walk.links[walk.cycle_start :]
    if run.cycle and lap and lap[0].at == walk.end:
        return Run(walk.links[: walk.cycle_start], lap, walk.endless)
    last = None if run.cycle else run.prefix[-1].move
    is_finished = walk.end.exclusive is None and not any(link.move and link.move.fault for link in walk.links[-1:])
    if is_same_program and last and last.firings[0].pid == CLAIM_PID and walk.cycle_start is None and is_finished:
        return Run([*walk.links, Link(walk.end, last)], [], walk.endless, run.fault)
    return run
