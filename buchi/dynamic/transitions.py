"""Edits of single transitions: adding, removing, closing, opening and weighing them."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Protocol

from buchi.automata.automaton import Automaton
from buchi.automata.circuit import FALSE, TRUE
from buchi.automata.geometry import MARGIN, Box, Layout, Point
from buchi.automata.labels import ALWAYS
from buchi.automata.spelling import unquote
from buchi.automata.transition_system import TransitionSystem
from buchi.automata.zones import Zones
from buchi.base.errors import InputError, suggestion
from buchi.dynamic.driver import Driver
from buchi.dynamic.journal import Journal
from buchi.dynamic.names import Names
from buchi.parsers.guards import parse_guard
from buchi.problems.reasons.situation import Lane, Lanes, barred_in, removed_from
from buchi.space.world import World

Course = tuple[float, float, float, float, Point, Point]
"""The four sides of the box around a lane, and its ends."""


class Barrier(Protocol):
    def bars(self, pair: tuple[int, int]) -> bool: ...


class TransitionEditor:
    """It keeps the transitions that are not in the world, but that an edit or a reason may want back.

    Those are `closed` by an edit, `removed`, or `barred` because they are open but touch the blocked zone, or come
    too near one of the `obstacles`.
    `state_of` finds a state by its name, and with `create=True` makes one if there is none.
    """

    def __init__(
        self,
        model: Automaton,
        world: World,
        names: Names,
        letters: Sequence[int],
        driver: Driver,
        journal: Journal,
        state_of: Callable[..., int],
    ) -> None:
        self.closed: Lanes = {}
        self.removed = removed_from(model)
        self.barred = barred_in(model)
        self.layout, self.zones = (
            (model.layout, model.zones) if isinstance(model, TransitionSystem) else (Layout(), Zones())
        )
        self.obstacles: Barrier | None = None
        # Asked once, so that a letter which is added to the table later does not change what an edit means.
        self._has_symbols = model.labels.has_letters and not model.is_robot
        self._model = model
        self._names = names
        self._world = world
        self._letters = letters
        self._driver = driver
        self._journal = journal
        self._state = state_of
        self._guards: dict[str, int] = {}
        self._known_courses: dict[tuple[int, int], Course] | None = None

    def add_edge(
        self, source: str, target: str, label: str | None, marks: Sequence[int], weight: float | None = 1
    ) -> str | None:
        guard = self._guard(label) or ALWAYS
        acceptance = self._model.acceptance
        for mark in marks:
            if not 0 <= mark < acceptance.declared:
                raise InputError(f"there is no acceptance set {mark}: the model has {acceptance.declared}")
        if guard != ALWAYS and not self._model.labels.compatible(guard):
            return f"no letter satisfies [{label}], so nothing was added"
        origin, destination = self._state(source, create=True), self._state(target, create=True)
        guard = self.label_of((origin, destination)) if self._model.is_robot else guard
        of_state = self._world.marks_of(origin)
        own = sum({1 << mark for mark in marks})
        own |= acceptance.with_hidden(own | of_state) & ~of_state
        for _, other_guard, other_marks, _ in self._world.outgoing(origin, destination):
            if other_marks | of_state == own | of_state and self._model.labels.equivalent(guard, other_guard):
                return f"the transition from {source} to {target} is there already"
        if (origin, destination) in self.barred:
            cause = self._what_bars((origin, destination))
            return f"the transition from {source} to {target} is there already, but {cause}"
        for other_guard, other_marks, _ in self.closed.get((origin, destination), ()):
            if self._model.is_robot or (other_marks == own and self._model.labels.equivalent(guard, other_guard)):
                self.open_edge(source, target)
                return f"the transition from {source} to {target} was closed; it is open again, with its old weight"
        if self._known_courses is not None and (origin, destination) not in self._known_courses:
            self._known_courses = None
        self._put((origin, destination), (guard, own, 1 if weight is None else weight))
        if (origin, destination) in self.barred:
            return f"the new transition from {source} to {target} {self._what_bars((origin, destination))}"
        if weight is None and self._world.weighted:
            return (
                f"the new transition from {source} to {target} has the weight 1; `weight` sets another, "
                "and `close` and `open` switch a transition without losing its weight"
            )
        return None

    def remove_edge(self, source: str, target: str, label: str | None) -> str | None:
        origin, destination, guard = self._state(source), self._state(target), self._guard(label)
        closed = self.closed.get((origin, destination), [])
        kept = [lane for lane in closed if guard is not None and not self._model.labels.equivalent(guard, lane[0])]
        if removed := [lane for lane in closed if lane not in kept]:
            self._set_lanes(self.closed, (origin, destination), kept)
        if (origin, destination) in self.barred:
            removed += self._take_barred((origin, destination))
        for _, own_guard, marks, weight in self._world.outgoing(origin, destination):
            if guard is None or self._model.labels.equivalent(guard, own_guard):
                self._remove((origin, destination), (own_guard, marks, weight))
                removed.append((own_guard, marks, weight))
        if not removed:
            return f"there is no {'' if guard is None else 'such '}transition from {source} to {target}"
        earlier = () if self._model.is_robot else self.removed.get((origin, destination), ())
        self._set_lanes(self.removed, (origin, destination), list({*earlier, *removed}) if earlier else removed)
        return None

    def set_weight(self, source: str, target: str, weight: float) -> None:
        pair = self._state(source), self._state(target)
        row = self._world.outgoing(*pair)
        if not row and pair not in self.closed and pair not in self.barred:
            raise InputError(f"there is no transition from {source} to {target}")
        for table in (self.closed, self.barred):
            if pair in table:
                self._set_lanes(table, pair, [(label, marks, weight) for label, marks, _ in table[pair]])
        for _, label, marks, old in row:
            if old != weight:
                self._reweigh(pair, (label, marks, old), weight)

    def close_edge(self, source: str, target: str) -> str | None:
        pair = self._state(source), self._state(target)
        lanes = [edge[1:] for edge in self._world.outgoing(*pair)]
        if not lanes and pair not in self.barred:
            return (
                f"the transition from {source} to {target} is closed already"
                if pair in self.closed
                else (f"there is no transition from {source} to {target}")
            )
        self._set_lanes(self.closed, pair, self.closed.get(pair, []) + (lanes or self._take_barred(pair)))
        for lane in lanes:
            self._remove(pair, lane)
        return None

    def open_edge(self, source: str, target: str) -> str | None:
        pair = self._state(source), self._state(target)
        if pair not in self.closed:
            if pair in self.barred:
                return f"the transition from {source} to {target} is not closed, but {self._what_bars(pair)}"
            if self._world.outgoing(*pair):
                return f"the transition from {source} to {target} is not closed"
            return f"there is no transition from {source} to {target}"
        for lane in self.closed[pair]:
            self._put(pair, lane)
        self._set_lanes(self.closed, pair, [])
        return None

    def set_blocked(self, box: Box, blocked: bool) -> bool:
        """Add a box to the blocked zone, or take it out. Return whether that barred any lane or freed any ground."""
        zone = self.zones.blocked
        self._set_zones(
            self.zones.with_blocked(zone.with_boxes([box]) if blocked else zone.without([box], self.layout))
        )
        return self.bar_lanes_through(box) or (not blocked and self.zones.blocked.boxes != zone.boxes)

    def bar_lanes_through(self, box: Box) -> bool:
        """What bars lanes has changed in this box. Return whether that barred or freed any."""
        changed = [pair for pair in self.lanes_through(box) if self._is_barred(pair) != (pair in self.barred)]
        for pair in changed:
            lanes = [edge[1:] for edge in self._world.outgoing(*pair)]
            for lane in lanes:
                self._remove(pair, lane)
            for lane in lanes + self._take_barred(pair):
                self._put(pair, lane)
        return bool(changed)

    def lanes_through(self, box: Box) -> list[tuple[int, int]]:
        """Return the pairs of states with a transition, open or barred, that touches the box on any level."""
        wider = box.grown(2 * MARGIN)
        west, south, east, north, _ = wider
        near = [
            (pair, start, end)
            for pair, (left, bottom, right, top, start, end) in self.courses().items()
            if left <= east and right >= west and bottom <= north and top >= south
        ]
        touching = (pair for pair, start, end in near if wider.stretch(start, end))
        return sorted(pair for pair in touching if pair in self.barred or self._world.outgoing(*pair))

    def courses(self) -> dict[tuple[int, int], Course]:
        """Return where each lane runs, also those that are not in the world now."""
        if self._known_courses is None:
            points = [self.layout.positions.get(name) for name in self._names.all()]
            pairs = [(state, edge[0]) for state in range(len(points)) for edge in self._world.outgoing(state)]
            lanes = (
                (pair, points[pair[0]], points[pair[1]]) for pair in (*pairs, *self.barred, *self.closed, *self.removed)
            )
            self._known_courses = {
                pair: (*Box.around((start, end))[:4], start, end) for pair, start, end in lanes if start and end
            }
        return self._known_courses

    def label_of(self, pair: tuple[int, int]) -> int:
        """Return what a robot reads on its way from one state to the other."""
        own = self._letters[pair[0]]
        if not self.zones.labels:
            return own
        ends = self._names.name(pair[0]), self._names.name(pair[1])
        return self.zones.word(self._model.labels, self.layout, ends, (own, self._letters[pair[1]]))

    def label_on_leaving(self, state: int, target: int) -> int:
        """A robot that turns up at the end of a lane has driven it, through its zones, even if it was shut."""
        has_lane = self.has_lane((state, target))
        return self.label_of((state, target)) if has_lane else self._letters[state]

    def has_lane(self, pair: tuple[int, int]) -> bool:
        """Is there a transition between two states, even one that is closed or barred?"""
        return pair in self.closed or pair in self.barred or bool(self._world.outgoing(*pair))

    def _is_barred(self, pair: tuple[int, int]) -> bool:
        return self._touches_block(pair) or self.is_obstructed(pair)

    def is_obstructed(self, pair: tuple[int, int]) -> bool:
        return self.obstacles is not None and self.obstacles.bars(pair)

    def _touches_block(self, pair: tuple[int, int]) -> bool:
        return bool(self.zones.blocked.touched(self.layout, *map(self._names.name, pair)))

    def _what_bars(self, pair: tuple[int, int]) -> str:
        return "touches a blocked rectangle" if self._touches_block(pair) else "is too near an obstacle"

    def _put(self, pair: tuple[int, int], lane: Lane) -> None:
        """Add an open transition where it belongs now, with the labels that it has now."""
        if (self.zones.blocked.boxes or self.obstacles is not None) and self._is_barred(pair):
            self._set_lanes(self.barred, pair, [*self.barred.get(pair, ()), lane])
        else:
            self._add(pair, (self.label_of(pair), lane[1], lane[2]) if self._model.is_robot else lane)

    def _take_barred(self, pair: tuple[int, int]) -> list[Lane]:
        lanes = self.barred.get(pair, [])
        if lanes:
            self._set_lanes(self.barred, pair, [])
        return lanes

    def _set_zones(self, zones: Zones) -> None:
        self._journal.note(self._set_zones, self.zones)
        self.zones = zones

    def _set_weighted(self, weighted: bool) -> None:
        self._world.weighted = weighted

    def _add(self, pair: tuple[int, int], lane: Lane) -> None:
        self._world.add(*pair, *lane, self._driver)
        self._journal.note(self._remove, pair, lane)

    def _remove(self, pair: tuple[int, int], lane: Lane) -> None:
        self._world.remove(*pair, *lane[:2], self._driver)
        self._journal.note(self._add, pair, lane)

    def _reweigh(self, pair: tuple[int, int], lane: Lane, weight: float) -> None:
        self._journal.note(self._set_weighted, self._world.weighted)
        self._world.set_weight(pair[0], self._world.outgoing(pair[0]).index((pair[1], *lane)), weight, self._driver)
        self._journal.note(self._reweigh, pair, (*lane[:2], weight), lane[2])

    def _set_lanes(self, table: Lanes, pair: tuple[int, int], lanes: list[Lane]) -> None:
        self._journal.note(self._set_lanes, table, pair, table.pop(pair, []))
        if lanes:
            table[pair] = lanes

    def _guard(self, text: str | None) -> int | None:
        if text is None:
            return None
        labels, symbol = self._model.labels, unquote(text.strip())
        if self._has_symbols and symbol in labels and symbol not in labels.free:
            return labels.letter([symbol])  # a symbol of a .ba file, which excludes the others
        if text not in self._guards:
            try:
                literal = parse_guard(text, self._model.labels.circuit, self._variable)
            except ValueError as error:
                raise InputError(str(error)) from None
            self._guards[text] = self._model.labels.add(literal)
        if self._model.is_robot and self._guards[text] != ALWAYS:
            raise InputError("a robot's transition has the labels of the state it leaves; use `label S +P`")
        return None if self._model.is_robot else self._guards[text]

    def _variable(self, name: str) -> int:
        labels = self._model.labels
        if name in labels:
            return labels.variable(name)
        if name not in ("t", "f"):
            raise ValueError(f"the model has no proposition {name!r}{suggestion(name, labels.propositions)}")
        return TRUE if name == "t" else FALSE
