# cython: language_level=3
# mypy: disable-error-code="attr-defined"
"""Where in the product the needed marks are, and which waypoints that leaves to choose from."""

from __future__ import annotations

from collections.abc import Sequence

import cython
from cython.cimports.buchi.kernel.edge import Row
from cython.cimports.buchi.kernel.machine import lowest_bit
from cython.cimports.buchi.kernel.vectors import Ids
from cython.cimports.buchi.planning.roads import Roads
from cython.cimports.libc.stdint import uint32_t, uint64_t

from buchi.automata.acceptance import numbers


class Survey:
    """It reads every edge once, reachable or not. `marked` lists the nodes that have an edge with a needed mark."""

    def __init__(self, roads: Roads) -> None:
        self.marked = Ids()
        self._needed = numbers(roads.space.need)
        mark: cython.int
        for mark in range(64):
            self._counts[mark], self._companions[mark] = 0, roads.space.need
        row = cython.declare(Row)
        node: uint32_t
        for node in range(cython.cast(uint32_t, roads.node_count)):
            roads.space.successors(node, cython.address(row))
            roads.meter.work(row.count)
            seen: uint64_t = 0
            for edge in row.edges[: row.count]:
                rest: uint64_t = edge.marks
                while rest:
                    mark = lowest_bit(rest)
                    self._counts[mark] += not seen >> mark & 1
                    self._nodes[mark] = node
                    self._companions[mark] &= edge.marks
                    rest &= rest - 1
                seen |= edge.marks
            if seen:
                self.marked.push(node)

    def essential_marks(self) -> list[int]:
        """Return marks, the rarest first, such that a cycle which sees these sees all that are needed."""
        found, covered = [], 0
        ranks = [(self._counts[mark], -int(self._companions[mark]).bit_count(), mark) for mark in self._needed]
        for _, _, mark in sorted(ranks):
            if not covered >> mark & 1:
                found.append(mark)
                covered |= self._companions[mark]
        return found

    def forced_stops(self) -> list[tuple[int, int, int]]:
        """If each essential mark is at one node, a different one for each, return that node, its duty and the mark."""
        stops, covered = [], 0
        for mark in self.essential_marks():
            if self._counts[mark] != 1:
                return []
            stops.append((self._nodes[mark], int(self._companions[mark]) & ~covered, 1 << int(mark)))
            covered |= self._companions[mark]
        return stops if len({stop[0] for stop in stops}) == len(stops) else []

    def stops_of(self, cycle: Sequence[tuple[int, int]], joint: int | None = None) -> list[tuple[int, int]]:
        """From the nodes and marks of a cycle's steps, pick a few that see all marks, each with its duty.

        The node `joint` is picked too, without a duty.
        """
        marked = [(at, marks) for at, (_, marks) in enumerate(cycle) if marks]
        duties, owed = {}, sum([1 << mark for mark in self._needed])
        for mark in self.essential_marks():
            if owed >> mark & 1:
                _, at = min([(-(marks & owed).bit_count(), at) for at, marks in marked if marks >> mark & 1])
                duties[at] = cycle[at][1] & owed
                owed &= ~duties[at]
        if joint is not None and joint not in [cycle[at][0] for at in duties]:
            duties[[node for node, _ in cycle].index(joint)] = 0
        return [(cycle[at][0], duties[at]) for at in sorted(duties)]
