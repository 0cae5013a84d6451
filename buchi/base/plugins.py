"""Formats and algorithms that other packages add through entry points."""

from __future__ import annotations

from functools import cache
from typing import Any

from buchi.base.errors import UsageError

_FORMATS, _ALGORITHMS = "buchi.formats", "buchi.algorithms"


def formats() -> dict[str, Any]:
    return _entry_points(_FORMATS)


def algorithms() -> dict[str, Any]:
    return _entry_points(_ALGORITHMS)


def installed() -> list[Any]:
    """Read the entry points of formats and algorithms afresh, since packages may have changed meanwhile."""
    from importlib.metadata import entry_points

    entries = entry_points()
    return [*entries.select(group=_FORMATS), *entries.select(group=_ALGORITHMS)]


@cache
def format_for(extension: str) -> str | None:
    """Find the plugin format that claims a file's extension.

    A plugin that cannot be imported is passed over. Naming it in `--format` shows the error.
    """
    for name, entry in formats().items():
        try:
            if extension in getattr(load(entry), "extensions", ()):
                return name
        except UsageError:
            continue
    return None


def load(entry: Any) -> Any:
    try:
        return entry.load()
    except Exception as error:
        raise UsageError(f"the plugin {entry.value} cannot be loaded: {type(error).__name__}: {error}") from error


@cache
def _entry_points(group: str) -> dict[str, Any]:
    from importlib.metadata import entry_points

    return {entry.name.lower(): entry for entry in entry_points(group=group)}
