"""What a robot's run has shown so far, kept so that a monitor which was not there can catch up."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import cache

from buchi.space.properties import Property

History = tuple[tuple[tuple[int, ...], int], ...]
"""Stretches of a run. Each has the labels of which a monitor reads any one, and for how many steps."""
Progress = tuple[int, ...]
MOST_PROGRESSES_TO_TRY = 10_000


def in_order(monitor: Property, states: Iterable[int]) -> list[int]:
    """Return each state once, in an order that does not depend on which of them a search has met first."""
    return sorted(set(states), key=None if monitor.size else monitor.name_of)


def initial_progress(monitor: Property | None) -> list[int]:
    """Return the states that the monitor begins in. Without a monitor, the only progress is 0."""
    return [0] if monitor is None else in_order(monitor, monitor.initial)


def progress_after(monitor: Property, history: History, start: Sequence[int] | None = None) -> list[int]:
    """Return all the states that the monitor can be in after this history, from `start` or from its beginning."""
    progress = tuple(initial_progress(monitor) if start is None else start)
    for labels, steps in history:
        for _ in range(steps):
            progress, before = progress_on(monitor, progress, labels), progress
            if progress == before:
                break
    return list(progress)


def condensed(history: History, monitors: Sequence[Property]) -> History:
    """Leave out each part after which all of these monitors are where they were before it."""

    @cache
    def step(state: tuple[Progress, ...], labels: tuple[int, ...]) -> tuple[Progress, ...]:
        return tuple(progress_on(monitor, progress, labels) for monitor, progress in zip(monitors, state, strict=True))

    state = tuple(tuple(initial_progress(monitor)) for monitor in monitors)
    reached_by: dict[tuple[Progress, ...], tuple[int, ...]] = {state: ()}
    for labels, steps in history:
        for _ in range(steps):
            state, before = step(state, labels), state
            if state == before:
                break
            reached_by.setdefault(state, labels)
            while next(reversed(reached_by)) != state:
                reached_by.popitem()
    return tuple((labels, 1) for labels in reached_by.values() if labels)


def history_to(monitor: Property, progress: Sequence[int], labels: Iterable[int]) -> History:
    """Return a shortest history over these labels that leaves the monitor with this progress, or else an empty one."""
    start, wanted = tuple(initial_progress(monitor)), tuple(in_order(monitor, progress))
    steps = [(label,) for label in labels]
    histories: dict[Progress, History] = {start: ()}
    queue = [start]
    for state in queue:
        if wanted in histories or len(queue) > MOST_PROGRESSES_TO_TRY:
            break
        for step in steps:
            if (following := progress_on(monitor, state, step)) not in histories:
                histories[following] = (*histories[state], (step, 1))
                queue.append(following)
    return histories.get(wanted, ())


def progress_on(monitor: Property, progress: Progress, labels: tuple[int, ...]) -> Progress:
    """Return all the states that the monitor can be in after one more step, on which it reads any one of the labels."""
    targets = (move[0] for state in progress for label in labels for move in monitor.moves_of(state, label))
    return tuple(in_order(monitor, targets))
