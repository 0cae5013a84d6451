"""A lasso whose steps are built only when they are read."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from functools import cached_property
from typing import Any

from buchi.automata.describer import Describer
from buchi.automata.lasso import Lasso, Step, word_of
from buchi.planning.recording import Recording

Details = Callable[[str, str], dict[str, Any] | None]


def _after_filling(of_list: Callable[..., Any]) -> Any:
    """Wrap a method of `list`, which reads its arguments' items directly, so that those are there."""

    def method(*arguments: Any, **keywords: Any) -> Any:
        for argument in arguments:
            if isinstance(argument, LazySteps):
                argument._fill()
        return of_list(*arguments, **keywords)

    return method


class LazySteps(list[Step]):
    """Its length, single steps and slices cost nothing in advance. Any other use first makes it a plain, full list."""

    _make: Callable[[int], Step] | None = None
    _count = 0

    __contains__ = _after_filling(list.__contains__)
    __delitem__ = _after_filling(list.__delitem__)
    __eq__ = _after_filling(list.__eq__)
    __ne__ = _after_filling(list.__ne__)
    __iadd__ = _after_filling(list.__iadd__)
    __imul__ = _after_filling(list.__imul__)
    __mul__ = _after_filling(list.__mul__)
    __rmul__ = _after_filling(list.__rmul__)
    __repr__ = _after_filling(list.__repr__)
    __reversed__ = _after_filling(list.__reversed__)
    __setitem__ = _after_filling(list.__setitem__)
    append = _after_filling(list.append)
    clear = _after_filling(list.clear)
    copy = _after_filling(list.copy)
    count = _after_filling(list.count)
    extend = _after_filling(list.extend)
    index = _after_filling(list.index)
    insert = _after_filling(list.insert)
    pop = _after_filling(list.pop)
    remove = _after_filling(list.remove)
    reverse = _after_filling(list.reverse)
    sort = _after_filling(list.sort)

    @classmethod
    def of(cls, count: int, make: Callable[[int], Step]) -> LazySteps:
        steps = cls()
        steps._count, steps._make = count, make
        return steps

    def __len__(self) -> int:
        return self._count if self._make else super().__len__()

    def __getitem__(self, at: Any) -> Any:
        if not self._make:
            return super().__getitem__(at)
        chosen = range(self._count)[at]
        return self._make(chosen) if isinstance(chosen, int) else list(map(self._make, chosen))

    def __iter__(self) -> Iterator[Step]:
        return map(self._make, range(self._count)) if self._make else super().__iter__()

    def __add__(self, other: Any) -> Any:
        if not isinstance(other, list):
            return NotImplemented
        if not (self._make and isinstance(other, LazySteps) and other._make):
            return [*self, *other]
        first, second, count = self._make, other._make, self._count
        return LazySteps.of(count + other._count, lambda at: first(at) if at < count else second(at - count))

    def __radd__(self, other: Any) -> Any:
        if not isinstance(other, list):
            return NotImplemented
        self._fill()
        return NotImplemented  # The other list now finds the steps where it looks for them.

    def __reduce_ex__(self, protocol: Any) -> Any:
        return list, (list(self),)

    def _fill(self) -> None:
        if self._make:
            steps = list(map(self._make, range(self._count)))
            self._make = None
            super().extend(steps)


class LazyLasso(Lasso):
    """The part of a recording that lies ahead after some steps."""

    _recording: Recording
    _describer: Describer
    _steps: range
    _blame: Callable[[Lasso], str | None] | None = None
    """It finds the `conjunct`."""

    @classmethod
    def of(
        cls, recording: Recording, taken: int, describer: Describer, name: Callable[[int], str], details: Details | None
    ) -> LazyLasso:
        made: dict[int, Step] = {}

        def step(number: int) -> Step:
            if number not in made:
                state, label, guard, marks, _ = recording.step(number)
                text, _, visible, via = describer.spell(label, guard, marks)
                more = details(name(state), name(recording.state(number + 1))) if details else None
                made[number] = Step(name(state), text, visible, {**(more or {}), "via": list(via)} if via else more)
            return made[number]

        turn, size = max(taken, recording.loop), recording.length - recording.loop
        lasso = cls.__new__(cls)
        lasso.prefix = LazySteps.of(turn - taken, lambda at: step(taken + at))
        lasso.cycle = LazySteps.of(size, lambda at: step(turn + at))
        lasso._recording, lasso._describer, lasso._steps = recording, describer, range(taken, turn + size)
        return lasso

    @cached_property
    def word(self) -> str:  # type: ignore[override]
        letters = [self._describer.spell(*step[1:4])[1] for step in self._recorded()]
        return word_of(letters, max(self._recording.loop - self._steps.start, 0))

    @cached_property
    def weight(self) -> float | None:  # type: ignore[override]
        return sum(step[4] for step in self._recorded()) if self._recording.weighted else None

    @cached_property
    def conjunct(self) -> str | None:  # type: ignore[override]
        return self._blame(self) if self._blame else None

    def _recorded(self) -> Iterable[tuple[int, int, int | None, int, float]]:
        return map(self._recording.step, self._steps)

    def _plain(self) -> Lasso:
        return Lasso(
            list(self.prefix), list(self.cycle), self.word, self.violation, self.weight, conjunct=self.conjunct
        )

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Lasso) and self._plain() == (other._plain() if isinstance(other, LazyLasso) else other)

    def __repr__(self) -> str:
        return repr(self._plain())

    def __reduce_ex__(self, protocol: Any) -> Any:
        fields = list(self.prefix), list(self.cycle), self.word, self.violation, self.weight
        return Lasso, fields, {"conjunct": self.conjunct}
