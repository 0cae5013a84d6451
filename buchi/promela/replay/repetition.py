"""Shows that a piece of a run can be repeated for ever, though it may not lead back to the very same state.

A counter that nothing tests differs after every lap, and may take billions of laps to come round. The bytes that
differ are followed through the lap as unknown. If no guard, check or proposition depends on an unknown byte, and
all others are known again at the end, every later lap takes the same statements past the same propositions.
"""

from __future__ import annotations

from collections.abc import Collection, Sequence
from contextlib import suppress
from typing import NamedTuple

from buchi.base.limits import Budget
from buchi.promela.program import ir
from buchi.promela.program.layout import CLAIM_PID, PROCESS_COUNT, Kind
from buchi.promela.program.variables import Part
from buchi.promela.replay.interpreter import Failure, Interpreter
from buchi.promela.replay.semantics import Configuration, Move, Semantics


class Link(NamedTuple):
    """A configuration of a run, and the move that is made in it; None if the run stands still."""

    at: Configuration
    move: Move | None


class _Undetermined(Exception):
    """What happens depends on an unknown byte."""


def repeats(
    semantics: Semantics, lap: Sequence[Link], end: Configuration, watched: Collection[ir.Expression], budget: Budget
) -> bool:
    """Can the lap, which leads to `end`, be taken again and again, with the same values of `watched` each time?"""
    start = lap[0].at
    if start == end:
        return True
    if start[1:] != end[1:] or semantics.marked_locations(start.vector) != semantics.marked_locations(end.vector):
        return False
    drifting = {at for at, (old, new) in enumerate(zip(start.vector, end.vector, strict=True)) if old != new}
    try:
        while True:
            unknown = set(drifting)
            for link in lap:
                budget.check()
                _follow(semantics, link, unknown, watched)
            if unknown <= drifting:
                return True
            drifting |= unknown
    except _Undetermined:
        return False


def lap_start(
    semantics: Semantics, run: Sequence[Link], end: Configuration, watched: Collection[ir.Expression], budget: Budget
) -> int | None:
    """Where a lap that repeats begins in a growing run, if one is seen. As in Brent's method, one place is tried."""
    start = 1 << len(run).bit_length() >> 1
    if start and semantics.locations(run[start - 1].at.vector) == semantics.locations(end.vector):
        return start - 1 if repeats(semantics, run[start - 1 :], end, watched, budget) else None
    return None


def endless_movers(semantics: Semantics, start: Configuration, pid: int, budget: Budget) -> frozenset[int] | None:
    """Who takes part, if a process can begin a step that never leaves its atomic sequence."""
    on_path = {start: False}
    path: list[Link] = []
    stack = [(start, iter([move for move in semantics.moves(start) if move.firings[0].pid == pid]))]
    while stack:
        budget.check()
        move = next(stack[-1][1], None)
        if move is None:
            on_path[stack.pop()[0]] = False
        elif not move.fault and (at := semantics.after(move)).exclusive is not None:
            path[len(stack) - 1 :] = [Link(stack[-1][0], move)]
            if on_path.get(at) or lap_start(semantics, path, at, (), budget) is not None:
                return frozenset({pid, *(one.exclusive for one, _ in stack if one.exclusive is not None)})
            if at not in on_path:
                on_path[at] = True
                stack.append((at, iter(semantics.moves(at))))
    return None


def _follow(semantics: Semantics, link: Link, unknown: set[int], watched: Collection[ir.Expression]) -> None:
    """Bring `unknown` past one move, after making sure that the same moves are possible whatever those bytes hold."""
    vector, exclusive, _ = link.at
    timeout = link.move is None or link.move.timeout
    if exclusive is None:
        claim = _Tracker(semantics, vector, CLAIM_PID, False, unknown)
        for condition in watched:
            claim.decide(condition)
    asks_others = exclusive is None or bool(semantics.program.features & {"priority", "enabled"})
    mover = [link.move.firings[0].pid] if link.move else []
    for pid in {*mover, *range(vector[PROCESS_COUNT] if asks_others else 0)}:
        for is_timeout in {False, timeout}:
            _decide_guards(semantics, _Tracker(semantics, vector, pid, is_timeout, unknown), unknown)
    sender = None
    for firing in link.move.firings if link.move else ():
        view = _Tracker(semantics, vector, firing.pid, timeout, unknown, sender)
        view.after(firing.action.effects, firing.before)
        unknown.difference_update(range(len(firing.after), len(firing.before)))
        sender, timeout = view, timeout and semantics.program.timeout_lasts


def _decide_guards(semantics: Semantics, view: _Tracker, unknown: set[int], sender: _Tracker | None = None) -> None:
    """Those of one process, and of all that might receive what it offers. With a sender: those of its receives."""
    location = semantics.location(view.vector, view.pid)
    if not location.in_d_step and not view.decide(semantics.proctype(view.vector, view.pid).provided):
        return
    for action in location.actions:
        if (action.kind is Kind.RECEIVE) == bool(sender) and view.decide(action.guard) and action.kind is Kind.SEND:
            view.after(action.effects, view.vector)
            timeout = view.timeout and semantics.program.timeout_lasts
            for other in set(range(view.vector[PROCESS_COUNT])) - {view.pid}:
                _decide_guards(
                    semantics, _Tracker(semantics, view.vector, other, timeout, unknown, view), unknown, view
                )


class _Tracker(Interpreter):
    """Computes with the values of the first lap, and notes which results depend on the `unknown` bytes."""

    def __init__(
        self,
        semantics: Semantics,
        vector: bytes,
        pid: int,
        timeout: bool,
        unknown: set[int],
        sender: _Tracker | None = None,
    ) -> None:
        super().__init__(vector, pid, semantics.frame(pid), timeout, 0, semantics.is_enabled)
        self._globals = semantics.program.area
        self._unknown = unknown
        self._is_doubtful = False
        self._doubtful: set[ir.Expression | int] = set()  # temps, and parts of the rendezvous on offer
        if sender:
            self.offered = sender.offered
            self._doubtful = {part for part in sender._doubtful if isinstance(part, int)}

    def decide(self, condition: ir.Expression) -> bool:
        """A condition that fails does so in every lap, and does not hold."""
        with suppress(Failure):
            return self._known(condition) != 0
        return False

    def value(self, node: ir.Expression) -> int:
        match node:
            case ir.Load():
                address = self.value(node.address)
                self._is_doubtful |= not self._unknown.isdisjoint(range(address, address + node.type.size))
                return self.load(address, node.type)
            case ir.Temp() | ir.Offered():
                self._is_doubtful |= (node if isinstance(node, ir.Temp) else node.part) in self._doubtful
            case ir.Check():
                if not self._known(node.test):
                    raise Failure(node.fault)
                return self.value(node.value)
            case ir.Let():
                self._bind(node.temp, node.value)
                return self.value(node.body)
            case ir.Select() if ir.may_fail(node.then, node.otherwise):
                self._known(node.test)
            case ir.Operation() if node.symbol in ("&&", "||") and ir.may_fail(node.right):
                self._known(node.left)
            case ir.Search() if ir.may_fail(node.test):
                self._is_doubtful, earlier = False, self._is_doubtful
                position = super().value(node)
                if self._is_doubtful:
                    raise _Undetermined
                self._is_doubtful = earlier
                return position
            case ir.Enabled():
                # The guards of all processes have been decided, but only in the state before this move.
                self._known(node.pid)
                if self._memory != self.vector:
                    raise _Undetermined
        return super().value(node)

    def perform(self, effect: ir.Effect) -> None:
        match effect:
            case ir.Store():
                self._store(effect)
            case ir.Bind():
                self._bind(effect.temp, effect.value)
                return
            case ir.Offer():
                self._doubt(effect.part, self._traced(effect.value)[1])
            case ir.Copy():
                target, count = self._known(effect.address), self._known(effect.count)
                source = self._known(effect.source) if effect.source else None
                moved = [] if source is None else [at for at in range(count) if source + at in self._unknown]
                self._unknown.difference_update(range(target, target + count))
                self._unknown.update(target + at for at in moved)
            case ir.AsProcess():
                self._known(effect.pid)
                self._known(effect.frame)
        super().perform(effect)

    def _store(self, store: ir.Store) -> None:
        is_doubtful = self._traced(store.value)[1]
        address, is_astray = self._traced(store.address)
        if not is_astray:
            (self._unknown.update if is_doubtful else self._unknown.difference_update)(
                range(address, address + store.type.size)
            )
        elif isinstance(store.region, Part):
            variable, offset, strides = store.region
            starts = [variable.offset + offset + (0 if variable.area is self._globals else self.frame)]
            for stride, count in strides:
                starts = [start + stride * index for start in starts for index in range(count)]
            self._unknown.update(start + at for start in starts for at in range(store.type.size))
        else:
            raise _Undetermined

    def _bind(self, temp: ir.Temp, node: ir.Expression) -> None:
        self._bound[temp], is_doubtful = self._traced(node)
        self._doubt(temp, is_doubtful)

    def _doubt(self, name: ir.Temp | int, is_doubtful: bool) -> None:
        (self._doubtful.add if is_doubtful else self._doubtful.discard)(name)

    def _traced(self, node: ir.Expression) -> tuple[int, bool]:
        """A value, and whether it depends on an unknown byte."""
        self._is_doubtful, earlier = False, self._is_doubtful
        value = self.value(node)
        is_doubtful, self._is_doubtful = self._is_doubtful, earlier
        return value, is_doubtful

    def _known(self, node: ir.Expression) -> int:
        value, is_doubtful = self._traced(node)
        if is_doubtful:
            raise _Undetermined
        return value
