"""Edits of single transitions: adding, removing, closing, opening and weighing them."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from buchi.automata.automaton import Automaton
from buchi.automata.circuit import FALSE, TRUE
from buchi.automata.labels import ALWAYS
from buchi.automata.spelling import unquote
from buchi.base.errors import InputError, suggestion
from buchi.dynamic.driver import Driver
from buchi.dynamic.journal import Journal
from buchi.parsers.guards import parse_guard
from buchi.problems.reasons.situation import Lane, Lanes, removed_from
from buchi.space.world import World


class TransitionEditor:
    """It keeps the transitions that are `closed`, and those that were `removed`, which a reason may want back.

    `state_of` finds a state by its name, and with `create=True` makes one if there is none.
    """

    def __init__(
        self,
        model: Automaton,
        world: World,
        letters: Sequence[int],
        driver: Driver,
        journal: Journal,
        state_of: Callable[..., int],
    ) -> None:
        self.closed: Lanes = {}
        self.removed = removed_from(model)
        self._model = model
        self._world = world
        self._letters = letters
        self._driver = driver
        self._journal = journal
        self._state = state_of
        self._guards: dict[str, int] = {}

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
        guard = self._letters[origin] if self._model.is_robot else guard
        of_state = self._world.marks_of(origin)
        own = sum({1 << mark for mark in marks})
        own |= acceptance.with_hidden(own | of_state) & ~of_state
        for _, other_guard, other_marks, _ in self._world.outgoing(origin, destination):
            if other_marks | of_state == own | of_state and self._model.labels.equivalent(guard, other_guard):
                return f"the transition from {source} to {target} is there already"
        for other_guard, other_marks, _ in self.closed.get((origin, destination), ()):
            if self._model.is_robot or (other_marks == own and self._model.labels.equivalent(guard, other_guard)):
                self.open_edge(source, target)
                return f"the transition from {source} to {target} was closed; it is open again, with its old weight"
        self._add((origin, destination), (guard, own, 1 if weight is None else weight))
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
        if pair not in self.closed and not row:
            raise InputError(f"there is no transition from {source} to {target}")
        if pair in self.closed:
            self._set_lanes(self.closed, pair, [(label, marks, weight) for label, marks, _ in self.closed[pair]])
        for _, label, marks, old in row:
            if old != weight:
                self._reweigh(pair, (label, marks, old), weight)

    def close_edge(self, source: str, target: str) -> str | None:
        pair = self._state(source), self._state(target)
        lanes = [edge[1:] for edge in self._world.outgoing(*pair)]
        if not lanes:
            return (
                f"the transition from {source} to {target} is closed already"
                if pair in self.closed
                else (f"there is no transition from {source} to {target}")
            )
        self._set_lanes(self.closed, pair, self.closed.get(pair, []) + lanes)
        for lane in lanes:
            self._remove(pair, lane)
        return None

    def open_edge(self, source: str, target: str) -> str | None:
        pair = self._state(source), self._state(target)
        if pair not in self.closed:
            if self._world.outgoing(*pair):
                return f"the transition from {source} to {target} is not closed"
            return f"there is no transition from {source} to {target}"
        for label, marks, weight in self.closed[pair]:
            self._add(pair, (self._letters[pair[0]] if self._model.is_robot else label, marks, weight))
        self._set_lanes(self.closed, pair, [])
        return None

    def _add(self, pair: tuple[int, int], lane: Lane) -> None:
        self._world.add(*pair, *lane, self._driver)
        self._journal.note(self._remove, pair, lane)

    def _remove(self, pair: tuple[int, int], lane: Lane) -> None:
        self._world.remove(*pair, *lane[:2], self._driver)
        self._journal.note(self._add, pair, lane)

    def _reweigh(self, pair: tuple[int, int], lane: Lane, weight: float) -> None:
        self._journal.note(setattr, self._world, "weighted", self._world.weighted)
        self._world.set_weight(pair[0], self._world.outgoing(pair[0]).index((pair[1], *lane)), weight, self._driver)
        self._journal.note(self._reweigh, pair, (*lane[:2], weight), lane[2])

    def _set_lanes(self, table: Lanes, pair: tuple[int, int], lanes: list[Lane]) -> None:
        self._journal.note(self._set_lanes, table, pair, table.pop(pair, []))
        if lanes:
            table[pair] = lanes

    def _guard(self, text: str | None) -> int | None:
        if text is None:
            return None
        if (
            self._model.labels.has_letters
            and not self._model.is_robot
            and unquote(text.strip()) in self._model.labels
            and unquote(text.strip()) not in self._model.labels.free
        ):
            return self._model.labels.letter(
                [unquote(text.strip())]
            )  # a symbol of a .ba file, which excludes the others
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
