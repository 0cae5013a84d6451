"""What a process that only runs one command can leave out. Together, that is a quarter of a small check."""

from __future__ import annotations

import atexit
import os
import sys
import typing
from collections.abc import Callable
from contextlib import suppress
from importlib import import_module
from types import ModuleType
from typing import Any


def import_lightly() -> None:
    """Import what every command needs, without the parts of the standard library's work that buchi has no use for."""
    _import_with("dataclasses", _StandIn("inspect"))  # it needs that only for a class without a docstring
    untranslated = _StandIn("gettext")  # buchi's messages are in English, so those of argparse may be
    vars(untranslated).update(gettext=lambda text: text)
    vars(untranslated).update(ngettext=lambda one, many, count: one if count == 1 else many)
    _import_with("argparse", untranslated)
    # A NamedTuple compiles each of its annotations, in case it is ever evaluated. For that, its text does as well.
    vars(typing)["compile"] = lambda text, *_: text
    try:
        import_module("buchi.checking.files")
    finally:
        del vars(typing)["compile"]


def then_leave_at_once(main: Callable[[], int]) -> int:
    """Return the exit code of `main`, and have Python exit with it without freeing all modules and objects."""
    codes: list[int] = []

    @atexit.register  # before any that `main` registers, so it runs after them
    def leave() -> None:
        if codes:
            with suppress(OSError, ValueError, AttributeError):  # Python's own way out reports a broken stream
                sys.stdout.flush()
                sys.stderr.flush()
                os._exit(codes[0])

    codes.append(main())
    return codes[0]


class _StandIn(ModuleType):
    """Imports the real module when it is asked for something that it lacks."""

    def __getattr__(self, name: str) -> Any:
        if name.startswith("__"):
            raise AttributeError(name)
        self.withdraw()
        return getattr(import_module(self.__name__), name)

    def withdraw(self) -> None:
        if sys.modules.get(self.__name__) is self:
            del sys.modules[self.__name__]


def _import_with(name: str, stand_in: _StandIn) -> None:
    """Only this one import sees the stand-in, and only if the real module is not there yet."""
    sys.modules.setdefault(stand_in.__name__, stand_in)
    try:
        import_module(name)
    finally:
        stand_in.withdraw()
