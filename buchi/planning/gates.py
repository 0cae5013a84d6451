"""Which gates an overview crosses to, and by which fields it estimates those crossings."""

from __future__ import annotations

from itertools import combinations_with_replacement
from math import inf

from buchi.planning.atlas import Atlas, Terrain
from buchi.planning.field import Field
from buchi.planning.overview import Gate, Hop
from buchi.planning.plan import Place

# So many gates are always worth crossing to. With more, the crossings must be fewer than the model's transitions.
FEW_GATES = 64
# A label with more gates is thinned out, to those that lie best between any two of so many neighbouring labels.
FEW_GATES_OF_A_LABEL, NEIGHBOURS = 8, 4
# Where such a label is not thinned out, so many of its gates get fields of their own from the start.
CORNERS = 4
# About so many states of the property are asked in advance which labels matter.
STATES_TO_ASK = 64


class Gates:
    """At first a crossing is estimated by the field of the gate's label, which passes all that is not always forbidden.

    So all states of the property share one field for each label. `sharpen` adds fields where that is not enough. This
    is the lazy search of Dellin and Srinivasa, "A Unifying Formalism for Shortest Path Problems with Expensive Edge
    Evaluations via Lazy Best-First Search over Paths with Edge Selectors", 2016.
    """

    def __init__(self, atlas: Atlas, places: list[Place], thins: bool) -> None:
        self.has_thinned = False
        self._atlas, self._places, self._thins = atlas, places, thins
        self._of_label: dict[int, list[int]] = {}
        self._landmarks: dict[int, dict[int, None]] = {}  # by label: the gates that have fields of their own
        self._measured: set[tuple[int, frozenset[int]]] = set()
        self._made: dict[tuple[int, frozenset[int]], list[Gate]] = {}
        asked = list(dict.fromkeys(progress for _, progress in places))
        for progress in asked:
            if len(asked) < STATES_TO_ASK:
                asked += [one for one in atlas.terrain(progress).successors if one not in asked]
        terrains = [terrain for terrain in map(atlas.terrain, asked) if self._has_floor(terrain)]
        self._stations = list(dict.fromkeys(label for terrain in terrains for label in terrain.stations))
        self._allowed = frozenset().union(*(terrain.passable for terrain in terrains))

    def __call__(self, terrain: Terrain) -> list[Gate] | None:
        if not self._has_floor(terrain):
            return None
        count = sum(len(self._gates_of(label)) for label in terrain.stations)
        walked = sum(len(self._atlas.survey.members(label)) for label in terrain.busy & terrain.passable)
        if count > FEW_GATES and count * (count + walked) > self._atlas.roads.world.transition_count:
            return None
        gates = [
            gate for label in terrain.stations for gate in self._estimated(label, terrain.passable | self._allowed)
        ]
        for at, gate in enumerate(gates if self._measured else ()):
            if (gate.state, terrain.passable) in self._measured:
                gates[at] = Gate(gate.state, [self._atlas.field((gate.state,), terrain.passable)])
        return gates

    def sharpen(self, hop: Hop) -> bool:
        """See to it that the crossing of this hop is no longer underestimated. Return False if it never was."""
        atlas, terrain = self._atlas, self._atlas.terrain(hop.onward)
        if hop.entry == hop.end or (hop.end, terrain.passable) in self._measured:
            return False
        estimate = min(gate.estimate(hop.entry) for gate in self(terrain) or () if gate.state == hop.end)
        if atlas.field((hop.end,), terrain.passable).cost(hop.entry) <= estimate:
            return False
        self._measured.add((hop.end, terrain.passable))
        for label in atlas.survey.labels_at(hop.end).intersection(terrain.stations):
            if not atlas.survey.is_only_at_one_state(label):
                self._landmarks.setdefault(label, {})[hop.end] = None
        return True

    def begin_again(self) -> None:
        """Get ready for another overview, which uses what `sharpen` has added."""
        self._made = {}

    def _has_floor(self, terrain: Terrain) -> bool:
        background = self._atlas.survey.background
        return background in terrain.passable and background not in terrain.busy

    def _field(self, label: int, passable: frozenset[int]) -> Field:
        return self._atlas.field(self._atlas.survey.members(label), passable)

    def _estimated(self, label: int, passable: frozenset[int]) -> list[Gate]:
        if (label, passable) not in self._made:
            states = self._gates_of(label)
            if label not in self._landmarks:
                self._landmarks[label] = self._corners(states, passable)
            own = self._landmarks[label]
            fields = [self._field(label, passable), *(self._atlas.field((state,), passable) for state in own)]
            self._made[label, passable] = [Gate(state, fields) for state in states]
        return self._made[label, passable]

    def _corners(self, gates: list[int], passable: frozenset[int]) -> dict[int, None]:
        """A field's bound is exact for the gates on the way to its goal. So pick some that lie far apart."""
        if self._thins or len(gates) <= FEW_GATES_OF_A_LABEL:
            return {}
        corners: dict[int, None] = {}
        distances, corner = [inf] * len(gates), gates[0]
        for _ in range(CORNERS):
            corners[corner] = None
            distances = list(map(min, distances, map(self._atlas.field((corner,), passable).cost, gates)))
            corner = gates[distances.index(max(distances))]
        return corners

    def _gates_of(self, label: int) -> list[int]:
        if label not in self._of_label:
            gates = self._atlas.survey.gates(label)
            thins = self._thins and len(gates) > FEW_GATES_OF_A_LABEL and len(self._stations) <= FEW_GATES
            self._of_label[label] = self._best_of(gates, label) if thins else gates
            self.has_thinned |= thins
        return self._of_label[label]

    def _best_of(self, gates: list[int], label: int) -> list[int]:
        """The costs from a gate stand in for those to it, which is right where all roads go both ways."""
        fields = [self._field(other, self._allowed) for other in self._stations if other != label]
        costs = sorted((list(map(field.cost, gates)) for field in fields), key=min)[:NEIGHBOURS]
        best = set()
        for before, after in combinations_with_replacement(costs, 2):
            sums = list(map(sum, zip(before, after, strict=True)))
            best.add(gates[sums.index(min(sums))])
        own = self._field(label, self._allowed)
        best.update(own.cheapest_paths(state, True)[-1] for state, _ in self._places if own.cost(state) < inf)
        return sorted(best)
