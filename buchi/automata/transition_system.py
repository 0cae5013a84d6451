"""A robot's model: labelled states, weighted moves, and perhaps a grid or a layout that they lie on."""

from __future__ import annotations

from array import array
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import chain, groupby
from typing import Any

from buchi.automata.acceptance import Acceptance
from buchi.automata.automaton import Automaton
from buchi.automata.geometry import Box, Layout, Point
from buchi.automata.graph import Graph, GraphBuilder
from buchi.automata.grid import CellNames, CellNumbers, CellRun, Grid, WallLabels
from buchi.automata.labels import LabelTable
from buchi.automata.lasso import Lasso
from buchi.automata.lattice import GridGraph
from buchi.automata.zones import Zone, Zones

Move = tuple[int, int, float]
Action = Callable[[tuple[str, str]], str | None]


class TransitionSystem(Automaton):
    """A robot's model, as an automaton in which every infinite run accepts.

    Each edge reads the propositions that hold in the state that it leaves, and then those of the zones on its way.
    """

    is_robot = True

    def __init__(self, source: str, draft: Draft, initial: list[int]) -> None:
        labels = LabelTable(draft.propositions)
        self.grid = draft.grid
        if self.grid and draft.areas:
            self.grid = replace(self.grid, wall_labels=WallLabels(self.grid.rows, draft.areas))
            self.grid.lattice = draft.grid.lattice  # type: ignore[union-attr]
        self.layout = draft.layout
        self.zones = draft.zones
        self.action = draft.action
        self.radius = draft.radius
        self.clearance = draft.clearance
        self.events = tuple(draft.events)
        self.soft: list[str] = []  # wishes beside the mission, the most important first
        self.letters = self._letters(draft, labels)
        self.blocked = draft.blocked
        self.walls = draft.walls
        self.blocked_moves: list[Move] = []  # those with a blocked end or side, kept aside for `unblock`
        self.barred_moves: list[Move] = []  # those that touch the blocked zone, likewise
        self.removed_moves = draft.removed_moves()  # kept to say what would mend a mission
        names = CellNames(draft.states) if isinstance(draft.states, CellNumbers) else [*draft.states]
        graph: Graph | GridGraph
        if isinstance(draft.states, CellNumbers):
            irregular = draft.irregular_states()
            rows = {state: at for at, state in enumerate(irregular)}
            listed = self._graph_of(draft.moves(irregular), rows, names, labels, draft.cut_diagonals())
            graph = GridGraph(draft.states.lattice, self.letters, irregular, listed)
        else:
            graph = self._graph_of(draft.moves(), range(len(draft.states)), names, labels, set())
        super().__init__(source, graph, labels, Acceptance(True, 0), initial, names)
        self._states_by_name = draft.states

    def propositions_of(self, state: int) -> frozenset[str]:
        return self.labels.letter_of(self.letters[state]) or frozenset()

    def label_of_move(self, source: int, target: int) -> int:
        ends = self.name(source), self.name(target)
        return self.zones.word(self.labels, self.layout, ends, (self.letters[source], self.letters[target]))

    def resolve(self, place: str) -> str:
        """The name of the state or cell that a place in metres, or an alias, stands for. Raises ValueError."""
        return place if place in self._states_by_name else (self.grid or self.layout).resolve(place)

    def names_in(self, place: str) -> list[str]:
        """As `resolve`, but a rectangle gives all its cells, walls too, or all its nodes."""
        if ".." in place and place not in self._states_by_name:
            if self.grid:
                return [f"{x},{y}" for y, first, end in self.grid.runs(place) for x in range(first, end)]
            if box := self.layout.box(place):
                return self.layout.within(box)
        return [self.resolve(place)]

    def position(self, name: str) -> Point | None:
        """Where a state is, in metres, if the file says."""
        if self.grid and self.grid.frame and (cell := self.grid.cell(name)):
            x, y = self.grid.frame.centre(*cell)
            return round(x, 9) + 0.0, round(y, 9) + 0.0
        return self.layout.positions.get(name)

    @property
    def has_details(self) -> bool:
        return bool((self.grid and self.grid.frame) or self.layout.positions or self.action)

    def details(self, name: str, following: str) -> dict[str, Any] | None:
        """The position, level and action of a step from one state to another, as far as the file has them."""
        position = self.position(name)
        known = {
            "position": position and list(position),
            "level": self.layout.levels.get(name),
            "action": self.action and self.action((name, following)),
        }
        return {key: value for key, value in known.items() if value} or None

    def add_details(self, lasso: Lasso) -> None:
        if self.has_details:
            steps = [*lasso.prefix, *lasso.cycle]
            for step, following in zip(steps, [*steps[1:], lasso.cycle[0]], strict=True):
                step.details = {**(self.details(step.state, following.state) or {}), **(step.details or {})} or None

    def _letters(self, draft: Draft, labels: LabelTable) -> array[int]:
        letters = array("I", [labels.letter(())]) * len(draft.states)
        for state, names in draft.labels.items():
            letters[state] = labels.letter(names)
        if not (self.grid and draft.areas and isinstance(draft.states, CellNumbers)):
            return letters
        for proposition, runs in draft.areas.items():
            for states in (draft.states.lattice.states_in(*run) for run in runs):
                at = states.start
                for old, same in groupby(letters[at : states.stop]):
                    count, new = len(list(same)), labels.letter({proposition, *(labels.letter_of(old) or ())})
                    letters[at : at + count] = array("I", [new]) * count
                    at += count
        for name, state in draft.states.others.items():
            letters[state] = labels.letter({*draft.labels.get(state, ()), *self.grid.wall_labels.get(name, ())})
        return letters

    def _graph_of(
        self,
        moves: Iterable[Move],
        rows: dict[int, int] | range,
        names: Sequence[str],
        labels: LabelTable,
        cut: set[tuple[int, int]],
    ) -> Graph:
        builder, zones, has_zones = GraphBuilder(), self.zones, bool(self.zones)
        for origin, target, weight in moves:
            if has_zones and zones.blocked.touched(self.layout, names[origin], names[target]):
                self.barred_moves.append((origin, target, weight))
            elif self.blocked and (origin in self.blocked or target in self.blocked or (origin, target) in cut):
                self.blocked_moves.append((origin, target, weight))
            else:
                label = self.letters[origin]
                if has_zones:
                    ends = names[origin], names[target]
                    label = zones.word(labels, self.layout, ends, (label, self.letters[target]))
                builder.add(rows[origin], target, label, 0, weight)
        return builder.build(len(rows))


@dataclass
class Draft:
    """A transition system as a reader collects it."""

    states: dict[str, int] | CellNumbers = field(default_factory=dict)
    propositions: dict[str, None] = field(default_factory=dict)
    events: list[str] = field(default_factory=list)
    """Those of the propositions that hold at no place."""
    labels: dict[int, set[str]] = field(default_factory=dict)
    sources: list[int] = field(default_factory=list)
    targets: list[int] = field(default_factory=list)
    weights: list[float] = field(default_factory=list)
    blocked: set[int] = field(default_factory=set)
    walls: set[int] = field(default_factory=set)
    """Those of the blocked states that are walls of the grid."""
    grid: Grid | None = None
    areas: dict[str, list[CellRun]] = field(default_factory=dict)
    """More labels: the cells of each proposition, walls or not."""
    removed: set[tuple[int, int]] = field(default_factory=set)
    """The moves that the grid implies, but that the model does not have."""
    removed_weights: dict[tuple[int, int], float] = field(default_factory=dict)
    """What moves weighed before they were removed, whether the grid implies them or not."""
    layout: Layout = field(default_factory=Layout)
    zones: Zones = field(default_factory=Zones)
    action: Action | None = None
    """What the move between two named states is called."""
    radius: float = 0
    """How many metres the robot keeps from obstacles. A grid's own walls have their margin already."""
    clearance: float = 0
    """How many metres more it prefers to keep."""
    initial: list[int] = field(default_factory=list)
    title: str | None = None
    warnings: list[str] = field(default_factory=list)

    @classmethod
    def on(cls, grid: Grid) -> Draft:
        """Its states are the free cells, and the moves between neighbours need not be added."""
        return cls(CellNumbers(grid), grid=grid)

    def allow_diagonals(self) -> None:
        assert self.grid and isinstance(self.states, CellNumbers)
        self.grid = replace(self.grid, has_diagonals=True)
        self.states.lattice = self.grid.lattice

    def cut_diagonals(self) -> set[tuple[int, int]]:
        """The ends of the diagonals that pass a blocked cell."""
        if not (self.grid and self.grid.has_diagonals and isinstance(self.states, CellNumbers)):
            return set()
        names, number = CellNames(self.states), self.states.get
        sides = (map(number, sides) for state in self.blocked for _, *sides in self.grid.diagonals(names[state]))
        pairs = [(one, other) for one, other in sides if one is not None and other is not None]
        return {*pairs, *((other, one) for one, other in pairs)}

    def add_state(self, name: str) -> int:
        return self.states.setdefault(str(name), len(self.states))

    def add_labels(self, state: int, names: Iterable[str]) -> None:
        for name in map(str, names):
            self.propositions[name] = None
            self.labels.setdefault(state, set()).add(name)

    def add_area(self, proposition: str, runs: Iterable[CellRun]) -> None:
        self.propositions[proposition] = None
        self.areas.setdefault(proposition, []).extend(runs)

    def label_lanes(self, proposition: str, boxes: Iterable[Box]) -> None:
        """Label the ground in these boxes for the lanes; the states in them are labelled apart."""
        self.propositions[proposition] = None
        self.zones = self.zones.with_label(proposition, self.zones.of(proposition).with_boxes(boxes))

    def block_lanes(self, boxes: Iterable[Box]) -> None:
        self.zones = self.zones.with_blocked(self.zones.blocked.with_boxes(boxes))

    def has_lane_in(self, zone: Zone) -> bool:
        names = list(self.states)
        return any(zone.touched(self.layout, names[source], names[target]) for source, target, _ in self.moves())

    def add_move(self, source: int, target: int, weight: float = 1) -> None:
        self.sources.append(source)
        self.targets.append(target)
        self.weights.append(weight)

    def allow_waiting(self) -> None:
        """Let the robot stay in any state, at no cost."""
        self.remove_moves({(state, state) for state in range(len(self.states))})
        for state in range(len(self.states)):
            self.add_move(state, state, 0)

    def name_actions(self, moves: Iterable[tuple[float, str, str, str]]) -> None:
        """Each is a weight, two states and a name. Between two states, a plan takes the lightest move."""
        actions = {move[1:3]: move[3] for move in sorted(moves, key=lambda move: move[0])[::-1]}
        if any(actions.values()):
            self.action = partial(_first_action, actions, self.action)

    def remove_moves(self, pairs: set[tuple[int, int]]) -> None:
        moves = self.moves()
        self.sources, self.targets, self.weights = [], [], []
        self.removed |= pairs
        for source, target, weight in moves:
            if (source, target) in pairs:
                self.removed_weights[source, target] = weight
            else:
                self.add_move(source, target, weight)

    def removed_moves(self) -> list[Move]:
        """The moves that were removed and not added again."""
        lost = {pair: self.grid.lattice.weight(*pair) if self.grid else 1.0 for pair in self.removed}
        lost |= self.removed_weights
        if not lost:
            return []
        for pair in zip(self.sources, self.targets, strict=True):
            lost.pop(pair, None)
        return sorted((*pair, weight) for pair, weight in lost.items())

    def moves(self, cells: Iterable[int] = ()) -> Iterator[Move]:
        """The moves that the grid implies for these states, and then all that were added."""
        implied: Iterable[Move] = ()
        if isinstance(self.states, CellNumbers):
            pairs = ((state, target) for state in cells for target in self.states.lattice.targets(state))
            weight = self.states.lattice.weight
            implied = ((*pair, weight(*pair)) for pair in pairs if pair not in self.removed)
        return chain(implied, zip(self.sources, self.targets, self.weights, strict=True))

    def irregular_states(self) -> list[int]:
        """The states whose moves may not be just those that the grid implies."""
        assert isinstance(self.states, CellNumbers)
        beside_blocked = (target for state in self.blocked for target in self.states.lattice.targets(state))
        lacking = dict(self.removed | self.cut_diagonals())
        return sorted({*self.sources, *beside_blocked, *self.states.others.values(), *lacking})


def _first_action(actions: dict[tuple[str, str], str], fallback: Action | None, ends: tuple[str, str]) -> str | None:
    return actions.get(ends) if ends in actions or not fallback else fallback(ends)
