"""The parts of a step of a Promela run, as plain text."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any


def process_of(details: Mapping[str, Any]) -> str:
    return (details["process"] or "") + ("" if details["pid"] is None else f"[{details['pid']}]")


def line_of(details: Mapping[str, Any], main_file: str) -> str:
    """Return the line number, with the file's name if that is an included one."""
    is_included = details["file"] not in (None, main_file)
    return f"{details['file']}:{details['line']}" if is_included else str(details["line"] or "")


def changes_of(details: Mapping[str, Any]) -> str:
    own = f"{process_of(details)}:"
    return ", ".join(f"{name.removeprefix(own)} = {value}" for name, value in details["changes"].items())
