"""Conflict-driven clause learning, for the rare label that defeats the tableau.

Marques-Silva and Sakallah, "GRASP: A Search Algorithm for Propositional Satisfiability", 1999.
A literal is twice its variable, plus one if negated.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from heapq import heappop, heappush

from buchi.base.limits import Budget


def solve_circuit(
    cone: Sequence[tuple[int, int, int | None]], roots: Sequence[int], budget: Budget
) -> dict[int, bool] | None:
    """Values of a circuit's variables that make all roots true, or None."""
    solver = _Solver([node for node, _, _ in cone])
    for node, left, right in cone:
        if right is not None:
            for clause in ([2 * node + 1, left], [2 * node + 1, right], [2 * node, left ^ 1, right ^ 1]):
                solver.watch(clause)
    if not solver.solve([1, *roots], budget):
        return None
    return {variable: 2 * node in solver.true for node, variable, right in cone if right is None}


class _Solver:
    def __init__(self, variables: list[int]) -> None:
        self.true: set[int] = set()
        self._watchers: defaultdict[int, list[list[int]]] = defaultdict(list)
        self._trail: list[int] = []
        self._propagated = 0
        self._decisions: list[int] = []  # where each level starts on the trail
        self._level: dict[int, int] = {}
        self._reason: dict[int, list[int]] = {}
        self._last_conflict: defaultdict[int, int] = defaultdict(int)
        self._candidates = [(0, variable) for variable in sorted(variables)]

    def watch(self, clause: list[int]) -> None:
        for literal in clause[:2]:
            self._watchers[literal].append(clause)

    def solve(self, facts: list[int], budget: Budget) -> bool:
        for literal in facts:
            if literal ^ 1 in self.true:
                return False
            self._assign(literal, [])
        conflicts = 0
        while True:
            if conflict := self._propagate():
                if not self._decisions:
                    return False
                budget.check()
                conflicts += 1
                self._learn(conflict, conflicts)
            elif not self._decide():
                return True

    def _assign(self, literal: int, reason: list[int]) -> None:
        if literal not in self.true:
            self.true.add(literal)
            self._trail.append(literal)
            self._level[literal >> 1] = len(self._decisions)
            self._reason[literal >> 1] = reason

    def _decide(self) -> bool:
        """Set the free variable that was in a conflict most recently."""
        while self._candidates:
            literal = 2 * heappop(self._candidates)[1]
            if literal not in self.true and literal + 1 not in self.true:
                self._decisions.append(len(self._trail))
                self._assign(literal + 1, [])
                return True
        return False

    def _propagate(self) -> list[int] | None:
        """Assign what is forced; return a clause that became false, if one did."""
        while self._propagated < len(self._trail):
            false = self._trail[self._propagated] ^ 1
            self._propagated += 1
            clauses = self._watchers.pop(false, [])
            for done, clause in enumerate(clauses):
                if clause[0] == false:
                    clause[0], clause[1] = clause[1], false
                spare = next((at for at in range(2, len(clause)) if clause[at] ^ 1 not in self.true), 1)
                clause[1], clause[spare] = clause[spare], clause[1]
                self._watchers[clause[1]].append(clause)
                if spare == 1:
                    if clause[0] ^ 1 in self.true:
                        self._watchers[false] += clauses[done + 1 :]
                        return clause
                    self._assign(clause[0], clause)
        return None

    def _learn(self, conflict: list[int], number: int) -> None:
        """Resolve up to the first unique implication point, jump back, and assert it."""
        literals = set(conflict)
        current = {literal for literal in literals if self._level[literal >> 1] == len(self._decisions)}
        for assigned in reversed(self._trail):
            if len(current) == 1:
                break
            if assigned ^ 1 in current:
                self._last_conflict[assigned >> 1] = number
                causes = set(self._reason[assigned >> 1]) - {assigned}
                literals |= causes
                current |= {cause for cause in causes if self._level[cause >> 1] == len(self._decisions)}
                literals.remove(assigned ^ 1)
                current.remove(assigned ^ 1)
        learnt = sorted(literals, key=lambda literal: -self._level[literal >> 1])
        self._last_conflict.update((literal >> 1, number) for literal in learnt)
        level = self._level[learnt[1] >> 1] if len(learnt) > 1 else 0
        self._propagated = self._decisions[level]
        for literal in self._trail[self._propagated :]:
            self.true.remove(literal)
            heappush(self._candidates, (-self._last_conflict[literal >> 1], literal >> 1))
        del self._trail[self._propagated :], self._decisions[level:]
        if len(learnt) > 1:
            self.watch(learnt)
        self._assign(learnt[0], learnt)
