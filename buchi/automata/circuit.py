# cython: language_level=3
"""Boolean formulas as an and-inverter graph.

A formula is a literal: twice a node's number, plus one if negated, so `literal ^ 1` negates it.
Literal 0 is false and 1 is true. Formulas share nodes, so an alias costs nothing each time it is used.
"""

from __future__ import annotations

from collections.abc import Sequence

from cython import size_t
from cython.cimports.buchi.kernel.machine import NO_ID
from cython.cimports.buchi.kernel.vectors import Ids
from cython.cimports.libc.stdint import uint32_t

from buchi.automata.spelling import Spelling

FALSE = 0
TRUE = 1


class Circuit:
    def __init__(self) -> None:
        self.left = Ids([0])
        self.right = Ids([0])
        self._sizes = Ids([1])
        self._variables = Ids()
        self._places = Ids()

    def _node(self, left: uint32_t, right: uint32_t, size: uint32_t) -> uint32_t:
        self.left.push(left)
        self.right.push(right)
        self._sizes.push(min(size, 1 << 30))
        return 2 * (self.left.size - 1)

    def variable(self, number: uint32_t) -> uint32_t:
        if not self._variables.get(number):
            self._variables.put(number, self._node(NO_ID, number, 1))
        return self._variables.data[number]

    def conjoin(self, first: uint32_t, second: uint32_t) -> uint32_t:
        if first == 0 or second == 0 or first == second ^ 1:
            return 0
        if first == 1 or first == second:
            return second
        if second == 1:
            return first
        return self._node(first, second, self.size(first) + self.size(second))

    def disjoin(self, first: uint32_t, second: uint32_t) -> uint32_t:
        return self.conjoin(first ^ 1, second ^ 1) ^ 1

    def size(self, literal: uint32_t) -> uint32_t:
        """How many variables the formula names when written out in full."""
        return self._sizes.get(literal >> 1)

    def cone(self, literals: Sequence[int]) -> list[tuple[int, int, int | None]]:
        """List the nodes that some formulas depend on, each after its operands.

        A conjunction is (node, left, right), and a variable is (node, variable, None).
        """
        nodes: dict[int, tuple[int, int, int | None]] = {}
        pending = [literal >> 1 for literal in literals]
        while pending:
            node = pending.pop()
            if node and node not in nodes:
                left, right = self.left[node], self.right[node]
                if left == NO_ID:
                    nodes[node] = (node, right, None)
                else:
                    nodes[node] = (node, left, right)
                    pending += (left >> 1, right >> 1)
        return sorted(nodes.values())

    def listing(self, roots: Ids) -> Ids:
        """Write some formulas down apart from this circuit, so that formulas of the same shape give the same words.

        Each node that they use has its left and right word, after its operands. These nodes are numbered from 1.
        The formulas themselves come last.
        """
        words: Ids = Ids()
        listed: Ids = Ids()
        pending: Ids = Ids()
        self._places.extend_to(self.left.size)
        places = self._places.data
        node: uint32_t
        left: uint32_t
        right: uint32_t
        root: uint32_t
        try:
            for root in roots.data[: roots.size]:
                pending.push(root >> 1)
                while pending.size:
                    node = pending.last()
                    left, right = self.left.data[node], self.right.data[node]
                    if not node or places[node]:
                        pending.pop()
                    elif left != NO_ID and not places[left >> 1]:
                        pending.push(left >> 1)
                    elif left != NO_ID and not places[right >> 1]:
                        pending.push(right >> 1)
                    else:
                        words.push(NO_ID if left == NO_ID else 2 * places[left >> 1] | left & 1)
                        words.push(right if left == NO_ID else 2 * places[right >> 1] | right & 1)
                        listed.push(node)
                        places[node] = listed.size
            for root in roots.data[: roots.size]:
                words.push(2 * places[root >> 1] | root & 1)
        finally:
            for node in listed.data[: listed.size]:
                places[node] = 0
        return words

    def build(self, listing: Ids, root_count: size_t) -> Ids:
        """Add the formulas of a listing to this circuit, and return them."""
        copies: Ids = Ids([0])
        roots: Ids = Ids()
        left: uint32_t
        right: uint32_t
        root: uint32_t
        at: size_t
        for at in range(0, listing.size - root_count, 2):
            left, right = listing.data[at], listing.data[at + 1]
            if left == NO_ID:
                copies.push(self.variable(right))
            else:
                copies.push(self.conjoin(copies.data[left >> 1] ^ left & 1, copies.data[right >> 1] ^ right & 1))
        for root in listing.data[listing.size - root_count : listing.size]:
            roots.push(copies.data[root >> 1] ^ root & 1)
        return roots

    def variables(self, roots: Ids) -> list[int]:
        """List the variables that some formulas use, in the order in which the circuit first met them."""
        words: Ids = self.listing(roots)
        used = []
        at: size_t
        for at in range(0, words.size - roots.size, 2):
            if words.data[at] == NO_ID:
                used.append((self._variables.data[words.data[at + 1]], words.data[at + 1]))
        return [number for _, number in sorted(used)]

    def text(self, root: uint32_t, atoms: Sequence[str], spelling: Spelling) -> str:
        """The formula with negations pushed onto its variables, which `atoms` names."""
        if root < 2:
            return spelling.true if root else spelling.false
        pieces: list[str] = []
        pending: list[int | str] = [root]
        conjunction, disjunction = spelling.conjunction, spelling.disjunction
        literal: uint32_t
        operand: uint32_t
        while pending:
            item = pending.pop()
            if isinstance(item, str):
                pieces.append(item)
                continue
            literal = item
            left: uint32_t = self.left.get(literal >> 1)
            right: uint32_t = self.right.get(literal >> 1)
            if left == NO_ID:
                pieces.append("!" + atoms[right] if literal & 1 else atoms[right])
            elif literal & 1:
                pending += (right ^ 1, disjunction, left ^ 1)
            else:
                for operand in (right, left):
                    if operand & 1 and self.left.data[operand >> 1] != NO_ID:
                        pending += (")", operand, "(", conjunction)
                    else:
                        pending += (operand, conjunction)
                pending.pop()
        return "".join(pieces)
