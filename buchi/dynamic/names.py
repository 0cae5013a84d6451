"""The names of a model's states, as edits add to them."""

from __future__ import annotations

from typing import Any

from buchi.automata.automaton import Automaton

# A grid works out a cell's state from its name, and most edits are soon undone under the same name.
MOST_RECENT_NAMES = 1024


class Names:
    """The model's own names stay as they are; new ones are kept beside them."""

    def __init__(self, model: Automaton) -> None:
        self._model = model
        self._own_count = len(model.adjacency)
        self._lattice: Any = getattr(model.adjacency, "lattice", ())
        self._cell_count = len(self._lattice)
        self._recent: dict[str, int] = {}
        self._added: list[str] = []
        self._added_numbers: dict[str, int] = {}
        self._by_caption: dict[str, int | None] | None = None

    def __len__(self) -> int:
        return self._own_count + len(self._added)

    def name(self, state: int) -> str:
        if state < self._cell_count:
            return self._lattice.name(state)
        return self._model.name(state) if state < self._own_count else self._added[state - self._own_count]

    def of(self, states: list[int]) -> list[str]:
        return list(map(self._lattice.name if states and max(states) < self._cell_count else self.name, states))

    def all(self) -> list[str]:
        return [self.name(state) for state in range(len(self))]

    def find(self, name: str) -> int | None:
        """A HOA state also answers to its quoted name, if no other has the same."""
        if name in self._recent:
            return self._recent[name]
        state = self._model.find(name)
        if state is not None:
            if len(self._recent) >= MOST_RECENT_NAMES:
                self._recent.clear()
            self._recent[name] = state
            return state
        state = self._added_numbers.get(name)
        if state is None and self._model.captions and not name.isdigit():
            if self._by_caption is None:
                self._by_caption = {}
                for number, caption in self._model.captions.items():
                    self._by_caption[caption] = None if caption in self._by_caption else number
            state = self._by_caption.get(name)
        return state

    def add(self, name: str) -> int:
        self._added_numbers[name] = len(self)
        self._added.append(name)
        return len(self) - 1

    def drop_last(self) -> None:
        del self._added_numbers[self._added.pop()]
