"""The output of `printf` and `printm`, formatted as Spin's simulator does."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence

from buchi.promela.program.displays import Printing
from buchi.promela.replay.semantics import Move, Semantics

_SPECIAL = re.compile(r"\\(.)|%(.?)", re.DOTALL)
_ESCAPES = {"n": "\n", "t": "\t"}
_UNSIGNED = {"u": "d", "o": "o", "x": "x"}


def output_of(semantics: Semantics, move: Move) -> str:
    """Return what a move prints. A statement that fails prints nothing."""
    firing = move.firings[0]
    printing = firing.action.display
    if move.fault or not isinstance(printing, Printing):
        return ""
    view = semantics.view_after(firing, move.timeout)
    return formatted(printing, [view.value(value) for value in printing.values], semantics.program.families)


def formatted(printing: Printing, values: Sequence[int], families: Mapping[str, list[str]]) -> str:
    """Fill in the template. A conversion that Spin does not know, or that has no value left, gives no text."""
    remaining = zip(values, printing.families, strict=True)
    family = ""

    def replacement(found: re.Match[str]) -> str:
        nonlocal family
        escaped, conversion = found.groups()
        if escaped:
            return _ESCAPES.get(escaped, escaped)
        if conversion == "%":
            return "%"
        if (argument := next(remaining, None)) is None:
            return ""
        value, own_family = argument
        if conversion == "e":
            family = own_family or family  # Spin keeps a named mtype for the rest of the statement
            names = families.get(family, [])
            return names[value - 1] if 0 < value <= len(names) else str(value)
        if conversion == "c":
            return bytes([value & 0xFF]).strip(b"\0").decode(errors="surrogateescape")
        if conversion in _UNSIGNED:
            return format(value & 0xFFFFFFFF, _UNSIGNED[conversion])
        return str(value) if conversion == "d" else ""

    # Several `%c` may spell one character of UTF-8 together.
    text = _SPECIAL.sub(replacement, printing.template)
    return text.encode(errors="surrogateescape").decode(errors="backslashreplace")
