"""A lasso whose steps are built only when they are read."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from functools import cached_property
from typing import Any

from buchi.automata.describer import Describer
from buchi.automata.lasso import Lasso, Step, word_of
from buchi.planning.trace import Trace

Details = Callable[[str, str], dict[str, Any] | None]


class LazySteps(list[Step]):
    """Its length, single steps and slices cost nothing in advance. Any other use first makes it a plain, full list."""

    _make: Callable[[int], Step] | None = None
    _count = 0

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


def _after_filling(name: str) -> Callable[..., Any]:
    def method(*arguments: Any, **keywords: Any) -> Any:
        for argument in arguments:
            if isinstance(argument, LazySteps):
                argument._fill()
        return getattr(list, name)(*arguments, **keywords)

    return method


_OPERATORS = ("contains", "delitem", "eq", "ne", "iadd", "imul", "mul", "rmul", "repr", "reversed", "setitem")
for _name in [*(f"__{name}__" for name in _OPERATORS), *(name for name in vars(list) if name[0] != "_")]:
    setattr(LazySteps, _name, _after_filling(_name))


class LazyLasso(Lasso):
    """The part of a trace that lies ahead after some steps."""

    _trace: Trace
    _describer: Describer
    _steps: range

    @classmethod
    def of(
        cls, trace: Trace, taken: int, describer: Describer, name: Callable[[int], str], details: Details | None
    ) -> LazyLasso:
        made: dict[int, Step] = {}

        def step(number: int) -> Step:
            if number not in made:
                state, label, guard, marks, _ = trace.step(number)
                text, _, visible = describer.spell(label, guard, marks)
                more = details(name(state), name(trace.state(number + 1))) if details else None
                made[number] = Step(name(state), text, visible, more)
            return made[number]

        turn, size = max(taken, trace.loop), trace.length - trace.loop
        lasso = cls.__new__(cls)
        lasso.prefix = LazySteps.of(turn - taken, lambda at: step(taken + at))
        lasso.cycle = LazySteps.of(size, lambda at: step(turn + at))
        lasso._trace, lasso._describer, lasso._steps = trace, describer, range(taken, turn + size)
        return lasso

    @cached_property
    def word(self) -> str:  # type: ignore[override]
        letters = [self._describer.spell(*step[1:4])[1] for step in self._traced()]
        return word_of(letters, max(self._trace.loop - self._steps.start, 0))

    @cached_property
    def weight(self) -> float | None:  # type: ignore[override]
        return sum(step[4] for step in self._traced()) if self._trace.weighted else None

    def _traced(self) -> Iterable[tuple[int, int, int | None, int, float]]:
        return map(self._trace.step, self._steps)

    def _plain(self) -> Lasso:
        return Lasso(list(self.prefix), list(self.cycle), self.word, self.violation, self.weight)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Lasso) and self._plain() == (other._plain() if isinstance(other, LazyLasso) else other)

    def __repr__(self) -> str:
        return repr(self._plain())

    def __reduce_ex__(self, protocol: Any) -> Any:
        return Lasso, tuple(vars(self._plain()).values())
