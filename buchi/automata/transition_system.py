"""A robot's model: labelled states, weighted moves, and perhaps a grid that they lie on."""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import dataclass, field

from buchi.automata.acceptance import Acceptance
from buchi.automata.automaton import Automaton
from buchi.automata.graph import GraphBuilder
from buchi.automata.labels import LabelTable

FREE_CELLS = ".GS"
_CELL = re.compile(r"(0|[1-9][0-9]{0,8}),(0|[1-9][0-9]{0,8})")


@dataclass
class Grid:
    """The cell `X,Y` is `rows[Y][X]`. Free cells are states."""

    rows: list[str]
    wall_labels: dict[str, set[str]] = field(default_factory=dict)
    """What a wall cell will be labelled with if it is opened."""

    @property
    def width(self) -> int:
        return len(self.rows[0])

    @property
    def height(self) -> int:
        return len(self.rows)

    def cell(self, name: str) -> tuple[int, int] | None:
        """The column and row, if this names a cell of the grid."""
        found = _CELL.fullmatch(name)
        if found and int(found[1]) < self.width and int(found[2]) < self.height:
            return int(found[1]), int(found[2])
        return None

    def neighbours(self, name: str) -> list[str]:
        """The cells that one step can lead to, walls or not, the cell itself last."""
        x, y = self.cell(name) or (-2, -2)
        around = ((x + 1, y), (x, y + 1), (x - 1, y), (x, y - 1), (x, y))
        return [f"{x},{y}" for x, y in around if 0 <= x < self.width and 0 <= y < self.height]


class TransitionSystem(Automaton):
    """Every infinite run accepts, and each edge is labelled with the letter of the state that it leaves."""

    is_robot = True

    def __init__(self, source: str, draft: Draft, initial: list[int]) -> None:
        labels = LabelTable(draft.propositions)
        self.letters = [labels.letter(())] * len(draft.states)
        for state, names in draft.labels.items():
            self.letters[state] = labels.letter(names)
        self.grid = draft.grid
        self.blocked = draft.blocked
        self.blocked_moves: list[tuple[int, int, float]] = []  # kept aside for `unblock`
        builder = GraphBuilder()
        for origin, target, weight in zip(draft.sources, draft.targets, draft.weights, strict=True):
            if self.blocked and (origin in self.blocked or target in self.blocked):
                self.blocked_moves.append((origin, target, weight))
            else:
                builder.add(origin, target, self.letters[origin], 0, weight)
        super().__init__(
            source, builder.build(len(draft.states)), labels, Acceptance(True, 0), initial, [*draft.states]
        )
        self._states_by_name = draft.states

    def propositions_of(self, state: int) -> frozenset[str]:
        return self.labels.letter_of(self.letters[state]) or frozenset()


@dataclass
class Draft:
    """A transition system as a reader collects it."""

    states: dict[str, int] = field(default_factory=dict)
    propositions: dict[str, None] = field(default_factory=dict)
    labels: dict[int, set[str]] = field(default_factory=dict)
    sources: list[int] = field(default_factory=list)
    targets: list[int] = field(default_factory=list)
    weights: list[float] = field(default_factory=list)
    blocked: set[int] = field(default_factory=set)
    grid: Grid | None = None

    def add_state(self, name: str) -> int:
        return self.states.setdefault(str(name), len(self.states))

    def add_labels(self, state: int, names: Iterable[str]) -> None:
        for name in map(str, names):
            self.propositions[name] = None
            self.labels.setdefault(state, set()).add(name)

    def add_move(self, source: int, target: int, weight: float = 1) -> None:
        self.sources.append(source)
        self.targets.append(target)
        self.weights.append(weight)

    def remove_moves(self, pairs: set[tuple[int, int]]) -> None:
        moves = zip(self.sources, self.targets, self.weights, strict=True)
        self.sources, self.targets, self.weights = [], [], []
        for source, target, weight in moves:
            if (source, target) not in pairs:
                self.add_move(source, target, weight)
