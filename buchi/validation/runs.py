"""The runs of some automata, side by side, on one lasso-shaped word."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from itertools import product
from typing import NamedTuple

from buchi.automata.acceptance import Acceptance, numbers
from buchi.automata.automaton import Automaton
from buchi.automata.graph import GraphBuilder
from buchi.automata.labels import ALWAYS, LabelTable
from buchi.base.limits import Budget
from buchi.space.components import Components

Node = tuple[int, tuple[int, ...]]
"""A position in the word, and a state of each automaton."""


class Link(NamedTuple):
    source: Node
    target: Node
    label: int
    marks: int


class Runs:
    """All runs of some automata on one word. If `pinned` gives states, the first automaton must pass through them.

    All labels are taken into `table`, and `names` says what it calls their propositions.
    """

    def __init__(
        self,
        automata: Sequence[Automaton],
        table: LabelTable,
        names: dict[str, str],
        letters: Sequence[int],
        loop_start: int,
        pinned: Sequence[int | None] | None,
        budget: Budget,
    ) -> None:
        self._automata = automata
        self._table = table
        self._names = names
        self._budget = budget
        self._adopted: dict[tuple[int, int], int] = {}
        self._joint: dict[tuple[int, ...], int | None] = {}
        self._demands: dict[int, list[str]] = {}  # what must be true in each letter of the word
        self._acceptance = Acceptance(True, 0)
        for automaton in automata:
            self._acceptance = self._acceptance.beside(automaton.acceptance)
        self.links: list[Link] = []
        starts = product(*(automaton.initial for automaton in automata))
        nodes = [(0, states) for states in starts if not pinned or states[0] == pinned[0]]
        seen = set(nodes)
        for position, states in nodes:
            budget.check(len(nodes))
            following = position + 1 if position + 1 < len(letters) else loop_start
            for targets, label, marks in self._moves(states, letters[position]):
                if not pinned or targets[0] == pinned[following]:
                    self.links.append(Link((position, states), (following, targets), label, marks))
                    if (following, targets) not in seen:
                        seen.add((following, targets))
                        nodes.append((following, targets))

    def first_unread(self, length: int) -> int | None:
        """The first position whose letter no run can read."""
        read = {link.source[0] for link in self.links}
        return next((position for position in range(length) if position not in read), None)

    def accepting_links(self) -> list[Link]:
        """Return the links of one accepting component and those that lead to it, or none if no run accepts."""
        component = self._accepting_component()
        into: dict[Node, list[Link]] = {}
        for link in self.links:
            into.setdefault(link.target, []).append(link)
        nodes = list({link.source for link in component})
        useful, seen = list(component), set(nodes)
        for node in nodes:
            for link in into.get(node, ()):
                useful.append(link)
                if link.source not in seen:
                    seen.add(link.source)
                    nodes.append(link.source)
        return useful

    def _moves(self, states: tuple[int, ...], letter: int) -> Iterator[tuple[tuple[int, ...], int, int]]:
        rows = [automaton.adjacency.edges_of(state) for automaton, state in zip(self._automata, states, strict=True)]
        for edges in product(*rows):
            key = (letter, *(label for _, label, _, _ in edges))
            if key not in self._joint:
                self._joint[key] = self._conjoin(*key)
            if (label := self._joint[key]) is not None:
                marks = shift = 0
                for automaton, edge in zip(self._automata, edges, strict=True):
                    marks, shift = marks | edge[2] << shift, shift + automaton.acceptance.width
                yield tuple(edge[0] for edge in edges), label, marks

    def _conjoin(self, letter: int, *labels: int) -> int | None:
        if any(self._lacks_a_demand(letter, *key) for key in enumerate(labels)):
            return None
        joint = ALWAYS
        for key in enumerate(labels):
            if key not in self._adopted:
                self._adopted[key] = self._table.adopt(self._automata[key[0]].labels, key[1], self._names)
            joint = self._table.conjunction(joint, self._adopted[key])
        joint = self._table.conjunction(letter, joint)
        return joint if self._table.compatible(joint, budget=self._budget) else None

    def _lacks_a_demand(self, letter: int, automaton: int, label: int) -> bool:
        """Is the label another symbol than the word's? This spares its formula, which is as long as the alphabet."""
        own = self._automata[automaton].labels
        if not own.of_symbols or (symbols := own.letter_of(label)) is None:
            return False
        if letter not in self._demands:
            table = self._table
            true = [name for name, value in (table.assignment(table.literal(letter)) or {}).items() if value]
            self._demands[letter] = [
                one for one in true if not table.compatible(letter, table.add(table.variable(one) ^ 1))
            ]
        return any(name in own and name not in own.free and name not in symbols for name in self._demands[letter])

    def _accepting_component(self) -> list[Link]:
        """Find an accepting component by leaving out each Fin set in turn.

        That is simple, and fast enough for one word.
        """
        tasks, tried = [self.links], set()
        while tasks:
            for component in _components(tasks.pop()):
                self._budget.check()
                marks = 0
                for link in component:
                    marks |= link.marks
                if self._acceptance.accepts(marks):
                    return component
                for number in numbers(marks & self._acceptance.fin_sets):
                    key = (min(component), marks & ~(1 << number))
                    if key not in tried:
                        tried.add(key)
                        tasks.append([link for link in component if not link.marks >> number & 1])
        return []


def _components(links: list[Link]) -> Iterable[list[Link]]:
    """The links inside each strong component."""
    states: dict[Node, int] = {}
    builder = GraphBuilder()
    for link in links:
        builder.add(states.setdefault(link.source, len(states)), states.setdefault(link.target, len(states)), 0, 0, 1)
    component_of = Components(builder.build(len(states))).of
    inside: dict[int, list[Link]] = {}
    for link in links:
        if (component := component_of[states[link.source]]) == component_of[states[link.target]]:
            inside.setdefault(component, []).append(link)
    return inside.values()
