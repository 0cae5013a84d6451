# cython: language_level=3
"""A state space whose successors come from Python functions, each called once for a state."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Sequence
from typing import Any

import cython
from cython import size_t
from cython.cimports.buchi.automata.graph import Graph
from cython.cimports.buchi.kernel.edge import Row
from cython.cimports.buchi.kernel.meter import Meter
from cython.cimports.buchi.kernel.vectors import Bytes
from cython.cimports.buchi.space.base import StateSpace
from cython.cimports.libc.stdint import uint32_t

from buchi.base.limits import Budget


@cython.cclass
class CallbackSpace(StateSpace):
    """A space that calls the user's functions. `values` has the user's states by id; `graph` has the rows so far."""

    values = cython.declare(list, visibility="readonly")
    graph = cython.declare(Graph, visibility="readonly")
    _numbers: dict  # type: ignore[type-arg]
    _initial: list  # type: ignore[type-arg]
    _expanded: Bytes
    _successors: object
    _label: object
    _meter: Meter

    def __init__(
        self,
        initial: Iterable[Hashable],
        successors: Callable[[Any], Iterable[Hashable]],
        label: Callable[[Any], int],
        budget: Budget,
    ) -> None:
        self.values, self._numbers = [], {}
        self.graph, self._expanded = Graph(), Bytes()
        self._successors, self._label = successors, label
        self._meter = Meter(budget)
        self._initial = list(dict.fromkeys([self._number(state) for state in initial]))

    @property
    def unbounded(self) -> bool:
        return True

    def initial_states(self) -> Sequence[int]:
        return self._initial

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1, check=False)
    def successors(self, state: uint32_t, row: cython.pointer[Row]) -> cython.int:
        if not self._expanded.get(state):
            with cython.gil:
                self._expand(state)
        row[0] = self.graph.row(state)
        return 0

    def _expand(self, state: uint32_t) -> None:
        value = self.values[state]
        label: uint32_t = self._label(value)  # type: ignore[operator]
        start: size_t = self.graph.edges.size
        for target in self._successors(value):  # type: ignore[operator]
            self.graph.edges.push(self._number(target), label, 0)
            self._meter.work(1)  # a single state may have infinitely many successors
        self.graph.close_row(state, start)
        self._expanded.put(state, True)

    def _number(self, value: Hashable) -> int:
        number = self._numbers.setdefault(value, len(self.values))
        if number == len(self.values):
            self.values.append(value)
        return number
