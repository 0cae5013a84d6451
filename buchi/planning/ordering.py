# cython: language_level=3
# mypy: disable-error-code="attr-defined"
"""A good order of many stops, by local search: 2-opt and Or-opt."""

from __future__ import annotations

from collections.abc import Callable

import cython
from cython import double, size_t
from cython.cimports.buchi.kernel.vectors import Ids, Words
from cython.cimports.buchi.planning.costs import is_less
from cython.cimports.libc.stdint import uint32_t

# Only stretches of so few stops are moved, which keeps a pass quadratic.
LONGEST_MOVED_STRETCH = cython.declare(cython.const[size_t], 3)


class Legs:
    """The cost of going from each stop to each other. The two directions may differ, and all must be finite.

    If there is an `allows`, it judges each new order, and stop 0 stays the first.
    """

    def __init__(self, costs: list[list[float]], allows: Callable[[list[int]], bool] | None = None) -> None:
        self.count = len(costs)
        self._allows = allows
        self._costs = Words()
        self._costs.extend_to(self.count * self.count)
        for start, row in enumerate(costs):
            for end, cost in enumerate(row):
                self.put(start, end, cost)

    def lap(self, order: Ids) -> double:
        cost: double = 0
        at: size_t
        for at in range(order.size):
            cost += self.get(order.data[at], order.data[(at + 1) % order.size])
        return cost

    def good_order(self) -> list[int]:
        """Improve the present order by local search; if any order is allowed, also a greedy one from each stop."""
        best: Ids = Ids(range(self.count))
        self._improve(best)
        first: size_t
        for first in range(self.count if self._allows is None else 0):
            order: Ids = self._nearest_first(first)
            self._improve(order)
            if is_less(self.lap(order), self.lap(best)):
                best = order
        return list(best)

    def _is_allowed(self, order: Ids) -> cython.bint:
        return self._allows is None or self._allows(list(order))

    def _improve(self, order: Ids) -> None:
        while self._reverse_a_stretch(order) or self._move_a_stretch(order):
            pass

    def _nearest_first(self, first: size_t) -> Ids:
        order: Ids = Ids(range(self.count))
        stops: cython.pointer[uint32_t] = order.data
        stops[0], stops[first] = first, 0
        at: size_t
        other: size_t
        for at in range(1, self.count):
            for other in range(at + 1, self.count):
                if self.get(stops[at - 1], stops[other]) < self.get(stops[at - 1], stops[at]):
                    stops[at], stops[other] = stops[other], stops[at]
        return order

    def _reverse_a_stretch(self, order: Ids) -> cython.bint:
        """Drive some stretch of the lap the other way round, if that is cheaper."""
        stops: cython.pointer[uint32_t] = order.data
        lap: double = self.lap(order)
        first: size_t
        last: size_t
        for first in range(1, self.count):
            inside: double = 0
            for last in range(first + 1, self.count):
                before, after = stops[first - 1], stops[(last + 1) % self.count]
                inside += self.get(stops[last], stops[last - 1]) - self.get(stops[last - 1], stops[last])
                added: double = self.get(before, stops[last]) + self.get(stops[first], after)
                if is_less(lap + inside + added, lap + self.get(before, stops[first]) + self.get(stops[last], after)):
                    _reverse(stops, first, last + 1)
                    if self.lap(order) < lap and self._is_allowed(order):  # the gain may have been a rounding error
                        return True
                    _reverse(stops, first, last + 1)
        return False

    def _move_a_stretch(self, order: Ids) -> cython.bint:
        """Let two neighbouring stretches, one of them short, change places if that is cheaper."""
        stops: cython.pointer[uint32_t] = order.data
        lap: double = self.lap(order)
        first: size_t
        middle: size_t
        end: size_t
        for first in range(1, self.count):
            for middle in range(first + 1, self.count):
                for end in range(middle + 1, self.count + 1):
                    if min(middle - first, end - middle) > LONGEST_MOVED_STRETCH:
                        break
                    before, after = stops[first - 1], stops[end % self.count]
                    old: double = self.get(before, stops[first]) + self.get(stops[middle - 1], stops[middle])
                    new: double = self.get(before, stops[middle]) + self.get(stops[end - 1], stops[first])
                    old += self.get(stops[end - 1], after)
                    new += self.get(stops[middle - 1], after)
                    if is_less(lap + new, lap + old):
                        _swap(stops, first, middle, end)
                        if self._is_allowed(order):
                            return True
                        _swap(stops, first, first + end - middle, end)
        return False


def _swap(stops: cython.pointer[uint32_t], first: size_t, middle: size_t, end: size_t) -> cython.void:
    _reverse(stops, first, middle)
    _reverse(stops, middle, end)
    _reverse(stops, first, end)


def _reverse(stops: cython.pointer[uint32_t], first: size_t, end: size_t) -> cython.void:
    while first + 1 < end:
        end -= 1
        stops[first], stops[end] = stops[end], stops[first]
        first += 1
