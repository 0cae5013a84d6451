"""Several edits as one: all of them, or none."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import TypeVar

T = TypeVar("T")


class Journal:
    """While it `is_open`, each change notes the call that takes it back."""

    def __init__(self) -> None:
        self.is_open = False
        self._undo: list[Callable[[], object]] = []

    def note(self, function: Callable[..., object], *arguments: object) -> None:
        if self.is_open:
            self._undo.append(partial(function, *arguments))

    def all_or_none(self, edits: Callable[[], T]) -> T:
        try:
            self.is_open = True
            return edits()
        except BaseException:
            self.is_open = False
            for step in reversed(self._undo):
                step()
            raise
        finally:
            self.is_open, self._undo = False, []
