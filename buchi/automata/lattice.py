# cython: language_level=3
"""The free cells of a grid as states, and a graph over them that works out its edges when it is asked."""

from __future__ import annotations

from collections.abc import Sequence

import cython
from cython import size_t
from cython.cimports.buchi.automata.graph import Graph
from cython.cimports.buchi.kernel.edge import Edge, Row
from cython.cimports.buchi.kernel.vectors import Ids
from cython.cimports.libc.stdint import uint32_t


class Lattice:
    """It numbers the free cells row by row. `free` has one byte for each cell, which is 0 for a wall."""

    def __init__(self, free: bytes, width: size_t, has_diagonals: cython.bint = False) -> None:
        self.width, self.height = width, len(free) // width
        stride: cython.long = width + 2
        self.directions = MOST_DIRECTIONS if has_diagonals else DIRECTIONS  # type: ignore[name-defined]  # noqa: F821
        diagonals = stride + 1, stride - 1, -stride - 1, -stride + 1
        for direction, offset in enumerate((1, stride, -1, -stride, 0, *diagonals)):
            self.offsets[direction] = offset  # type: ignore[attr-defined]
        self.states, self.squares = Ids(), Ids()
        self.states.extend_to(stride * (self.height + 2))
        self.move_count = 0
        cells: cython.p_char = free
        x: size_t
        y: size_t
        for y in range(self.height):
            for x in range(width):
                if cells[y * width + x]:
                    square: size_t = (y + 1) * stride + x + 1
                    self.squares.push(square)
                    self.states.data[square] = self.squares.size
                    self.move_count += 1 + 2 * (self.states.data[square - 1] != 0)
                    self.move_count += 2 * (self.states.data[square - stride] != 0)
                    if has_diagonals and self.step(self.squares.size - 1, 7):  # type: ignore[attr-defined]
                        self.move_count += 4  # this cell completes a square of four

    def __len__(self) -> int:
        return self.squares.size

    def name(self, state: size_t) -> str:
        """The name of a state, which is its column and row."""
        if state >= self.squares.size:
            raise IndexError(f"there is no state {state}")
        square: size_t = self.squares.data[state]
        return f"{square % (self.width + 2) - 1},{square // (self.width + 2) - 1}"

    def cell(self, state: size_t) -> tuple[int, int]:
        """The column and row of a state."""
        if state >= self.squares.size:
            raise IndexError(f"there is no state {state}")
        square: size_t = self.squares.data[state]
        return square % (self.width + 2) - 1, square // (self.width + 2) - 1

    def state(self, x: size_t, y: size_t) -> int | None:
        """The state of a cell, or None if it is a wall or lies outside."""
        if x >= self.width or y >= self.height:
            return None
        found: uint32_t = self.states.data[(y + 1) * (self.width + 2) + x + 1]
        return found - 1 if found else None

    def states_in(self, y: size_t, first: size_t, end: size_t) -> range:
        """The states in row y, from column `first` up to but not including `end`."""
        start: size_t = (y + 1) * (self.width + 2) + 1
        return range(self._states_before(start + first), self._states_before(start + end))

    def targets(self, state: size_t) -> list[int]:
        """The states that one step leads to. A state that is no cell of the lattice has none."""
        if state >= self.squares.size:
            return []
        found = []
        direction: size_t
        for direction in range(self.directions):
            if self.step(state, direction):  # type: ignore[attr-defined]
                found.append(self.step(state, direction) - 1)  # type: ignore[attr-defined]
        return found

    def weight(self, source: size_t, target: size_t) -> float:
        """What the move between two states weighs, unless the model says otherwise."""
        direction: size_t
        for direction in range(self.directions if source < self.squares.size else 0):
            if self.step(source, direction) == target + 1:  # type: ignore[attr-defined]
                return length_of(direction)  # type: ignore[name-defined]  # noqa: F821
        return 1.0

    def nearest(self, x: cython.double, y: cython.double) -> int | None:
        """The state whose cell is nearest to this column and row, or None if there are no states."""
        best: size_t = 0
        least: cython.double = 1e300
        state: size_t
        for state in range(self.squares.size):
            across: cython.double = self.squares.data[state] % (self.width + 2) - (x + 1)
            down: cython.double = self.squares.data[state] // (self.width + 2) - (y + 1)
            if across * across + down * down < least:
                best, least = state, across * across + down * down
        return best if self.squares.size else None

    def _states_before(self, square: size_t) -> size_t:
        low: size_t = 0
        high: size_t = self.squares.size
        while low < high:
            middle: size_t = (low + high) // 2
            if self.squares.data[middle] < square:
                low = middle + 1
            else:
                high = middle
        return low


class GridGraph:
    """It answers the same questions as a Graph, and stores only the edges of the `irregular` states.

    `letters` has the label of each state's edges. Row n of `listed` belongs to the nth irregular state,
    and all states that are no cells must be among those.
    """

    def __init__(self, lattice: Lattice, letters: Sequence[int], irregular: Sequence[int], listed: Graph) -> None:
        self.lattice = lattice
        self.letters = Ids(letters)
        self.state_count = len(letters)
        self.listed = listed
        self.listed_at = Ids()
        self.edge_count = lattice.move_count + listed.edges.size
        for at, state in enumerate(irregular):
            self.listed_at.put(state, at + 1)
            self.edge_count -= len(lattice.targets(state))

    def __len__(self) -> int:
        return self.state_count

    @property
    def weighted(self) -> bool:
        return self.listed.weighted or self.lattice.directions > DIRECTIONS  # type: ignore[name-defined]  # noqa: F821

    def irregular(self) -> Ids:
        """The states whose edges may differ from those that the lattice implies."""
        return self.listed_at.nonzero().members()

    def row(self, state: uint32_t, room: cython.pointer[Edge]) -> Row:
        if self.listed_at.get(state):
            return self.listed.row(self.listed_at.data[state] - 1)
        count: size_t = 0
        direction: size_t
        for direction in range(DIRECTIONS):  # type: ignore[name-defined]  # noqa: F821
            target: uint32_t = self.lattice.beside(state, direction)  # type: ignore[attr-defined]
            room[count] = Edge(target - 1, self.letters.data[state], 0)
            count += target != 0
        for direction in range(DIRECTIONS, self.lattice.directions):  # type: ignore[name-defined]  # noqa: F821
            target = self.lattice.step(state, direction)  # type: ignore[attr-defined]
            room[count] = Edge(target - 1, self.letters.data[state], 0)
            count += target != 0
        return Row(room, count)

    def edges_of(self, state: size_t) -> list[tuple[int, int, int, float]]:
        """The (target, label, marks, weight) that leave a state."""
        if state >= self.state_count:
            raise IndexError(f"there is no state {state}")
        if self.listed_at.get(state):
            return self.listed.edges_of(self.listed_at.data[state] - 1)
        letter, lattice = self.letters.data[state], self.lattice
        return [(target, letter, 0, lattice.weight(state, target)) for target in lattice.targets(state)]

    def edge(self, state: int, position: int) -> tuple[int, int, int, float]:
        return self.edges_of(state)[position]

    def marks_of(self, state: int) -> int:
        """A robot's states carry no marks."""
        return 0

    def dead_ends(self) -> Ids:
        """The states without edges. The robot can wait on any regular cell."""
        return Ids([state for state in self.irregular() if not self.edges_of(state)])

    def stored(self) -> Graph:
        """The same graph with all its edges in memory."""
        graph: Graph = Graph()
        graph.spans.extend_to(self.state_count)
        graph.edges.reserve(self.edge_count)
        graph.weights.extend_to(self.edge_count if self.weighted else 0)
        weights = cython.cast(cython.p_double, graph.weights.data)
        room = cython.declare(Edge[9])
        state: size_t
        at: size_t
        for state in range(self.state_count):
            start: size_t = graph.edges.size
            row: Row = self.row(state, room)
            for at in range(row.count):
                graph.edges.push(row.edges[at].target, row.edges[at].tag, 0)
                if graph.weights.size and self.listed_at.get(state):
                    weights[start + at] = self.listed.weight_of(row.edges + at)
                elif graph.weights.size:
                    weights[start + at] = self.lattice.weight(state, row.edges[at].target)
            graph.close_row(state, start)
        return graph
