"""What the labels mean to each state of the property, and the fields that follow from that."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from math import inf
from typing import NamedTuple

from buchi.planning.cursor import cost_after, entry_after
from buchi.planning.field import Field
from buchi.planning.finishing import Finishing
from buchi.planning.plan import Start, Stop
from buchi.planning.roads import Roads
from buchi.planning.survey import MARKED, Survey

# What a step costs for each wish `G p` that it breaks. It is meant to outweigh any detour.
PENALTY = 1e7
# The fields that are kept for later have no more states together. Each takes 8 bytes.
MOST_STATES_IN_FIELDS = 1 << 26


class Terrain(NamedTuple):
    """The labels, as one state of the property reads them."""

    passable: frozenset[int]
    """Those beside which it can stay as it is."""
    marks: int
    """What it collects while it stays beside the background."""
    stations: tuple[int, ...]
    """Those beside which it can do something that it cannot beside the background, or misses those marks."""
    busy: frozenset[int]
    """The stations where it matters which of their states a run is on, and not only that it has come by."""
    successors: tuple[int, ...]


class Atlas:
    """It only remembers what it has worked out, so a new one gives the same answers.

    A step whose label does not satisfy one of the `wished` labels costs a penalty.
    """

    def __init__(self, roads: Roads, finishing: Finishing, wished: Sequence[int] = ()) -> None:
        self.roads, self.finishing, self.wished = roads, finishing, tuple(wished)
        self.survey = Survey(roads)
        self.penalised: set[int] = set()
        self.needs: dict[tuple[int, int], tuple[bool, frozenset[int]]] = {}  # what `needs.py` has found out
        self._terrains: dict[int, Terrain] = {}
        self._fields: dict[object, Field] = {}
        self._older_fields: dict[object, Field] = {}
        self.refresh()

    def refresh(self) -> bool:
        """Catch up with the edits, and return whether the labels have changed."""
        self.__dict__.pop("least_cost", None)
        if not self.survey.refresh():
            return False
        self._terrains, self.needs = {}, {}
        for label in set(self.survey.labels) - {MARKED} if self.wished else ():
            table = self.roads.monitor.labels
            letters = table.parts(label)
            broken = [one for one in self.wished if not all(table.compatible(letter, one) for letter in letters)]
            self.roads.set_penalty(label, PENALTY * len(broken))
            self.penalised.update([label] * bool(broken))
        return True

    @cached_property
    def least_cost(self) -> float:
        return self.roads.least_cost()

    def plain(self, cost: float) -> float:
        """Return a cost without its penalties, as the measure for what is a small difference."""
        return cost % PENALTY if self.wished and cost < inf else cost

    def terrain(self, progress: int) -> Terrain:
        if progress not in self._terrains:
            self._terrains[progress] = self._read_labels(progress)
        return self._terrains[progress]

    def _read_labels(self, progress: int) -> Terrain:
        roads, background = self.roads, self.survey.background
        usual = [] if background is None else roads.moves_of(progress, background)
        marks = max((own for target, own in usual if target == progress), default=0)
        passable, stations, busy = [], [], []
        successors: dict[int, None] = {}
        for label in self.survey.labels:
            if label == MARKED:
                stations.append(label)
                continue
            moves = roads.moves_of(progress, label)
            successors.update((target, None) for target, _ in moves)
            stays = any(target == progress for target, _ in moves)
            if stays:
                passable.append(label)
            if moves and (not stays or len(moves) > 1 or moves[0][1] == roads.need or marks & ~moves[0][1]):
                busy.append(label)
                stations.append(label)
            elif stays and moves[0][1] != marks:
                stations.append(label)
        return Terrain(frozenset(passable), marks, tuple(stations), frozenset(busy), tuple(successors))

    def field(self, goals: tuple[int, ...], passable: frozenset[int]) -> Field:
        if len(goals) == 1:  # a label that only the goal has is never passed, so such fields can be shared
            passable -= {one for one in self.survey.labels_at(goals[0]) if self.survey.is_only_at_one_state(one)}
        key = goals, passable
        if key not in self._fields:
            found = self._older_fields.pop(key, None) or Field(self.roads, goals, passable)
            if len(self._fields) * self.roads.world.state_count > MOST_STATES_IN_FIELDS:
                self.age_fields()
            self._fields[key] = found
        return self._fields[key]

    def age_fields(self) -> None:
        """Drop the fields that nobody has asked for since the call before this one."""
        self._older_fields, self._fields = self._fields, {}

    def passable_to(self, stop: Stop) -> frozenset[int]:
        return frozenset() if stop.waits else self.terrain(stop.progress).passable

    def field_to(self, stop: Stop) -> Field:
        return self.field((stop.state,), self.passable_to(stop))

    def cost(self, start: Start, stop: Stop) -> float:
        """Return the cost of the leg from a start to a stop."""
        if isinstance(start, Stop):
            return cost_after(self.roads, start, self.field_to(stop)) if start.onward == stop.progress else inf
        field = self.field_to(stop)
        return min((field.cost(state) for state, progress in start if progress == stop.progress), default=inf)

    def cost_through(self, start: Start, stops: Sequence[Stop]) -> float:
        return sum(map(self.cost, (start, *stops), stops))

    def cheapest_paths(self, start: Stop, stop: Stop, only_one: bool) -> list[int]:
        """Return the states that follow the first stop on cheapest legs to the second, which must be within reach."""
        field = self.field_to(stop)
        return field.cheapest_paths(entry_after(self.roads, start, field), only_one)

    def cost_to_nearest_like(self, stop: Stop, state: int) -> float:
        """Return the cost from a state to the nearest that has the label of a stop."""
        label, *others = self.survey.labels_at(stop.state)
        goals = (stop.state,) if others or label == self.survey.background else self.survey.members(label)
        return self.field(goals, self.passable_to(stop)).cost(state)
