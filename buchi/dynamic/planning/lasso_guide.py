# cython: language_level=3
"""The guide where no plan is made, such as for a counterexample: it keeps to one lasso for as long as that is whole."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import cython
from cython import size_t
from cython.cimports.buchi.dynamic.planning.guide import Guide
from cython.cimports.buchi.kernel.edge import Edge, Row
from cython.cimports.buchi.kernel.vectors import Ids
from cython.cimports.buchi.planning.recording import Recording
from cython.cimports.buchi.space.live_space import LiveSpace
from cython.cimports.libc.stdint import uint32_t, uint64_t

from buchi.automata.path import Path, SpaceEdge, SpacePath
from buchi.dynamic.engines.engine import Engine
from buchi.kernel.meter import Meter

LastingEdge = tuple[int, int, int]
"""The node, target and marks of an edge. Edits change its position in the row, but not these."""
NO_LASSO: Path[LastingEdge] = Path([], [])


class LassoGuide(Guide):
    """Until the robot moves, it gives the engine's lasso. Later ones are searched afresh, as a restored guide would."""

    def __init__(self, space: LiveSpace, engine_path: Callable[[], SpacePath]) -> None:
        super().__init__(space)
        self._engine_path = engine_path
        self._lasso: Any = NO_LASSO
        self._at = 0
        self._stale, self._under_way = True, False

    def lost(self, source: uint32_t, target: uint32_t) -> cython.int:
        self._stale = True
        return 0

    def gained(self, source: uint32_t) -> cython.int:
        self._stale = True
        return 0

    def reweighed(self, source: uint32_t, cheaper: cython.bint) -> cython.int:
        self._stale = True
        return 0

    def displaced(self) -> cython.void:
        self._stale = True

    def is_fresh(self) -> cython.bint:
        return not self._stale

    def next_state(self) -> cython.long:
        self.record()
        return self.space.state_of(self._next_node())

    def next_progress(self) -> int:
        return self.space.progress_of(self._next_node())

    def _next_node(self) -> int:
        prefix, cycle, at = self._lasso.prefix, self._lasso.cycle, self._at
        return (prefix[at] if at < len(prefix) else cycle[at - len(prefix)])[1]

    def record(self) -> cython.int:
        if self._stale or self.recording is None:
            path = self._remainder() if self._under_way or not self._stale else self._engine_path()
            self._adopt(path or Engine(self.space, Meter()).path())
        return 0

    def moving(self, target: uint32_t, progress: Ids, jumps: cython.bint) -> cython.int:
        self._under_way |= len(self._lasso.cycle) > 0
        follows = self._lasso.cycle and self.space.state_of(self._next_node()) == target
        if follows and self.holds(progress, self.next_progress()):
            self._at = self._at + 1 if self._at + 1 < self._lasso.length else len(self._lasso.prefix)
            self.taken += 1
        else:
            self._lasso, self._stale = NO_LASSO, True
        return 0

    def restart(self) -> None:
        self._lasso, self._stale, self._under_way = NO_LASSO, True, False

    def place(self) -> Any:
        return self._lasso, self._at, self._under_way

    def go_back(self, place: Any) -> None:
        self._lasso, self._at, self._under_way = place
        self._stale = True

    def state(self) -> dict[str, Any]:
        edges = [(self._name_of(node), self._name_of(target), marks) for node, target, marks in self._lasso.edges]
        return {"lasso": (edges, len(self._lasso.prefix), self._at, self._under_way), "stale": self._stale}

    def restore(self, state: dict[str, Any]) -> None:
        edges, cycle_start, self._at, self._under_way = state["lasso"]
        edges = [(self._node_named(node), self._node_named(target), marks) for node, target, marks in edges]
        self._lasso = Path.split(edges, cycle_start)
        path = self._remainder()
        if path is not None and not self._is_accepting_run(path):
            raise ValueError("the lasso is no accepting run")
        self._stale = state["stale"] or path is None

    def _is_accepting_run(self, path: SpacePath) -> bool:
        edges, marks = list(map(self._lasting_edge, path.edges)), 0
        for _, _, own in edges[len(path.prefix) :]:
            marks |= own
        is_joined = [edge[1] for edge in edges] == [edge[0] for edge in (*edges[1:], path.cycle[0])]
        return is_joined and self.space.acceptance.accepts(marks)

    def _name_of(self, node: uint32_t) -> Any:
        """The number of a node is its name, unless it depends on what was met before."""
        if self.space.width:
            return node
        return self.space.state_of(node), self.space.monitor.name_of(self.space.progress_of(node))

    def _node_named(self, name: Any) -> int:
        width: int = self.space.width
        state, progress = divmod(name, width) if width else (name[0], self.space.monitor.state_named(name[1]))
        if not 0 <= state < self.space.world.state_count:
            raise ValueError("the plan lies outside the model")
        return self.space.node_of(state, progress)

    def _adopt(self, path: SpacePath) -> None:
        self._lasso = path.map(self._lasting_edge)
        recording: Recording = Recording(self.space.world, self.space.monitor)
        row = cython.declare(Row)
        position: size_t
        for node, position in path.edges:
            self.space.successors(node, cython.address(row))
            edge: Edge = row.edges[position]
            guard: uint32_t = 0 if self.space.monitor is None else self.space.guard_of(node, edge)
            recording.add(self.space.state_of(node), edge.tag, guard)
        self.recording = recording.close(len(path.prefix))
        self._at, self.taken, self._stale = 0, 0, False

    def _remainder(self) -> SpacePath | None:
        """Return what is left of the lasso, or None if an edge of that is gone or the robot is elsewhere."""
        prefix, cycle = self._lasso.prefix, self._lasso.cycle
        turn = max(self._at - len(prefix), 0)
        path = Path(prefix[self._at :], cycle[turn:] + cycle[:turn]).map(self._present_edge)
        is_whole = path.cycle and all(position >= 0 for _, position in path.edges)
        return path if is_whole and (path.prefix or path.cycle)[0][0] in self.space.initial_states() else None

    def _lasting_edge(self, edge: SpaceEdge) -> LastingEdge:
        row = cython.declare(Row)
        position: size_t = edge[1]
        self.space.successors(edge[0], cython.address(row))
        return edge[0], row.edges[position].target, row.edges[position].marks

    def _present_edge(self, edge: LastingEdge) -> SpaceEdge:
        """Return the node and position of the edge. The position is -1 if it is gone."""
        row = cython.declare(Row)
        target: uint32_t = edge[1]
        marks: uint64_t = edge[2]
        self.space.successors(edge[0], cython.address(row))
        at: size_t
        for at in range(row.count):
            if row.edges[at].target == target and row.edges[at].marks == marks:
                return edge[0], at
        return edge[0], -1
