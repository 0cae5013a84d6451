# cython: language_level=3
"""Satisfiability of labels, without enumerating letters.

A tableau settles cubes and sums of cubes, which is nearly every real label, in about one pass.
Where it takes too many steps, clause learning takes over.
"""

from __future__ import annotations

import cython
from cython import size_t
from cython.cimports.buchi.automata.circuit import Circuit
from cython.cimports.buchi.kernel.machine import NO_ID
from cython.cimports.buchi.kernel.vectors import Bytes, Ids
from cython.cimports.libc.stdint import uint32_t

from buchi.base.limits import Budget

GAVE_UP = cython.declare(cython.const[cython.int], 2)
STEPS_BEFORE_GIVING_UP = cython.declare(cython.const[size_t], 1 << 20)


class Solver:
    def __init__(self, circuit: Circuit) -> None:
        self._circuit = circuit
        self._values = Bytes()  # by node: 0 for unset, else 1 + the sign of the true literal
        self._trail = Ids()
        self._cells = Ids()
        self._choices = Ids()

    def assignment(self, first: uint32_t, second: uint32_t, budget: Budget | None = None) -> dict[int, bool] | None:
        """Values of some variables that make both formulas true whatever the others are, or None."""
        outcome: cython.int = self._tableau(first, second)
        if outcome == GAVE_UP:
            from buchi.automata.cdcl import solve_circuit

            return solve_circuit(self._circuit.cone([first, second]), [first, second], budget or Budget())
        if not outcome:
            return None
        return {self._circuit.right.data[one >> 1]: not one & 1 for one in self._trail.data[: self._trail.size]}

    def satisfiable(self, first: uint32_t, second: uint32_t, budget: object) -> cython.int:
        outcome: cython.int = self._tableau(first, second)
        return outcome if outcome != GAVE_UP else self.assignment(first, second, budget) is not None  # type: ignore[arg-type]

    def _prepend(self, literal: uint32_t, rest: uint32_t) -> uint32_t:
        """Put a literal in front of a list of goals.

        The lists are linked, so choices share them; 0 is the empty list.
        """
        self._cells.push(literal)
        self._cells.push(rest)
        return self._cells.size

    def _unassign_to(self, trail_size: size_t) -> cython.void:
        while self._trail.size > trail_size:
            self._values.data[self._trail.pop() >> 1] = 0

    def _tableau(self, first: uint32_t, second: uint32_t) -> cython.int:
        left: cython.pointer[uint32_t] = self._circuit.left.data
        right: cython.pointer[uint32_t] = self._circuit.right.data
        self._values.reserve(self._circuit.left.size)
        self._unassign_to(0)
        self._values.data[0] = 2  # node 0 is false
        self._cells.size = self._choices.size = 0
        goals: uint32_t = self._prepend(first, self._prepend(second, 0))
        disjunctions: uint32_t = 0  # these are tried only when no goal forces a value
        literal: uint32_t
        node: uint32_t
        steps: size_t = STEPS_BEFORE_GIVING_UP + 16 * cython.cast(size_t, self._circuit.size(first))
        while steps:
            steps -= 1
            if not goals:
                if not disjunctions:
                    return 1
                node, disjunctions = self._cells.data[disjunctions - 2] >> 1, self._cells.data[disjunctions - 1]
                self._choices.push(left[node] ^ 1)
                self._choices.push(disjunctions)
                self._choices.push(self._trail.size)
                self._choices.push(self._cells.size)
                goals = self._prepend(right[node] ^ 1, 0)
            literal, goals = self._cells.data[goals - 2], self._cells.data[goals - 1]
            node = literal >> 1
            if node and left[node] != NO_ID:
                if literal & 1:
                    disjunctions = self._prepend(literal, disjunctions)
                else:
                    goals = self._prepend(right[node], self._prepend(left[node], goals))
            elif not self._values.data[node]:
                self._values.data[node] = 1 + (literal & 1)
                self._trail.push(literal)
            elif self._values.data[node] != 1 + (literal & 1):
                if not self._choices.size:
                    return 0
                self._cells.size = self._choices.pop()
                self._unassign_to(self._choices.pop())
                disjunctions = self._choices.pop()
                goals = self._prepend(self._choices.pop(), 0)
        return GAVE_UP
