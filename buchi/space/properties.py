# cython: language_level=3
"""The one interface between a product and the automaton of the runs to look for."""

from __future__ import annotations

from typing import Any

import cython
from cython.cimports.buchi.automata.labels import LabelTable
from cython.cimports.buchi.kernel.edge import OFF_CYCLE, Row
from cython.cimports.buchi.kernel.machine import NO_ID
from cython.cimports.buchi.kernel.pair_table import PairTable
from cython.cimports.buchi.kernel.vectors import Edges, out_of_memory
from cython.cimports.libc.stdint import uint32_t, uint64_t

from buchi.automata.acceptance import Acceptance
from buchi.base.limits import Budget
from buchi.space.words import moves_on_word

# Where the number of states is not known, the moves of so many are found without hashing.
STATES_IN_AN_ARRAY = 256


class Property:
    """An automaton whose moves are worked out when a state and a label of the model are first met, and then kept.

    It shares the model's label table. Its `acceptance` is that of the product, with its own sets numbered after the
    model's. `size` is the number of its states, or 0 if they are numbered as they are met.

    A move's tag is a label that narrows the model's to the letters which the move reads. It is flagged OFF_CYCLE if the
    move is on no accepting cycle. One thread uses a property at a time.

    A subclass implements `_work_out` and `fork`. One without a size needs `name_of` and `state_named` to be stored.
    """

    def __init__(
        self, initial: list[int], acceptance: Acceptance, labels: LabelTable, size: int, budget: Budget
    ) -> None:
        self.initial = initial
        self.acceptance = acceptance
        self.labels = labels
        self.size = size
        self._budget = budget
        self._reads_backwards = False
        self._spans = PairTable(size or STATES_IN_AN_ARRAY)
        self._moves = Edges()
        self._moves.extend_to(1)  # so that no span is 0

    def fork(self) -> Property:
        """Return a view with the same numbers of states for another thread."""
        raise NotImplementedError

    def _work_out(self, state: uint32_t, label: uint32_t) -> cython.int:
        """Push the moves from a state beside a label that is no word onto `_moves`, in the same order in every fork."""
        raise NotImplementedError

    def name_of(self, state: int) -> Any:
        """Return plain data that stands for the state whatever was met before it. Names can be sorted."""
        return state

    def state_named(self, name: Any) -> int:
        """Return the state with this name, or raise ValueError."""
        if not 0 <= name < self.size:
            raise ValueError("the progress lies outside the monitor")
        return int(name)

    def moves_of(self, state: uint32_t, label: uint32_t) -> list[tuple[int, int, int]]:
        """Return the (target, label, marks) that can be taken from a state beside a label of the model."""
        row = cython.declare(Row)
        self.moves(state, label, cython.address(row))  # type: ignore[attr-defined]
        return [(edge.target, edge.tag & ~OFF_CYCLE, edge.marks) for edge in row.edges[: row.count]]

    def _remember(self, state: uint32_t, label: uint32_t) -> cython.int:
        with cython.gil:
            start: uint64_t = self._moves.size
            if self.labels.is_word(label):
                start = self._work_out_word(state, label)
            else:
                self._work_out(state, label)
            if self._moves.size >= NO_ID:
                out_of_memory()
            return self._spans.put(label, state, start << 32 | (self._moves.size - start))

    def _work_out_word(self, state: uint32_t, label: uint32_t) -> uint64_t:
        """Return where the word's moves start. Those of its letters may be pushed before them."""
        letters = self.labels.parts(label)[:: -1 if self._reads_backwards else 1]
        moves = moves_on_word(self.moves_of, state, letters, self.labels)
        start: uint64_t = self._moves.size
        for target, narrowed, marks in moves:
            self._moves.push(target, narrowed, marks)
        return start
