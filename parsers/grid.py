"""MovingAI grids. The robot moves to one of four neighbours, or waits."""

from __future__ import annotations

import re
from collections.abc import Iterator

from buchi.automata.grid import FREE_CELLS, Grid
from buchi.automata.transition_system import Draft, TransitionSystem
from buchi.base.errors import InputError
from buchi.parsers.places import finish
from buchi.parsers.source import ReadOptions, Source

WALLS = "@OTW#"
MAX_CELLS = 1 << 24


def read(source: Source, options: ReadOptions) -> Iterator[TransitionSystem]:
    yield finish(source, draft_of(read_rows(source), source), options)


def read_rows(source: Source) -> list[str]:
    lines = [(number, line.strip()) for number, line in enumerate(source.text.split("\n"), 1) if line.strip()]
    sizes: dict[str, int] = {}
    for at, (number, line) in enumerate(lines):
        key, *values = line.lower().split()
        if key == "map" and not values and len(sizes) == 2:
            rows = checked_rows(lines[at + 1 :], source.name, sizes["width"])
            if len(rows) != sizes["height"]:
                hint = "; is it cut short?" if len(rows) < sizes["height"] else ""
                cause = f"the map has {len(rows)} rows, and its height is {sizes['height']}{hint}"
                raise InputError(cause, source.name, lines[-1][0], 1)
            return rows
        if key in ("height", "width") and re.fullmatch(r"[1-9][0-9]{0,8}", " ".join(values)):
            sizes[key] = int(values[0])
        elif key != "type":
            cause = f"expected `type`, `height N` and `width N`, then `map`; found {line[:40]!r}"
            raise InputError(cause, source.name, number, 1)
    raise InputError("the file ends before the line `map`", source.name, source.text.count("\n") + 1, 1)


def checked_rows(lines: list[tuple[int, str]], file: str, width: int) -> list[str]:
    for number, row in lines:
        if strange := re.search(f"[^{FREE_CELLS}{WALLS}]", row):
            cause = f"{strange[0]!r} is neither a free cell ({FREE_CELLS}) nor a wall ({WALLS})"
            raise InputError(cause, file, number, strange.start() + 1)
        if len(row) != width:
            raise InputError(f"this row has {len(row)} cells, and the width is {width}", file, number, 1)
    return [row for _, row in lines]


def draft_of(rows: list[str], source: Source) -> Draft:
    grid = Grid(rows)
    if grid.width * grid.height > MAX_CELLS:
        raise InputError(f"the grid is larger than the limit of {MAX_CELLS:,} cells", source.name)
    return Draft.on(grid)
