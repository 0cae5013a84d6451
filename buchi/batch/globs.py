"""Patterns for paths, as in .gitignore."""

from __future__ import annotations

import re
from collections.abc import Iterable
from fnmatch import fnmatchcase


def matches(relative_path: str, patterns: Iterable[str]) -> bool:
    """A pattern without a slash matches a name at any depth. `*` stays within a name, and `**` spans folders."""
    names = relative_path.split("/")
    for pattern in patterns:
        parts = re.sub(r"^(\./)+|/+$", "", pattern).split("/")
        if _match(names, parts if "/" in pattern.rstrip("/") else ["**", *parts]):
            return True
    return False


def _match(names: list[str], parts: list[str]) -> bool:
    """Does the pattern match the path, or a folder above it?"""
    ends = {0}
    for part in parts:
        if part == "**":
            ends = set(range(min(ends), len(names) + 1)) if ends else ends
        else:
            ends = {
                end + 1 for end in ends if end < len(names) and (names[end] == part or fnmatchcase(names[end], part))
            }
    return bool(ends)
