"""Errors for people, with the line that they are about."""

from __future__ import annotations

import os

from rich.text import Text

from buchi.base.errors import InputError
from buchi.parsers.source import open_source
from buchi.report.terminal.pieces import console, text


def show_error(message: str, error: Exception | None) -> None:
    """The message, and the line of the file that it is about."""
    out = console(stderr=True)
    out.print(Text.assemble(("error: ", "bold red"), text(message)), soft_wrap=True)
    if isinstance(error, InputError) and (line := _line_of(error)):
        start = max((error.column or 1) - 60, 0)
        excerpt = line[start : start + 100].replace("\t", " ")
        out.print(text(f"  {excerpt}", "dim"), soft_wrap=True)
        if error.column:
            before = text(excerpt[: error.column - 1 - start]).cell_len
            out.print(text(" " * (before + 2) + "^", "bold red"), soft_wrap=True)


def _line_of(error: InputError) -> str | None:
    if not (error.file and error.line and os.path.isfile(error.file)) or os.path.getsize(error.file) > 16 << 20:
        return None
    try:
        return open_source(error.file).text.split("\n", error.line)[error.line - 1]
    except (InputError, IndexError):
        return None
